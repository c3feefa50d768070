"""Step 2, choosing columns: which is the level, and which hold the results."""

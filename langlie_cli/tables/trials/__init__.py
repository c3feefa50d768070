"""Step 3, columns to trials: every cell of the chosen columns is read, or refused by its line."""

"""Step 1, bytes to cells: decoding, separators, workbooks, grids, and where the header is."""

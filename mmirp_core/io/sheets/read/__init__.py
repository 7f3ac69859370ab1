"""Step 1: files as sheets of cells, with no meaning yet."""

"""Step 3: cells and their mapping as an instance."""

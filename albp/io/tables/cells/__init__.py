"""Step 1: from a source to sheets of cells, and what a single cell says."""

"""Step 3: from tables to the fields of a `Line`."""

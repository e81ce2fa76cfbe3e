"""Step 2: from a sheet to a table, in which each column has a role."""

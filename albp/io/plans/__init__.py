"""A balance as rows, and saved plans."""

"""The five papers: for each, its data recipe, encoding, operators and exact models."""

"""Of the balances that are equally good for `solve`, the one to put on the floor."""

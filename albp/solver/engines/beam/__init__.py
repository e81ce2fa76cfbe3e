"""Station-by-station beam search. A pass that drops no state is a proof, if it lists all loads."""

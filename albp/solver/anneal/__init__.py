"""Simulated annealing on the overload above a target cycle, for every kind of line."""

"""Simulated annealing for every kind of line: on overload, and for long lines on idle time."""

"""Our best method for any line: bounds, beam search, annealing and CP-SAT."""

from albp.solver.solving import solve

__all__ = ["solve"]

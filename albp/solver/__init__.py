"""Our best method for any line: bounds, beam search, annealing and CP-SAT."""

from albp.solver.front.pareto import pareto
from albp.solver.rebalancing import rebalance
from albp.solver.solving import solve

__all__ = ["pareto", "rebalance", "solve"]

"""Metaheuristics that know nothing about assembly lines. Each takes a `Problem`, gives a `Run`."""

from albp.algorithms.evolution import ga, nsga2, spea2
from albp.algorithms.operators import OperatorError
from albp.algorithms.problem import Problem
from albp.algorithms.run import Run
from albp.algorithms.selection import roulette, tournament

__all__ = ["OperatorError", "Problem", "Run", "ga", "nsga2", "roulette", "spea2", "tournament"]

"""Metaheuristics that know nothing about assembly lines. Each takes a `Problem`, gives a `Run`."""

from albp.algorithms import krill, rules
from albp.algorithms.annealing import mosa, psa
from albp.algorithms.evolution import ga, nsga2, spea2
from albp.algorithms.krill import krill_herd
from albp.algorithms.operators import OperatorError
from albp.algorithms.particles import pso
from albp.algorithms.problem import Problem
from albp.algorithms.run import Run
from albp.algorithms.sampling import random_search
from albp.algorithms.selection import roulette, tournament
from albp.algorithms.swarm import Swarm

__all__ = [
    "OperatorError",
    "Problem",
    "Run",
    "Swarm",
    "ga",
    "krill",
    "krill_herd",
    "mosa",
    "nsga2",
    "psa",
    "pso",
    "random_search",
    "roulette",
    "rules",
    "spea2",
    "tournament",
]

"""A two-sided line with several models and skill levels: least cycle time, then most profit.

Fattahi, Samouei and Zandieh (2016), "An integrated approach to product mix, two-sided assembly
line balancing and operator assignment, considering the system's bottlenecks" (title translated).
"""

from albp.papers.two_sided.bounds import bounds
from albp.papers.two_sided.data import generate, problems
from albp.papers.two_sided.exact import exact, most_profitable
from albp.papers.two_sided.heuristic import heuristic
from albp.papers.two_sided.milp import milp, milp_mix
from albp.papers.two_sided.mix import Production, exact_mix, toc_mix, workloads
from albp.papers.two_sided.rules import (
    least_skilled,
    longest_time,
    most_followers,
    most_skilled,
    most_successors,
    positional_weight,
)

__all__ = [
    "Production",
    "bounds",
    "exact",
    "exact_mix",
    "generate",
    "heuristic",
    "least_skilled",
    "longest_time",
    "milp",
    "milp_mix",
    "most_followers",
    "most_profitable",
    "most_skilled",
    "most_successors",
    "positional_weight",
    "problems",
    "toc_mix",
    "workloads",
]

"""A multi-model line whose workers learn and forget: fewest stations.

Faridanifar and Samouei (2022), Production and Operations Management 13(1), 129-152.

A time model, `as_printed` or `learn_forget`, turns a `Plant` into an ordinary `Line`.
"""

from albp.papers.learning.data import generate
from albp.papers.learning.encoding import problem
from albp.papers.learning.exact import exact
from albp.papers.learning.milp import milp
from albp.papers.learning.plant import Plant
from albp.papers.learning.problems import examples, table2_plants
from albp.papers.learning.times import as_printed, learn_forget, pace, printed_forgetting

__all__ = [
    "Plant",
    "as_printed",
    "exact",
    "examples",
    "generate",
    "learn_forget",
    "milp",
    "pace",
    "printed_forgetting",
    "problem",
    "table2_plants",
]

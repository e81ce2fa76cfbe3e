"""A motorcycle plant with several workers a station: time study, then the highest efficiency.

"Assembly line balancing with a genetic algorithm approach" (title translated), Industrial
Management 1(1), 2008-09.
"""

from albp.papers.motorcycle.data import plant, published_balance
from albp.papers.motorcycle.encoding import genetic, problem
from albp.papers.motorcycle.exact import exact
from albp.papers.motorcycle.numerical import numerical
from albp.papers.motorcycle.operators import crossover, mutation, start
from albp.papers.motorcycle.time_study import (
    allowance,
    sample_size,
    standard_time,
    takt_time,
    westinghouse,
)

__all__ = [
    "allowance",
    "crossover",
    "exact",
    "genetic",
    "mutation",
    "numerical",
    "plant",
    "problem",
    "published_balance",
    "sample_size",
    "standard_time",
    "start",
    "takt_time",
    "westinghouse",
]

"""A straight line with sequence-dependent setups: least cycle time and least total setup time.

Seyed-Alagheband, Rabbani, Mirabi and Dehghan Dehnavi (2024), Sharif Journal of Industrial
Engineering and Management 39(2), 3-14.
"""

from albp.papers.setups.data import generate, jackson, jackson_balances, with_matrix
from albp.papers.setups.encoding import problem
from albp.papers.setups.exact import exact_front
from albp.papers.setups.milp import milp, milp_figures
from albp.papers.setups.operators import (
    crossover,
    longest_first,
    move_one,
    move_two,
    mutation,
    random_order,
    repair,
    shortest_first,
    swap,
)

__all__ = [
    "crossover",
    "exact_front",
    "generate",
    "jackson",
    "jackson_balances",
    "longest_first",
    "milp",
    "milp_figures",
    "move_one",
    "move_two",
    "mutation",
    "problem",
    "random_order",
    "repair",
    "shortest_first",
    "swap",
    "with_matrix",
]

"""A U-shaped line with setups and worker skills: least cycle time and least wages.

Husseinzadeh Kashan, Afkhami and Maroofkhani (2023), Journal of Decisions and Operations
Research 8(2), 283-306.
"""

from albp.papers.u_line.data import generate
from albp.papers.u_line.encoding import problem
from albp.papers.u_line.exact import exact, exact_front
from albp.papers.u_line.milp import milp
from albp.papers.u_line.operators import (
    crossover,
    move_task,
    mutation,
    start,
    swap_as_printed,
    swap_tasks,
)

__all__ = [
    "crossover",
    "exact",
    "exact_front",
    "generate",
    "milp",
    "move_task",
    "mutation",
    "problem",
    "start",
    "swap_as_printed",
    "swap_tasks",
]

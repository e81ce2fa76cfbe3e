"""Pictures in one colour-blind safe style. Each function returns a matplotlib `Figure`."""

from albp.plots.balances import balance, gantt, loads, u_layout
from albp.plots.graphs import graph
from albp.plots.results import bars, convergence, curves, fronts, main_effects
from albp.plots.style import COLOURS, canvas

__all__ = [
    "COLOURS",
    "balance",
    "bars",
    "canvas",
    "convergence",
    "curves",
    "fronts",
    "gantt",
    "graph",
    "loads",
    "main_effects",
    "u_layout",
]

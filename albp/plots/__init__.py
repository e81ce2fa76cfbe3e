"""Pictures in one colour-blind safe style. Each function returns a matplotlib `Figure`."""

from albp.plots.balances import balance, gantt, loads, u_layout
from albp.plots.graphs import graph
from albp.plots.results import attainment, bars, convergence, curves, fronts, main_effects
from albp.plots.specification import specification
from albp.plots.style import COLOURS, COLUMN, PAGE, canvas
from albp.plots.tables import Table

__all__ = [
    "COLOURS",
    "COLUMN",
    "PAGE",
    "Table",
    "attainment",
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
    "specification",
    "u_layout",
]

"""Genomes for any line. Each function gives a `Problem` for the algorithms, with its operators."""

from albp.encodings.objectives import Plan
from albp.encodings.operators import (
    insert,
    invert,
    order_crossover,
    partially_mapped_crossover,
    random_keys,
    random_order,
    redraw_key,
    reordering_crossover,
    scramble,
    swap,
    uniform_crossover,
)
from albp.encodings.problems import orders, priorities

__all__ = [
    "Plan",
    "insert",
    "invert",
    "order_crossover",
    "orders",
    "partially_mapped_crossover",
    "priorities",
    "random_keys",
    "random_order",
    "redraw_key",
    "reordering_crossover",
    "scramble",
    "swap",
    "uniform_crossover",
]

"""The rules of annealing, for the arguments of `psa` and `mosa`.

A schedule `(step, steps, first, last)` gives the temperature, or the number of moves, at a step
from 1 to `steps`. An acceptance rule `(changes, weights, temperature)` gives the chance that a
neighbour is taken; `changes` is the pair of its scaled objectives less the current ones.
"""

import math

import numpy as np

from albp._jit import kernel
from albp.algorithms.ranking import Floats

__all__ = [
    "constant",
    "exponential",
    "hyperbolic",
    "linear",
    "repel",
    "weighted_maximum",
    "weighted_sum",
]

Pair = tuple[float, float]


def hyperbolic(step: float, steps: int, first: float, last: float) -> float:
    """A / (step + 1) + first - A, with A = (first - last)(steps + 1) / steps."""
    return last + (first - last) * (steps - step) / (steps * (step + 1))  # the same, but stable


def linear(step: float, steps: int, first: float, last: float) -> float:
    """Equal differences."""
    return last + (first - last) * (steps - step) / steps


def exponential(step: float, steps: int, first: float, last: float) -> float:
    """Equal ratios."""
    return first * (last / first) ** (step / steps)


def constant(step: float, steps: int, first: float, last: float) -> float:
    """`last` throughout."""
    return last


@kernel
def weighted_sum(changes: Pair, weights: Pair, temperature: float) -> float:
    """min(1, exp(-d / T)), where d is the weighted sum of the changes."""
    loss = weights[0] * changes[0] + weights[1] * changes[1]
    return 1.0 if loss <= 0 else math.exp(-loss / temperature)


@kernel
def weighted_maximum(changes: Pair, weights: Pair, temperature: float) -> float:
    """min(1, exp(-d / T)), where d is the larger of the weighted changes."""
    loss = max(weights[0] * changes[0], weights[1] * changes[1])
    return 1.0 if loss <= 0 else math.exp(-loss / temperature)


def repel(weights: Floats, points: Floats, repulsion: float) -> Floats:
    """New weights, a row an agent, from the agents' scaled objectives.

    Where an agent is no worse than the agent nearest to it, its weight grows by the factor
    1 + repulsion; elsewhere it shrinks by that factor. The caller scales each row to sum 1.
    """
    distances = ((points[:, None] - points) ** 2).sum(axis=2)
    distances.flat[:: len(points) + 1] = np.inf
    ahead = points <= points[distances.argmin(axis=1)]
    return weights * np.where(ahead, 1 + repulsion, 1 / (1 + repulsion))

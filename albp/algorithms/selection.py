"""Parent selection: `(fitness, count, rng)` gives the indices of `count` parents.

Lower fitness is better. Its whole part is the rank: 0 for the best front, or the best value.
"""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from albp._jit import kernel


@kernel
def below(limit: int, rng: Generator) -> int:
    """A random integer from 0 to limit - 1; several times quicker than `rng.integers`."""
    return int(rng.random() * limit)


@kernel
def roulette(fitness: NDArray[np.float64], count: int, rng: Generator) -> NDArray[np.int64]:
    """A wheel on which rank r has the weight 1 / (1 + r)."""
    wheel = np.empty(len(fitness))
    total = 0.0
    for member in range(len(fitness)):
        total += 1 / (1 + np.floor(fitness[member]))
        wheel[member] = total
    parents = np.empty(count, np.int64)
    for spin in range(count):
        pointer = rng.random() * total
        low, width = 0, len(wheel)
        while width > 1:  # a binary search without branches, which would be mispredicted
            half = width // 2
            low += half * (wheel[low + half - 1] <= pointer)
            width -= half
        parents[spin] = low
    return parents


@kernel
def tournament(fitness: NDArray[np.float64], count: int, rng: Generator) -> NDArray[np.int64]:
    """The better of two members drawn at random."""
    parents = np.empty(count, np.int64)
    for bout in range(count):
        one, other = below(len(fitness), rng), below(len(fitness), rng)
        parents[bout] = one if fitness[one] <= fitness[other] else other
    return parents

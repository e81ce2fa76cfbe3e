"""The usual operators for random keys and for orders. None needs a repair afterwards."""

from typing import Any

import numpy as np
from numpy.random import Generator

from albp._jit import kernel
from albp.algorithms.problem import Genome


@kernel
def random_keys(genome: Genome, data: Any, rng: Generator) -> None:
    """Every key is uniform from 0 to 1."""
    for place in range(len(genome)):
        genome[place] = rng.random()


@kernel
def uniform_crossover(first: Genome, second: Genome, data: Any, rng: Generator) -> None:
    """The parents exchange each key with a chance of one half."""
    for start in range(0, len(first), 52):
        coins = int(rng.random() * 2.0**52)  # one draw holds 52 tosses
        ours, theirs = first[start : start + 52], second[start : start + 52]
        for place in range(len(ours)):
            one, other, heads = ours[place], theirs[place], (coins >> place) & 1
            ours[place], theirs[place] = other if heads else one, one if heads else other


@kernel
def redraw_key(genome: Genome, data: Any, rng: Generator) -> None:
    """One key is drawn anew; then, with a chance of three in four, one more, and so on."""
    while True:
        genome[int(rng.random() * len(genome))] = rng.random()
        if rng.random() < 0.25:
            return


@kernel
def random_order(genome: Genome, data: Any, rng: Generator) -> None:
    """Every order is equally likely."""
    for place in range(len(genome)):
        other = int(rng.random() * (place + 1))
        genome[place] = genome[other]
        genome[other] = place


@kernel
def two_cuts(size: int, rng: Generator) -> tuple[int, int]:
    """The ends of a random fragment, as for a slice. It has two genes or more, if there are."""
    one, other = int(rng.random() * size), int(rng.random() * (size - 1))
    other += other >= one and size > 1
    return min(one, other), max(one, other) + 1


@kernel
def reordering_crossover(first: Genome, second: Genome, data: Any, rng: Generator) -> None:
    """Each parent's fragment is put in the other's order (Leu, Matheson and Rees 1994).

    If both parents respect precedence, so do the children.
    """
    low, high = two_cuts(len(first), rng)
    for child, other in ((first, second.copy()), (second, first.copy())):
        inside, place = np.zeros(len(child), np.bool_), low
        for gene in child[low:high]:
            inside[gene] = True
        for gene in other:
            if inside[gene]:
                child[place], place = gene, place + 1


@kernel
def order_crossover(first: Genome, second: Genome, data: Any, rng: Generator) -> None:
    """OX: a fragment stays, and the rest follows it round in the other parent's order."""
    size = len(first)
    low, high = two_cuts(size, rng)
    for child, other in ((first, second.copy()), (second, first.copy())):
        inside, place = np.zeros(size, np.bool_), high
        for gene in child[low:high]:
            inside[gene] = True
        for step in range(high, high + size):
            if not inside[other[step % size]]:
                child[place % size], place = other[step % size], place + 1


@kernel
def partially_mapped_crossover(first: Genome, second: Genome, data: Any, rng: Generator) -> None:
    """PMX: each child gets the other parent's fragment, by swaps."""
    low, high = two_cuts(len(first), rng)
    for child, other in ((first, second.copy()), (second, first.copy())):
        where = np.empty(len(child), np.int64)
        for place, gene in enumerate(child):
            where[gene] = place
        for place in range(low, high):
            leaving, source = child[place], where[other[place]]
            child[source], child[place] = leaving, other[place]
            where[leaving], where[other[place]] = source, place


@kernel
def swap(genome: Genome, data: Any, rng: Generator) -> None:
    """Two genes change places."""
    low, high = two_cuts(len(genome), rng)
    genome[low], genome[high - 1] = genome[high - 1], genome[low]


@kernel
def insert(genome: Genome, data: Any, rng: Generator) -> None:
    """One gene moves to another place."""
    low, high = two_cuts(len(genome), rng)
    source, target, step = (low, high - 1, 1) if rng.random() < 0.5 else (high - 1, low, -1)
    for place in range(source, target, step):
        genome[place], genome[place + step] = genome[place + step], genome[place]


@kernel
def invert(genome: Genome, data: Any, rng: Generator) -> None:
    """A fragment is reversed."""
    low, high = two_cuts(len(genome), rng)
    for step in range((high - low) // 2):
        genome[low + step], genome[high - 1 - step] = genome[high - 1 - step], genome[low + step]


@kernel
def scramble(genome: Genome, data: Any, rng: Generator) -> None:
    """A fragment is shuffled."""
    low, high = two_cuts(len(genome), rng)
    for place in range(low + 1, high):
        other = low + int(rng.random() * (place - low + 1))
        genome[place], genome[other] = genome[other], genome[place]

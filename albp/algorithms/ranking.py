"""Non-dominated ranks and crowding distances (Deb et al. 2002)."""

import numpy as np
from numpy.typing import NDArray

from albp._jit import kernel

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]


@kernel
def lexsort(first: Floats, second: Floats) -> Indices:
    """Indices by `first`, then `second`, then index: a merge sort from the bottom up."""
    count = len(first)
    order, spare = np.arange(count), np.empty(count, np.int64)

    def ahead(a: int, b: int) -> bool:
        i, j = np.uint64(a), np.uint64(b)  # an unsigned index needs no test for wrapping round
        return first[i] < first[j] or (first[i] == first[j] and second[i] < second[j])

    width = 1
    while width < count:
        for low in range(0, count - width, 2 * width):
            right, high = low + width, min(low + 2 * width, count)
            if not ahead(order[right], order[right - 1]):
                continue
            for offset in range(width):
                spare[offset] = order[low + offset]
            place = low
            for left in range(width):
                while right < high and ahead(order[right], spare[left]):
                    order[place] = order[right]
                    place, right = place + 1, right + 1
                order[place] = spare[left]
                place += 1
        width *= 2
    return order


@kernel
def distinct(points: Floats) -> tuple[Indices, Indices]:
    """Sort the points, and group equal ones: group g is order[starts[g]:starts[g + 1]].

    A converged population is mostly duplicates, so working on groups saves most of the time.
    """
    axes = points.shape[1]
    order = lexsort(points[:, max(0, axes - 2)].copy(), points[:, -1].copy())
    for axis in range(axes - 3, -1, -1):  # the sort is stable
        column = points[order, axis]
        order = order[lexsort(column, column)]
    starts = np.zeros(len(order) + 1, np.int64)
    groups = 1
    for place in range(1, len(order)):
        one, other = order[place - 1], order[place]
        differs = False
        for axis in range(axes):
            differs |= points[one, axis] != points[other, axis]
        if differs:
            starts[groups] = place
            groups += 1
    starts[groups] = len(order)
    return order, starts[: groups + 1]


@kernel
def rank_and_crowding(points: Floats) -> tuple[Indices, Floats]:
    """Each point's front, from 0, and its crowding distance, averaged over the objectives."""
    if points.shape[1] == 2:
        return _rank_in_the_plane(points)
    ranks = _ranks(points)
    crowding = np.zeros(len(points))
    for rank in range(ranks.max() + 1):
        front = np.flatnonzero(ranks == rank)
        for axis in range(points.shape[1]):
            values = points[front, axis]
            order = lexsort(values, values)
            span = (values[order[-1]] - values[order[0]]) * points.shape[1]
            if span > 0 or len(front) <= 2:
                crowding[front[order[0]]] = crowding[front[order[-1]]] = np.inf
                for place in range(1, len(front) - 1):
                    gap = values[order[place + 1]] - values[order[place - 1]]
                    crowding[front[order[place]]] += gap / span
    return ranks, crowding


@kernel
def _ranks(points: Floats) -> Indices:
    """One more than the highest rank of a point's dominators, which all sort before it."""
    order, starts = distinct(points)
    ranks = np.zeros(len(points), np.int64)
    for group in range(len(starts) - 1):
        point, rank = order[starts[group]], 0
        for earlier in range(group):
            other, dominates = order[starts[earlier]], True
            for axis in range(1, points.shape[1]):
                dominates &= points[other, axis] <= points[point, axis]
            rank = max(rank, (ranks[other] + 1) * dominates)
        for place in range(starts[group], starts[group + 1]):
            ranks[order[place]] = rank
    return ranks


@kernel
def _rank_in_the_plane(points: Floats) -> tuple[Indices, Floats]:
    """As `rank_and_crowding`, in one sweep."""
    order, starts = distinct(points)
    groups = len(starts) - 1
    # Sweep by the first objective: a group joins the first front whose tail does not dominate it.
    heads, tails = np.full(groups, -1), np.full(groups, -1)
    front_of, left, right = np.empty(groups, np.int64), np.full(groups, -1), np.full(groups, -1)
    sizes = np.zeros(groups, np.int64)
    x, y = np.empty(groups), np.empty(groups)
    for group in range(groups):
        x[group], y[group] = points[order[starts[group]], 0], points[order[starts[group]], 1]
        front = 0
        while tails[front] >= 0 and y[tails[front]] <= y[group]:
            front += 1
        if tails[front] < 0:
            heads[front] = group
        else:
            left[group], right[tails[front]] = tails[front], group
        tails[front], front_of[group] = group, front
        sizes[front] += starts[group + 1] - starts[group]

    ranks, crowding = np.empty(len(points), np.int64), np.zeros(len(points))
    for group in range(groups):
        front, before, after = front_of[group], left[group], right[group]
        for place in range(starts[group], starts[group + 1]):
            ranks[order[place]] = front
        first, last = order[starts[group]], order[starts[group + 1] - 1]
        head, tail = heads[front], tails[front]
        if sizes[front] <= 2:
            crowding[first] = crowding[last] = np.inf
        elif head != tail:
            # Of equal points, the first gets the gap below in each objective, the last that above.
            width, height = 2 * (x[tail] - x[head]), 2 * (y[head] - y[tail])
            if before < 0 or after < 0:
                crowding[first] = crowding[last] = np.inf
            else:
                crowding[first] += (x[group] - x[before]) / width + (y[group] - y[after]) / height
                crowding[last] += (x[after] - x[group]) / width + (y[before] - y[group]) / height
    return ranks, crowding


@kernel
def survive_by_crowding(points: Floats, keep: int, fitness: Floats) -> Indices:
    """NSGA-II: the best by rank, then by crowding. Fills `fitness`; lists the survivors first."""
    ranks, crowding = rank_and_crowding(points)
    for member in range(len(points)):
        fitness[member] = ranks[member] + 0.5 / (1 + crowding[member])
    return lexsort(fitness, fitness)


@kernel
def survive_by_value(points: Floats, keep: int, fitness: Floats) -> Indices:
    """GA: the best by the first objective alone. Equal values share a rank."""
    values = points[:, 0].copy()
    order = lexsort(values, values)
    fitness[order[0]] = 0
    for place in range(1, len(order)):
        one, other = order[place - 1], order[place]
        fitness[other] = fitness[one] + (values[other] > values[one])
    return order

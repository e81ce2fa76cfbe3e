"""SPEA2's fitness and archive for two objectives (Zitzler, Laumanns and Thiele 2001)."""

import numpy as np

from albp._jit import kernel
from albp.algorithms.ranking import Floats, Indices, distinct, lexsort


@kernel
def strength_fitness(points: Floats, k: int) -> Floats:
    """The strengths of a point's dominators, plus 1 / (distance to its k-th neighbour + 2)."""
    order, starts = distinct(points)
    x, y, copies = _groups(points, order, starts)
    # Groups are sorted by x, so one dominates a later one exactly if its y is no greater.
    raw = np.zeros(len(x))
    for group in range(len(x)):
        strength = 0
        for later in range(group + 1, len(x)):
            strength += copies[later] * (y[group] <= y[later])
        for later in range(group + 1, len(x)):
            raw[later] += copies[group] * strength * (y[group] <= y[later])
    fitness, nearest = np.empty(len(points)), np.empty(k)
    for group in range(len(x)):
        density = 1 / (_kth_distance(x, y, copies, group, nearest) + 2)
        for place in range(starts[group], starts[group + 1]):
            fitness[order[place]] = raw[group] + density
    return fitness


@kernel
def survive_by_strength(points: Floats, keep: int, fitness: Floats) -> Indices:
    """The next archive: the non-dominated, filled up or truncated. Lists the survivors first."""
    scores = strength_fitness(points, max(1, min(int(np.sqrt(len(points))), len(points) - 1)))
    best = 0
    for member in range(len(points)):
        fitness[member] = scores[member]
        best += scores[member] < 1
    order = lexsort(scores, scores)
    if best > keep:
        front, members = np.empty((best, 2)), order[:best].copy()
        for place, member in enumerate(members):
            front[place, 0], front[place, 1] = points[member, 0], points[member, 1]
        for place, chosen in enumerate(truncate(front, keep)):
            order[place] = members[chosen]
    return order


@kernel
def truncate(front: Floats, keep: int) -> Indices:
    """Drop, one by one, the point whose distances to the others are least in dictionary order."""
    order, starts = distinct(front)
    x, y, copies = _groups(front, order, starts)
    distances, neighbours = np.empty((len(x), len(x))), np.empty((len(x), len(x)), np.int64)
    for group in range(len(x)):
        row = np.empty(len(x))
        for other in range(len(x)):
            row[other] = (x[other] - x[group]) ** 2 + (y[other] - y[group]) ** 2
        for place, other in enumerate(lexsort(row, row)):
            distances[group, place], neighbours[group, place] = row[other], other
    result = np.empty(len(front), np.int64)
    for size in range(len(front), keep, -1):
        worst = -1
        for group in range(len(x)):
            if copies[group] and (
                worst < 0 or _closer(group, worst, distances, neighbours, copies)
            ):
                worst = group
        copies[worst] -= 1
        result[size - 1] = order[starts[worst] + copies[worst]]
    place = 0
    for group in range(len(x)):
        for copy in range(copies[group]):
            result[place] = order[starts[group] + copy]
            place += 1
    return result


@kernel
def _groups(points: Floats, order: Indices, starts: Indices) -> tuple[Floats, Floats, Indices]:
    count = len(starts) - 1
    x, y, copies = np.empty(count), np.empty(count), np.empty(count, np.int64)
    for group in range(count):
        x[group], y[group] = points[order[starts[group]], 0], points[order[starts[group]], 1]
        copies[group] = starts[group + 1] - starts[group]
    return x, y, copies


@kernel
def _kth_distance(x: Floats, y: Floats, copies: Indices, group: int, nearest: Floats) -> float:
    """Keep the k least squared distances in `nearest`, looking outwards from the group."""
    nearest[:] = np.inf
    for step in (-1, 1):
        other = group if step < 0 else group + 1
        while 0 <= other < len(x) and (x[other] - x[group]) ** 2 < nearest[-1]:
            distance = (x[other] - x[group]) ** 2 + (y[other] - y[group]) ** 2
            for _ in range(copies[other] - (other == group)):
                if distance >= nearest[-1]:
                    break
                place = len(nearest) - 1
                while place > 0 and nearest[place - 1] > distance:
                    nearest[place] = nearest[place - 1]
                    place -= 1
                nearest[place] = distance
            other += step
    return np.sqrt(nearest[-1])


@kernel
def _closer(one: int, other: int, distances: Floats, neighbours: Indices, copies: Indices) -> bool:
    """Compare two sorted lists of distances, in which each neighbour stands once for each copy."""
    a = b = -1
    left_a = left_b = 0
    last = len(copies) - 1
    while True:
        while left_a == 0 and a < last:
            a += 1
            left_a = copies[neighbours[one, a]]
        while left_b == 0 and b < last:
            b += 1
            left_b = copies[neighbours[other, b]]
        if left_a == 0 or distances[one, a] != distances[other, b]:
            return left_a > 0 and distances[one, a] < distances[other, b]
        shared = min(left_a, left_b)
        left_a, left_b = left_a - shared, left_b - shared

"""SPEA2's fitness and archive (Zitzler, Laumanns and Thiele 2001)."""

import numpy as np

from albp._jit import inlined, kernel
from albp.algorithms.ranking import Floats, Indices, distinct, lexsort


@kernel
def strength_fitness(points: Floats, k: int) -> Floats:
    """The strengths of a point's dominators, plus 1 / (distance to its k-th neighbour + 2)."""
    order, starts = distinct(points)
    values, copies = _groups(points, order, starts)
    groups = len(copies)
    # Groups are sorted, so one dominates a later one exactly if no further objective is greater.
    raw, beaten = np.zeros(groups), np.empty(groups, np.int64)
    for group in range(groups):
        later = groups - group - 1
        beaten[:later] = 1
        for axis in range(1, len(values)):
            mine, theirs = values[axis, group], values[axis, group + 1 :]
            for other in range(later):
                beaten[other] &= mine <= theirs[other]
        strength, counts, sums = 0, copies[group + 1 :], raw[group + 1 :]
        for other in range(later):
            strength += counts[other] * beaten[other]
        for other in range(later):
            sums[other] += copies[group] * strength * beaten[other]
    fitness, nearest = np.empty(len(points)), np.empty(k)
    for group in range(groups):
        density = 1 / (_kth_distance(values, copies, group, nearest) + 2)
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
        members = order[:best].copy()
        for place, chosen in enumerate(truncate(points[members], keep)):
            order[place] = members[chosen]
    return order


@kernel
def truncate(front: Floats, keep: int) -> Indices:
    """Drop, one by one, the point whose distances to the others are least in dictionary order."""
    order, starts = distinct(front)
    values, copies = _groups(front, order, starts)
    groups = len(copies)
    distances, neighbours = np.empty((groups, groups)), np.empty((groups, groups), np.int64)
    for group in range(groups):
        row = np.empty(groups)
        for other in range(groups):
            row[other] = _squared_distance(values, group, other)
        for place, other in enumerate(lexsort(row, row)):
            distances[group, place], neighbours[group, place] = row[other], other
    result = np.empty(len(front), np.int64)
    for size in range(len(front), keep, -1):
        worst = -1
        for group in range(groups):
            if copies[group] and (
                worst < 0 or _closer(group, worst, distances, neighbours, copies)
            ):
                worst = group
        copies[worst] -= 1
        result[size - 1] = order[starts[worst] + copies[worst]]
    place = 0
    for group in range(groups):
        for copy in range(copies[group]):
            result[place] = order[starts[group] + copy]
            place += 1
    return result


@kernel
def _groups(points: Floats, order: Indices, starts: Indices) -> tuple[Floats, Indices]:
    """The distinct points as [objective, group], and how many copies each has."""
    count = len(starts) - 1
    values, copies = np.empty((points.shape[1], count)), np.empty(count, np.int64)
    for group in range(count):
        for axis in range(len(values)):
            values[axis, group] = points[order[starts[group]], axis]
        copies[group] = starts[group + 1] - starts[group]
    return values, copies


@inlined
def _squared_distance(values: Floats, one: int, other: int) -> float:
    total = (values[0, other] - values[0, one]) ** 2 + (values[1, other] - values[1, one]) ** 2
    for axis in range(2, len(values)):
        total += (values[axis, other] - values[axis, one]) ** 2
    return total


@kernel
def _kth_distance(values: Floats, copies: Indices, group: int, nearest: Floats) -> float:
    """Keep the k least squared distances in `nearest`, looking outwards from the group."""
    nearest[:] = np.inf
    x = values[0]
    for step in (-1, 1):
        other = group if step < 0 else group + 1
        while 0 <= other < len(x) and (x[other] - x[group]) ** 2 < nearest[-1]:
            distance = _squared_distance(values, group, other)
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

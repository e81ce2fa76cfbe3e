"""`Archive`: where the annealing kernel leaves the plans that are worth keeping."""

from typing import NamedTuple

import numpy as np

from albp._jit import inlined
from albp.solver.base.problem import FREE, Data, Ints
from albp.solver.engines.anneal.state import State, write


class Archive(NamedTuple):
    """The plans met that no other beats on both of two figures."""

    points: Ints  # [entry]: the figures, or FREE for an entry not in use
    places: Ints  # [entry]: ranks, positions and lanes
    staff: Ints  # [entry, seat]


def new_archive(entries: int, state: State) -> Archive:
    places = np.zeros((entries, 3, len(state.tasks)), np.int64)
    staff = np.zeros((entries, len(state.seats)), np.int64)
    return Archive(np.full((entries, 2), FREE), places, staff)


@inlined
def record(data: Data, state: State, archive: Archive, first: int, second: int) -> None:
    """Archive the state, unless an entry is as good or the archive is full."""
    points, free = archive.points, FREE
    for entry in range(len(points)):
        if FREE != points[entry, 0] <= first and points[entry, 1] <= second:
            return
    for entry in range(len(points)):
        if points[entry, 0] == FREE or (first <= points[entry, 0] and second <= points[entry, 1]):
            points[entry, 0], free = FREE, entry
    if free != FREE:
        points[free, 0], points[free, 1] = first, second
        write(data, state, archive.places[free])
        for seat in range(len(state.seats)):
            archive.staff[free, seat] = state.staff[seat]

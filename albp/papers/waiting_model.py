"""From the variables of a model with skill levels and finish times, back to a `Balance`."""

from collections.abc import Mapping, Sequence

import numpy as np

from albp.core import Balance, Line
from albp.papers.waiting import NOBODY, to_balance


def skill_levels(line: Line) -> list[list[int]]:
    """The rows of `line.durations`, grouped where they are equal."""
    groups: dict[bytes, list[int]] = {}
    for worker, times in enumerate(line.durations):
        groups.setdefault(times.tobytes(), []).append(worker)
    return list(groups.values())


def from_times(
    line: Line,
    place: Sequence[int],
    level: Mapping[int, int],
    spans: Sequence[tuple[int, int]],
) -> Balance:
    """The balance with tasks at these places, and these skill levels at the places that have any.

    `spans` holds each task's start and end, summed over the models. Sorting by both puts even
    tasks that take no time in an order in which nobody waits for ever.
    """
    pools = [iter(workers) for workers in skill_levels(line)]
    worker = np.full(max(place) + 1, NOBODY)
    for at in sorted(set(place)) if line.workers else ():
        worker[at] = next(pools[level[at]])
    return to_balance(line, sorted(line.order, key=spans.__getitem__), np.array(place), worker)

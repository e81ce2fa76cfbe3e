"""What the beams share: a pass's settings, its answer, and the tables for one capacity."""

from collections.abc import Generator as Steps
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from albp.solver.base.bounds import Bounds, packing_weights, windows
from albp.solver.base.packing import priced_weights
from albp.solver.base.pins import LATE, deadlines, pin_range
from albp.solver.base.plan import Plan
from albp.solver.base.problem import AFTER, BEFORE, FREE, Flags, Floats, Ints, Problem

BOTH_ENDS = 2  # a direction besides BEFORE (from the front) and AFTER (from the back)
LEVEL_STEPS = 4_000  # what a level costs in Python


class Bias(NamedTuple):
    """A state's score is the time left to place, in which some tasks count for more."""

    size: float  # the extra share for a task that fills a station
    urgency: float  # the extra share for a task that all the work waits for


class Pass(NamedTuple):
    """One attempt to fit the line in `stations` positions of `capacity`."""

    capacity: int
    stations: int
    width: int
    direction: int
    bias: Bias
    rng: Generator
    proof_only: bool = False  # give up as soon as a state is dropped


class Level(NamedTuple):
    """What holds for one station."""

    first_way: int  # it takes tasks from the front (BEFORE), from the back (AFTER) or from both
    last_way: int
    allowed: Flags
    due: Flags
    left: int  # the stations after it
    most_listed: int  # beyond so many candidates, only ever fewer are listed
    most_steps: int  # for one state and worker
    slice: int  # the steps after which the kernel returns


class Answer(NamedTuple):
    plan: Plan | None
    whole: bool  # no state was dropped: without a plan, there is none


Sweep = Steps[float, None, Answer]


class Tables:
    """Bounds and scores for one problem. The engines of all threads share it."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.sizes = Bounds(problem).sizes
        self._weights: dict[tuple[int, bool], tuple[Ints, Ints]] = {}

    def weights(self, job: Pass) -> Steps[float, None, tuple[Ints, Ints]]:
        """[task, row], and each row's limit: the few packing bounds that are tightest here."""
        thorough = job.width >= 256 and self.problem.size <= 4 * job.stations
        chosen = self._weights.get((job.capacity, thorough))
        if chosen is None:
            found = [packing_weights(sizes, job.capacity) for sizes in self.sizes]
            if thorough and self.problem.kinds == 1:
                for sizes in self.sizes:
                    found += yield from priced_weights(sizes, job.capacity)
            weights, limits = (np.concatenate(parts) for parts in zip(*found, strict=True))
            best = np.argsort(-weights.sum(axis=1) / limits, kind="stable")[: 2 + len(self.sizes)]
            chosen = np.ascontiguousarray(weights[best].T), limits[best]
            kept = self._weights if len(self._weights) < 64 else {}
            self._weights = kept | {(job.capacity, thorough): chosen}
        return chosen

    def factors(self, job: Pass) -> Floats:
        """[way, task]: how much a step of its time counts in the score."""
        problem = self.problem
        behind = problem.chains[::-1] / max(1, problem.work.sum())
        if problem.data.u_shaped:
            behind = np.array([behind.max(axis=0)] * 2)
        size, urgency = job.bias
        return (
            1 + size * problem.work / max(1, job.capacity) + urgency * (behind + self._pinned(job))
        )

    def _pinned(self, job: Pass) -> Floats:
        """[way, task]: extra urgency for the tasks that a pin waits for, the nearer the more."""
        problem = self.problem
        steps = deadlines(problem)
        if problem.data.u_shaped:
            steps[:] = steps.min(axis=0)
        else:
            first = pin_range(problem)[0]
            steps[AFTER] = np.where(first == FREE, LATE, job.stations - 1 - first)
        return np.where(steps == LATE, 0, 5 * (2 - steps / job.stations))


class Frontier:
    """Which position a pass fills next, and which tasks may and must go there."""

    def __init__(self, problem: Problem, job: Pass) -> None:
        self._arcs, self._direction = problem.edges.T.copy(), job.direction
        spans, (first, last) = windows(problem, job.capacity), pin_range(problem)
        self._earliest = np.maximum(spans[BEFORE], first)
        self._latest = np.minimum(job.stations - 1 - spans[AFTER], last)
        self._ends = [0, job.stations - 1]

    @property
    def left(self) -> int:
        return self._ends[AFTER] - self._ends[BEFORE] + 1

    def advance(self, placed: Flags) -> tuple[int, int, Flags, Flags]:
        """The way, the position, the tasks allowed and the tasks due."""
        way = self._narrow_end(placed) if self._direction == BOTH_ENDS else self._direction
        at = self._ends[way]
        self._ends[way] += 1 if way == BEFORE else -1
        due = self._latest <= at if way == BEFORE else self._earliest >= at
        return way, at, (self._earliest <= at) & (at <= self._latest), due | (self.left == 0)

    def _narrow_end(self, placed: Flags) -> int:
        """The end with fewer tasks to choose from. The wide end keeps its choice for later."""
        tails, heads = self._arcs
        still_open = ~(placed[tails] | placed[heads])
        blocked = [np.count_nonzero(np.bincount(ends[still_open])) for ends in (heads, tails)]
        return BEFORE if blocked[BEFORE] >= blocked[AFTER] else AFTER

"""`Frame`: what all parts of the model share, with times in a range where CP-SAT is sound."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from albp.solver.base.problem import Problem
from albp.solver.base.runner import SOUND

LONGEST = 1_000_000  # the longest cycle, or largest total of wages or setups, on a grid


class OutOfTime(Exception):
    """The budget ended while the model was being built."""


def total(terms: Iterable[Any]) -> Any:
    return cp_model.LinearExpr.sum(list(terms))


def weighted(terms: Iterable[Any], weights: Any) -> Any:
    return cp_model.LinearExpr.weighted_sum(list(terms), np.asarray(weights).tolist())


class Frame:
    """A `CpModel` for the plans within a capacity and a number of positions.

    Long times are rounded down to a coarser grid. That keeps every true plan, so a bound on the
    model is a true bound. It also admits plans that overrun by a hair, which `cuts` removes.

    Attributes:
        grid: the problem's steps in one step of the model.
        able, times: [kind, task] and [kind, model, task], within the capacity and on the grid.
        longest: the capacity on the grid, and the most that `cycle` can be.
        extent, copies: the most copies on the line, and at one position.
    """

    def __init__(
        self, problem: Problem, capacity: int, stations: int, over: Callable[[], bool]
    ) -> None:
        self.problem, self.data, self._over = problem, problem.data, over
        self.capacity, self.stations, self.extent = capacity, stations, stations
        self.copies = min(problem.parallel, stations)
        if problem.parallel > 1:  # an empty position takes no worker
            most = problem.most_positions // problem.parallel
            self.stations = most if problem.line.rules else min(stations + problem.last_pin, most)
        all_work = capacity * stations * problem.data.seats
        self.grid = max(capacity // LONGEST, 2 * all_work // SOUND) + 1
        self.longest = capacity // self.grid
        self.able = (self.data.able & (self.data.times.max(axis=1) <= capacity * self.copies))[:-1]
        self.times = self.data.times[:-1] * self.able[:, None] // self.grid
        self.cp: Any = cp_model.CpModel()
        self.cycle = self.number(self.longest)

    def flag(self) -> Any:
        return self.cp.new_bool_var("")

    def number(self, most: int, equal_to: Any = None) -> Any:
        number = self.cp.new_int_var(0, int(most), "")
        if equal_to is not None:
            self.cp.add(number == equal_to)
        return number

    def one_of(self, flags: list[Any]) -> Any:
        """A flag for whether one of these is set, of which no two can be."""
        return flags[0] if len(flags) == 1 else self.number(1, total(flags))

    def each(self, items: Iterable[Any]) -> Iterator[Any]:
        """The items, for as long as the budget lasts."""
        for item in items:
            if self._over():
                raise OutOfTime
            yield item

    @property
    def tasks(self) -> Iterator[int]:
        return self.each(range(self.problem.size))

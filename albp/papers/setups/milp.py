"""The paper's mixed-integer programme, equations 1-12."""

import math
from collections.abc import Collection
from itertools import permutations, product
from typing import Any

import numpy as np

from albp._errors import InputError
from albp.algorithms.budget import between
from albp.core import Balance, Line, Result
from albp.core.check import check
from albp.core.validation import whole_number
from albp.papers.setups.data import accepted, to_balance
from albp.papers.setups.genome import BACKWARD, FORWARD, pack
from albp.papers.solving import Limits, solve_cp_sat


def milp(
    line: Line,
    stations: int | None = None,
    *,
    max_setups: float | None = None,
    positions: int | None = None,
    as_printed: Collection[int] = (),
    time_limit: float | None = 60.0,
    work: float | None = None,
) -> Result:
    """The least cycle time by the published model, with a total setup of at most `max_setups`.

    `positions` caps the tasks at a station. `as_printed` holds 10, 11 or both, to take those
    equations as our copy has them, not as the prose explains them; the balance's true setups may
    then exceed `max_setups`. With either, a proof is about another problem, so the status is no
    better than feasible.
    CP-SAT solves it, being far quicker here than SCIP; `work` limits its deterministic time.
    """
    limits = Limits(time_limit, work)
    line, stations = accepted(line, stations)
    model = Programme(line, stations, positions, as_printed, max_setups)
    outcome = solve_cp_sat(model.milp, limits)
    status, bound = outcome.status, max(0.0, outcome.bound)
    if as_printed or len(model.slots) < len(line):
        status, bound = "feasible" if outcome.found else "unknown", 0.0
    if not outcome.found:
        reason = f"no balance has setups of {max_setups} or less" if status == "infeasible" else ""
        return Result(status, "cycle_time", seconds=limits.elapsed, reason=reason)
    chosen = sorted((j, s, i) for (i, j, s), x in model.x.items() if outcome.value(x))
    balance = to_balance(line, ([i for k, _, i in chosen if k == j] for j in model.stations))
    bound = balance.cycle_time if status == "optimal" else math.ceil(bound - 0.01) / line.scale
    return Result(status, "cycle_time", [balance], bound, limits.elapsed)


def milp_figures(
    balance: Balance, *, positions: int | None = None, as_printed: Collection[int] = ()
) -> tuple[float, float]:
    """The cycle time and the total setup that the model charges for a given balance."""
    if faults := check(balance):
        raise InputError(f"the balance is not valid: {faults[0]}")
    model = Programme(*accepted(balance.line, len(balance.stations)), positions, as_printed)
    for j, station in enumerate(balance.stations):
        if len(station.tasks) > len(model.slots):
            raise InputError(f"{station} has more tasks than the {positions} positions")
        for s, task in enumerate(station.tasks):
            model.milp.add(model.x[model.line.index[task], j, s] == 1)
    model.milp.minimize(model.cycle_time + model.setups)
    value, scale = solve_cp_sat(model.milp, Limits()).value, model.line.scale
    return value(model.cycle_time) / scale, value(model.setups) / scale


class Programme:
    """x[i, j, s]: task i is s-th at station j. z[i, k, j]: k follows i. w[i, j]: i is last.

    Each constraint is named by its equation.
    """

    def __init__(
        self,
        line: Line,
        stations: int,
        positions: int | None,
        as_printed: Collection[int],
        max_setups: float | None = None,
    ) -> None:
        from ortools.sat.python.cp_model import CpModel

        self.line, self.data = line, pack(line, stations)
        forward, backward = self.data.setups[FORWARD], self.data.setups[BACKWARD]
        if not np.array_equal(forward, backward) or forward.trace():
            raise InputError("the published model has one setup matrix; see setups.with_matrix")
        if not isinstance(as_printed, Collection) or not set(as_printed) <= {10, 11}:
            raise InputError(f"as_printed must list 10, 11, both or neither, not {as_printed!r}")
        most = len(line) if positions is None else whole_number(positions, "positions")
        self.stations, self.slots = range(stations), range(min(most, len(line)))
        self.milp: Any = CpModel()
        longest = int(self.data.times.sum() + forward.sum())
        self.cycle_time = self.milp.new_int_var(0, longest, "ct")
        self.setups = self.milp.new_int_var(0, longest, "st")
        self.x = self._binaries("x", product(range(len(line)), self.stations, self.slots))
        self._constrain(as_printed)
        if max_setups is not None:  # the second objective, (2), as a constraint
            self.add(12, self.setups <= line.capacity(between(max_setups, "max_setups", 0, 1e15)))
        self.milp.minimize(self.cycle_time)  # (1)

    def add(self, equation: int, constraint: Any) -> None:
        self.milp.add(constraint).with_name(f"({equation})")

    def _binaries(self, name: str, keys: Any) -> dict[Any, Any]:
        return {key: self.milp.new_bool_var(name) for key in keys}

    def _constrain(self, as_printed: Collection[int]) -> None:
        add, x, stations, slots = self.add, self.x, self.stations, self.slots
        tasks, precedes = range(self.data.tasks), self.line.closure
        times, matrix = self.data.times.tolist(), self.data.setups[FORWARD].tolist()
        pairs = list(permutations(tasks, 2))
        z = self._binaries("z", ((i, k, j) for i, k in pairs for j in stations))
        w = self._binaries("w", product(tasks, stations))
        filled = {(j, s): sum(x[i, j, s] for i in tasks) for j, s in product(stations, slots)}

        for i in tasks:
            add(3, sum(x[i, j, s] for j, s in filled) == 1)
        for j, s in filled:
            add(4, filled[j, s] <= 1)
            if s:
                add(5, filled[j, s] <= filled[j, s - 1])
        index = [sum((len(slots) * j + s) * x[i, j, s] for j, s in filled) for i in tasks]
        for i, k in self.line.edges.tolist():
            add(6, index[i] <= index[k])
        spent = [sum(matrix[i][k] * z[i, k, j] for i, k in pairs) for j in stations]
        for j in stations:
            work = sum(times[i] * x[i, j, s] for i, s in product(tasks, slots))
            add(7, work + spent[j] <= self.cycle_time)
        add(8, sum(spent) == self.setups)
        for (i, k), j, s in product(pairs, stations, slots[:-1]):
            if not precedes[k, i]:
                add(9, x[i, j, s] + x[k, j, s + 1] <= 1 + z[i, k, j])
        for i, j, s in product(tasks, stations, slots[:-1] if 10 in as_printed else slots):
            followers = (k for k in tasks if k != i and not precedes[k, i])
            add(10, x[i, j, s] - sum(x.get((k, j, s + 1), 0) for k in followers) <= w[i, j])
        for (i, k), j, s in product(pairs, stations, slots if 11 in as_printed else slots[:1]):
            if not precedes[i, k]:
                add(11, w[i, j] + x[k, j, s] <= 1 + z[i, k, j])

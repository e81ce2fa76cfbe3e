"""What a decoded genome is worth: the objectives that have names, and a user's own."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import is_jitted

from albp._errors import InputError
from albp._fingerprint import fingerprint
from albp._jit import inlined, kernel
from albp.algorithms.operators import RNG, prepare
from albp.algorithms.problem import Function, Genome
from albp.core import Balance, Line
from albp.encodings.data import (
    FINISH,
    LOAD,
    ORDER,
    POSITION,
    SETUP,
    STATION,
    WORKER,
    Data,
    Floats,
    Ints,
    to_balance,
)
from albp.encodings.decoder import decode

Objective = str | Function

# The same figures as `_named` gives, from a balance.
NAMED: dict[str, Callable[[Balance], float]] = {
    "stations": lambda balance: balance.positions,
    "cycle_time": lambda balance: balance.cycle_time,
    "smoothness": lambda balance: balance.smoothness,
    "cost": lambda balance: balance.cost,
    "setups": lambda balance: balance.total_setup,
    "workers": lambda balance: len(balance.stations),
}
FRACTIONAL = "fractional_stations"  # counts the last position by how full it is
NAMES = (*NAMED, FRACTIONAL)
UNPLACED = 1e15  # every objective, for each task that finds no place

_composed: dict[str, Function] = {}


class Plan(NamedTuple):
    """What an objective `(plan, data, rng)` sees. A station is a worker's place; all count from 0.

    Attributes:
        order: the tasks, as they were assigned.
        station: for each task, its station.
        position, worker, load: for each station. Loads are in the line's unit.
    """

    order: Ints
    station: Ints
    position: Ints
    worker: Ints
    load: Floats


def listed(objectives: Objective | Sequence[Objective]) -> list[Objective]:
    """The objectives that a user gave, with names in their one spelling."""
    given: Any = objectives if isinstance(objectives, list | tuple) else [objectives]
    chosen = [o.replace(" ", "_") if isinstance(o, str) else o for o in given]
    for objective in chosen or [objectives]:
        if not callable(objective) and objective not in NAMES:
            raise InputError(
                f"unknown objective {objective!r}; give a function, or one of {', '.join(NAMES)}"
            )
        if chosen.count(objective) > 1:
            raise InputError(f"the objective {name_of(objective)} is given twice")
    return chosen


def name_of(objective: Objective) -> str:
    return objective if isinstance(objective, str) else getattr(objective, "__name__", "objective")


@kernel
def as_keys(genome: Genome) -> Floats:
    """An order as keys from 1 down to 0."""
    keys = np.empty(len(genome))
    for place, gene in enumerate(genome):
        keys[gene] = 1 - (place + 0.5) / len(genome)
    return keys


@kernel
def evaluate_keys(genome: Genome, data: Data, objectives: Floats) -> None:
    table, count = decode(genome, data)
    _named(table, count, data, objectives)


@kernel
def evaluate_order(genome: Genome, data: Data, objectives: Floats) -> None:
    evaluate_keys(as_keys(genome), data, objectives)


@inlined
def _named(table: Ints, count: int, data: Data, objectives: Floats) -> None:
    if count < 0:
        objectives[:] = -count * UNPLACED
        return
    last = table[POSITION, count - 1]
    cycle = largest = setups = ending = 0
    wages = squares = 0.0
    for station in range(count):
        cycle, largest = max(cycle, table[FINISH, station]), max(largest, table[LOAD, station])
        setups += table[SETUP, station]
        wages += data.wages[table[WORKER, station]]
        ending = max(ending, table[FINISH, station] * (table[POSITION, station] == last))
    for station in range(count):
        squares += float(largest - table[LOAD, station]) ** 2
    values = (
        last + 1.0,
        cycle / data.scale,
        np.sqrt(squares) / data.scale,
        np.rint(wages * 1e6) / 1e6,
        setups / data.scale,
        float(count),
        last + max(ending, 1) / max(data.capacity, cycle, 1),
    )
    for name, column in enumerate(data.objectives):
        if column >= 0:
            objectives[column] = values[name]


@kernel
def _plan(keys: Floats, data: Data, objectives: Floats) -> tuple[Plan, Ints]:
    """Fill in the named objectives. Without a balance, the plan has no stations."""
    table, count = decode(keys, data)
    _named(table, count, data, objectives)
    used = max(0, count)
    by_station = table[POSITION][:used], table[WORKER][:used], table[LOAD][:used] / data.scale
    return Plan(table[ORDER], table[STATION], *by_station), table


@kernel
def _same(genome: Genome) -> Floats:
    return genome


@kernel
def _nothing(plan: Plan, table: Ints, data: Data, objectives: Floats) -> None:
    pass


def evaluation(line: Line, data: Data, objectives: list[Objective], ordered: bool) -> Function:
    """A problem's `evaluate`. It is compiled if every function among the objectives is."""
    own = [(column, o) for column, o in enumerate(objectives) if not isinstance(o, str)]
    if not own:
        return evaluate_order if ordered else evaluate_keys
    compiled = all(is_jitted(objective) for _, objective in own)
    key = fingerprint([own, ordered]) if compiled else ""
    if key in _composed:
        return _composed[key]
    finish: Any = numba.njit if compiled else lambda function: function
    score, keys_of = _nothing if compiled else lambda *_: None, as_keys if ordered else _same
    for column, objective in own:
        score = finish(_adding(score, column, objective, line, data))

    def evaluate(genome: Genome, data: Data, objectives: Floats) -> None:
        plan, table = _plan(keys_of(genome), data, objectives)
        if len(plan.load):
            score(plan, table, data, objectives)

    evaluate.__name__ = " and ".join(name_of(objective) for _, objective in own)  # for errors
    return _composed.setdefault(key, finish(evaluate)) if compiled else evaluate


def _adding(before: Function, column: int, objective: Function, line: Line, data: Data) -> Function:
    """`before`, and then one more objective."""
    parameters = inspect.signature(getattr(objective, "py_func", objective)).parameters.values()
    needed = sum(parameter.default is parameter.empty for parameter in parameters)
    if needed in (1, 2) and not is_jitted(objective):

        def by_balance(plan: Plan, table: Ints, data: Data, objectives: Floats) -> None:
            before(plan, table, data, objectives)
            arguments = to_balance(line, table, len(plan.load)), data.rng
            objectives[column] = objective(*arguments[:needed])

        return by_balance

    whole = np.zeros(0, np.int64)
    example = numba.typeof(Plan(whole, whole, whole, whole, np.zeros(0)))
    signature = numba.float64(example, numba.typeof(data), RNG)
    function = prepare(objective, "objective (plan, data, rng)", signature).function

    def by_plan(plan: Plan, table: Ints, data: Data, objectives: Floats) -> None:
        before(plan, table, data, objectives)
        objectives[column] = function(plan, data, data.rng)

    return by_plan

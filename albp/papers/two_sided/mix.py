"""The product mix for a given balance: by the theory of constraints, and exactly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from albp._errors import InputError
from albp.core import Balance, Line
from albp.core.check import check, require_valid
from albp.core.precision import DECIMALS, number, ticks_per_unit
from albp.core.validation import positive_number
from albp.papers.solving import Limits, solve_cp_sat
from albp.papers.two_sided.data import HORIZON

Mix = tuple[int, ...]
MOST_UNITS = 10**9  # keeps quantities times profits inside 64 bits


class Round(NamedTuple):
    """One pass through both phases of the heuristic.

    Attributes:
        planned: the quantities that it set out to make.
        trial_cycle_time: the first trial at which all tasks found a place.
        stations: the sides in use.
        bottlenecks: the sides over capacity for `planned`, before any exchange.
        exchanges: how often operators changed places.
        quantities, profit: the mix that it ended with.
    """

    planned: Mix
    trial_cycle_time: float
    stations: int
    bottlenecks: int
    exchanges: int
    quantities: Mix
    profit: float


@dataclass(frozen=True, repr=False)
class Production:
    """A checked balance, and how many of each model to make on it within demand and capacity.

    Attributes:
        capacity: the time that each side has.
        status: optimal if no balance and mix are more profitable (proven), or else feasible.
        upper_bound: no balance and mix earn more; None from the heuristic.
        rounds: the heuristic's passes.
        order: the tasks in the order in which the heuristic placed them.
    """

    balance: Balance
    quantities: Mix
    capacity: float = HORIZON
    status: str = "feasible"
    upper_bound: float | None = None
    rounds: Sequence[Round] = ()
    order: Sequence[str] = ()

    def __post_init__(self) -> None:
        line = require_valid(self.balance).line
        wanted = demands(line)
        if len(self.quantities) != len(wanted) or not all(
            0 <= made <= most for made, most in zip(self.quantities, wanted, strict=True)
        ):
            raise InputError(f"the quantities {self.quantities} do not lie within {wanted}")
        if max(_spent(_work(self.balance), self.quantities)) > room(line, self.capacity):
            raise InputError(f"the quantities {self.quantities} exceed a station's capacity")

    @property
    def profit(self) -> float:
        return profit(self.balance.line, self.quantities)

    def __repr__(self) -> str:
        return (
            f"<Production {self.status}: profit {number(self.profit)} from {self.quantities}, "
            f"cycle time {number(self.balance.cycle_time)}>"
        )


def demands(line: Line) -> Mix:
    """The most whole units of each model. A line without models has one that nobody wants."""
    for model in line.models:
        if not 0 <= model.profit < math.inf:
            raise InputError(f"the profit of model {model.name!r} must be 0 or more")
        if model.demand > MOST_UNITS:
            raise InputError(f"the demand for model {model.name!r} is over {MOST_UNITS:,}")
    return tuple(math.floor(model.demand) for model in line.models) or (0,)


def prices(line: Line) -> tuple[list[int], int]:
    """Each model's profit as a whole number, and how many of those make one of the user's."""
    profits = [model.profit for model in line.models] or [0.0]
    scale = ticks_per_unit(profits)
    return [round(each * scale) for each in profits], scale


def profit(line: Line, quantities: Sequence[int]) -> float:
    earned = (model.profit * made for model, made in zip(line.models, quantities, strict=False))
    return round(float(sum(earned)), DECIMALS)


def room(line: Line, capacity: float) -> int:
    return line.capacity(positive_number(capacity, "capacity"))


def work(balance: Balance) -> list[list[int]]:
    """Ticks by station and model, for a balance that a user gave. Waiting is no work."""
    if violations := check(balance):
        raise InputError(f"the balance is not valid: {violations[0]}")
    return _work(balance)


def _work(balance: Balance) -> list[list[int]]:
    return [
        [sum(slot.finish - slot.start + slot.setup for slot in slots) for slots in models]
        for models in zip(*balance.timelines, strict=True)
    ]


def _spent(work: Sequence[Sequence[int]], quantities: Sequence[int]) -> list[int]:
    return [sum(t * made for t, made in zip(row, quantities, strict=True)) for row in work]


def workloads(balance: Balance, quantities: Sequence[int] | None = None) -> NDArray[np.float64]:
    """The time that each side needs for these quantities; by default, for the whole demand."""
    wanted = demands(balance.line)
    if quantities is not None and len(quantities) != len(wanted):
        raise InputError(f"there are {len(quantities)} quantities for {len(wanted)} models")
    spent = _spent(work(balance), wanted if quantities is None else quantities)
    return np.array(spent, float) / balance.line.scale


def toc_mix(balance: Balance, capacity: float = HORIZON) -> Production:
    """The theory of constraints: models in order of profit for time at the worst bottleneck."""
    line = balance.line
    mix = by_constraints(line, work(balance), demands(line), room(line, capacity))
    return Production(balance, mix, capacity)


def by_constraints(line: Line, work: Sequence[Sequence[int]], planned: Mix, capacity: int) -> Mix:
    spent = _spent(work, planned)
    worst = work[spent.index(max(spent))]
    rates = [p / t if t else math.inf for p, t in zip(prices(line)[0], worst, strict=True)]
    wanted, mix, spare = demands(line), [0] * len(rates), [capacity] * len(work)
    for m in sorted(range(len(rates)), key=lambda m: -rates[m]):
        limits = [left // row[m] for left, row in zip(spare, work, strict=True) if row[m]]
        mix[m] = min([wanted[m], *limits])
        spare = [left - mix[m] * row[m] for left, row in zip(spare, work, strict=True)]
    return tuple(mix)


def exact_mix(balance: Balance, capacity: float = HORIZON) -> Production:
    """The most profitable whole quantities for this balance. Another balance may earn more."""
    from ortools.sat.python.cp_model import CpModel

    line, cp = balance.line, CpModel()
    rows, available = work(balance), room(line, capacity)
    made = [
        cp.new_int_var(0, min([most, *(available // row[m] for row in rows if row[m])]), "")
        for m, most in enumerate(demands(line))
    ]
    for row in rows:
        cp.add(sum(t * q for t, q in zip(row, made, strict=True)) <= available)
    cp.maximize(sum(price * q for price, q in zip(prices(line)[0], made, strict=True)))
    outcome = solve_cp_sat(cp, Limits())
    if not outcome.finished:  # making nothing is feasible and there is no limit
        raise KeyboardInterrupt
    return Production(balance, tuple(map(outcome.value, made)), capacity)

"""Station limits on something other than time: area, ergonomic points, energy."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import gcd
from typing import Any

from albp.core.precision import DECIMALS, number
from albp.core.rules.rule import Rule


@dataclass(frozen=True)
class Limited(Rule):
    """The `amounts` of a station's tasks add up to at most `limit`. Each copy needs them all."""

    name: str
    amounts: Sequence[float]
    limit: float
    kind = "limit"

    def violations(self, balance: Any) -> Iterator[str]:
        for station, used in zip(balance.stations, balance.amounts(self.name), strict=True):
            if used > self.limit:
                yield f"{station} has {number(used)} {self.name}; the limit is {number(self.limit)}"

    def constrain(self, model: Any) -> None:
        sizes, room = self.in_steps
        for position in model.positions:
            pairs = zip(model.line.tasks, sizes, strict=True)
            model.cp.add(sum(size * model.at(task, position) for task, size in pairs) <= room)

    @cached_property
    def in_steps(self) -> tuple[list[int], int]:
        """The amounts and the limit as the least whole numbers that say the same."""
        *sizes, room = (round(amount * 10**DECIMALS) for amount in (*self.amounts, self.limit))
        step = gcd(*sizes) or 1
        room = min(room, sum(sizes)) // step
        return [min(size // step, room + 1) for size in sizes], room

    def __str__(self) -> str:
        return f"the limit of {number(self.limit)} {self.name}"

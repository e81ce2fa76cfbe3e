"""Tasks that are tied to a station, as by a machine that cannot be moved."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from albp.core.rules.rule import Rule, positions_of, some


@dataclass(frozen=True)
class Pinned(Rule):
    """Each of these tasks has this position."""

    positions: Mapping[str, int]
    kind = "pinned"

    def violations(self, balance: Any) -> Iterator[str]:
        at = positions_of(balance)
        for task, position in self.positions.items():
            if at.get(task, position) != position:
                yield f"task {task} is pinned to station {position}, but is at station {at[task]}"

    def constrain(self, model: Any) -> None:
        for task, position in self.positions.items():
            model.cp.add(model.position(task) == position)

    def __str__(self) -> str:
        return f"the pinned tasks ({some(self.positions)})"

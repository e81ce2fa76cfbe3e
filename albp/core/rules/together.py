"""Positive zoning: tasks that share a tool, say."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from albp.core.rules.rule import Rule, positions_of, some


@dataclass(frozen=True)
class Together(Rule):
    """The tasks of each group share a position."""

    groups: Sequence[Sequence[str]]
    kind = "together"

    def violations(self, balance: Any) -> Iterator[str]:
        at = positions_of(balance)
        for group in self.groups:
            if len({at[task] for task in group if task in at}) > 1:
                places = ", ".join(f"{task} at {at[task]}" for task in group if task in at)
                yield f"these tasks must share a station: {places}"

    def constrain(self, model: Any) -> None:
        for group in self.groups:
            for one, other in pairwise(group):
                model.cp.add(model.position(one) == model.position(other))

    def __str__(self) -> str:
        return f"the tasks to keep together ({some('+'.join(group) for group in self.groups)})"

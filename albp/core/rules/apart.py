"""Negative zoning: grinding and painting, say."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from albp.core.rules.rule import Rule, positions_of, some


@dataclass(frozen=True)
class Apart(Rule):
    """No two tasks of a group share a position."""

    groups: Sequence[Sequence[str]]
    kind = "apart"

    def violations(self, balance: Any) -> Iterator[str]:
        at = positions_of(balance)
        for group in self.groups:
            sharing = defaultdict(list)
            for task in filter(at.__contains__, group):
                sharing[at[task]].append(task)
            for position, tasks in sharing.items():
                for one, other in combinations(tasks, 2):
                    yield f"tasks {one} and {other} must be apart, but share station {position}"

    def constrain(self, model: Any) -> None:
        for group in self.groups:
            model.cp.add_all_different([model.position(task) for task in group])

    def __str__(self) -> str:
        return f"the tasks to keep apart ({some('/'.join(group) for group in self.groups)})"

"""`Station`: one worker's part of a balance."""

from collections.abc import Sequence
from dataclasses import dataclass

from albp.core.validation import whole_number


@dataclass(frozen=True)
class Station:
    """One worker's tasks. Two-sided and multi-manned lines have several at one position.

    Attributes:
        position: the place along the line, from 1.
        tasks: ids in working order; on a U-line, those of the entrance side.
        exit_tasks: ids on a U-line's exit side, in working order.
        side: left or right on a two-sided line.
        worker: a name from the line's pool, if it has one.
        copies: of a parallel station. Each has a worker; they take the products in turn.
    """

    position: int
    tasks: Sequence[str]
    exit_tasks: Sequence[str] = ()
    side: str | None = None
    worker: str | None = None
    copies: int = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "position", int(self.position))
        object.__setattr__(self, "tasks", tuple(map(str, self.tasks)))
        object.__setattr__(self, "exit_tasks", tuple(map(str, self.exit_tasks)))
        if type(self.copies) is not int or self.copies < 1:
            object.__setattr__(self, "copies", whole_number(self.copies, f"the copies of {self}"))

    @property
    def all_tasks(self) -> tuple[str, ...]:
        """The worker's whole cycle: the entrance side, then the exit side."""
        return (*self.tasks, *self.exit_tasks)

    def __str__(self) -> str:
        details = [self.side, None if self.worker is None else f"worker {self.worker}"]
        known = ", ".join(detail for detail in details if detail)
        return f"station {self.position}" + (f" ({known})" if known else "")

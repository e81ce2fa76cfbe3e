"""What a `Rule` sees of the model: the user's ids, and positions from 1."""

from collections.abc import Mapping, Sequence
from typing import Any

from albp._errors import InputError
from albp.solver.base.model.frame import Frame


class RuleModel:
    """The argument of `Rule.constrain`.

    Attributes:
        cp: OR-Tools' `CpModel`.
        line: the `Line`.
        positions: those that a task may have. Some may stay empty.
    """

    def __init__(
        self, frame: Frame, at: Sequence[Mapping[tuple[int, int], Any]], position: Sequence[Any]
    ) -> None:
        self.cp, self.line = frame.cp, frame.problem.line
        self.positions = range(1, frame.stations + 1)
        self._frame, self._at, self._position = frame, at, position
        self._flags: dict[tuple[int, int], Any] = {}
        for rule in self.line.all_rules:
            self._rule = rule
            rule.constrain(self)

    def at(self, task: str, position: int) -> Any:
        """A Boolean: whether the task is done at this position, by any worker and on any side."""
        number = self._number(task)
        if (number, position) not in self._flags:
            places = ((position - 1, lane) for lane in range(self._frame.problem.lanes))
            flags = [self._at[number][place] for place in places if place in self._at[number]]
            self._flags[number, position] = self._frame.one_of(flags)
        return self._flags[number, position]

    def position(self, task: str) -> Any:
        """An integer expression: the task's position."""
        return self._position[self._number(task)] + 1

    def _number(self, task: str) -> int:
        if str(task) not in self.line.index:
            raise InputError(f"{self._rule} names the unknown task {task!r}")
        return int(self._frame.problem.number[self.line.index[str(task)]])

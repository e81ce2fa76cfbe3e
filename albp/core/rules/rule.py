"""`Rule`: a restriction on where tasks may be done."""

from collections.abc import Iterable
from typing import Any

from albp._errors import InputError


class Rule:
    """A restriction of your own: subclass this, and give a `Line` an instance in `rules`.

    `check` asks `violations`. The solver returns only balances that meet both methods, and its
    proofs speak of the balances that `constrain` admits, so the two should say the same.
    """

    kind = "rule"  # of its `Violation`s

    def violations(self, balance: Any) -> Iterable[str]:
        """A message, in the user's ids, for each way in which a `Balance` breaks the rule."""
        raise InputError(f"the rule {type(self).__name__} has no method violations")

    def constrain(self, model: Any) -> None:
        """Add the rule to the CP-SAT model. It is called anew for each model that is built.

        Args:
            model: has `cp`, OR-Tools' `CpModel`; `line`; `positions`, a range from 1;
                `at(task, position)`, a Boolean; and `position(task)`, an integer expression.
        """
        name = type(self).__name__
        raise InputError(f"the rule {name} has no method constrain, so it can only be checked")

    def __str__(self) -> str:
        return f"the rule {type(self).__name__}"


def positions_of(balance: Any) -> dict[str, int]:
    """The position of each task that a `Balance` has."""
    return {task: station.position for station in balance.stations for task in station.all_tasks}


def some(names: Iterable[str]) -> str:
    """A list for a message, cut short if it is long."""
    names = list(names)
    return ", ".join([*names[:8], "..."] if len(names) > 8 else names)

"""`Result`: what a solver found, and how much of it is proven."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from albp._display import AS_HTML
from albp.core.balance import Balance
from albp.core.check import require_valid
from albp.core.line import PLANT_FEATURES, Line
from albp.core.precision import number

PLAN_FORMAT = 2  # the newest


def plan_terms(line: Line) -> dict[str, Any]:
    """A stored plan's format and `PLANT_FEATURES`. Without those it is format 1, as ever."""
    terms = {name: getattr(line, name) for name in sorted(line.features & PLANT_FEATURES)}
    terms |= {"limits": dict(line.limits)} if line.limits else {}
    return {"format": PLAN_FORMAT if terms else 1} | terms


@dataclass(frozen=True, repr=False)
class Result:
    """A solver's answer. Every balance in it has passed `check`.

    Attributes:
        status: optimal (proven), feasible, infeasible (proven) or unknown.
        objective: stations or cycle_time; workers with parallel stations; moves in a rebalancing.
        balances: one balance, or a Pareto front with the best `objective` first.
        lower_bound: no balance has a better `objective`. One that `best` refutes is dropped.
        seconds: the time taken.
        reason: why there is no balance, in the user's terms.
        history: (seconds, objective) at each improvement.
    """

    status: str
    objective: str
    balances: Sequence[Balance] = ()
    lower_bound: float | None = None
    seconds: float = 0.0
    reason: str = ""
    history: Sequence[tuple[float, float]] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "balances", tuple(map(require_valid, self.balances)))
        object.__setattr__(self, "history", tuple(self.history))
        if (self.gap or 0) < -1e-12:  # a checked balance outweighs any solver's word
            object.__setattr__(self, "status", "feasible")
            object.__setattr__(self, "lower_bound", None)

    @property
    def best(self) -> Balance:
        """The balance with the best objective. Raises LookupError, saying why, if there is none."""
        if not self.balances:
            raise LookupError(f"there is no balance: {self.reason or self.status}")
        return self.balances[0]

    @property
    def value(self) -> float | None:
        """The objective reached."""
        if not self.balances:
            return None
        return getattr(self.best, "positions" if self.objective == "stations" else self.objective)

    @property
    def gap(self) -> float | None:
        """The share of `value` that a better balance could save at most."""
        if self.value is None or self.lower_bound is None:
            return None
        return (self.value - self.lower_bound) / (self.value or 1)

    def to_dict(self) -> dict[str, Any]:
        """The plan as it is stored in JSON."""
        plan = {
            "format": 1,
            "status": self.status,
            "objective": self.objective,
            "lower_bound": self.lower_bound,
            "seconds": round(self.seconds, 3),
        }
        if not self.balances:
            return plan | {"cycle_time": None, "stations": [], "reason": self.reason}
        return plan | plan_terms(self.best.line) | self.best.to_dict()

    def __repr__(self) -> str:
        if self.value is None:
            return f"<Result {self.status}: {self.reason or 'no balance'}>"
        bound = "" if self.lower_bound is None else f", lower bound {number(self.lower_bound)}"
        return f"<Result {self.status}: {self.objective} {number(self.value)}{bound}>"

    def _repr_html_(self) -> str:
        return AS_HTML["Result"](self)

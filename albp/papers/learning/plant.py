"""`Plant`: products in batches, and workers who learn and forget."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from albp._errors import InputError
from albp.algorithms.budget import between
from albp.core import Line, Worker
from albp.core.validation import frozen, positive_number, whole_number
from albp.papers.scope import refuse

Floats = NDArray[np.float64]
MOST_UNITS = 10**6  # in a batch
UNCOVERED = ("has_setups", "pinned", "together", "apart")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Plant:
    """What is given. One number may stand for a whole array, except for `times` and `batches`.

    Attributes:
        graph: the tasks and their joint precedence. Its own times are not used.
        times: [worker, task, product], for the first unit; 0 where the product lacks the task.
        setups: [task, product], spent on each unit and never learnt.
        learning_rates: [worker], between 0.5 and 1: what doubling the units does to a time.
        forgetting_rates: [worker], from 1.1 to 1.3. Only the printed model has them.
        batches: [product, batch]: the units, with a break between two batches of a product.
        break_time: the length of such a break.
        forgetting_time: FD, the break after which all is forgotten.
        cycle_time: the limit on each station.
        stations: the most that there is room for; by default one a worker.
    """

    graph: Line
    times: Floats
    setups: Any = 0.0
    learning_rates: Any
    forgetting_rates: Any = 1.2
    batches: Any
    break_time: float
    forgetting_time: float
    cycle_time: float
    stations: int | None = None

    def __post_init__(self) -> None:
        advice = "learning.generate(line) sets that aside, and albp.solve heeds it"
        refuse(self.graph, "the learning paper's model", *UNCOVERED, advice=advice)
        times = self._table("times", "worker, task, product", (None, len(self.graph), None))
        workers, tasks, products = times.shape
        self._table("setups", "task, product", (tasks, products))
        self._table("learning_rates", "worker", (workers,))
        self._table("forgetting_rates", "worker", (workers,))
        self._table("batches", "product, batch", (products, None))
        for name in ("times", "setups"):
            self._require(name, "0 or more", lambda time: (time >= 0) & np.isfinite(time))
        self._require("learning_rates", "above 0.5 and below 1", lambda r: (r > 0.5) & (r < 1))
        self._require("forgetting_rates", "from 1.1 to 1.3", lambda f: (f >= 1.1) & (f <= 1.3))
        self._require(
            "batches",
            f"whole numbers from 1 to {MOST_UNITS:,}",
            lambda units: (units >= 1) & (units <= MOST_UNITS) & (units == units.round()),
        )
        object.__setattr__(self, "batches", frozen(self.batches.astype(np.int64)))
        object.__setattr__(self, "setups", frozen(self.setups * times.any(axis=0)))
        between(self.break_time, "break_time", 0, 1e15)
        positive_number(self.forgetting_time, "forgetting_time")
        positive_number(self.cycle_time, "cycle_time")
        if self.stations is not None:
            whole_number(self.stations, "stations")

    def replace(self, **changes: Any) -> "Plant":
        """A copy with some fields changed."""
        return dataclasses.replace(self, **changes)

    @property
    def products(self) -> list[str]:
        """Their names: those of the graph's models, or else P1, P2 and so on."""
        own, count = [model.name for model in self.graph.models], self.times.shape[2]
        return own if len(own) == count else [f"P{number + 1}" for number in range(count)]

    @property
    def workers(self) -> list[Worker]:
        """The graph's own, or else workers named 1, 2 and so on."""
        own, count = list(self.graph.workers), len(self.times)
        return own if len(own) == count else [Worker(str(number + 1)) for number in range(count)]

    def __repr__(self) -> str:
        workers, tasks, products = self.times.shape
        return f"<Plant {self.graph.name!r}: {tasks} tasks, {products} products, {workers} workers>"

    def _table(self, name: str, axes: str, shape: tuple[int | None, ...]) -> Floats:
        try:
            array = np.array(getattr(self, name), float)
        except (TypeError, ValueError) as error:
            raise InputError(f"{name} must be numbers by [{axes}]: {error}") from None
        if not array.ndim and all(shape):
            array = np.full([size or 0 for size in shape], array)
        pairs = zip(array.shape, shape, strict=False)
        if array.ndim != len(shape) or not all(0 < size == (want or size) for size, want in pairs):
            sizes = ", ".join(str(size or "1 or more") for size in shape)
            raise InputError(f"{name} has the shape {array.shape}, but must be ({sizes}): {axes}")
        object.__setattr__(self, name, frozen(array))
        return array

    def _require(self, name: str, rule: str, sound: Callable[[Floats], Any]) -> None:
        array = getattr(self, name)
        if len(faults := np.argwhere(~sound(array))):
            at = faults[0].tolist()
            raise InputError(f"{name} must be {rule}, but {name}{at} is {array[tuple(at)]:g}")

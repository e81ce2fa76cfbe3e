"""`Line`: everything that is given about an assembly line."""

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from albp._errors import InputError
from albp.core.precedence import all_successors, find_loop, topological_order
from albp.core.precision import ticks_per_unit, ticks_within
from albp.core.rules import Apart, Limited, Pinned, Rule, Together
from albp.core.validation import LAYOUTS, Arguments, clean_fields, frozen

NEVER = -1  # in `Line.durations`: this worker cannot do this task

# The `Line.features` that the table formats and the general engines know. A new feature is not
# added here: whoever learns it lists it beside these.
BASIC_FEATURES = frozenset({*LAYOUTS, "models", "workers", "setups", "pinned", "together", "apart"})
PLANT_FEATURES = frozenset({"parallel", "confidence", "limits", "mix"})

# Fields that restrict nothing, or only as part of a feature. Any other field is a feature.
_NO_FEATURES = {
    *("tasks", "times", "arcs", "name", "unit", "cycle_time", "stations", "current"),
    *("descriptions", "layout", "sides", "workers_per_station", "worker_times"),
    *("forward_setups", "backward_setups", "rules", "deviations", "amounts"),
}
IN_WORDS = {
    **{layout: f"the {layout} layout" for layout in LAYOUTS},
    "models": "several models",
    "workers": "a pool of workers",
    "pinned": "pinned tasks",
    "together": "tasks that must be together",
    "apart": "tasks that must be apart",
    "parallel": "parallel stations",
    "confidence": "a confidence",
    "limits": "station limits",
    "mix": "the average mix",
}
_CREWS = dict.fromkeys(("two-sided", "multi-manned"), "a position has several workers")
# Features that have no one meaning together, and why.
_CLASHES = {
    "parallel": _CREWS
    | {"workers": "copies are alike", "setups": "a copy does not see every product"},
    "confidence": _CREWS
    | {"workers": "the deviations are no one's own", "setups": "they have no deviations"},
    "limits": _CREWS,
    "mix": _CREWS,
}


@dataclass(frozen=True)
class Worker:
    """One person of the pool, who can staff one place."""

    name: str
    cost: float = 0.0


@dataclass(frozen=True)
class Model:
    """One product made on the line."""

    name: str
    demand: float = 0.0
    profit: float = 0.0


@dataclass(frozen=True, eq=False, repr=False)
class Line:
    """Tasks, their times and their precedence, with whatever else constrains a balance.

    Tasks are named by the user's own ids. Times are in the user's unit, rounded to six decimals.

    Attributes:
        tasks: the ids.
        times: standard times, one a task; with `models`, a row a task and a column a model.
        arcs: pairs of ids (before, after).
        layout: straight, u, two-sided or multi-manned. By default two-sided if `sides` is given.
        cycle_time, stations: the defaults for `solve`.
        sides: L, R or E (either) for each task. Only a two-sided layout heeds them.
        workers_per_station: the most workers at one position of a multi-manned line.
        models: the products.
        workers: the pool. Without one, workers are alike and as many as needed.
        worker_times: for each worker an array shaped like `times`; infinite where unable.
        forward_setups: [i, j] is spent when j directly follows i on the same product.
        backward_setups: [i, j] is spent from i on one product to j on another.
        pinned: the position, from 1, that a task must have.
        together, apart: groups of tasks that must share a position, or no two of which may.
        current: today's position of each task, for rebalancing. It constrains nothing.
        descriptions: a text for each task.
        rules: further restrictions, each a `Rule`.
        parallel: the most copies of a station. k copies have k workers and hold k cycles of work.
        deviations: the standard deviation of each task's time, for any model. Times are taken to
            be independent and normal. Without a `confidence`, this constrains nothing.
        confidence: the least chance, from 0.5 to below 1, with which each station ends in time.
        amounts: by name, a number for each task, such as its area. It constrains nothing.
        limits: by the name of one of `amounts`, the most that a station's tasks may add up to.
        mix: each model must fit the cycle time, or their average, weighted by demand.
    """

    tasks: Sequence[str]
    times: NDArray[np.float64]
    arcs: Sequence[tuple[str, str]] = ()
    _: KW_ONLY
    name: str = "line"
    unit: str = ""
    layout: str = ""
    cycle_time: float | None = None
    stations: int | None = None
    sides: Sequence[str] | None = None
    workers_per_station: int = 2
    models: Sequence[Model] = ()
    workers: Sequence[Worker] = ()
    worker_times: NDArray[np.float64] | None = None
    forward_setups: NDArray[np.float64] | None = None
    backward_setups: NDArray[np.float64] | None = None
    pinned: Mapping[str, int] = field(default_factory=dict)
    together: Sequence[Sequence[str]] = ()
    apart: Sequence[Sequence[str]] = ()
    current: Mapping[str, int] = field(default_factory=dict)
    descriptions: Sequence[str] | None = None
    rules: Sequence[Rule] = ()
    parallel: int = 1
    deviations: NDArray[np.float64] | None = None
    confidence: float | None = None
    amounts: Mapping[str, Sequence[float]] = field(default_factory=dict)
    limits: Mapping[str, float] = field(default_factory=dict)
    mix: str = "each"

    def __post_init__(self) -> None:
        for name, value in clean_fields(Arguments(**vars(self))).items():
            object.__setattr__(self, name, value)
        if len(self.order) < len(self):
            loop = [self.tasks[task] for task in find_loop(self.predecessors, self.order)]
            shown = loop if len(loop) <= 20 else [*loop[:10], "...", *loop[-10:]]
            raise InputError(f"precedence runs in a loop: {' -> '.join([*shown, loop[0]])}")
        for feature in sorted(self.features & PLANT_FEATURES):
            for other in sorted(self.features.intersection(_CLASHES[feature])):
                pair = f"{IN_WORDS[feature]} cannot be combined with {IN_WORDS.get(other, other)}"
                raise InputError(f"{pair}: {_CLASHES[feature][other]}")

    def replace(self, **changes: Any) -> "Line":
        """A copy with some fields changed."""
        return dataclasses.replace(self, **changes)

    def __len__(self) -> int:
        return len(self.tasks)

    def __repr__(self) -> str:
        return f"<Line {self.name!r}: {len(self)} tasks, {len(self.arcs)} arcs, {self.layout}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Line) and all(
            np.array_equal(mine, theirs) if isinstance(mine, np.ndarray) else _same(mine, theirs)
            for mine, theirs in zip(self._values(), other._values(), strict=True)
        )

    def __hash__(self) -> int:
        return hash((self.name, self.tasks, self.arcs))

    def _values(self) -> list[Any]:
        return [getattr(self, entry.name) for entry in dataclasses.fields(self)]

    # What it restricts.

    @cached_property
    def all_rules(self) -> tuple[Rule, ...]:
        """`pinned`, `together`, `apart` and `limits` as rules, and then `rules`."""
        kinds: Any = {Pinned: self.pinned, Together: self.together, Apart: self.apart}
        zoning = (kind(given) for kind, given in kinds.items() if given)
        limits = (Limited(name, self.amounts[name], most) for name, most in self.limits.items())
        return (*zoning, *limits, *self.rules)

    @cached_property
    def features(self) -> frozenset[str]:
        """The names of all that the line uses beyond times and precedence.

        They are its layout, "setups", "the rule X" for each class in `rules`, and each other field
        that is set, such as "workers" or "pinned". A method takes a line only if it knows them all.
        """
        fields = (entry for entry in dataclasses.fields(self) if entry.name not in _NO_FEATURES)
        used = {entry.name for entry in fields if _is_set(getattr(self, entry.name), entry.default)}
        rules = {f"the rule {type(rule).__name__}" for rule in self.rules}
        return frozenset({self.layout, *used, *rules, *["setups"] * self.has_setups})

    def require_only(self, supported: Collection[str], who: str, advice: str = "") -> None:
        """Raise an `InputError` that names the `features` which are not `supported` by `who`."""
        if unknown := sorted(self.features.difference(supported)):
            names = " or ".join(IN_WORDS.get(feature, feature) for feature in unknown)
            raise InputError(f"{who} does not cover {names}" + (advice and f"; {advice}"))

    # The graph, by task index.

    @cached_property
    def index(self) -> Mapping[str, int]:
        """Each id's place in `tasks`."""
        return {task: place for place, task in enumerate(self.tasks)}

    @cached_property
    def edges(self) -> NDArray[np.int64]:
        """`arcs` by index, a row an arc."""
        pairs = [(self.index[before], self.index[after]) for before, after in self.arcs]
        return frozen(np.array(pairs, dtype=np.int64).reshape(-1, 2))

    @cached_property
    def successors(self) -> tuple[tuple[int, ...], ...]:
        """Each task's direct successors, by index."""
        return _neighbours(len(self), self.edges)

    @cached_property
    def predecessors(self) -> tuple[tuple[int, ...], ...]:
        """Each task's direct predecessors, by index."""
        return _neighbours(len(self), self.edges[:, ::-1])

    @cached_property
    def order(self) -> tuple[int, ...]:
        """The indices in an order that respects precedence."""
        return tuple(topological_order(self.successors))

    @cached_property
    def closure(self) -> NDArray[np.bool_]:
        """[i, j] says that i precedes j, directly or not. It takes n^2 bytes."""
        width = len(self) // 8 + 1
        reach = all_successors(self.successors, self.order)
        packed = np.frombuffer(b"".join(r.to_bytes(width, "little") for r in reach), np.uint8)
        bits = np.unpackbits(packed.reshape(-1, width), 1, len(self), bitorder="little")
        return frozen(bits.view(np.bool_))

    @cached_property
    def order_strength(self) -> float:
        """The share of task pairs that precedence orders."""
        reach = all_successors(self.successors, self.order)
        return sum(r.bit_count() for r in reach) / max(1, len(self) * (len(self) - 1) // 2)

    # Times. Solvers work in whole ticks; `scale` ticks make one of the user's units.

    @cached_property
    def scale(self) -> int:
        """Ticks in one unit of time."""
        arrays = (self.times, self.worker_times, self.forward_setups, self.backward_setups)
        return ticks_per_unit(*(array for array in arrays if array is not None))

    def ticks(self, times: NDArray[np.float64]) -> NDArray[np.int64]:
        """One of this line's arrays in ticks, as a fresh array; infinite becomes `NEVER`."""
        scaled = np.where(np.isfinite(times), np.rint(times * self.scale), NEVER)
        return np.ascontiguousarray(scaled, dtype=np.int64)

    def capacity(self, cycle_time: float) -> int:
        """The ticks that fit in a cycle time."""
        return ticks_within(cycle_time, self.scale)

    @cached_property
    def durations(self) -> NDArray[np.int64]:
        """Ticks by [worker, model, task]. Without workers or models, that axis has length 1."""
        times = self.times[None] if self.worker_times is None else self.worker_times
        by_model = times.reshape(len(times), len(self), -1).transpose(0, 2, 1)
        return frozen(self.ticks(by_model))

    @property
    def standard_times(self) -> NDArray[np.float64]:
        """One time a task: that of its slowest model."""
        return self.times.reshape(len(self), -1).max(axis=1)

    @property
    def total_time(self) -> float:
        """The standard time of one product; with several models, of the longest."""
        return float(self.ticks(self.times).sum(axis=0).max() / self.scale)

    @property
    def is_paced(self) -> bool:
        """Whether a station's pace is other than its longest load; see `core.pace`."""
        return self.parallel > 1 or self.confidence is not None or self.mix != "each"

    @property
    def has_chances(self) -> bool:
        """Whether `deviations` tell a station's chance of finishing in time."""
        return self.deviations is not None and self.features.isdisjoint({*_CREWS, "workers"})

    @property
    def has_setups(self) -> bool:
        """Whether there are setups. If so, both matrices exist."""
        return self.forward_setups is not None


def _is_set(value: Any, default: Any) -> bool:
    listed = isinstance(value, Collection) and not isinstance(value, str)
    return len(value) > 0 if listed else value != default


def _same(mine: Any, theirs: Any) -> bool:
    return not isinstance(theirs, np.ndarray) and mine == theirs


def _neighbours(count: int, edges: NDArray[np.int64]) -> tuple[tuple[int, ...], ...]:
    lists: list[list[int]] = [[] for _ in range(count)]
    for tail, head in edges.tolist():
        lists[tail].append(head)
    return tuple(map(tuple, lists))

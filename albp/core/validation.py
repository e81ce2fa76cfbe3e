"""Turn a `Line`'s arguments into immutable values, or say what is wrong with them."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from numbers import Integral, Real
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from albp._errors import InputError
from albp.core.precision import DECIMALS
from albp.core.rules import Rule

Arguments = SimpleNamespace  # of a `Line`, as they were given

LAYOUTS = ("straight", "u", "two-sided", "multi-manned")
LONGEST_TIME = 1e8  # keeps a line's total ticks inside 64 bits
MOST_COPIES = 100
MIXES = ("each", "average")


class Positions(Mapping[str, Any]):
    """A read-only mapping, as of task to position; unlike a mapping proxy, it can be pickled."""

    def __init__(self, positions: Mapping[str, Any]) -> None:
        self._positions = dict(positions)

    def __getitem__(self, task: str) -> Any:
        return self._positions[task]

    def __iter__(self) -> Iterator[str]:
        return iter(self._positions)

    def __len__(self) -> int:
        return len(self._positions)

    def __repr__(self) -> str:
        return repr(self._positions)


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def whole_number(value: Any, what: str, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def positive_number(value: Any, what: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{what} must be a number above 0, not {value!r}")
    return float(value)


def clean_fields(line: Arguments) -> dict[str, Any]:
    tasks = tuple(map(str, line.tasks))
    if not tasks:
        raise InputError("the line has no tasks")
    _refuse_repeats(tasks, "task")
    layout = line.layout or ("straight" if line.sides is None else "two-sided")
    if layout not in LAYOUTS:
        raise InputError(f"unknown layout {layout!r}; choose from {', '.join(LAYOUTS)}")
    fields: dict[str, Any] = {
        "tasks": tasks,
        "layout": layout,
        "workers_per_station": whole_number(line.workers_per_station, "workers_per_station"),
        "sides": _one_a_task(line.sides, tasks, "sides"),
        "descriptions": _one_a_task(line.descriptions, tasks, "descriptions"),
    }
    for task, side in zip(tasks, fields["sides"] or (), strict=False):
        if side not in ("L", "R", "E"):
            raise InputError(f"task {task!r} has the side {side!r}; a side is L, R or E")
    if line.cycle_time is not None:
        fields["cycle_time"] = positive_number(line.cycle_time, "the cycle time")
    if line.stations is not None:
        fields["stations"] = whole_number(line.stations, "the number of stations")
    fields |= _rules(line, set(tasks)) | _task_times(line, tasks) | _setups(line, tasks)
    return fields | _pace(line, tasks) | _limits(line, tasks)


def _refuse_repeats(names: Iterable[str], what: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{what} {name!r} is listed {count} times")


def _one_a_task(texts: Sequence[str] | None, tasks: Sequence[str], what: str) -> Any:
    if texts is not None and len(texts) != len(tasks):
        raise InputError(f"{what} has {len(texts)} entries for {len(tasks)} tasks")
    return None if texts is None else tuple(map(str, texts))


def _rules(line: Arguments, tasks: set[str]) -> dict[str, Any]:
    def known(group: Iterable[Any], what: str) -> tuple[str, ...]:
        ids = tuple(map(str, group))
        for task in ids:
            if task not in tasks:
                raise InputError(f"{what} ({', '.join(ids)}) names the unknown task {task!r}")
        return ids

    arcs = tuple(dict.fromkeys(known(arc, "the arc") for arc in line.arcs))
    for arc in arcs:
        if len(arc) != 2:
            raise InputError(f"an arc joins two tasks, not {arc}")
    fields: dict[str, Any] = {"arcs": arcs, "rules": _own_rules(line.rules)}
    for name in ("together", "apart"):
        groups = (known(group, f"the {name} group") for group in getattr(line, name))
        fields[name] = tuple(tuple(dict.fromkeys(group)) for group in groups)
    for name in ("pinned", "current"):
        fields[name] = Positions(
            {
                known([task], name)[0]: whole_number(position, f"the {name} station of {task!r}")
                for task, position in getattr(line, name).items()
            }
        )
    return fields


def _own_rules(given: Any) -> tuple[Rule, ...]:
    if not isinstance(given, Iterable):
        raise InputError("rules must be a list of rules, such as [MyRule()]")
    rules = tuple(given)
    for rule in rules:
        if not isinstance(rule, Rule):
            raise InputError(f"a rule is an instance of a subclass of albp.Rule, not {rule!r}")
    return rules


def _task_times(line: Arguments, tasks: Sequence[str]) -> dict[str, Any]:
    models, workers = tuple(line.models), tuple(line.workers)
    _refuse_repeats((model.name for model in models), "model")
    _refuse_repeats((worker.name for worker in workers), "worker")
    amounts = [(f"the cost of worker {w.name!r}", w.cost) for w in workers]
    amounts += [(f"the demand for model {m.name!r}", m.demand) for m in models]
    for what, amount in amounts:
        if not 0 <= amount < math.inf:
            raise InputError(f"{what} must be 0 or more, not {amount!r}")

    axes = [("task", tasks)] + ([("model", [model.name for model in models])] if models else [])
    times = _times(line.times, axes, "times")
    worker_times = None
    if workers:
        given = [times] * len(workers) if line.worker_times is None else line.worker_times
        by_worker = [("worker", [worker.name for worker in workers]), *axes]
        worker_times = _times(given, by_worker, "worker_times", unable=True)
    elif line.worker_times is not None:
        raise InputError("worker_times needs workers")
    return {"times": times, "worker_times": worker_times, "models": models, "workers": workers}


def _setups(line: Arguments, tasks: Sequence[str]) -> dict[str, Any]:
    given = {name: getattr(line, name) for name in ("forward_setups", "backward_setups")}
    if all(matrix is None for matrix in given.values()):
        return {}
    axes = [("task", tasks), ("next task", tasks)]
    return {
        name: _times(np.zeros((len(tasks),) * 2) if matrix is None else matrix, axes, name)
        for name, matrix in given.items()
    }


def _pace(line: Arguments, tasks: Sequence[str]) -> dict[str, Any]:
    fields: dict[str, Any] = {"parallel": whole_number(line.parallel, "parallel")}
    if line.parallel > MOST_COPIES:
        raise InputError(f"a station can have up to {MOST_COPIES} copies, not {line.parallel}")
    if line.deviations is not None:
        fields["deviations"] = _times(line.deviations, [("task", tasks)], "deviations")
    if line.confidence is not None:
        chance = fields["confidence"] = round(
            positive_number(line.confidence, "the confidence"), DECIMALS
        )
        if not 0.5 <= chance < 1:
            advice = f"; for {chance:g}%, write {chance / 100:g}" * (50 <= chance < 100)
            raise InputError(
                f"the confidence is a chance from 0.5 to below 1, not {chance:g}{advice}"
            )
        if line.deviations is None:
            raise InputError(
                "a confidence needs the deviations of the times: a column such as Std dev or "
                "Variance, or several stopwatch readings of each task"
            )
    if line.mix not in MIXES:
        raise InputError(f"the mix is each or average, not {line.mix!r}")
    if line.mix == "average" and not any(round(model.demand, DECIMALS) for model in line.models):
        raise InputError(
            "the average mix needs times for several models, and their demands: in a workbook, "
            "a sheet Models with the columns Model and Demand"
        )
    return fields


def _limits(line: Arguments, tasks: Sequence[str]) -> dict[str, Any]:
    if not (isinstance(line.amounts, Mapping) and isinstance(line.limits, Mapping)):
        raise InputError("amounts and limits are given by name, as in limits={'Area': 12}")
    amounts = {
        str(name): tuple(_times(given, [("task", tasks)], str(name)).tolist())
        for name, given in line.amounts.items()
    }
    limits = {}
    for name, most in line.limits.items():
        if name not in amounts:
            known = ", ".join(map(repr, amounts)) or "none"
            raise InputError(
                f"a limit on {name!r} needs such a column of numbers; there are {known}"
            )
        limits[name] = round(positive_number(most, f"the limit on {name!r}"), DECIMALS)
    return {"amounts": Positions(amounts), "limits": Positions(limits)}


def _times(
    given: Any, axes: Sequence[tuple[str, Sequence[str]]], what: str, unable: bool = False
) -> NDArray[np.float64]:
    try:
        array = np.array(given, dtype=float, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must be a table of numbers: {error}") from None
    shape = tuple(len(names) for _, names in axes)
    if array.shape != shape:
        meaning = " by ".join(axis for axis, _ in axes)
        raise InputError(f"{what} has the shape {array.shape}, but must be {shape}: {meaning}")
    sound = (array >= 0) & ((array <= LONGEST_TIME) | (unable & np.isinf(array)))
    if not sound.all():
        at = tuple(np.argwhere(~sound)[0])
        place = ", ".join(f"{axis} {names[i]!r}" for (axis, names), i in zip(axes, at, strict=True))
        raise InputError(
            f"{what}: {place} has {array[at]:g}; it must lie between 0 and {LONGEST_TIME:,.0f}"
        )
    return frozen(array.round(DECIMALS))

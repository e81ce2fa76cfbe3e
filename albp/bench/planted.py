"""`albp bench planted`: lines with several restrictions, drawn around a plan that is known.

The plan comes first: each worker's cycle is cut into tasks, with a little slack. Arcs, sides,
zoning and the other workers' times are then drawn so that the plan stays valid. Its value is an
upper bound on the optimum, so a positive gap is a certain loss, and a negative one is possible.
"""

from collections.abc import Iterator
from itertools import accumulate, pairwise, product
from random import Random
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from albp.bench.whole_runs import whole
from albp.core import Balance, Line, Model, Result, Station, Worker
from albp.core.check import require_valid
from albp.solver import rebalance, solve

CYCLE_TIME = 1_000
SIZES = (60, 150)
KINDS = (
    *("straight+pins+zoning", "u+pins+zoning", "u+workers", "straight+setups+workers"),
    *("straight+workers+pins+zoning", "two-sided+models", "two-sided+pins+zoning"),
    *("two-sided+workers", "multi-manned", "straight+rebalance"),
    *("straight+pins+zoning+rebalance", "two-sided+rebalance"),
)


class Slot(NamedTuple):
    """Where and when the plan does a task."""

    position: int
    stage: int  # counts along the product's path
    worker: int
    start: Any  # by model
    end: Any


def plant(kind: str, size: int, seed: int = 0, slack: float = 0.08) -> Balance:
    """A new line, with the balance that was planted in it.

    Args:
        kind: a layout, then any of +models, +setups, +workers, +pins, +zoning and +rebalance.
        size: the number of tasks; a worker has about five.
        seed: for all draws.
        slack: the largest share of the cycle that a planted worker is idle.
    """
    rng, (layout, *features) = Random(f"{kind} {size} {seed}"), kind.split("+")
    models, setups = 3 if "models" in features else 1, None
    if "setups" in features:
        setups = np.reshape(rng.choices(range(CYCLE_TIME // 20), k=2 * size**2), (2, size, size))
    stations, slots = _stations(rng, layout, size, slack, models, setups)
    arcs, times = _arcs(rng, slots), np.squeeze([slot.end - slot.start for slot in slots])
    rows = rng.sample(range(size), size)  # the line lists its tasks in a random order
    more: dict[str, Any] = {"name": kind, "layout": layout, "workers_per_station": 3}
    if layout == "two-sided":
        more["sides"] = ["LR"[slots[t].worker % 2] if rng.random() < 0.6 else "E" for t in rows]
    if "models" in features:
        more["models"] = [Model(f"m{model}") for model in range(models)]
    if setups is not None:
        more["forward_setups"], more["backward_setups"] = setups[:, rows][:, :, rows]
    if "workers" in features:
        more["workers"] = [Worker(f"w{worker}") for worker in range(len(stations))]
        more["worker_times"] = _worker_times(rng, slots, times)[:, rows]
    if "pins" in features:
        more["pinned"] = {task: slots[task].position for task in rng.sample(rows, size // 12)}
    if "zoning" in features:
        more["together"] = _pairs(rng, slots, size // 15, distances={0})
        more["apart"] = _pairs(rng, slots, size // 8, distances={1, 2})
    if "rebalance" in features:
        fixed = {*more.get("pinned", ()), *sum(more.get("together", ()), ())}
        more["current"] = _today(rng, slots, arcs, fixed, 2 + size // 25)
    line = Line([str(task) for task in rows], times[rows], arcs, **more)
    names = [[worker.name] for worker in line.workers] or [[]] * len(stations)
    balance = Balance(line, [Station(*s, *name) for s, name in zip(stations, names, strict=True)])
    require_valid(balance, cycle_time=CYCLE_TIME)
    return balance


def _stations(
    rng: Random, layout: str, size: int, slack: float, models: int, setups: Any
) -> tuple[list[Any], list[Slot]]:
    """Each `Station`'s arguments, and each task's slot. Halves the setups that the plan pays."""
    crew = {"two-sided": 2, "multi-manned": 3}.get(layout, 1)
    positions = max(2, round(size / (5 * crew)))
    workers = [*range(positions * crew)] * 2
    workers += rng.choices(workers, k=size - len(workers))
    stations, slots = [], list[Slot]()
    for worker in range(positions * crew):
        position, count = worker // crew + 1, workers.count(worker)
        tasks = list(range(len(slots), len(slots) + count))
        turn = rng.randint(1, count) if layout == "u" else count
        legs, pause = [leg for leg in (tasks[:turn], tasks[turn:]) if leg], dict.fromkeys(tasks, 0)
        for leg, then in zip(legs, legs[::-1], strict=True) if setups is not None else ():
            for step in [*((0, a, b) for a, b in pairwise(leg)), (1, leg[-1], then[0])]:
                setups[step] = pause[step[1]] = setups[step] // 2
        room = CYCLE_TIME - sum(pause.values())
        cuts = [_cut(rng, room - rng.uniform(0, slack) * CYCLE_TIME, count) for _ in range(models)]
        clock = np.zeros(models)
        for task, times in zip(tasks, np.transpose(cuts), strict=True):
            stage = position if task in legs[0] else 2 * positions + 1 - position
            slots.append(Slot(position, stage, worker, clock, clock + times))
            clock = clock + times + pause[task]
        side = ("left", "right")[worker % 2] if layout == "two-sided" else None
        stations.append((position, tasks[:turn], tasks[turn:], side))
    return stations, slots


def _cut(rng: Random, total: float, count: int) -> Any:
    """So many whole numbers of mixed size that add up to `total`."""
    weights = list(accumulate(rng.uniform(0.15, 1) for _ in range(count)))
    return np.diff([0, *(round(total * weight / weights[-1]) for weight in weights)])


def _arcs(rng: Random, slots: list[Slot]) -> list[Any]:
    """About 1.5 a task, from at most three stages back, that make nobody wait in the plan."""
    arcs = []
    for task, slot in enumerate(slots):
        earlier = [
            other
            for other, before in enumerate(slots)
            if 0 < slot.stage - before.stage <= 3
            or (before.stage == slot.stage and other != task and all(before.end <= slot.start))
        ]
        count = min(len(earlier), rng.randint(1, 2))
        arcs += [(other, task) for other in rng.sample(earlier, count)]
    return arcs


def _pairs(rng: Random, slots: list[Slot], count: int, distances: set[int]) -> list[Any]:
    pairs = [(a, b) for a in range(len(slots)) for b in range(a)]
    near = [(a, b) for a, b in pairs if abs(slots[a].position - slots[b].position) in distances]
    return rng.sample(near, count)


def _worker_times(rng: Random, slots: list[Slot], times: Any) -> Any:
    """Others take 0.9 to 1.6 of the planted worker's time, and cannot do one task in ten."""
    slower = np.ones((slots[-1].worker + 1, len(slots)))
    for worker, task in np.ndindex(slower.shape):
        if worker != slots[task].worker:
            slower[worker, task] = np.inf if rng.random() < 0.1 else rng.uniform(0.9, 1.6)
    return np.ceil(slower[:, :, None] * times if times.ndim > 1 else slower * times)


def _today(rng: Random, slots: list[Slot], arcs: Any, fixed: set[int], count: int) -> Any:
    """The planted positions, but for `count` tasks that stand up to two positions away."""
    today, moved = [slot.position for slot in slots], 0
    for task in rng.sample(range(len(slots)), len(slots)):
        first = max([1, *(today[a] for a, b in arcs if b == task)])
        last = min([slots[-1].position, *(today[b] for a, b in arcs if a == task)])
        places = [at for at in range(first, last + 1) if 0 < abs(at - today[task]) <= 2]
        if places and task not in fixed and moved < count:
            today[task], moved = rng.choice(places), moved + 1
    return dict(enumerate(today))


def answers(planted: Balance, **settings: Any) -> Iterator[tuple[float, Result]]:
    """For each question that a planted balance answers, its value and the solver's result."""
    line, length = planted.line, planted.positions
    if line.current:
        settings.pop("method", None)
        yield planted.moves, rebalance(line, CYCLE_TIME, stations=length, **settings)
    else:
        yield length, solve(line, cycle_time=CYCLE_TIME, polish=False, **settings)
        yield planted.cycle_time, solve(line, stations=length, polish=False, **settings)


def run(sample: int | None = None, seed: int = 0, **settings: Any) -> pd.DataFrame:
    """A row a question, on all lines or on `sample` of them. The seed draws the lines too."""
    lines, rows = list(product(KINDS, SIZES)), []
    count = min(sample or len(lines), len(lines))
    for kind, size in (lines[turn * len(lines) // count] for turn in range(count)):
        for planted, answer in answers(plant(kind, size, seed), seed=seed, **settings):
            result = whole(answer)
            figures = result.value, result.lower_bound, round(result.seconds, 2)
            rows.append((kind, size, result.objective, result.status, planted, *figures))
    columns = ["kind", "tasks", "objective", "status", "planted", "value", "bound", "seconds"]
    return pd.DataFrame(rows, columns=columns).astype({"value": float, "bound": float})


def summary(table: pd.DataFrame) -> dict[str, float]:
    """The figures of a `run`. An answer is wrong if it denies the planted plan."""
    timed, excess = table["objective"] == "cycle_time", table["value"] / table["planted"] - 1
    wrong = (table["status"] == "infeasible") | (table["bound"] > table["planted"])
    return {
        "questions": len(table),
        "without a plan": int(table["value"].isna().sum()),
        "more stations or moves": int((excess[~timed] > 0).sum()),
        "worst cycle time gap %": round(100 * excess[timed].max(), 2),
        "wrong": int(wrong.sum()),
    }

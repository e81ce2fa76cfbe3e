"""The random data that are not in our copy of the paper, and what its models accept."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from albp._errors import InputError
from albp.algorithms.budget import between
from albp.core import Balance, Line, Station
from albp.core.check import require_valid
from albp.core.validation import positive_number, whole_number
from albp.papers.learning.plant import UNCOVERED, Plant
from albp.papers.scope import announce, refuse, set_aside


def generate(
    graph: Line,
    products: int | None = None,
    workers: int | None = None,
    cycle_time: float | None = None,
    seed: int = 0,
    *,
    fill: float = 0.6,
    spread: float = 0.2,
    absent: float = 0.1,
    longest_setup: float = 0.2,
    learning_rates: Sequence[float] = (0.7, 0.95),
    batch_sizes: Sequence[int] = (5, 20),
    break_cycles: float = 20,
    forgetting_cycles: float = 500,
) -> Plant:
    """A plant with two batches of each product, and times to two decimals.

    `generate(table)` keeps a table's own products, times, workers and cycle time. An
    `InputWarning` names what is drawn for it, and what is set aside as outside the paper's model.

    Args:
        graph: the tasks, their standard times and their precedence.
        products: how many to draw. Their times are then scaled to `fill`.
        workers: how many to draw; by default the table's own, or else enough.
        cycle_time: by default the table's own, or else one that suits its stations.
        seed: one seed gives one draw.
        fill: the share of all the workers' time that the longest product's first unit takes; less
            if a drawn task would otherwise exceed the cycle time.
        spread: a time is multiplied by three draws from 1 +- this: for the product, for the
            worker, and for the worker on that task.
        absent: the share of the tasks that a drawn product lacks.
        longest_setup: as a share of its task.
        learning_rates, batch_sizes: the ranges that they are drawn from.
        break_cycles, forgetting_cycles: the break between two batches, and FD, in cycles.
    """
    rng = np.random.default_rng(whole_number(seed, "seed", 0))
    spread, fill = between(spread, "spread", 0, 0.9), positive_number(fill, "fill")
    if np.shape(learning_rates) != (2,) or not 0.5 < learning_rates[0] <= learning_rates[1] < 1:
        raise InputError(f"learning_rates must be a range inside 0.5..1, not {learning_rates!r}")
    if np.shape(batch_sizes) != (2,) or not 1 <= batch_sizes[0] <= batch_sizes[1]:
        raise InputError(f"batch_sizes must be a range from 1 up, not {batch_sizes!r}")
    longest_setup = between(longest_setup, "longest_setup", 0, 10)
    cycle = _cycle_time(graph, cycle_time, longest_setup)
    replaced = [] if products is None else ["models"]
    replaced += [] if products is None and workers is None else ["workers"]
    own, aside = set_aside(graph, *UNCOVERED, "sides", *replaced)
    own = own if own.layout == "straight" else own.replace(layout="straight")

    def about_one(*size: int) -> Any:
        return rng.uniform(1 - spread, 1 + spread, size)

    standard = own.times.reshape(-1, len(own)).T
    if products is not None:
        shape = len(own), whole_number(products, "products")
        present = rng.random(shape) >= between(absent, "absent", 0, 0.9)
        present[np.arange(len(own)), rng.integers(products, size=len(own))] |= ~present.any(axis=1)
        standard = own.standard_times[:, None] * about_one(*shape) * present
    if workers is None:
        workers = len(own.workers) or math.ceil(standard.sum() / cycle / fill) + 1
    times = standard * about_one(whole_number(workers, "workers"), 1, 1)
    times *= about_one(workers, len(own), 1)
    drawn = [f"the times of {products} products"] if products else []
    if own.worker_times is None:
        drawn.append(f"the times of {workers} workers")
    else:
        known = own.worker_times.reshape(times.shape)
        unable = np.isinf(known)
        times = np.where(unable, times, known)
        drawn += [f"{unable.sum()} times for tasks that a worker cannot do"] if unable.any() else []
    setups = standard * rng.uniform(0, longest_setup, standard.shape)
    if products is not None:
        first = times + setups
        work = first.mean(axis=0).sum(axis=0).max() / (fill * workers)
        scale = cycle / (max(work, first.max()) or 1)
        times, setups = (np.floor(100 * scale * array) / 100 for array in (times, setups))
    drawn += ["a setup for each task"] if longest_setup else []
    drawn.append("learning and forgetting rates, and batch sizes")
    if cycle_time is None and graph.cycle_time is None:
        aside.append(f"the {graph.stations} stations, for a cycle time of {cycle:g}")
    announce("the learning recipe", graph, own, drawn, aside)
    return Plant(
        graph=own,
        times=times.round(2) if own.worker_times is None and spread else times,
        setups=setups.round(2),
        learning_rates=rng.uniform(learning_rates[0], learning_rates[1], workers),
        forgetting_rates=rng.uniform(1.1, 1.3, workers),
        batches=rng.integers(batch_sizes[0], batch_sizes[1] + 1, (standard.shape[1], 2)),
        break_time=break_cycles * cycle,
        forgetting_time=forgetting_cycles * cycle,
        cycle_time=cycle,
    )


def _cycle_time(graph: Line, given: float | None, longest_setup: float) -> float:
    if given is not None or graph.cycle_time is not None:
        return positive_number(graph.cycle_time if given is None else given, "cycle_time")
    if graph.stations is None:
        raise InputError(f"{graph.name} gives no cycle time and no stations; pass cycle_time=")
    times = graph.standard_times
    return float(f"{max(times.sum() / graph.stations, times.max()) * (1 + longest_setup):.3g}")


def accepted(line: Line) -> tuple[float, int]:
    """The cycle time and the most stations; or why the paper's methods cannot take the line."""
    if not isinstance(line, Line):
        raise InputError("expected a Line; as_printed and learn_forget make one from a Plant")
    refuse(line, "the learning paper's model", *UNCOVERED)
    if line.layout != "straight" or not line.workers or line.cycle_time is None:
        raise InputError(
            "the learning paper's model needs a straight line with workers and a cycle time; "
            "learning.as_printed(learning.generate(line)) makes one of any table"
        )
    return line.cycle_time, min(len(line.workers), line.stations or len(line), len(line))


def shortage(line: Line) -> str:
    """What has run out when a line cannot be staffed."""
    if line.stations is not None and line.stations < len(line.workers):
        return f"too few stations: there is room for {line.stations}"
    return f"too few workers: there are {len(line.workers)}"


def to_balance(line: Line, crews: Iterable[tuple[int, Iterable[int]]]) -> Balance:
    """The checked balance of these (worker, tasks) along the line; idle workers are left out."""
    rank = np.argsort(line.order).tolist()
    named = [
        (line.workers[worker].name, [line.tasks[t] for t in sorted(tasks, key=rank.__getitem__)])
        for worker, tasks in crews
    ]
    busy = [crew for crew in named if crew[1]]
    stations = [Station(k, tasks, worker=name) for k, (name, tasks) in enumerate(busy, 1)]
    return require_valid(Balance(line, stations), cycle_time=line.cycle_time)

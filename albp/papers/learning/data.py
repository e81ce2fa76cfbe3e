"""The random data that the paper did not publish, and what its models accept."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from albp._errors import InputError
from albp.algorithms.budget import between
from albp.core import Balance, Line, Station
from albp.core.check import require_valid
from albp.core.validation import positive_number, whole_number
from albp.io.datasets import classic, published
from albp.papers.learning.plant import Plant
from albp.papers.scope import refuse

# The paper names no graph, but their sizes tell. Lutz2 and Lutz3 differ only in their times.
GRAPHS = (
    *("mertens", "jaeschke", "jackson", "mitchell", "roszieg", "gunther"),
    *("kilbridge", "tonge", "wee-mag", "lutz3", "mukherje", "barthold"),
)


def generate(
    graph: Line,
    products: int,
    workers: int,
    cycle_time: float,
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

    A task's time is multiplied by three draws from 1 +- `spread`: for the product, for the
    worker, and for the worker on that task. A product lacks a share `absent` of the tasks, and
    setups run up to `longest_setup` of their task. All is then scaled so that the first unit of the
    longest product takes the share `fill` of all the workers' time, or less if some task would
    otherwise exceed the cycle time. Breaks and FD are given in cycles.
    """
    rng = np.random.default_rng(whole_number(seed, "seed", 0))
    shape = len(graph), whole_number(products, "products")
    workers, spread = whole_number(workers, "workers"), between(spread, "spread", 0, 0.9)
    if np.shape(learning_rates) != (2,) or not 0.5 < learning_rates[0] <= learning_rates[1] < 1:
        raise InputError(f"learning_rates must be a range inside 0.5..1, not {learning_rates!r}")
    if np.shape(batch_sizes) != (2,) or not 1 <= batch_sizes[0] <= batch_sizes[1]:
        raise InputError(f"batch_sizes must be a range from 1 up, not {batch_sizes!r}")

    def about_one(*size: int) -> Any:
        return rng.uniform(1 - spread, 1 + spread, size)

    present = rng.random(shape) >= between(absent, "absent", 0, 0.9)
    present[np.arange(len(graph)), rng.integers(products, size=len(graph))] |= ~present.any(axis=1)
    standard = graph.standard_times[:, None] * about_one(*shape) * present
    times = standard * about_one(workers, 1, 1) * about_one(workers, len(graph), 1)
    setups = standard * rng.uniform(0, between(longest_setup, "longest_setup", 0, 10), shape)
    first = times + setups
    work = first.mean(axis=0).sum(axis=0).max() / (positive_number(fill, "fill") * workers)
    scale = positive_number(cycle_time, "cycle_time") / (max(work, first.max()) or 1)
    return Plant(
        graph=graph,
        times=np.floor(100 * scale * times) / 100,
        setups=np.floor(100 * scale * setups) / 100,
        learning_rates=rng.uniform(learning_rates[0], learning_rates[1], workers),
        forgetting_rates=rng.uniform(1.1, 1.3, workers),
        batches=rng.integers(batch_sizes[0], batch_sizes[1] + 1, (products, 2)),
        break_time=break_cycles * cycle_time,
        forgetting_time=forgetting_cycles * cycle_time,
        cycle_time=cycle_time,
    )


def table2_plants(
    seed: int = 0, graph: Callable[[str], Line] = classic, **recipe: Any
) -> dict[str, Plant]:
    """The twelve problems of Table 2, by `generate`. `graph` gives a classic graph by its name."""
    rows: Iterable[Any] = published("learning_table2").itertuples()
    return {
        row.problem: generate(
            graph(name), row.models, row.workers, row.cycle_time, seed + row.Index, **recipe
        ).replace(stations=row.max_stations)
        for name, row in zip(GRAPHS, rows, strict=True)
    }


def accepted(line: Line) -> tuple[float, int]:
    """The cycle time and the most stations; or why the paper's methods cannot take the line."""
    if not isinstance(line, Line):
        raise InputError("expected a Line; as_printed and learn_forget make one from a Plant")
    refuse(line, "the learning paper's model", "has_setups", "pinned", "together", "apart")
    if line.layout != "straight" or not line.workers or line.cycle_time is None:
        raise InputError(
            "the learning paper's model needs a straight line with workers and a cycle time; "
            "as_printed and learn_forget make one from a Plant"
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

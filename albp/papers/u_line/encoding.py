"""From a `Line` to the algorithms' `Problem`, and from a genome back to a `Balance`."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from albp.algorithms.problem import Problem
from albp.core import Balance, Line, Station
from albp.core.check import require_valid
from albp.core.precision import ticks_per_unit
from albp.core.validation import frozen
from albp.papers.u_line.data import accepted
from albp.papers.u_line.genome import Data, Genome, evaluate, valid
from albp.papers.u_line.operators import crossover, mutation, start


def problem(line: Line, stations: int | None = None) -> Problem:
    """The paper's encoding and operators, for the algorithms.

    Args:
        line: one with a pool of workers; `generate` makes one of any table.
        stations: by default the line's own.
    """
    line, stations = accepted(line, stations)
    data = pack(line, stations)
    return Problem(
        objectives=("cycle_time", "cost"),
        size=data.length + stations,
        data=data,
        evaluate=evaluate,
        valid=valid,
        explain=partial(_explain, line, data),
        decode=partial(_decode, line, data),
        start=start,
        crossover=crossover,
        mutation=mutation,
    )


def pack(line: Line, stations: int) -> Data:
    """An accepted line in whole numbers."""
    assert line.forward_setups is not None and line.backward_setups is not None
    costs = np.array([worker.cost for worker in line.workers])
    cost_scale = ticks_per_unit(costs)
    separators = 2 * stations - 1
    return Data(
        tasks=len(line),
        stations=stations,
        length=len(line) + separators,
        workers=len(costs),
        scale=line.scale,
        cost_scale=cost_scale,
        arcs=frozen(line.edges[np.argsort(line.edges[:, 0], kind="stable")].astype(np.uint32)),
        precedes=frozen(np.pad(line.closure, (0, separators))),
        standard=frozen(line.ticks(line.times)),
        times=frozen(line.durations[:, 0].copy()),
        forward=frozen(line.ticks(line.forward_setups)),
        backward=frozen(line.ticks(line.backward_setups)),
        costs=frozen(np.rint(costs * cost_scale).astype(np.int64)),
    )


def from_zones(line: Line, zones: Sequence[Sequence[int]], workers: Sequence[int]) -> Balance:
    """The checked balance with these tasks in its 2m zones and these workers at its m stations."""
    ids = [[line.tasks[task] for task in zone] for zone in zones]
    stations = [
        Station(k + 1, ids[k], ids[-1 - k], worker=line.workers[worker].name)
        for k, worker in enumerate(workers)
    ]
    return require_valid(Balance(line, stations))


def _decode(line: Line, data: Data, genome: Genome) -> Balance:
    zones: list[list[int]] = [[]]
    for gene in genome[: data.length].tolist():
        if gene < data.tasks:
            zones[-1].append(gene)
        else:
            zones.append([])
    return from_zones(line, zones, genome[data.length :].tolist())


def _explain(line: Line, data: Data, genome: Genome) -> str:
    place_of = {gene: place for place, gene in enumerate(genome[: data.length].tolist())}
    for gene in range(data.length):
        if gene not in place_of:
            what = f"task {line.tasks[gene]}" if gene < data.tasks else "a separator"
            return f"it lost {what} (gene {gene})"
    for before, after in line.edges.tolist():
        if place_of[before] > place_of[after]:
            return (
                f"it breaks precedence: task {line.tasks[before]} (gene {before}, now at place "
                f"{place_of[before]}) must come before task {line.tasks[after]} (gene {after}, at "
                f"place {place_of[after]})"
            )
    workers = genome[data.length :].tolist()
    for worker in workers:
        if not 0 <= worker < data.workers:
            return f"the workers' genes run from 0 to {data.workers - 1}, but one is {worker}"
    twice = max(workers, key=workers.count)
    return f"worker {line.workers[twice].name} (gene {twice}) has more than one station"

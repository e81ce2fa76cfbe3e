"""From a `Line` and a goal to the algorithms' `Problem`."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from albp._errors import InputError
from albp._jit import kernel
from albp.algorithms.problem import Genome, Problem
from albp.core import Balance, Line
from albp.core.check import require_valid
from albp.core.precision import number
from albp.core.validation import LAYOUTS, positive_number, whole_number
from albp.encodings import operators
from albp.encodings.data import Data, pack, quickest_times, to_balance
from albp.encodings.decoder import decode
from albp.encodings.objectives import NAMES, Objective, as_keys, evaluation, listed, name_of

SUPPORTED = {*LAYOUTS, "models", "workers", "setups"}


def priorities(
    line: Line,
    *,
    cycle_time: float | None = None,
    stations: int | None = None,
    objectives: Objective | Sequence[Objective] | None = None,
) -> Problem:
    """Random keys (Bean 1994): a number for each task, and the highest that fits goes first.

    A key for each worker of a pool follows those of the tasks. If cycle time is set against
    stations, workers or cost, a last key from 0 to 1 chooses how many stations may be used.

    Args:
        line: of any layout, with or without models, setups and workers.
        cycle_time, stations: the one that is given; by default the line's own.
        objectives: all are minimised; by default the one of those two that is not given. Names
            are stations, cycle_time, smoothness, cost, setups, workers and fractional_stations.
            A function takes `(plan, data, rng)`, and may be jitted; see `Plan`. A plain one may
            take `(balance)` or `(balance, rng)` instead, which is slower.
    """
    return Problem(
        **_shared(line, cycle_time, stations, objectives, ordered=False),
        dtype=np.float64,
        valid=_is_finite,
        explain=_why_not_keys,
        start=operators.random_keys,
        crossover=operators.uniform_crossover,
        mutation=operators.redraw_key,
    )


def orders(
    line: Line,
    *,
    cycle_time: float | None = None,
    stations: int | None = None,
    objectives: Objective | Sequence[Objective] | None = None,
) -> Problem:
    """A task order: the earliest in it that is free and fits goes first. See `priorities`.

    A genome is any permutation of the tasks' indices, since the decoder sees to precedence. What
    `priorities` has further keys for has further indices here.
    """
    return Problem(
        **_shared(line, cycle_time, stations, objectives, ordered=True),
        valid=_is_permutation,
        explain=_why_not_an_order,
        start=operators.random_order,
        crossover=operators.reordering_crossover,
        mutation=operators.insert,
    )


def _shared(
    line: Line, cycle_time: float | None, stations: int | None, objectives: Any, ordered: bool
) -> dict[str, Any]:
    if not isinstance(line, Line):
        advice = "give it case.line" if hasattr(line, "line") else "albp.read makes one"
        raise InputError(f"an encoding takes a Line, not a {type(line).__name__}; {advice}")
    line.require_only(SUPPORTED, "this encoding", "albp.solve does")
    wanted = [] if objectives is None else listed(objectives)
    if "cost" in wanted and not any(worker.cost for worker in line.workers):
        raise InputError("the objective cost needs a line whose workers have wages")
    if "setups" in wanted and not line.has_setups:
        raise InputError("the objective setups needs a line with setup times")
    trades = "cycle_time" in wanted and any(o in wanted for o in ("stations", "workers", "cost"))
    cycle_time, stations = _goal(line, cycle_time, stations, wanted, trades)
    wanted = wanted or ["cycle_time" if stations else "stations"]
    columns = tuple(wanted.index(name) if name in wanted else -1 for name in NAMES)
    capacity = -1 if cycle_time is None else _capacity(line, cycle_time)
    most = min(stations or len(line), len(line))
    data = pack(line, capacity, most, trades and capacity < 0, columns)
    return {
        "objectives": tuple(map(name_of, wanted)),
        "size": len(line) + data.workers + data.chooses_stations,
        "data": data,
        "evaluate": evaluation(line, data, wanted, ordered),
        "decode": partial(_balance, line, data, cycle_time, ordered),
    }


def _goal(
    line: Line, cycle_time: float | None, stations: int | None, wanted: list[Any], trades: bool
) -> tuple[float | None, int | None]:
    if cycle_time is not None and stations is not None:
        raise InputError("give a cycle time or a number of stations, not both")
    if cycle_time is not None:
        return positive_number(cycle_time, "the cycle time"), None
    if stations is not None:
        return None, whole_number(stations, "the number of stations")
    stations = line.stations or len(line.workers) or None
    if trades:  # with twice the stations that the longest task calls for, it sets the cycle
        longest = line.standard_times.max()
        return None, stations or (int(2 * line.total_time / longest) + 1 if longest else 1)
    if line.cycle_time is not None and not (stations and wanted[:1] == ["cycle_time"]):
        return line.cycle_time, None
    if stations is None:
        raise InputError("the line has no cycle time and no number of stations: give one of them")
    return None, stations


def _capacity(line: Line, cycle_time: float) -> int:
    quickest, capacity = quickest_times(line).max(axis=0), line.capacity(cycle_time)
    if quickest.max() > capacity:
        task, time = line.tasks[quickest.argmax()], number(quickest.max() / line.scale)
        raise InputError(f"task {task} takes {time}, more than the cycle time {number(cycle_time)}")
    return min(capacity, 2**62)


def _balance(
    line: Line, data: Data, cycle_time: float | None, ordered: bool, genome: Genome
) -> Balance:
    genome, size = np.array(genome, np.int32 if ordered else float), len(line)
    size += data.workers + data.chooses_stations
    if genome.shape != (size,):
        raise InputError(f"a genome of this problem has {size} genes, not the shape {genome.shape}")
    if not (_is_permutation(genome, data) if ordered else _is_finite(genome, data)):
        raise InputError((_why_not_an_order if ordered else _why_not_keys)(genome))
    table, count = decode(as_keys(genome) if ordered else genome, data)
    if count < 0:
        raise LookupError(f"this genome gives no balance: {-count} of the tasks find no station")
    balance = to_balance(line, table, count)
    return require_valid(balance, cycle_time=cycle_time, stations=data.stations)


@kernel
def _is_finite(genome: Genome, data: Data) -> bool:
    finite = True
    for place in range(len(genome)):
        finite &= abs(genome[place]) < np.inf
    return finite


@kernel
def _is_permutation(genome: Genome, data: Data) -> bool:
    seen = np.zeros(len(genome), np.bool_)
    for gene in genome:
        if not 0 <= gene < len(genome) or seen[gene]:
            return False
        seen[gene] = True
    return True


def _why_not_keys(genome: Genome) -> str:
    return f"key {np.argmin(np.isfinite(genome))} is not a finite number"


def _why_not_an_order(genome: Genome) -> str:
    missing = np.setdiff1d(np.arange(len(genome)), genome)
    return f"an order holds each of 0 to {len(genome) - 1} once, but this lacks {missing[0]}"

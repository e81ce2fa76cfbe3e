"""The plant, its published balance, and what the paper's methods accept."""

from collections.abc import Iterator

import numpy as np

from albp._errors import InputError
from albp._files import shipped
from albp.core import Balance, Line, Station
from albp.core.check import check
from albp.core.validation import whole_number
from albp.io import read
from albp.io.datasets import published
from albp.papers.scope import announce, refuse, set_aside

GRAPHS = ("cautious", "by area")
TIMES = ("paper", "measured")
NOT_COVERED = ("models", "workers", "has_setups", "pinned", "together", "apart")
MOST_ORDER = 0.75  # about what Table 1's order and the published balance agree on
TALK_AFTER = {"D5": "T1", "K18": "T2", "P7": "T3"}  # Table 2 does not list the talks


def plant(
    graph: str = "cautious",
    times: str = "paper",
    workers_per_station: int = 3,
    *,
    order_strength: float = 0.0,
    seed: int = 0,
) -> Line:
    """The 86 elements and three talks, in seconds, as a multi-manned line.

    Args:
        graph: cautious, or by area. Both are assumptions: our copy lacks the plant's own. The
            cautious one is made from the answer of the paper's GA, so it cannot judge that GA.
        times: measured, as in Table 1; or paper, as behind its balance (rounded up, and without
            the two talks with quality control).
        workers_per_station: the room at a station.
        order_strength, seed: add random arcs until this share of all pairs of tasks is ordered.
            They follow the order of Table 1. The published balance only rules out those that it
            breaks, since it must satisfy the plant's own graph.
    """
    for name, given, choices in (("graph", graph, GRAPHS), ("times", times, TIMES)):
        if given not in choices:
            raise InputError(f"{name} must be {' or '.join(map(repr, choices))}, not {given!r}")
    folder = shipped("instances") / "motorcycle"
    arcs = folder / f"assumed_{graph.replace(' ', '_')}.csv"
    line = read(folder / f"times_{times}.csv", precedence=arcs, quiet=True).replace(
        name=f"motorcycle plant, assumed graph: {graph}",
        layout="multi-manned",
        workers_per_station=workers_per_station,
    )
    return _tightened(line, order_strength, seed) if order_strength else line


def _tightened(line: Line, order_strength: float, seed: int) -> Line:
    if not 0 < order_strength <= MOST_ORDER:
        raise InputError(f"order_strength lies from 0 to {MOST_ORDER}, not {order_strength}")
    allowed = np.triu(plant("cautious").closure)
    rng, size = np.random.default_rng(whole_number(seed, "seed", 0)), len(line)
    reach, arcs = line.closure | np.eye(size, dtype=bool), list(line.arcs)
    for before, after in rng.permutation(np.argwhere(allowed)):
        if np.count_nonzero(reach) - size >= order_strength * size * (size - 1) / 2:
            break
        if not reach[before, after]:
            reach[np.ix_(reach[:, before], reach[after])] = True
            arcs.append((line.tasks[before], line.tasks[after]))
    return line.replace(arcs=arcs, name=f"{line.name}, with random arcs")


def published_balance(line: Line) -> Balance:
    """The balance of the paper's Table 2 on a variant of the plant, checked."""
    table = published("motorcycle_table2").query("element != 'end'")
    stations = [
        Station(station, [t for e in rows["element"] for t in (e, TALK_AFTER.get(e)) if t])
        for (station, _), rows in table.groupby(["station", "worker"])
    ]
    balance = Balance(line, stations)
    if violations := check(balance):
        raise InputError(f"the published balance does not suit this line: {violations[0]}")
    return balance


def accepted(line: Line) -> Line:
    """The line as a multi-manned one; or why an exact model of the paper's cannot take it."""
    refuse(line, "the motorcycle paper's model", *NOT_COVERED)
    if line.layout == "two-sided":
        raise InputError("the motorcycle paper's model does not cover sides; use albp.solve")
    return line if line.layout == "multi-manned" else line.replace(layout="multi-manned")


def adapted(line: Line) -> Line:
    """Any line as the paper's methods see it. A warning names what they set aside."""
    plain, aside = set_aside(line, *NOT_COVERED, "sides")
    made = plain if plain.layout == "multi-manned" else plain.replace(layout="multi-manned")
    announce("the motorcycle paper's method", line, made, aside=aside)
    return made


def spreads(workers: int, stations: int, seats: int) -> Iterator[tuple[int, ...]]:
    """Every way to put the workers at the stations, from one to `seats` at each."""
    if stations == workers:
        yield (1,) * stations
    elif stations < workers <= stations * seats:
        for crew in range(1, seats + 1):
            for rest in spreads(workers - crew, stations - 1, seats):
                yield (crew, *rest)

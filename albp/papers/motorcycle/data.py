"""The plant, its published balance, and what the paper's methods accept."""

from collections.abc import Iterator

from albp._errors import InputError
from albp._files import shipped
from albp.core import Balance, Line, Station
from albp.core.check import check
from albp.io import read
from albp.io.datasets import published
from albp.papers.scope import refuse

GRAPHS = ("cautious", "by area")
TIMES = ("paper", "measured")
TALK_AFTER = {"D5": "T1", "K18": "T2", "P7": "T3"}  # Table 2 does not list the talks


def plant(graph: str = "cautious", times: str = "paper", workers_per_station: int = 3) -> Line:
    """The 86 elements and three talks, in seconds, as a multi-manned line.

    Args:
        graph: cautious, or by area. Both are assumptions: the paper did not publish its own.
        times: measured, as in Table 1; or paper, as behind its balance (rounded up, and without
            the two talks with quality control).
    """
    for name, given, choices in (("graph", graph, GRAPHS), ("times", times, TIMES)):
        if given not in choices:
            raise InputError(f"{name} must be {' or '.join(map(repr, choices))}, not {given!r}")
    folder = shipped("instances") / "motorcycle"
    arcs = folder / f"assumed_{graph.replace(' ', '_')}.csv"
    return read(folder / f"times_{times}.csv", precedence=arcs, quiet=True).replace(
        name=f"motorcycle plant, assumed graph: {graph}",
        layout="multi-manned",
        workers_per_station=workers_per_station,
    )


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
    """The line as a multi-manned one; or why the paper's methods cannot take it."""
    features = ("models", "workers", "has_setups", "pinned", "together", "apart")
    refuse(line, "the motorcycle paper's model", *features)
    if line.layout == "two-sided":
        raise InputError("the motorcycle paper's model does not cover sides; use albp.solve")
    return line if line.layout == "multi-manned" else line.replace(layout="multi-manned")


def spreads(workers: int, stations: int, seats: int) -> Iterator[tuple[int, ...]]:
    """Every way to put the workers at the stations, from one to `seats` at each."""
    if stations == workers:
        yield (1,) * stations
    elif stations < workers <= stations * seats:
        for crew in range(1, seats + 1):
            for rest in spreads(workers - crew, stations - 1, seats):
                yield (crew, *rest)

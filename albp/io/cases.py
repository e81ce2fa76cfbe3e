"""Cases to race on: the public benchmark sets with their best known values, or a user's own."""

import re
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cache
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from albp._errors import InputError
from albp.core import Balance, Line, Worker
from albp.core.precision import number
from albp.core.validation import positive_number, whole_number
from albp.io import datasets
from albp.io.generator import random_line
from albp.io.reading import read

# Each set's problem in best_known.csv, and the folder of its files.
SETS = {
    "salbp-1": ("SALBP-1", "scholl/"),
    "salbp-2": ("SALBP-2", "scholl/"),
    "ualbp-1": ("UALBP-1", "scholl/"),
    "otto-1000": ("SALBP-1", "otto/n1000/"),
    "alwabp-2": ("ALWABP-2", "workers/"),
    "sualbp-2": ("SUALBP-2", "setups/"),
    "talbp-2": ("TALBP-2", "two-sided/"),
    "otto": ("SALBP-1", "otto/"),
    "sualbp-1": ("SUALBP-1", "setups/"),
    "talbp-1": ("TALBP-1", "two-sided/"),
}
Row = dict[str, str]


@dataclass(frozen=True, repr=False)
class Case:
    """A line, a goal, and what is known of the answer.

    Attributes:
        cycle_time, stations: one is given and the other is sought. By default it is the line's own;
            afterwards the line has it too.
        best_known, lower_bound: for what is sought.
        source: where those two come from.
        file: the public file, as the catalog names it.
    """

    name: str
    line: Line
    _: KW_ONLY
    cycle_time: float | None = None
    stations: int | None = None
    best_known: float | None = None
    lower_bound: float | None = None
    source: str = ""
    file: str = ""

    def __post_init__(self) -> None:
        line, cycle_time, stations = self.line, self.cycle_time, self.stations
        if not isinstance(line, Line):
            raise InputError(f"a case takes a name and a Line, not a {type(line).__name__}")
        line.require_only(line.features - {"parallel"}, "a race, which counts stations,")
        if cycle_time is None and stations is None:
            cycle_time = line.cycle_time
            stations = None if cycle_time else line.stations or len(line.workers) or None
        if (cycle_time is None) == (stations is None):
            raise InputError(
                f"the case {self.name} needs either a cycle time or a number of stations"
            )
        if (line.cycle_time, line.stations) != (cycle_time, stations):
            line = line.replace(cycle_time=cycle_time, stations=stations)
        if self.best_known is not None:
            positive_number(self.best_known, f"the best known value of {self.name}")
        settled = {"name": str(self.name), "line": line, "cycle_time": cycle_time}
        for field, value in (settled | {"stations": stations}).items():
            object.__setattr__(self, field, value)

    @property
    def goal(self) -> dict[str, Any]:
        """What is given, as a keyword for `solve`, `check` and the encodings."""
        return {"stations": self.stations} if self.stations else {"cycle_time": self.cycle_time}

    @property
    def objective(self) -> str:
        """What is sought: stations or cycle_time."""
        return "cycle_time" if self.stations else "stations"

    def value(self, balance: Balance) -> float:
        """The objective of a balance, which is not checked here."""
        return balance.cycle_time if self.stations else balance.positions

    def __repr__(self) -> str:
        known = "" if self.best_known is None else f", best known {number(self.best_known)}"
        return f"<Case {self.name!r}: {len(self.line)} tasks{known}>"


def benchmark(
    name: str,
    *,
    min_tasks: int = 1,
    max_tasks: int | None = None,
    names: str | Sequence[str] | None = None,
    sample: int | None = None,
    stand_ins: bool = True,
) -> list[Case]:
    """The cases of a public set.

    Args:
        name: salbp-1, salbp-2, ualbp-1, otto, otto-1000, alwabp-2, sualbp-1, sualbp-2, talbp-1 or
            talbp-2. Type 1 seeks the fewest stations, and type 2 the shortest cycle time.
        min_tasks, max_tasks: only lines of such a size.
        names: only cases whose name contains one of these, such as "tonge".
        sample: only so many of those, evenly spread.
        stand_ins: where a file has not been fetched, make a random line of its kind and size. Its
            name says "stand-in", and it has no known values. If False, that is an error.
    """
    if str(name).lower() not in SETS:
        raise InputError(f"unknown set {name!r}; choose from {', '.join(SETS)}")
    problem, folder = SETS[name.lower()]
    least = whole_number(min_tasks, "min_tasks", 0)
    most = np.inf if max_tasks is None else whole_number(max_tasks, "max_tasks")
    parts = [names] if isinstance(names, str) else [""] if names is None else names
    rows = [
        row
        for row in datasets.rows_of("best_known.csv")
        if row["problem"] == problem and row["file"].startswith(folder)
        if least <= _graph(row["file"])[1] <= most
        if any(str(part).lower() in _name(row).lower() for part in parts)
    ]
    if not rows:
        raise InputError(f"the set {name} has no case of that size and name")
    if sample is not None and whole_number(sample, "sample") < len(rows):
        rows = [rows[(2 * turn + 1) * len(rows) // (2 * sample)] for turn in range(sample)]
    return cases_of(rows, stand_ins)


def cases_of(rows: Sequence[Row], stand_ins: bool) -> list[Case]:
    """The cases for some rows of best_known.csv."""
    lines = {file: _line(file, stand_ins) for file in dict.fromkeys(row["file"] for row in rows)}
    return [_case(row, lines[row["file"]]) for row in rows]


def _case(row: Row, line: Line) -> Case:
    goal: dict[str, Any] = {"cycle_time": None, "stations": None}
    goal["cycle_time" if row["problem"].endswith("1") else "stations"] = int(row["given"])
    line = line.replace(layout="u" if row["problem"][0] == "U" else line.layout, **goal)
    if line.name.endswith("stand-in"):
        return Case(f"{_name(row)} stand-in", _staffed(line, row), source="a random stand-in")
    lower, upper = (int(row[end]) if row[end] else None for end in ("lower", "upper"))
    source, file = row["source"], row["file"]
    return Case(_name(row), line, best_known=upper, lower_bound=lower, source=source, file=file)


def _staffed(line: Line, row: Row) -> Line:
    """With a worker for each station, if the problem has them. None is slower than standard."""
    if not row["problem"].startswith("ALW"):
        return line
    count, rng = int(row["given"]), np.random.default_rng(list(row["file"].encode()))
    times = rng.integers(1, line.times.astype(int) + 1, (count, len(line)))
    return line.replace(workers=[Worker(str(w + 1)) for w in range(count)], worker_times=times)


def _name(row: Row) -> str:
    folder, _, rest = re.sub(r"\.(alb|txt)$", "", row["file"]).partition("/")
    title = rest if folder in ("setups", "workers") else _graph(row["file"])[0]
    goal = f"{'c' if row['problem'].endswith('1') else 'm'}={row['given']}"
    return " ".join([title, *["U"] * (row["problem"][0] == "U"), *[goal] * (goal not in title)])


@cache
def _classics() -> dict[str, Row]:
    """By the graph's name, and by that of its file."""
    rows = datasets.rows_of("classic_graphs.csv")
    return {n.lower(): row for row in rows for n in (row["graph"], PurePosixPath(row["file"]).stem)}


@cache
def _graph(file: str) -> tuple[str, int]:
    """The name and size of a file's graph, without opening it."""
    path = PurePosixPath(file)
    if path.parts[0] == "otto":
        return path.stem.replace("instance_n=", "Otto "), int(path.parts[1][1:])
    stem = path.parts[1] if path.parts[0] == "workers" else path.stem.partition("_")[0]
    row = _classics().get(stem.lower())
    return (row["graph"], int(row["tasks"])) if row else (stem, int(stem.lstrip("P")))


def _line(file: str, stand_ins: bool) -> Line:
    graph, size = _graph(file)
    if not stand_ins or datasets.is_fetched(file):
        return read(datasets.benchmark_file(file)).replace(name=graph)
    rng = np.random.default_rng(list(file.encode()))
    if graph.lower() not in _classics():
        line = _random_graph(size).replace(name=f"{graph} stand-in")
        if file.startswith("two-sided"):
            sides = rng.choice(list("LRE"), size).tolist()
            return line.replace(times=rng.integers(1, 100, size), sides=sides, layout="two-sided")
        return line.replace(times=rng.normal(250, 130, size).clip(20, 900).round())
    line = datasets.stand_in(graph)
    if not file.startswith("setups"):
        return line
    longest = max(1, round(float(PurePosixPath(file).parent.name) * line.times.mean()))
    forward, backward = rng.integers(0, longest + 1, (2, size, size)) * (1 - np.eye(size))
    return line.replace(forward_setups=forward, backward_setups=backward)


@cache
def _random_graph(size: int) -> Line:
    return random_line(size, 0.2)

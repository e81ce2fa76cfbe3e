"""Run `solve` on the public benchmark sets, and compare it with the best known values."""

from __future__ import annotations

import csv
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from albp._errors import InputError
from albp._files import shipped
from albp._fingerprint import SOURCE_DIGEST
from albp.core import Line, Result
from albp.io import read
from albp.io.datasets import benchmark_file
from albp.solver import solve
from albp.solver.base.budget import INTERRUPTED

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1  # of a stored row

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


class Instance(NamedTuple):
    """A row of best_known.csv."""

    file: str
    problem: str
    given: int
    lower: int | None
    upper: int | None

    def line(self) -> Line:
        line = read(benchmark_file(self.file))
        return line.replace(layout="u") if self.problem.startswith("U") else line

    @property
    def goal(self) -> dict[str, Any]:
        """The argument of `solve` and `check` that is given."""
        return {"cycle_time" if self.problem.endswith("1") else "stations": self.given}


def instances(name: str, sample: int | None = None) -> list[Instance]:
    """A set's instances; with `sample`, so many of them, evenly spread."""
    if name not in SETS:
        raise InputError(f"unknown set {name!r}; choose from {', '.join(SETS)}")
    problem, folder = SETS[name]
    with (shipped("instances") / "best_known.csv").open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["problem"] == problem]
    found = [
        Instance(
            row["file"], problem, int(row["given"]), _whole(row["lower"]), _whole(row["upper"])
        )
        for row in rows
        if row["file"].startswith(folder)
    ]
    if sample is None or sample >= len(found):
        return found
    return [found[(2 * turn + 1) * len(found) // (2 * sample)] for turn in range(sample)]


def measure(chosen: Sequence[Instance], store: Path, **settings: Any) -> Iterator[dict[str, Any]]:
    """Solve the instances that `store` lacks for these settings, and add a row as each ends."""
    done = {(row["file"], row["given"]) for row in stored(chosen, store, **settings)}
    waiting = [instance for instance in chosen if (instance.file, instance.given) not in done]
    if waiting:  # so that the first instance does not pay for loading the kernels
        _solve(waiting[0], **settings | {"iterations": 100})
    for instance in waiting:
        result = _solve(instance, **settings)
        row = {
            "format": FORMAT,
            **instance._asdict(),
            "settings": settings,
            "source": SOURCE_DIGEST,
        }
        row |= {"value": result.value, "plan": result.to_dict()}
        store.parent.mkdir(parents=True, exist_ok=True)
        with store.open("a", encoding="utf-8") as file:
            file.write("\n" + json.dumps(row))  # a row that was cut short spoils no other
        yield row


def stored(chosen: Sequence[Instance], store: Path, **settings: Any) -> list[dict[str, Any]]:
    """The rows of `store` for these instances, these settings and this code."""
    rows = {}
    for text in store.read_text(encoding="utf-8").splitlines() if store.is_file() else ():
        try:
            row = json.loads(text)
        except ValueError:
            continue
        if not isinstance(row, dict) or row.get("format") != FORMAT:
            raise InputError(f"{store} does not hold benchmark rows of format {FORMAT}")
        if row["settings"] == settings and row.get("source") == SOURCE_DIGEST:
            rows[row["file"], row["problem"], row["given"]] = row
    return [rows[instance[:3]] for instance in chosen if instance[:3] in rows]


def table(rows: Sequence[dict[str, Any]]) -> pd.DataFrame:
    """A row an instance. `gap` is in percent: to the best known value, or else to our bound."""
    import pandas as pd

    frame = pd.DataFrame(rows, columns=["file", "given", "lower", "upper", "value"])
    frame = frame.astype(dict.fromkeys(["lower", "upper", "value"], float))
    frame["bound"] = pd.Series([row["plan"]["lower_bound"] for row in rows], dtype=float)
    for column in ("status", "seconds"):
        frame[column] = [row["plan"][column] for row in rows]
    frame["gap"] = 100 * (frame["value"] / frame["upper"].fillna(frame["bound"]) - 1)
    return frame


def summary(frame: pd.DataFrame) -> dict[str, float]:
    """The figures of a set. One instance without a balance leaves the mean gap undefined."""
    return {
        "instances": len(frame),
        "at best known or better": int((frame["value"] <= frame["upper"]).sum()),
        "better": int((frame["value"] < frame["upper"]).sum()),
        "proven": int((frame["status"] == "optimal").sum()),
        "mean gap %": round(frame["gap"].mean(skipna=False), 3),
        "worst gap %": round(frame["gap"].max(skipna=False), 2),
        "mean seconds": round(frame["seconds"].mean(), 2),
        "longest seconds": round(frame["seconds"].max(), 2),
        "below the table's bound": int((frame["value"] < frame["lower"]).sum()),
        "bound above best known": int((frame["bound"] > frame["upper"]).sum()),
    }


def _solve(instance: Instance, **settings: Any) -> Result:
    result = solve(instance.line(), **instance.goal, **settings)
    if result.reason == INTERRUPTED:  # the best so far must not pass for a full run
        raise KeyboardInterrupt
    return result


def _whole(text: str) -> int | None:
    return int(text) if text else None

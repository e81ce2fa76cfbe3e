"""`albp bench SET`: the solver alone in a race, and the plans with which it beats the table."""

import json
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from albp import study
from albp._errors import InputError
from albp._files import write_text
from albp._fingerprint import SOURCE_DIGEST
from albp.core import Balance, Result, Station
from albp.io import Case, datasets
from albp.io.cases import SETS, cases_of

FORMAT = 1  # of a saved row or plan


def measure(case: Case, store: Path, time_limit: float, **settings: Any) -> dict[str, Any]:
    """A case's run, from the store if it is there. Without a best known, `gap` is to its bound."""
    entrants = {"solve": partial(_solve, settings)}
    race = study.race(
        [case], entrants, repeats=1, seconds=time_limit, store=store, jobs=1, progress=False
    )
    row = {"status": "failed", "bound": None} | race.runs.iloc[0].to_dict()
    row["gap"] = 100 * (row["value"] / (case.best_known or row["bound"] or row["value"]) - 1)
    return row | {"lower": case.lower_bound}


def _solve(settings: dict[str, Any], case: Case, seconds: float) -> Any:
    return study.solver(case, seconds=seconds, **settings)


def summary(rows: Sequence[dict[str, Any]]) -> dict[str, float]:
    """The figures of a set. One instance without a balance leaves the mean gap undefined."""
    frame = pd.DataFrame(rows).astype({"bound": float, "lower": float})
    return {
        "instances": len(frame),
        "at best known or better": (frame["value"] <= frame["best_known"]).sum(),
        "better": (frame["value"] < frame["best_known"]).sum(),
        "proven": (frame["status"] == "optimal").sum(),
        "mean gap %": round(frame["gap"].mean(skipna=False), 3),
        "worst gap %": round(frame["gap"].max(skipna=False), 2),
        "mean seconds": round(frame["seconds"].mean(), 2),
        "longest seconds": round(frame["seconds"].max(), 2),
        "below the table's bound": (frame["value"] < frame["lower"]).sum(),
        "bound above best known": (frame["bound"] > frame["best_known"]).sum(),
    }


def add_row(
    name: str, case: Case, row: dict[str, Any], settings: dict[str, Any], path: Path
) -> None:
    """Append a run as a line of JSON, for other programs to read."""
    found, bound = not pd.isna(row["value"]), None if pd.isna(row["bound"]) else int(row["bound"])
    balances = [Balance(case.line, [Station(**each) for each in row["plan"]])] if found else []
    result = Result(row["status"], case.objective, balances, bound, row["seconds"])
    entry = _entry(name, case) | {"settings": settings, "source": SOURCE_DIGEST}
    entry |= {"value": int(row["value"]) if found else None, "plan": result.to_dict()}
    with path.open("a", encoding="utf-8") as file:
        file.write("\n" + json.dumps(entry))  # a row that was cut short spoils no other


def save_better(
    name: str, cases: Sequence[Case], rows: Sequence[dict[str, Any]], path: Path
) -> int:
    """Write the plans that beat the table, a line of JSON each, and give their number."""
    lines = []
    for case, row in zip(cases, rows, strict=True):
        if row["value"] < row["best_known"]:
            plan = {"value": int(row["value"]), "stations": ";".join(map(_text, row["plan"]))}
            lines.append(json.dumps(_entry(name, case) | plan) + "\n")
    if lines:
        write_text(path, "".join(lines))
    return len(lines)


def load_better(path: Path) -> Iterator[tuple[Case, float, Balance]]:
    """Each plan's case, the value claimed and the balance, which is yet to be checked."""
    table = {
        (r["file"], r["problem"], int(r["given"])): r for r in datasets.rows_of("best_known.csv")
    }
    for entry in map(json.loads, path.read_text(encoding="utf-8").splitlines()):
        if entry.get("format") != FORMAT:
            raise InputError(f"{path} does not hold plans of format {FORMAT}")
        (case,) = cases_of([table[entry["file"], entry["problem"], entry["given"]]], False)
        stations = [_station(text) for text in entry["stations"].split(";")]
        yield case, entry["value"], Balance(case.line, stations)


def _entry(name: str, case: Case) -> dict[str, Any]:
    """The case's row of the table."""
    entry = {"format": FORMAT, "file": case.file, "problem": SETS[name][0]}
    bounds = {"lower": case.lower_bound, "upper": case.best_known}
    return entry | {"given": case.stations or case.cycle_time} | bounds


def _text(station: dict[str, Any]) -> str:
    """position,tasks,exit tasks,worker,side; what is empty at the end is left out."""
    tasks = (" ".join(station[part]) for part in ("tasks", "exit_tasks"))
    fields = (str(station["position"]), *tasks, station["worker"] or "", station["side"] or "")
    return ",".join(fields).rstrip(",")


def _station(text: str) -> Station:
    position, tasks, exit_tasks, worker, side = (text + ",,,,").split(",")[:5]
    return Station(int(position), tasks.split(), exit_tasks.split(), side or None, worker or None)

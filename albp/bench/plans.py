"""Plans that beat best_known.csv, a line of JSON each. They hold task numbers and no other data."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from albp._errors import InputError
from albp._files import write_text
from albp.bench.sets import Instance
from albp.core import Balance, Station

FORMAT = 1


def save_better(rows: Sequence[dict[str, Any]], path: Path) -> int:
    """Write the rows of `sets.measure` that beat the best known value, if any. Gives how many."""
    lines = []
    for row in rows:
        if None not in (row["value"], row["upper"]) and row["value"] < row["upper"]:
            entry = {"format": FORMAT} | {name: row[name] for name in (*Instance._fields, "value")}
            entry["stations"] = ";".join(map(_text, row["plan"]["stations"]))
            lines.append(json.dumps(entry) + "\n")
    if lines:
        write_text(path, "".join(lines))
    return len(lines)


def load(path: Path) -> Iterator[tuple[Instance, float, Balance]]:
    """Each plan's instance, the value claimed and the balance, which is yet to be checked."""
    for text in path.read_text(encoding="utf-8").splitlines():
        entry = json.loads(text)
        if entry.get("format") != FORMAT:
            raise InputError(f"{path} does not hold plans of format {FORMAT}")
        instance = Instance(*(entry[name] for name in Instance._fields))
        stations = [_station(part) for part in entry["stations"].split(";")]
        yield instance, entry["value"], Balance(instance.line(), stations)


def _text(station: dict[str, Any]) -> str:
    """position,tasks,exit tasks,worker,side; what is empty at the end is left out."""
    tasks = (" ".join(station[part]) for part in ("tasks", "exit_tasks"))
    fields = (str(station["position"]), *tasks, station["worker"] or "", station["side"] or "")
    return ",".join(fields).rstrip(",")


def _station(text: str) -> Station:
    position, tasks, exit_tasks, worker, side = (text + ",,,,").split(",")[:5]
    return Station(int(position), tasks.split(), exit_tasks.split(), side or None, worker or None)

"""Scholl's .IN2 files, and the worker files of Chaves et al., which have a time a worker."""

import math
import re
from itertools import dropwhile, islice

import numpy as np

from albp.core import Line, Worker
from albp.io import limits
from albp.io.formats.numbered import Entry, arcs_until_end, entries, ids
from albp.io.notes import Notes

_START = re.compile(r"\s*[0-9]+[ \t]*(\n\s*([-+.0-9]|inf\b)|\s*\Z)", re.IGNORECASE)


def is_in2(text: str) -> bool:
    return _START.match(text) is not None


def is_counted_table(text: str) -> bool:
    """Whether the count stands above a table with ids, and not above times by worker."""
    lines = [re.split(r"[\s,;|]+", entry.text) for entry in islice(entries(text), 60)]
    count = int(lines[0][0][:9])
    rows = list(dropwhile(lambda cells: len(cells) == 1, lines))
    firsts = [int(row[0]) if re.fullmatch("[0-9]{1,9}", row[0]) else -1 for row in rows[:count]]
    arcs_follow = sum(1 for _ in entries(text)) > count + len(lines) - len(rows)
    if len(set(firsts) - {-1}) < max(3, len(firsts)):
        return False
    if arcs_follow:  # with two numbers a row, it is this format with its tasks numbered
        return firsts == list(range(1, len(firsts) + 1)) and max(map(len, rows[:count])) > 2
    return firsts == sorted(firsts) or max(firsts) <= count


def read_in2(text: str, name: str, notes: Notes) -> Line:
    lines = entries(text)
    header = next(lines)
    count = header.task_count()
    rows: list[list[float]] = []
    for task, entry in enumerate(islice(lines, count), 1):
        rows.append(_times(entry, task, len(rows[0]) if rows else None))
        limits.at_most(count * len(rows[0]), limits.CELLS, "times")
    if len(rows) < count:
        raise header.fault(f"{count} tasks are announced, but the file ends after {len(rows)}")
    times = np.array(rows)
    arcs = arcs_until_end(lines, count)
    if count > 2 and times.shape[1] == 2 and times[:, 0].tolist() == list(range(1, count + 1)):
        notes.warn("the first column counts 1, 2, 3, so it is read as task numbers, not as times")
        times = times[:, 1:]
    if times.shape[1] == 1:
        return Line(ids(count), times[:, 0], arcs, name=name)
    if not arcs:
        notes.warn("this is read as a time for each worker; for a table, give --time-column")
    workers = [Worker(worker) for worker in ids(times.shape[1])]
    return Line(
        ids(count),
        times.min(axis=1),
        arcs,
        name=name,
        stations=len(workers),
        workers=workers,
        worker_times=times.T,
    )


def _times(entry: Entry, task: int, width: int | None) -> list[float]:
    words = entry.text.split(maxsplit=limits.COLUMNS)
    if width is not None and len(words) != width:
        raise entry.unexpected(f"{width} time{'s' * (width > 1)} for task {task}")
    what = f"the time of task {task}"
    times = [math.inf if word.lower() == "inf" else entry.time(word, what) for word in words]
    if min(times) == math.inf:
        raise entry.fault(f"no worker can do task {task}")
    return times

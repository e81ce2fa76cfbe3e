"""The .alb format of Otto, Otto and Scholl, with the sections for setups and sides."""

import os
import re
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from albp._errors import InputError
from albp._files import write_text
from albp.core import Line
from albp.core.line import BASIC_FEATURES
from albp.core.precision import number
from albp.io import limits
from albp.io.formats.numbered import Entry, arcs_until_end, entries, ids
from albp.io.notes import Notes

_HEADING = re.compile(r"<([^<>\n]{1,100})>[ \t]*$", re.MULTILINE)
_TELLTALE = re.compile(r"<(number of tasks|task times)>[ \t]*$", re.MULTILINE | re.IGNORECASE)
_SETUP = re.compile(r"([0-9]+)\s*,\s*([0-9]+)\s*:\s*(\S+)")
_SETUPS = {"setup times forward": "forward_setups", "setup times backward": "backward_setups"}
_GROUPS = {"linked tasks": "together", "incompatible tasks": "apart"}
_STATIONS = ("number of stations", "mated-station number")
_REMARKS = ("end", "order strength", "optimal salbp-1 value", "rand seed")
_MOST_SECTIONS = 1000


def is_alb(text: str) -> bool:
    return _TELLTALE.search(text, 0, 100_000) is not None


class _Sections:
    """A file's sections by heading. Each is taken once, so that the rest can be reported."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.spans: dict[str, tuple[int, int]] = {}
        previous = None
        for match in _HEADING.finditer(text):
            heading = " ".join(match[1].lower().split())
            if previous:
                self.spans[previous] = (self.spans[previous][0], match.start())
            if heading in self.spans:
                raise next(entries(text, match.start())).fault(f"<{heading}> stands twice")
            self.spans[heading], previous = (match.end(), len(text)), heading
            limits.at_most(len(self.spans), _MOST_SECTIONS, "sections")

    def __contains__(self, heading: str) -> bool:
        return heading in self.spans

    def heading(self, heading: str) -> Entry:
        if heading not in self:
            raise InputError(f"the section <{heading}> is missing")
        return Entry(self.text.count("\n", 0, self.spans[heading][0]) + 1, heading)

    def take(self, heading: str) -> Iterator[Entry]:
        return entries(self.text, *self.spans.pop(heading, (0, 0)))

    def single(self, heading: str) -> Entry:
        start, lines = self.heading(heading), self.take(heading)
        if (entry := next(lines, None)) is None:
            raise start.fault(f"<{heading}> has no value")
        if extra := next(lines, None):
            raise extra.unexpected(f"a new section after the value of <{heading}>")
        return entry

    def by_task(self, heading: str, count: int) -> list[tuple[Entry, str]]:
        start = self.heading(heading)
        values: dict[int, tuple[Entry, str]] = {}
        for entry in self.take(heading):
            words = re.split(r"\s*[:;]\s*|,?\s+", entry.text, maxsplit=2)
            if len(words) != 2:
                raise entry.unexpected(f"a task and its value in <{heading}>")
            if (task := entry.task(words[0], count)) in values:
                raise entry.fault(f"task {task} stands twice in <{heading}>")
            values[task] = entry, words[1]
        for task in range(1, count + 1):
            if task not in values:
                raise start.fault(f"<{heading}> lacks task {task} of {count}")
        return [values[task] for task in sorted(values)]


def read_alb(text: str, name: str, notes: Notes) -> Line:
    sections = _Sections(text)
    count = sections.single("number of tasks").task_count()
    if "end" not in sections:
        notes.warn("there is no <end>: is the file complete?")
    times = [
        entry.time(word.replace(",", "."), f"the time of task {task}")
        for task, (entry, word) in enumerate(sections.by_task("task times", count), 1)
    ]
    if "precedence relations" not in sections:
        notes.warn("there is no <precedence relations>, so tasks may be done in any order")
    arcs = arcs_until_end(sections.take("precedence relations"), count)
    fields = _extras(sections, count)
    for heading in sections.spans:
        if heading not in _REMARKS:
            notes.warn(f"the section <{heading}> is not used")
    return Line(ids(count), np.array(times), arcs, name=name, **fields)


def _extras(sections: _Sections, count: int) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    if "cycle time" in sections:
        entry = sections.single("cycle time")
        # Files made for a given number of stations hold a cycle time of 0.
        fields["cycle_time"] = entry.time(entry.text.replace(",", "."), "the cycle time") or None
    for heading in filter(sections.__contains__, _STATIONS):
        fields["stations"] = sections.single(heading).whole("the number of stations")
    if "task directions" in sections:
        directions = sections.by_task("task directions", count)
        for entry, word in directions:
            if word.upper() not in ("L", "R", "E"):
                raise entry.unexpected("a task and L, R or E")
        fields["sides"] = [word.upper() for _, word in directions]
    for heading in filter(sections.__contains__, _SETUPS):
        fields[_SETUPS[heading]] = _setups(sections.take(heading), count)
    for heading, field in _GROUPS.items():
        fields[field] = arcs_until_end(sections.take(heading), count)
    return fields


def _setups(lines: Iterator[Entry], count: int) -> NDArray[np.float64]:
    limits.at_most(count, limits.TASKS_WITH_SETUPS, "tasks for a line with setups")
    matrix = np.full((count, count), -1.0)
    for entry in lines:
        if not (match := _SETUP.fullmatch(entry.text)):
            raise entry.unexpected("a setup, as in 1,2:5")
        at = entry.task(match[1], count) - 1, entry.task(match[2], count) - 1
        time = entry.time(match[3].replace(",", "."), "a setup time")
        if matrix[at] not in (-1, time):
            raise entry.fault(f"the setup {match[1]},{match[2]} is given twice, with two times")
        matrix[at] = time
    return matrix.clip(min=0)


def write_alb(line: Line, path: str | os.PathLike[str]) -> None:
    """Write a line as an .alb file, or refuse if the file would describe another problem.

    The format numbers tasks from 1, in the line's order. It has no place for ids, descriptions,
    the unit or today's stations, none of which changes what a valid balance is.
    """
    usual_layout = "straight" if line.sides is None else "two-sided"
    beyond = {
        "workers": line.workers,
        "models": line.models,
        "pinned tasks": line.pinned,
        f"the {line.layout} layout of this line": line.layout != usual_layout,
    }
    if lost := [what for what, present in beyond.items() if present]:
        raise InputError(f"{path}: an .alb file cannot hold {' or '.join(lost)}")
    line.require_only(BASIC_FEATURES, f"{path}: an .alb file")
    sections = (
        "\n".join([f"<{heading}>", *body, ""]) for heading, body in _written_sections(line).items()
    )
    write_text(Path(path), "\n".join(sections))


def _written_sections(line: Line) -> dict[str, list[str]]:
    sections = {"number of tasks": [str(len(line))]}
    if line.cycle_time is not None:
        sections["cycle time"] = [number(line.cycle_time)]
    if line.stations is not None:
        sections[_STATIONS[line.sides is not None]] = [str(line.stations)]
    sections["order strength"] = [f"{line.order_strength:.3f}"]
    sections["task times"] = [f"{i} {number(time)}" for i, time in enumerate(line.times, 1)]
    if line.sides is not None:
        sections["task directions"] = [f"{i} {side}" for i, side in enumerate(line.sides, 1)]
    sections["precedence relations"] = [f"{i + 1},{j + 1}" for i, j in line.edges.tolist()]
    for heading, field in _SETUPS.items():
        if (matrix := getattr(line, field)) is not None:
            pairs = np.argwhere(matrix).tolist()
            sections[heading] = [f"{i + 1},{j + 1}:{number(matrix[i, j])}" for i, j in pairs]
    for heading, field in _GROUPS.items():
        if groups := [[line.index[task] + 1 for task in g] for g in getattr(line, field)]:
            sections[heading] = [f"{i},{j}" for g in groups for i, j in combinations(g, 2)]
    return sections | {"end": []}

"""The cells of the time columns as numbers in one unit."""

import math
import re
from collections.abc import Iterable
from statistics import fmean
from typing import Any

import numpy as np

from albp._errors import InputError
from albp.core.validation import LONGEST_TIME
from albp.io.tables.cells import vocabulary, words
from albp.io.tables.cells.durations import (
    SHORT_CLOCK,
    Amount,
    amounts,
    convert,
    decimal_marks,
    unit_named,
)
from albp.io.tables.cells.grid import Clock, Row, Unusable
from albp.io.tables.columns.table import Table
from albp.io.tables.columns.times import TimeColumns
from albp.io.tables.line.draft import Draft


class TimeReader:
    """Reads the cells of some columns, with the decimal mark and the unit that they show."""

    def __init__(self, draft: Draft, table: Table, columns: list[int], rows: Iterable[Row]) -> None:
        self.table, self.notes, rows = table, draft.notes, list(rows)
        self.units = {column: words.split_unit(table.headers[column])[1] for column in columns}
        cells = {row.at(column) for row in rows for column in columns}
        self.decimal = draft.options.decimal or self._decimal(cells)
        unit = draft.fields.get("unit")  # it is known once the tasks' own times are read
        given = draft.options.unit if unit is None else None
        self.unit = self._own_unit(self._units_written(rows, cells), given, settled=bool(unit))
        if self.unit and unit == "":
            cause = f"sheet {table.sheet.name!r} has a unit, but the task times have none"
            raise InputError(f"{cause}; give theirs with --unit")
        self.unit = self.unit if unit is None else unit
        self.hours = self._clocks_show_hours(cells)

    def _units_written(self, rows: list[Row], cells: set[str]) -> set[str]:
        """The units in the cells, or in a column of their own; "" stands for bare numbers."""
        found = (amount for cell in cells for amount in amounts(cell, self.decimal or "."))
        written = {amount.unit for amount in found if amount.value or amount.unit}
        self.unit_column: int | None = None
        for column in self.table.having("unit")[:1]:
            named = (words.meaning(row.at(column), vocabulary.UNITS) for row in rows)
            if units := set(filter(None, named)):
                self.unit_column = column
                blank = any(not row.at(column) for row in rows)
                return written - (set() if blank else {""}) | units
        return written

    def _own_unit(self, written: set[str], given: str | None, settled: bool) -> str:
        """The option's unit, else the header's, else the cells'; seconds if there are several."""
        headed = set(self.units.values()) - {""}
        implied = {
            unit
            for unit, phrases in vocabulary.IMPLIED_UNITS.items()
            if all(words.mentions(self.table.headers[column], phrases) for column in self.units)
        }
        if given:
            given = unit_named(given)
            if other := (headed or implied) - {given}:
                self.notes.warn(
                    f"the header gives the unit {min(other)}, but {given} is used, as asked"
                )
                self.units = dict.fromkeys(self.units, "")
            return given
        headed = headed or (implied if len(implied) == 1 and "" in written else set())
        if "" in written and len(written) > 1 and not (headed or settled):
            if written != {"", "s"}:
                raise InputError("only some times have a unit; give that of the others with --unit")
            self.notes.warn("times without a unit are read as seconds, like the rest; see --unit")
        stated = headed or written - {""}
        return "s" if len(stated) > 1 else min(stated, default="")

    def _decimal(self, cells: set[str]) -> str | None:
        marks = decimal_marks(cells)
        doubtful = sorted(
            c for c in cells if type(c) is str and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", c)
        )
        if len(marks) == 1:
            mark = marks.pop()
            if grouped := [cell for cell in doubtful if mark not in cell]:
                self.notes.warn(
                    f"{grouped[0]} is read as {re.sub('[.,]', '', grouped[0])}, since the decimal "
                    f"mark is {mark!r}"
                )
            return mark
        if marks or not doubtful:
            return None
        if self.table.sheet.separator != ";":
            return None if any("," in cell for cell in doubtful) else "."
        return "," if all("," in cell for cell in doubtful) else None

    def _clocks_show_hours(self, cells: set[str]) -> bool:
        """Two parts are minutes and seconds, unless the header speaks of hours."""
        headers = " ".join(self.table.headers[column].lower() for column in self.units)
        hours = self.unit == "h" or bool(re.search(r"h:mm?\b(?!:)", headers))
        if short := max(filter(SHORT_CLOCK.fullmatch, cells), default=""):
            reading = "hours and minutes" if hours else "minutes and seconds"
            message = f"times such as {short} are read as {reading}"
            if isinstance(short, Clock) and not hours:  # Excel itself takes them for hours
                self.notes.warn(f"{message}; --unit h reads hours")
            else:
                self.notes.say(message)
        return hours

    def read(self, row: Row, column: int, what: str) -> list[float]:
        """A cell's readings. A cell that holds none is an error."""
        cell = row.at(column)
        with self.table.sheet.reading(row, what):
            hours = self.hours and SHORT_CLOCK.fullmatch(cell)
            found = amounts(f"{cell}:00" if hours else cell, self.decimal)
            written = row.at(self.unit_column)
            unit = unit_named(written) if written else self.units[column]
        if not found:
            why = f": {cell.why}" if isinstance(cell, Unusable) else ""
            problem = (
                f"is {cell[:60]!r}, which is not a time of 0 or more{why}" if cell else "is missing"
            )
            raise self.table.sheet.fault(row, f"{what} {problem}")
        values = [convert(Amount(a.value, a.unit or unit), self.unit) for a in found]
        if max(values) > LONGEST_TIME:
            raise self.table.sheet.fault(row, f"{what} is above the limit of {LONGEST_TIME:,.0f}")
        return values


def read_times(
    draft: Draft, table: Table, tasks: dict[str, Row], columns: TimeColumns
) -> dict[str, Any]:
    """The `times`, `unit` and perhaps `worker_times` of a line."""
    reader = TimeReader(draft, table, columns.all, tasks.values())
    fields: dict[str, Any] = {"unit": reader.unit}
    if columns.workers:
        fields["worker_times"] = _by_name(reader, tasks, columns.workers, "worker").T
        fields["times"] = fields["worker_times"].min(axis=0)
    if columns.models:
        fields["times"] = _by_name(reader, tasks, columns.models, "model")
    if columns.parts:
        parts = (_readings(reader, task, row, columns.parts) for task, row in tasks.items())
        fields["times"] = np.array([sum(map(fmean, cells)) for cells in parts])
        draft.notes.say("a task's time is the sum of its parts")
    if columns.readings:
        cells = (_readings(reader, task, row, columns.readings) for task, row in tasks.items())
        readings = [[value for cell in row for value in cell] for row in cells]
        fields["times"] = np.array([fmean(values) for values in readings])
        if (most := max(map(len, readings))) > 1:
            draft.notes.say(f"a task's time is the mean of its readings, up to {most}")
    return fields


def _readings(reader: TimeReader, task: str, row: Row, columns: list[int]) -> list[list[float]]:
    taken = [column for column in columns if not words.is_nothing(row.at(column))] or columns[:1]
    return [reader.read(row, column, f"the time of task {task!r}") for column in taken]


def _by_name(reader: TimeReader, tasks: dict[str, Row], columns: dict[str, int], kind: str) -> Any:
    """A row a task. A blank means that a worker cannot do the task, or that a model lacks it."""
    times = np.empty((len(tasks), len(columns)))
    gaps = []
    for at, (task, row) in enumerate(tasks.items()):
        absent = 0
        for place, (name, column) in enumerate(columns.items()):
            cell = row.at(column)
            if kind == "worker" and (
                words.is_nothing(cell) or words.is_one_of(cell, vocabulary.UNABLE)
            ):
                times[at, place] = math.inf
            elif not cell.strip("-–—"):
                times[at, place] = 0
            else:
                what = f"the time of task {task!r} for {kind} {name!r}"
                times[at, place] = fmean(reader.read(row, column, what))
                continue
            absent += 1
            gaps.append((name, task))
        if absent == len(columns):
            raise reader.table.sheet.fault(row, f"task {task!r} has a time for no {kind}")
    if gaps:
        name, task = gaps[0]
        verb = "cannot do" if kind == "worker" else "does not need"
        tell = reader.notes.say if kind == "worker" else reader.notes.warn
        more = f", and likewise in {len(gaps) - 1} more cells" * (len(gaps) > 1)
        tell(f"{kind} {name!r} has no time for task {task!r}, and so {verb} it{more}")
    return times

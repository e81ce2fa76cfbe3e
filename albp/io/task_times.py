"""The cells of the time columns as numbers in one unit."""

import math
import re
from collections.abc import Iterable
from statistics import fmean
from typing import Any

import numpy as np

from albp._errors import InputError
from albp.core.validation import LONGEST_TIME
from albp.io import vocabulary, words
from albp.io.durations import Amount, amounts, convert, decimal_marks, unit_named
from albp.io.grid import Clock, Row, Unusable
from albp.io.notes import Notes
from albp.io.options import Options
from albp.io.table import Table
from albp.io.time_columns import TimeColumns

_SHORT_CLOCK = re.compile(r"\d+:\d\d")


class TimeReader:
    """Reads the cells of some columns, with the decimal mark and the unit that they show."""

    def __init__(
        self,
        table: Table,
        columns: list[int],
        rows: Iterable[Row],
        options: Options,
        notes: Notes,
        unit: str | None = None,
    ) -> None:
        """`unit` is the line's, for times that are added to those of its tasks."""
        self.table, self.notes = table, notes
        self.unit_column = next(iter(table.having("unit")), None)
        self.units = {column: words.split_unit(table.headers[column])[1] for column in columns}
        rows = list(rows)
        cells = {row.at(column) for row in rows for column in columns}
        self.decimal = options.decimal or self._decimal(cells)
        written = {amount.unit for cell in cells for amount in amounts(cell, ".") if amount.value}
        if self.unit_column is not None:
            named = {words.meaning(row.at(self.unit_column), vocabulary.UNITS) for row in rows}
            self.unit_column = self.unit_column if named - {None} else None
            written = (written - {""} | set(filter(None, named))) if named - {None} else written
        headed = set(filter(None, self.units.values()))
        given = unit_named(options.unit) if options.unit else ""
        if given and headed - {given}:
            notes.warn(f"the header gives the unit {min(headed)}, but {given} is used, as asked")
            self.units, headed = dict.fromkeys(columns, ""), set()
        stated = headed or written - {""}
        self.unit = given or (min(stated) if len(stated) == 1 else "s" if stated else "")
        if unit is not None:
            if self.unit and not unit:
                raise InputError(
                    f"sheet {table.sheet.name!r} has a unit, but the task times have none; "
                    "give theirs with --unit"
                )
            self.unit = unit
        elif not (given or headed) and "" in written and len(written) > 1:
            if self.unit != "s" or len(written) > 2:
                raise InputError(
                    "some times have a unit and some have none; "
                    "give the unit of the bare numbers with --unit"
                )
            notes.warn(
                "some times have no unit; they are read as seconds, like the others; "
                "--unit changes that"
            )
        self._clocks(cells)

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

    def _clocks(self, cells: set[str]) -> None:
        """Two parts are minutes and seconds, unless the header speaks of hours."""
        short = sorted(cell for cell in cells if _SHORT_CLOCK.fullmatch(cell))
        headers = " ".join(self.table.headers[column].lower() for column in self.units)
        self.hours = self.unit == "h" or bool(re.search(r"h:mm?\b(?!:)", headers))
        if short:
            parts = "hours and minutes" if self.hours else "minutes and seconds"
            in_excel = isinstance(short[-1], Clock) and not self.hours
            tell = self.notes.warn if in_excel else self.notes.say
            tell(
                f"times such as {short[-1]} are read as {parts}"
                + "; --unit h reads hours" * in_excel
            )

    def read(self, row: Row, column: int, what: str) -> list[float]:
        """A cell's readings. A cell that holds none is an error."""
        cell = row.at(column)
        try:
            found = amounts(
                cell + ":00" if self.hours and _SHORT_CLOCK.fullmatch(cell) else cell, self.decimal
            )
            unit = self.units[column]
            if self.unit_column is not None and row.at(self.unit_column):
                unit = unit_named(row.at(self.unit_column))
        except InputError as error:
            raise self.table.sheet.fault(row, f"{what}: {error}") from None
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
    table: Table,
    tasks: dict[str, Row],
    columns: TimeColumns,
    options: Options,
    notes: Notes,
    unit: str | None = None,
) -> dict[str, Any]:
    """The `times`, `unit` and perhaps `worker_times` of a line."""
    reader = TimeReader(table, columns.all, tasks.values(), options, notes, unit)
    fields: dict[str, Any] = {"unit": reader.unit}
    if columns.workers:
        fields["worker_times"] = _by_name(reader, tasks, columns.workers, "worker").T
        fields["times"] = fields["worker_times"].min(axis=0)
    if columns.models:
        fields["times"] = _by_name(reader, tasks, columns.models, "model")
    if columns.readings:
        readings = [_readings(reader, task, row, columns.readings) for task, row in tasks.items()]
        fields["times"] = np.array([fmean(values) for values in readings])
        if (most := max(map(len, readings))) > 1:
            notes.say(f"a task's time is the mean of its readings, of which there are up to {most}")
    return fields


def _readings(reader: TimeReader, task: str, row: Row, columns: list[int]) -> list[float]:
    taken = [column for column in columns if not words.is_nothing(row.at(column))] or columns[:1]
    return [v for column in taken for v in reader.read(row, column, f"the time of task {task!r}")]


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

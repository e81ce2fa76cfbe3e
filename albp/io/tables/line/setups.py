"""A sheet of setups: a matrix, or a row for each pair of tasks."""

from statistics import fmean
from typing import Any

import numpy as np

from albp._errors import InputError
from albp.io import limits
from albp.io.tables.cells import vocabulary, words
from albp.io.tables.cells.grid import Row
from albp.io.tables.columns.table import NAMING, Table
from albp.io.tables.line.arcs import bare_matrix, labelled_matrix, pair_columns
from albp.io.tables.line.draft import Draft
from albp.io.tables.line.task_times import TimeReader


def is_setups(table: Table) -> bool:
    paired = pair_columns(table) and table.having("time", "setup") and not table.having(*NAMING)
    return bool(paired) or words.role(table.sheet.name) == "setup"


def add_setups(draft: Draft, table: Table) -> None:
    sheet, ids = table.sheet, draft.ids
    limits.at_most(len(ids.tasks), limits.TASKS_WITH_SETUPS, "tasks for a line with setups")
    usual = "backward" if words.mentions(sheet.name, vocabulary.BACKWARD) else "forward"
    matrix = None if pair_columns(table) else labelled_matrix(sheet, ids) or bare_matrix(sheet, ids)
    if matrix:
        owned, heads = matrix
        cells = ((row, c, task, other, usual) for task, row in owned for c, other in heads.items())
        table = Table(sheet, [sheet.name] * (max(heads) + 1), [row for _, row in owned], [])
        columns = list(heads)
    elif len(table.headers) < 3:
        raise InputError(
            f"sheet {sheet.name!r} must be a matrix, or have the columns from, to and time"
        )
    else:
        ends, columns = pair_columns(table) or [0, 1], table.having("time", "setup") or [2]

        def end(row: Row, which: int) -> str:
            with sheet.reading(row, "the setup"):
                return ids.one(row.at(ends[which]))

        cells = (
            (row, column, end(row, 0), end(row, 1), _direction(table, row, column) or usual)
            for row in table.rows
            for column in columns
        )
    reader = TimeReader(draft, table, columns, table.rows)
    found: dict[str, Any] = {}
    for row, column, task, other, way in cells:
        if way not in found:
            found[way] = np.full((len(ids.tasks),) * 2, -1.0)
        cell = row.at(column)
        if cell.strip("-–—") and not (task == other and cell.lower() == "x"):
            time = fmean(reader.read(row, column, f"the setup from {task!r} to {other!r}"))
            if found[way][ids.place[task], ids.place[other]] not in (-1, time):
                raise sheet.fault(row, f"the {way} setup from {task!r} to {other!r} is given twice")
            found[way][ids.place[task], ids.place[other]] = time
    for way, times in found.items():
        if f"{way}_setups" in draft.fields:
            raise InputError(f"{sheet.name!r} is a second sheet of {way} setups")
        draft.fields[f"{way}_setups"] = times.clip(min=0)
        draft.notes.say(f"{way} setups from {sheet.name!r}")


def _direction(table: Table, row: Row, column: int) -> str | None:
    """A setup's direction may stand in its column's header, or in a cell of its row."""
    cells = (row.at(c) for c in table.having("side", "equipment", None) if c > 1)
    for text in (table.headers[column], *cells):
        for way, phrases in (("backward", vocabulary.BACKWARD), ("forward", "forward*, fwd")):
            if words.mentions(text, phrases):
                return way
    return None

"""The sheets beside the tasks: setups, workers and models."""

from statistics import fmean
from typing import Any

import numpy as np
from numpy.typing import NDArray

from albp._errors import InputError
from albp.io import limits
from albp.io.notes import Notes
from albp.io.tables.cells import vocabulary, words
from albp.io.tables.cells.durations import amounts, decimal_marks
from albp.io.tables.cells.grid import Row
from albp.io.tables.cells.references import References
from albp.io.tables.columns.table import NAMING, Table
from albp.io.tables.line.arcs import bare_matrix, labelled_matrix, pair_columns
from albp.io.tables.line.task_times import TimeReader
from albp.io.tables.options import Options

_AMOUNTS = {"worker": ("cost",), "model": ("demand", "profit")}
Pool = dict[str, dict[str, float]]


def pool_kind(table: Table) -> str | None:
    """`worker` or `model`, if the table lists those and not tasks."""
    if table.having("task", "time", "predecessors", "successors"):
        return None
    for kind, figures in _AMOUNTS.items():
        called = words.role(table.sheet.name) == kind and not words.without(
            table.sheet.name, vocabulary.ROLES[kind]
        )
        if called or (table.having(kind, *NAMING) and table.having(*figures)):
            return kind
        if table.roles == [kind]:
            return kind
    return None


def read_pool(table: Table, kind: str, options: Options) -> Pool:
    """Each worker's cost, or each model's demand and profit."""
    naming = table.having(kind) + table.having("description") + table.having("id", None, "serial")
    figures = {figure: found[0] for figure in _AMOUNTS[kind] if (found := table.having(figure))}
    if not any(table.headers):  # as in {"workers": {"Anna": 30}}
        figures = dict(zip(_AMOUNTS[kind], range(1, len(table.headers)), strict=False))
    rows = table.rows
    if len(table.headers) == 1 and not table.headers[0] and rows:
        rows = rows[words.fold(rows[0].cells[0]) in (kind, f"{kind}s", "name") :]
    if not naming:
        raise InputError(f"sheet {table.sheet.name!r} has no column of names")
    pool: Pool = {}
    for row in rows:
        name = str(row.at(naming[0]))
        if words.is_one_of(name, "total, sum"):
            continue
        if not name or name in pool:
            raise table.sheet.fault(
                row, f"{kind} {name!r} is listed twice" if name else f"this {kind} has no name"
            )
        pool[name] = {
            figure: _amount(table, row, column, f"the {figure} of {kind} {name!r}", options)
            for figure, column in figures.items()
        }
    limits.at_most(len(pool), limits.COLUMNS, f"{kind}s")
    return pool


def _amount(table: Table, row: Row, column: int, what: str, options: Options) -> float:
    cell = row.at(column)
    if not cell and not table.is_used(column):
        return 0.0
    bare = cell.strip("$€£¥₺₩% ")
    marks = decimal_marks(table.sample(column))
    mark = options.decimal or (marks.pop() if len(marks) == 1 else None if "," in cell else ".")
    try:
        found = amounts(cell if bare == cell else bare, mark)
    except InputError as error:
        raise table.sheet.fault(row, f"{what}: {error}") from None
    if len(found) != 1 or found[0].unit or not np.isfinite(found[0].value):
        raise table.sheet.fault(row, f"{what} is {cell[:60]!r}, which is not a number of 0 or more")
    return found[0].value


def is_setups(table: Table) -> bool:
    paired = pair_columns(table) and table.having("time", "setup") and not table.having(*NAMING)
    return bool(paired) or words.role(table.sheet.name) == "setup"


def read_setups(
    table: Table, ids: References, unit: str, options: Options, notes: Notes
) -> dict[str, Any]:
    """`forward_setups`, `backward_setups` or both, from a matrix or from a row a pair."""
    limits.at_most(len(ids.tasks), limits.TASKS_WITH_SETUPS, "tasks for a line with setups")
    sheet = table.sheet
    direction = "backward" if words.mentions(sheet.name, vocabulary.BACKWARD) else "forward"
    matrix = None if pair_columns(table) else labelled_matrix(sheet, ids) or bare_matrix(sheet, ids)
    if matrix:
        owned, heads = matrix
        cells = (
            (row, column, task, other, direction)
            for task, row in owned
            for column, other in heads.items()
        )
        table = Table(sheet, [sheet.name] * (max(heads) + 1), [row for _, row in owned], [])
        columns = list(heads)
    else:
        ends = pair_columns(table) or [0, 1]
        columns = table.having("time", "setup") or [2]
        if len(table.headers) < 3:
            raise InputError(
                f"sheet {sheet.name!r} must be a matrix of setups, or have the columns from, to "
                "and time"
            )
        cells = (
            (row, column, *_ends(table, row, ends, ids), _direction(table, row, column, direction))
            for row in table.rows
            for column in columns
        )
    reader = TimeReader(table, columns, table.rows, Options(decimal=options.decimal), notes, unit)
    found: dict[str, NDArray[np.float64]] = {}
    for row, column, task, other, way in cells:
        if way not in found:
            found[way] = np.full((len(ids.tasks),) * 2, -1.0)
        cell = row.at(column)
        if cell.strip("-–—") and not (task == other and cell.lower() == "x"):
            time = fmean(reader.read(row, column, f"the setup from {task!r} to {other!r}"))
            if found[way][ids.place[task], ids.place[other]] not in (-1, time):
                raise sheet.fault(row, f"the {way} setup from {task!r} to {other!r} is given twice")
            found[way][ids.place[task], ids.place[other]] = time
    return {f"{way}_setups": times.clip(min=0) for way, times in found.items()}


def _ends(table: Table, row: Row, ends: list[int], ids: References) -> tuple[str, str]:
    try:
        return ids.one(row.at(ends[0])), ids.one(row.at(ends[1]))
    except InputError as error:
        raise table.sheet.fault(row, f"the setup: {error}") from None


def _direction(table: Table, row: Row, column: int, usual: str) -> str:
    """A setup's direction stands in its column's header, in a cell of its row, or in the name."""
    for text in (
        table.headers[column],
        *(row.at(c) for c in table.having("side", "equipment", None) if c > 1),
    ):
        if words.mentions(text, vocabulary.BACKWARD):
            return "backward"
        if words.mentions(text, "forward*, fwd"):
            return "forward"
    return usual

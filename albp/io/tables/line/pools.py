"""The sheets that list the workers and the models."""

import math

from albp._errors import InputError
from albp.core import Model, Worker
from albp.io import limits
from albp.io.tables.cells import vocabulary, words
from albp.io.tables.cells.durations import amounts, decimal_marks
from albp.io.tables.cells.grid import Row, listing
from albp.io.tables.columns.table import NAMING, Table
from albp.io.tables.line.draft import Draft
from albp.io.tables.options import Options

_AMOUNTS = {"worker": ("cost",), "model": ("demand", "profit")}
Pool = dict[str, dict[str, float]]


def kind_of(table: Table) -> str | None:
    """`worker` or `model`, if the table lists those and not tasks."""
    if table.having("task", "time", "predecessors", "successors"):
        return None
    for kind, figures in _AMOUNTS.items():
        called = words.role(table.sheet.name) == kind and not words.without(
            table.sheet.name, vocabulary.ROLES[kind]
        )
        if called or (table.having(kind, *NAMING) and table.having(*figures)):
            return kind
        if table.hints == [kind]:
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
            figure: read_amount(table, row, column, f"the {figure} of {kind} {name!r}", options)
            for figure, column in figures.items()
        }
    limits.at_most(len(pool), limits.COLUMNS, f"{kind}s")
    return pool


def read_amount(table: Table, row: Row, column: int, what: str, options: Options) -> float:
    """A number that is no time: a wage, a demand. In a column that is all blank, it is 0."""
    cell = row.at(column)
    if not cell and not table.is_filled(column):
        return 0.0
    bare = cell.strip("$€£¥₺₩% ")
    marks = set() if options.decimal else decimal_marks(table.sample(column))
    mark = options.decimal or (marks.pop() if len(marks) == 1 else None if "," in cell else ".")
    with table.sheet.reading(row, what):
        found = amounts(cell if bare == cell else bare, mark)
    if len(found) != 1 or found[0].unit or not math.isfinite(found[0].value):
        raise table.sheet.fault(row, f"{what} is {cell[:60]!r}, which is not a number of 0 or more")
    return found[0].value


def add_pools(draft: Draft, pools: dict[str, Pool]) -> None:
    """Join the names that head the time columns to the lists of workers and models."""
    for kind, make in (("worker", Worker), ("model", Model)):
        timed, pool = draft.names[kind], pools.get(kind, {})
        if timed and pool and (odd := sorted(set(timed) ^ set(pool))):
            raise InputError(
                f"each {kind} needs both a column of times and a row in the list of {kind}s: "
                + listing(odd)
            )
        if pool and not timed and kind == "model":
            draft.notes.warn("the models are not used, since the tasks have no time for each")
        elif timed or pool:
            draft.fields[f"{kind}s"] = [make(name, **pool.get(name, {})) for name in timed or pool]
            draft.notes.say(f"{kind}s: {listing(timed or pool)}")
    cells = len(draft.fields.get("workers", ())) * draft.fields["times"].size
    limits.at_most(cells, limits.CELLS, "times by worker")

"""Collect the rows of tasks. No other row is dropped unannounced."""

from collections import defaultdict
from dataclasses import dataclass, field

from albp._errors import InputError
from albp.io import limits
from albp.io.notes import Notes
from albp.io.tables.cells.grid import Merged, Row, Unusable, listing
from albp.io.tables.columns.table import Table, id_shape
from albp.io.tables.line.row_kinds import CERTAIN, RowJudge


@dataclass
class TaskRows:
    """`more` holds further rows of a task, which add to its precedence; `skipped` are no tasks."""

    tasks: dict[str, Row] = field(default_factory=dict)
    more: list[tuple[str, Row]] = field(default_factory=list)
    skipped: list[Row] = field(default_factory=list)


def task_rows(table: Table, further: list[Table], notes: Notes) -> TaskRows:
    """A row is a task for certain if one of the `further` tables names it."""
    judge, found = RowJudge(table, further, notes), TaskRows()
    _pass_title(judge, notes)
    left_out = defaultdict(list)
    for row in table.rows:
        if why := judge.why_no_task(row):
            left_out[why].append(row)
            found.skipped.append(row)
        else:
            _add(row, found, judge)
    if not found.tasks:
        raise InputError("the table has no tasks")
    for why, rows in left_out.items():
        tell = notes.say if why in CERTAIN else notes.warn
        tell(f"left out as {why}: {_places(table, rows)}")
    repeated = [row for _, row in found.more if judge.id(row)]
    if repeated := [row for row in repeated if not isinstance(row.at(judge.ids_at), Merged)]:
        notes.warn(
            f"a task is repeated, and only its precedence is added: {_places(table, repeated)}"
        )
    return found


def _places(table: Table, rows: list[Row]) -> str:
    shown = ", ".join(f"{row.number} ({row.filled[0][:30]!r})" for row in rows[:5])
    return f"{table.sheet.counted_in} {shown}" + f" and {len(rows) - 5} more" * (len(rows) > 5)


def _pass_title(judge: RowJudge, notes: Notes) -> None:
    table = judge.table
    counted = any(row.filled[0] == str(len(table.rows)) for row in table.above)
    for row in () if counted else table.above:
        if id_shape(judge.id(row)) not in judge.shapes:
            continue
        if not any(table.headers):
            raise table.sheet.fault(row, f"the time of task {judge.id(row)!r} is missing")
        if judge.is_timed(row):
            raise table.sheet.fault(row, "this looks like a task, but stands above the header")
    # Without a known header, a first task whose time is faulty looks like a title or a header.
    tell = notes.say if any(table.hints) or counted else notes.warn
    if table.above:
        tell(f"left out as a title: {_places(table, table.above)}")
    if any(table.headers) and not any(table.hints):
        tell(f"{listing(filter(None, table.headers))} is read as the header")


def _add(row: Row, found: TaskRows, judge: RowJudge) -> None:
    table, sheet = judge.table, judge.table.sheet
    id_cell, times = row.at(judge.ids_at), [row.at(column) for column in judge.timing]
    task = str(len(found.tasks) + table.first_number) if judge.ids_at is None else judge.id(row)
    if isinstance(id_cell, Unusable):
        raise sheet.fault(row, f"{id_cell!r} is no id: {id_cell.why}")
    if not (task or any(times) or row.at(judge.description)):
        if found.tasks:
            found.more.append((next(reversed(found.tasks)), row))
        elif judge.is_linked(row):
            raise sheet.fault(row, "this row has precedence, but no task")
    elif not task:
        cause = f"this task has no id in {table.label(judge.ids_at or 0)}"
        raise sheet.fault(row, f"{cause}; if the ids are elsewhere, use --id-column")
    elif task not in found.tasks:
        if any(isinstance(cell, Merged) for cell in times):
            raise sheet.fault(row, f"task {task!r} shares a merged time; give it its own")
        found.tasks[task] = row
        judge.count_task(row)
        limits.at_most(len(found.tasks), limits.TASKS, "tasks")
    elif _only_adds_links(found.tasks[task], row, judge):
        found.more.append((task, row))
    else:
        first = f"{sheet.counted_in} {found.tasks[task].number}"
        raise sheet.fault(row, f"task {task!r} is listed twice, here and in {first}")


def _only_adds_links(first: Row, row: Row, judge: RowJudge) -> bool:
    """Whether a second row of a task only gives it another predecessor or successor."""
    if any(row.at(c) not in ("", first.at(c)) for c in (judge.description, *judge.timing)):
        return False
    differs = any(first.at(column) != row.at(column) for column in judge.links)
    merged = isinstance(row.at(judge.ids_at), Merged)
    return merged or (differs and judge.is_linked(first) and judge.is_linked(row))

"""Put a `Line` together from sheets."""

from dataclasses import replace
from typing import Any

from albp._errors import InputError
from albp.core import Line, Model, Worker
from albp.io import limits
from albp.io.notes import Notes
from albp.io.tables.cells import vocabulary, words
from albp.io.tables.cells.durations import is_time
from albp.io.tables.cells.grid import Sheet, listing
from albp.io.tables.cells.references import References
from albp.io.tables.columns.links import Columns, choose_columns
from albp.io.tables.columns.long_tables import widened
from albp.io.tables.columns.ragged import refuse_ragged_rows
from albp.io.tables.columns.table import Table, tables_in
from albp.io.tables.columns.times import TimeColumns, choose_times
from albp.io.tables.line.additions import Additions
from albp.io.tables.line.arcs import arcs_beside_tasks, arcs_of_sheet
from albp.io.tables.line.further_sheets import Pool, pool_kind, read_pool
from albp.io.tables.line.rules import read_rules
from albp.io.tables.line.settings import labelled, read_settings, single_values
from albp.io.tables.line.sheets import (
    choose_sheet,
    holds_arcs,
    is_settings,
    sheet_named,
)
from albp.io.tables.line.task_rows import task_rows
from albp.io.tables.line.task_times import read_times
from albp.io.tables.options import Options


def line_from_sheets(
    sheets: list[Sheet],
    name: str,
    options: Options,
    notes: Notes,
    arc_sheet: str | None,
    arcs_follow: bool,
) -> Line:
    """`arc_sheet` names the sheet of arcs; `arcs_follow` says that another file holds them."""
    tables = [table for sheet in sheets if sheet.rows for table in tables_in(sheet)]
    table, further = choose_sheet(tables, options.sheet, notes)
    if table.sheet.name:
        notes.say(f"tasks from {table.sheet.name!r}")
    pools = {kind: read_pool(t, kind, options) for t in further if (kind := pool_kind(t))}
    further = [other for other in further if not pool_kind(other)]
    table, columns, timing = _understand(table, pools, options, notes)
    rows = task_rows(table, columns, timing.all, notes)
    around = [
        *table.above,
        *rows.skipped,
        *(r for t in further if is_settings(t) for r in t.sheet.rows),
    ]
    settings = single_values(labelled(around), notes)
    unit = words.meaning(settings.get("unit", ""), vocabulary.UNITS)
    if (
        unit
        and not options.unit
        and not any(words.split_unit(table.headers[c])[1] for c in timing.all)
    ):
        options = replace(options, unit=unit)

    ids = References(rows.tasks)
    fields = read_times(table, rows.tasks, timing, options, notes)
    fields["arcs"] = arcs_beside_tasks(table, rows.owned, columns, ids, notes)
    rules, used = read_rules(
        table, list(rows.tasks.items()), columns.taken | set(timing.all), ids, notes
    )
    fields |= rules
    if columns.description is not None:
        fields["descriptions"] = [row.at(columns.description) for row in rows.tasks.values()]
    settings = _constant_cycle_time(table, timing, rows.tasks.values(), used) | settings
    _describe(table, columns, timing, used, fields["unit"], notes)

    names = {"worker": list(timing.workers), "model": list(timing.models)}
    further = [other for other in further if not is_settings(other)]
    chosen = None if arc_sheet is None else sheet_named(tables, arc_sheet, "--precedence")
    Additions(fields, names, ids, options, notes).read(further, chosen, arcs_follow)
    fields |= _pools(fields, names, pools, notes) | read_settings(settings, fields["unit"], notes)
    limits.at_most(len(fields["arcs"]), limits.ARCS, "arcs")
    tell_doubts(ids, notes)
    if not (fields["arcs"] or arcs_follow) and len(ids.tasks) > 1:
        notes.warn(
            "found no precedence, so tasks may be done in any order; "
            "see --predecessor-column and --precedence"
        )
    return Line(ids.tasks, name=name, **fields)


def arcs_from_sheets(sheets: list[Sheet], ids: References, notes: Notes) -> list[tuple[str, str]]:
    """The arcs of a file that was given as the precedence."""
    tables = [table for sheet in sheets if sheet.rows for table in tables_in(sheet)]
    fitting = [table for table in tables if len(tables) == 1 or holds_arcs(table, ids)]
    if len(fitting) != 1:
        raise InputError(f"expected one table of arcs, but found {len(fitting)}")
    arcs = arcs_of_sheet(fitting[0], ids, notes)
    tell_doubts(ids, notes)
    if not arcs:
        raise InputError("it holds no arcs between the tasks of the line")
    return arcs


def tell_doubts(ids: References, notes: Notes) -> None:
    if doubts := list(dict.fromkeys(ids.doubts)):
        more = f"; and {len(doubts) - 5} more" * (len(doubts) > 5)
        notes.warn("lists have become decimal numbers: " + "; ".join(doubts[:5]) + more)


def _understand(
    table: Table, pools: dict[str, Pool], options: Options, notes: Notes
) -> tuple[Table, Columns, TimeColumns]:
    if not table.rows:
        raise InputError("the table has a header, but no tasks")
    columns = choose_columns(table, options, notes)
    timing = choose_times(
        table, columns, {kind: list(pool) for kind, pool in pools.items()}, options, notes
    )
    if wide := widened(table, columns, timing.all):
        notes.say("a task has a row for each model or worker")
        return _understand(wide, pools, replace(options, time_column=None, times=None), notes)
    refuse_ragged_rows(table, columns.taken, timing.all, notes)
    return table, columns, timing


def _constant_cycle_time(
    table: Table, timing: TimeColumns, rows: Any, used: dict[int, str]
) -> dict[str, str]:
    """A column such as Takt time, with one value for the whole line."""
    for column in table.having("cycle"):
        values = {row.at(column) for row in rows} - {""}
        if column not in timing.all and len(values) == 1 and is_time(value := values.pop()):
            used[column] = "cycle time"
            return {"cycle_time": f"{value} {words.split_unit(table.headers[column])[1]}".strip()}
    return {}


def _describe(
    table: Table,
    columns: Columns,
    timing: TimeColumns,
    used: dict[int, str],
    unit: str,
    notes: Notes,
) -> None:
    parts: dict[str, list[Any]] = {
        "ids": [columns.id],
        "descriptions": [columns.description],
        "times": timing.readings,
        "times by model": list(timing.models.values()),
        "times by worker": list(timing.workers.values()),
        "predecessors": columns.predecessors,
        "successors": columns.successors,
        "precedence matrix": columns.matrix,
        "arcs": columns.pair,
    }
    for column, what in used.items():
        parts.setdefault(what, []).append(column)
    present = {what: [c for c in found if c is not None] for what, found in parts.items()}
    notes.say(
        "; ".join(f"{what}: {table.labels(found)}" for what, found in present.items() if found)
    )
    notes.say(f"unit: {unit}" if unit else "the times have no stated unit")
    taken = {column for found in present.values() for column in found}
    unused = [c for c in range(len(table.headers)) if c not in taken and table.is_used(c)]
    weighty = [c for c in unused if table.roles[c] in ("factor", "setup", "time", "cycle")]
    if weighty:
        notes.warn(
            f"the task times take no account of {table.labels(weighty)}; "
            "--time-column chooses the times"
        )
    if rest := [column for column in unused if column not in weighty]:
        notes.say(f"not used: {table.labels(rest)}")


def _pools(
    fields: dict[str, Any], names: dict[str, list[str]], pools: dict[str, Pool], notes: Notes
) -> dict[str, Any]:
    """Join the names that head the time columns to the lists of workers and models."""
    found: dict[str, Any] = {}
    for kind, make in (("worker", Worker), ("model", Model)):
        timed, pool = names[kind], pools.get(kind, {})
        if timed and pool and set(timed) != set(pool):
            odd = listing(sorted(set(timed) ^ set(pool)))
            raise InputError(
                f"each {kind} needs both a column of times and a row in the list of {kind}s: {odd}"
            )
        if pool and not timed and kind == "model":
            notes.warn("the models are not used, since the tasks have no time for each")
        elif timed or pool:
            found[f"{kind}s"] = [make(name, **pool.get(name, {})) for name in timed or pool]
            notes.say(f"{kind}s: {listing(timed or pool)}")
    limits.at_most(
        len(found.get("workers", ())) * fields["times"].size, limits.CELLS, "times by worker"
    )
    return found

"""From sheets to a `Line`, step by step."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from albp._errors import InputError
from albp.core import Line
from albp.io import limits
from albp.io.notes import Notes, Preview
from albp.io.tables.cells import vocabulary, words
from albp.io.tables.cells.durations import is_time
from albp.io.tables.cells.grid import Row, Sheet
from albp.io.tables.cells.references import References
from albp.io.tables.columns import ids, links, shapes
from albp.io.tables.columns.headers import tables_in
from albp.io.tables.columns.table import Table
from albp.io.tables.columns.times import TimeColumns, choose_times, is_part
from albp.io.tables.line import further, plant, pools, settings, sheets
from albp.io.tables.line.arcs import arcs_beside_tasks
from albp.io.tables.line.draft import Draft
from albp.io.tables.line.rules import add_rules
from albp.io.tables.line.task_rows import TaskRows, task_rows
from albp.io.tables.line.task_times import read_times
from albp.io.tables.options import ROLES, Options

_ROWS_SHOWN = 5


def tables_of(found: list[Sheet]) -> list[Table]:
    return [table for sheet in found if sheet.rows for table in tables_in(sheet)]


def draft_from(tables: list[Table], arcs: list[Table], options: Options, notes: Notes) -> Draft:
    """All that `tables` say. `arcs` are given as the precedence, and are left to the caller."""
    # Which table holds what.
    table, others = sheets.choose_sheet(tables, options.sheet, notes)
    listed = {kind: pools.read_pool(t, kind, options) for t in others if (kind := pools.kind_of(t))}
    labels = [row for other in others if sheets.is_settings(other) for row in other.sheet.rows]
    others = [t for t in others if not (pools.kind_of(t) or sheets.is_settings(t))]
    first_rows = [list(map(row.at, range(len(table.headers)))) for row in table.rows[:_ROWS_SHOWN]]
    notes.preview = Preview(table.headers, first_rows, table.roles)

    # Which column holds what.
    beside = _choose_columns(table, options, bool(arcs), notes)
    table, timing = _choose_times(table, listed, options.times, notes)

    # Which rows are tasks, and what their cells say.
    linking = [other for other in others if sheets.holds_arcs(other, table.ids(table.one("id")))]
    rows = task_rows(table, [*beside, *linking, *arcs], notes)
    given = _settings(table, rows, labels, notes)
    draft = _start(table, rows.tasks, given, options, notes)
    draft.fields |= read_times(draft, table, rows.tasks, timing)
    draft.names = {"worker": list(timing.workers), "model": list(timing.models)}
    draft.fields["arcs"] = arcs_beside_tasks(draft, table, [*rows.tasks.items(), *rows.more])
    add_rules(draft, table, list(rows.tasks.items()))
    plant.add_deviations(draft, table, rows.tasks, timing)
    plant.add_amounts(draft, table, rows.tasks)
    _describe(table, draft.fields["unit"], notes)

    # What stands around the tasks.
    for other in beside:
        further.add_arc_sheet(draft, other, any(other.hints), "the list beside the tasks")
    further.add_sheets(draft, others, seek_arcs=not arcs)
    pools.add_pools(draft, listed)
    draft.fields |= settings.read_settings(given, draft.fields["unit"], notes)
    draft.terms = {row.at(0): row.at(1) for row in labels}
    return draft


def add_arcs(draft: Draft, tables: list[Table], source: str) -> None:
    """Those of the file, or the sheet, that was given as the precedence."""
    fitting = [t for t in tables if len(tables) == 1 or sheets.holds_arcs(t, draft.ids)]
    if len(fitting) != 1:
        raise InputError(f"expected one table of arcs, but found {len(fitting)}")
    count = len(draft.fields["arcs"])
    further.add_arc_sheet(draft, fitting[0], True, source)
    if len(draft.fields["arcs"]) == count:
        raise InputError("it holds no arcs between the tasks of the line")


def finish(draft: Draft, name: str) -> Line:
    tasks, arcs, notes = draft.ids.tasks, draft.fields["arcs"], draft.notes
    limits.at_most(len(arcs), limits.ARCS, "arcs")
    if doubts := list(dict.fromkeys(draft.ids.doubts)):
        more = f"; and {len(doubts) - 5} more" * (len(doubts) > 5)
        notes.warn("lists have become decimal numbers: " + "; ".join(doubts[:5]) + more)
    if draft.guesses:
        _refuse_loops_of_guesses(draft)
    if draft.options.keep_order:
        arcs += pairwise(tasks)
        notes.say("each task follows the one in the row above")
    if not arcs and len(tasks) > 1:
        notes.warn(
            "found no precedence, so tasks may be done in any order; "
            "see --keep-order, --predecessor-column and --precedence"
        )
    line = Line(tasks, name=name, **draft.fields)
    try:
        own = plant.restricted(line, draft.terms)
    except InputError as error:
        notes.warn(f"the restrictions among the file's settings are not used: {error}")
        return line
    for feature in sorted(own.features - line.features):
        notes.say(f"the file sets {feature}: {getattr(own, feature)}")
    return own


def _choose_columns(table: Table, options: Options, arcs_given: bool, notes: Notes) -> list[Table]:
    """The user's word comes first. Gives the list of arcs, if one stands beside the tasks."""
    if not table.rows:
        raise InputError("the table has a header, but no tasks")
    for name, role, option in options.roles:
        table.take([table.column(name, option)], role)
    for name in (label[6:] for label in options.terms if label.startswith("limit ")):
        table.take([table.column(plant.called(name, table.headers), "--limit")], "amount")
    table.given = set(table.roles)
    links.choose_matrix(table)
    beside = links.cut_arcs(table)
    if table.one("id") is None:
        ids.choose_ids(table)
    links.choose_links(table, arcs_given, notes)
    ids.choose_description(table)
    return beside


def _choose_times(
    table: Table, listed: dict[str, pools.Pool], meaning: str | None, notes: Notes
) -> tuple[Table, TimeColumns]:
    timing = choose_times(table, listed, meaning, notes)
    table.take(timing.all, "time")
    if wide := shapes.widened(table):
        notes.say("a task has a row for each model or worker")
        return _choose_times(wide, listed, None, notes)
    shapes.refuse_ragged_rows(table, notes)
    ids.number_the_rows(table, notes)
    return table, timing


def _settings(table: Table, rows: TaskRows, labels: list[Row], notes: Notes) -> dict[str, str]:
    """The labelled values; failing those, a column such as Takt time with one value throughout."""
    given = settings.single_values(settings.labelled([*table.above, *rows.skipped, *labels]), notes)
    for column in table.free("cycle"):
        values = {row.at(column) for row in rows.tasks.values()} - {""}
        if len(values) == 1 and is_time(value := values.pop()):
            table.take([column], "cycle time")
            unit = words.split_unit(table.headers[column])[1]
            given.setdefault("cycle_time", f"{value} {unit}".strip())
    return given


def _start(
    table: Table, tasks: dict[str, Row], given: dict[str, str], options: Options, notes: Notes
) -> Draft:
    headed = any(words.split_unit(table.headers[column])[1] for column in table.taken("time"))
    if not (options.unit or headed):
        options = replace(options, unit=words.meaning(given.get("unit", ""), vocabulary.UNITS))
    draft = Draft(References(tasks), options, notes)
    for column in table.taken("description") + table.free("id", "serial", "task", "station"):
        cells = [row.at(column) for row in tasks.values()]
        if table.roles.get(column) == "description":
            draft.fields["descriptions"] = cells
        if len(set(cells) - {""}) == len(cells):
            draft.aliases[table.label(column)] = cells
    return draft


def _describe(table: Table, unit: str, notes: Notes) -> None:
    roles = [role for role in dict.fromkeys([*ROLES, *table.roles.values()]) if role != "unused"]
    notes.say("; ".join(f"{r}: {table.label(*table.taken(r))}" for r in roles if table.taken(r)))
    notes.say(f"unit: {unit}" if unit else "the times have no stated unit")
    unused = list(filter(table.is_filled, table.free()))
    parts = [c for c in unused if is_part(table, c) and table.time_share(c) > 0.5]
    weighty = [c for c in unused if c in parts + table.having("factor", "setup", "time", "cycle")]
    if weighty:
        notes.warn(
            f"the task times take no account of {table.label(*weighty)}; "
            "--time-column chooses the times"
        )
    if rest := sorted({*unused, *table.taken("unused")} - set(weighty)):
        notes.say(f"not used: {table.label(*rest)}")


def _refuse_loops_of_guesses(draft: Draft) -> None:
    """A loop is the table's fault only if it is there without what was guessed."""
    tasks, arcs, times = draft.ids.tasks, draft.fields["arcs"], np.zeros(len(draft.ids.tasks))
    try:
        Line(tasks, times, arcs)
    except InputError as error:
        guessed = Counter(arc for found in draft.guesses.values() for arc in found)
        Line(tasks, times, list(Counter(arcs) - guessed))
        raise InputError(
            f"reading {' and '.join(draft.guesses)} was a guess, and gives an impossible order "
            f"({str(error).partition(': ')[2]}); say what holds the precedence with "
            "--predecessor-column, --successor-column or --precedence, or set a column aside "
            "with --column NAME=unused"
        ) from None

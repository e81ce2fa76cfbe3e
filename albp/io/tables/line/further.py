"""Add what the other sheets hold."""

from albp._errors import InputError
from albp.io.tables.cells import words
from albp.io.tables.cells.grid import listing
from albp.io.tables.columns.table import NAMING, Table
from albp.io.tables.columns.times import TimeColumns
from albp.io.tables.line.arcs import arcs_of_sheet
from albp.io.tables.line.draft import Draft
from albp.io.tables.line.rules import RULES, add_rules
from albp.io.tables.line.settings import labelled
from albp.io.tables.line.setups import add_setups, is_setups
from albp.io.tables.line.sheets import holds_arcs, is_called_arcs, is_worker_times
from albp.io.tables.line.task_times import read_times


def add_sheets(draft: Draft, tables: list[Table], seek_arcs: bool) -> None:
    with_arcs = []
    for table in tables:
        role = words.role(table.sheet.name)
        if is_setups(table) and (len(table.headers) > 2 or not labelled(table.sheet.rows)):
            add_setups(draft, table)
        elif role in ("together", "apart"):
            _add_groups(draft, table, role)
        elif is_worker_times(table) and not table.having(*RULES) and not any(draft.names.values()):
            _add_worker_times(draft, table)
        elif seek_arcs and holds_arcs(table, draft.ids):
            with_arcs.append(table)
        elif not _add_rules(draft, table):
            draft.notes.warn(f"{table.sheet.name or 'a second table'!r} is not used")
    if len(with_arcs) > 1:
        names = listing(table.sheet.name for table in with_arcs)
        raise InputError(f"the sheets {names} all hold arcs; choose with --precedence")
    for table in with_arcs:
        add_arc_sheet(draft, table, sure=is_called_arcs(table) or any(table.hints))


def add_arc_sheet(draft: Draft, table: Table, sure: bool, source: str = "") -> None:
    source = source or (repr(table.sheet.name) if table.sheet.name else "a second table")
    more = bool(draft.fields["arcs"])
    tell = draft.notes.say if sure and not more else draft.notes.warn
    tell(f"arcs from {source}" + " are added to those beside the tasks" * more)
    draft.fields["arcs"] += (arcs := arcs_of_sheet(draft, table))
    if not sure:
        draft.guesses[f"{source} as arcs"] = arcs
    _add_rules(draft, table)


def _add_groups(draft: Draft, table: Table, role: str) -> None:
    rows, top = table.sheet.rows, table.sheet.rows[0].filled
    headed = not any(map(draft.ids.try_named_in, top)) and any(map(words.role, top))
    draft.fields[role] = draft.fields.get(role, []) + [
        [task for cell in row.filled for task in draft.named(table, row, cell, role)]
        for row in rows[headed:]
    ]
    draft.notes.say(f"each row of {table.sheet.name!r} is a group of tasks to keep {role}")


def _add_worker_times(draft: Draft, table: Table) -> None:
    rows, name = dict(draft.owned(table)), table.sheet.name
    if not len(table.rows) == len(rows) == len(draft.ids.tasks):
        raise InputError(f"sheet {name!r} must have one row for each task")
    workers = {h: c for c, h in enumerate(table.headers) if h and table.hints[c] not in NAMING}
    if not workers or len(set(table.headers)) < len(table.headers):
        raise InputError(f"sheet {name!r} must have one column for each worker")
    ordered = {task: rows[task] for task in draft.ids.tasks}
    found = read_times(draft, table, ordered, TimeColumns(workers=workers))
    draft.fields["worker_times"] = found["worker_times"]
    draft.names["worker"] = [words.split_unit(worker)[0] for worker in workers]
    draft.notes.say(f"times by worker from {name!r}")


def _add_rules(draft: Draft, table: Table) -> bool:
    naming = table.having(*NAMING)
    about_tasks = any(all(draft.ids.find(row.at(c)) for row in table.rows) for c in naming)
    if not (about_tasks and table.having(*RULES)):
        return False
    add_rules(draft, table, draft.owned(table))
    used = [role for role in table.roles.values() if role in RULES]
    draft.notes.say(f"{', '.join(used) or 'nothing'} from {table.sheet.name!r}")
    return True

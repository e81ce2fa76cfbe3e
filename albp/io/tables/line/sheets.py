"""Decide which of several sheets holds the tasks, and what the others hold."""

from albp._errors import InputError
from albp.io.notes import Notes
from albp.io.tables.cells import vocabulary, words
from albp.io.tables.cells.grid import listing
from albp.io.tables.cells.references import References
from albp.io.tables.columns.table import LINKING, NAMING, TIMING, Table
from albp.io.tables.line import pools
from albp.io.tables.line.arcs import chains_in, labelled_matrix, pair_columns
from albp.io.tables.line.settings import labelled
from albp.io.tables.line.setups import is_setups


def sheet_named(tables: list[Table], name: str, option: str) -> Table:
    for table in tables:
        if table.sheet.name.casefold() == name.strip().casefold():
            return table
    names = listing(dict.fromkeys(filter(None, (table.sheet.name for table in tables))), 20)
    raise InputError(
        f"{option}: no sheet {name!r} holds anything; "
        + (f"there are {names}" if names else "this file has no sheets")
    )


def choose_sheet(
    tables: list[Table], wanted: str | None, notes: Notes
) -> tuple[Table, list[Table]]:
    """The table of tasks, and the tables that may add to it."""
    if not tables:
        raise InputError("there is nothing in it")
    ranks = [_rank(table) for table in tables]
    rivals = [table for table, rank in zip(tables, ranks, strict=True) if rank == max(ranks) > 0]
    if wanted is not None:
        chosen = sheet_named(tables, wanted, "--sheet")
    elif len(rivals) > 1:
        called = [t for t in rivals if words.is_one_of(t.sheet.name, "task, tasks")]
        clear = [t for t in rivals if t.having(*LINKING)] or called
        if len(clear) != 1:
            names = listing((table.sheet.name for table in rivals), 20)
            raise InputError(f"the sheets {names} all look like task tables; choose with --sheet")
        chosen = clear[0]
        others = listing(table.sheet.name for table in rivals if table is not chosen)
        notes.warn(f"{others} may hold tasks too, and is not used; --sheet chooses")
    else:
        chosen = (rivals or tables)[0]
    if chosen.sheet.name:
        notes.say(f"tasks from {chosen.sheet.name!r}")
    # "Bike arcs" belongs to the sheet "Bike".
    foreign = [f" {words.fold(t.sheet.name)} " for t in rivals if t.sheet.name != chosen.sheet.name]
    further = [
        table
        for table in tables
        if all(table is not rival for rival in (chosen, *rivals))
        and not any(name in f" {words.fold(table.sheet.name)} " for name in foreign)
    ]
    return chosen, further


def _rank(table: Table) -> int:
    """2 if its header says that it holds tasks, 1 if its content could, and else 0."""
    if not table.rows or pools.kind_of(table) or is_settings(table):
        return 0
    if table.having(*NAMING) and table.having(*TIMING) and not is_setups(table):
        return 0 if is_worker_times(table) else 2
    if (
        is_setups(table)
        or is_called_arcs(table)
        or (pair_columns(table) and not table.having(*NAMING))
    ):
        return 0
    free = table.having(None, "worker", "model", "task", *TIMING)[:50]
    if len(table.headers) > 1 and any(table.time_share(column) > 0.5 for column in free):
        ids = References(cell for row in table.rows for cell in row.filled[:1])
        repeats = len(ids.tasks) < 0.9 * len(table.rows)
        return 0 if repeats and len(table.headers) == 2 else 1
    return 0


def is_settings(table: Table) -> bool:
    rows = table.sheet.rows
    if words.is_one_of(table.sheet.name, "settings, parameters, options"):
        return True
    return 2 * len(labelled(rows)) >= len(rows)


def is_worker_times(table: Table) -> bool:
    about_workers = words.mentions(table.sheet.name, vocabulary.ROLES["worker"])
    return (
        about_workers
        and bool(table.having(*NAMING))
        and not table.having(*LINKING)
        and len(table.headers) > 2
    )


def is_called_arcs(table: Table) -> bool:
    name = table.sheet.name
    return words.role(name) in LINKING or words.mentions(name, vocabulary.ARC_SHEETS)


def holds_arcs(table: Table, ids: References) -> bool:
    if table.having(*LINKING) or pair_columns(table):
        return True
    if table.having("station", "side", "pinned", "together", "apart", "worker", "cost", *TIMING):
        return False
    rows = table.sheet.rows[:50]
    pairs = sum(bool(chains_in(table.sheet, row, ids)) for row in rows)
    if is_called_arcs(table):
        return pairs > 0 or any(
            ids.find(cell) or cell == "0" for row in rows for cell in row.filled
        )
    return 2 * pairs >= len(rows) or labelled_matrix(table.sheet, ids, marks=True) is not None

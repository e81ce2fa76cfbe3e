"""Decide which columns name and describe the tasks."""

from collections import Counter

from albp.io.notes import Notes
from albp.io.tables.cells import vocabulary, words
from albp.io.tables.cells.durations import is_time
from albp.io.tables.cells.grid import Merged
from albp.io.tables.columns.links import MAY_LINK, MOST_CANDIDATES, links_in
from albp.io.tables.columns.table import LINKING, NAMING, Table, id_shape

_MAY_NAME = ("equipment", "station", "model", "side", "remark")


def choose_ids(table: Table) -> None:
    """The column that the references fit best, and among equals the one that is headed as ids."""
    usual = [c for c in table.free(*NAMING, None) if any(table.sample(c))]
    times = [c for c in table.only_numbers(usual) if not table.counts_rows(c)]
    usual = [c for c in usual if c not in times]
    odd = [c for c in table.free(*_MAY_NAME) if len(set(table.sample(c))) == len(table.sample(c))]
    known = (table.taken(*LINKING) or table.free(*LINKING))[:MOST_CANDIDATES]

    def fit(column: int) -> int:
        ids = table.ids(column)
        if known:
            cells = (cell for c in known for cell in table.sample(c) if cell != "0")
            return sum(bool(ids.try_named_in(cell)) for cell in cells)
        others = [c for c in table.free(*MAY_LINK)[:MOST_CANDIDATES] if c != column]
        return sum(len(links_in(table, c, column, ids)) for c in others)

    usual = sorted(usual, key=lambda column: _rank(table, column))[:MOST_CANDIDATES]
    choices = [c for c in usual if table.is_distinct(c) or table.hints[c] in NAMING] or usual[:1]
    choices += [c for c in odd[:MOST_CANDIDATES] if any(table.sample(c))]
    best = max(choices, key=fit) if len(choices) > 1 else next(iter(choices), None)
    if best is not None and not (known and not fit(best) and _row_numbers_fit(table, known)):
        table.take([best], "id")


def _row_numbers_fit(table: Table, links: list[int]) -> bool:
    if any(table.time_share(column) > 0.5 for column in table.free(*NAMING)):
        return False
    numbers = table.ids(None)
    found = [numbers.try_named_in(cell) for column in links for cell in table.sample(column)]
    return any(found) and None not in found


def _rank(table: Table, column: int) -> tuple[bool, int]:
    hint, header = table.hints[column], table.headers[column]
    short = all(" " not in cell for cell in table.sample(column)[:3])
    if hint in ("id", "serial") and words.mentions(header, vocabulary.ROLES["task"]):
        rank = 0
    else:
        ranks = {"id": 1, "task": 2 if short else 4, "serial": 3, "description": 5}
        rank = ranks.get(hint or "", 6 if header or not any(table.headers) else 7)
    return not table.is_distinct(column), rank


def choose_description(table: Table) -> None:
    texts = table.free("description") + table.free("task")
    texts += [c for c in table.free(None) if " " in "".join(table.sample(c))]
    for column in texts if table.one("description") is None else ():
        most = 0.5 if table.hints[column] else 0.1
        if table.is_filled(column) and table.time_share(column) < most:
            return table.take([column], "description")


def number_the_rows(table: Table, notes: Notes) -> None:
    """Where nothing refers to them, names that repeat are no ids: the same work is done twice."""
    column, times = table.one("id"), table.taken("time")
    if column is not None:
        if column in table.given or table.taken(*LINKING, "matrix") or table.hints[column] == "id":
            return
        cells = [row.at(column) for row in table.rows if any(is_time(row.at(c)) for c in times)]
        cells = [c for c in cells if c and not isinstance(c, Merged)]
        repeated = (cell for cell, count in Counter(cells).items() if count > 1)
        shapes = Counter(filter(None, map(id_shape, cells)))
        slip = 2 * max(shapes.values(), default=0) > len(cells) and table.is_distinct(column)
        if slip or all(words.mentions(cell, vocabulary.TOTALS) for cell in repeated):
            return
        table.roles[column] = "description" if table.one("description") is None else "unused"
    tell = notes.warn if table.having(*NAMING, None) else notes.say
    why = "no column holds the ids" if column is None else f"{table.label(column)} repeats itself"
    tell(f"{why}, so the rows are numbered from {table.first_number}")

"""Decide which columns hold the precedence: by header, or else by content."""

import re

from albp.io.notes import Notes
from albp.io.tables.cells import vocabulary, words
from albp.io.tables.cells.references import References
from albp.io.tables.columns.table import (
    LINKING,
    NAMING,
    TIMING,
    Table,
    id_shape,
    is_blank_mark,
    is_mark,
)

Arcs = list[tuple[str, str]]

MAY_LINK = (*NAMING, None, "neighbours", "from", "to")
MOST_CANDIDATES = 8
BACKWARDS = 0.8  # with more than this share of arcs against the rows' order, a reading is reversed


def choose_matrix(table: Table) -> None:
    """The columns that are headed by the tasks' ids and hold only marks."""
    for candidate in range(min(4, len(table.headers))):
        cells = (row.at(candidate) for row in table.rows[: len(table.headers) * 2])
        ids = References(filter(None, cells))
        headed = [c for c in table.free() if c > candidate and ids.find(table.headers[c])]
        marked = [
            column
            for column in headed
            if 5 * sum(not (is_blank_mark(c) or is_mark(c)) for c in table.sample(column)[:50])
            <= min(50, len(table.sample(column))) - 1
        ]
        if len(marked) >= max(2, len(ids.tasks) / 2):
            # A column beside these that is headed like an id is a fault of the matrix.
            near = [c for c in table.free(None) if headed[0] - 1 <= c <= headed[-1] + 1]
            shapes = set(map(id_shape, ids.tasks[1:50])) - {""}
            near = [c for c in near if c > candidate and id_shape(table.headers[c]) in shapes]
            own = [c for c in headed if c in marked or not table.hints[c]]
            return table.take(own + near, "matrix")


def cut_arcs(table: Table) -> list[Table]:
    """Take out a list of arcs that stands beside the tasks, and whose rows are not theirs."""
    if table.taken(*LINKING):
        return []
    if len(table.free("from")) == len(table.free("to")) == 1:
        return [table.cut(table.free("from", "to"), "arcs")]
    free = table.free(*MAY_LINK, *LINKING)[: 2 * MOST_CANDIDATES]
    named = {c: {row.at(c) for row in table.rows} - {""} for c in free}
    numbers = {str(at + table.first_number) for at in range(len(table.rows))}
    for columns in [[c] for c in free] + [[c, c + 1] for c in free if c + 1 in free]:
        ids = [cells for column, cells in named.items() if column not in columns]
        if _lists_arcs(table, columns, [*ids, numbers]):
            return [table.cut(columns, "arcs")]
    return []


def _lists_arcs(table: Table, columns: list[int], schemes: list[set[str]]) -> bool:
    """Whether each row there names two tasks. In lists by task, the first has no predecessor."""
    rows = [r for r in table.rows[:200] if not all(words.is_nothing(r.at(c)) for c in columns)]
    cells = [[row.at(column) for column in columns] for row in rows]
    pairs = [re.split(r"\s*(?:->|→|[,;])\s*|\s+", c[0]) if len(c) == 1 else c for c in cells]
    if len(rows) < 2 or any(len(pair) != 2 or len(set(pair)) < 2 for pair in pairs):
        return False
    headed = all(table.hints[column] in (*LINKING, "neighbours") for column in columns)
    beyond = any(len(row.filled) == len(columns) for row in rows)
    set_off = any(0 <= c < len(table.headers) and not table.is_filled(c) for c in _around(columns))
    if len(columns) == 2 and headed and beyond and set_off:
        return True
    ends = {end for pair in pairs for end in pair}
    if not any(ends <= scheme for scheme in schemes):
        return False
    if len(columns) == 2:
        return headed or set_off or (beyond and len(rows) > 2)
    headed = headed or words.mentions(table.headers[columns[0]], vocabulary.ARC_SHEETS)
    own = any(row.filled[0] in pair for row, pair in zip(rows, pairs, strict=True))
    return all(re.search("->|→", cell) for (cell,) in cells) or beyond or (own and headed)


def _around(columns: list[int]) -> tuple[int, int]:
    return columns[0] - 1, columns[-1] + 1


def choose_links(table: Table, elsewhere: bool, notes: Notes) -> None:
    """Lists under a known or an unknown header, and those that spill into further columns."""
    if not table.taken(*LINKING):
        for role in LINKING:
            table.take(table.free(role), role)
    else:  # the user has chosen
        table.take(table.free(*LINKING, "neighbours"), "unused")
    ids, known = table.ids(table.one("id")), elsewhere or table.taken(*LINKING, "matrix", "arcs")
    times = table.only_numbers(table.free(*MAY_LINK)) + table.having(*TIMING)
    for column in filter(table.is_filled, table.free()):
        likely, worded = table.hints[column] in MAY_LINK, table.time_share(column) < 0.5
        if column in times + table.having("together", "apart", "pinned") or not (likely or worded):
            continue
        label, arcs = table.label(column), links_in(table, column, table.one("id"), ids)
        role, other = LINKING[::-1] if ids.backwards(arcs) > BACKWARDS else LINKING
        before = table.roles.get(column - 1, "")
        opposed = arcs and before == other and not table.headers[column - 1]
        if likely and before in LINKING and not opposed and _spills_into(table, column, ids):
            table.take([column], before)
            if known and not table.headers[column]:
                notes.warn(f"{label} has no header; it is read as more of the list before it")
        elif arcs and likely and (not known or table.hints[column] == "neighbours"):
            table.take([column], role)
            advice = f"--{other[:-1]}-column reverses that"
            notes.warn(f"{label} is read as {role}, going by the tasks' order; {advice}")
        elif arcs and worded:
            notes.warn(f"{label} names tasks, but is not used; see --predecessor-column")
        if column in table.roles:
            table.guessed.add(column)


def links_in(table: Table, column: int, id_column: int | None, ids: References) -> Arcs:
    """A sample of (named task, row's task), or none if this cannot be a precedence column."""
    rows = list(enumerate(table.rows, table.first_number))
    arcs: Arcs = []
    linked = unlinked = unread = 0
    for number, row in rows if len(rows) < 400 else rows[:200] + rows[-200:]:
        owner = str(number) if id_column is None else row.at(id_column)
        if not owner:
            continue
        named = ids.try_named_in(row.at(column))
        if named is None and row in (rows[0][1], rows[-1][1]) and says_none(row.at(column), ids):
            named = []
        arcs += [(other, owner) for other in named or ()]
        linked, unlinked = linked + bool(named), unlinked + (named == [])
        unread += named is None
    if any(other == owner and other.isdigit() for other, owner in arcs):
        return []  # a count or a station, such as the 1 beside task 1
    if table.time_share(column) > 0.8:
        # Small times look like ids too, but they point up and down the table alike.
        upwards = sum(ids.place[other] < ids.place[owner] for other, owner in arcs)
        downwards = sum(ids.place[other] > ids.place[owner] for other, owner in arcs)
        if max(upwards, downwards) < 0.9 * (len(arcs) + unread - 1):
            return []
    return arcs if unlinked and linked > 1.5 * unread else []


def says_none(cell: str, ids: References) -> bool:
    """Whether a cell at the line's start or end may be a word for "none": it is unlike any id."""
    worded = len(cell) > 2 and cell.replace(" ", "").isalpha()
    return worded and not any(task.replace(" ", "").isalpha() and task[2:] for task in ids.tasks)


def _spills_into(table: Table, column: int, ids: References) -> bool:
    """Whether a column has no header, or that of the one before, and mostly names tasks."""
    before, own = (re.sub(r"[\d\s]+$", "", table.headers[c]) for c in (column - 1, column))
    if own not in ("", before):
        return False
    starts = (row for row in table.rows if is_blank_mark(row.at(column - 1)))
    if not own and any(ids.try_named_in(row.at(column)) for row in starts):
        return False  # a list does not start in its second column
    cells = [row.at(column) for row in table.rows if row.at(column)][:400]
    return 2 * sum(ids.try_named_in(cell) is not None for cell in cells) >= len(cells)

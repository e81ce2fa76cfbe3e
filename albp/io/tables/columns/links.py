"""Decide which columns hold the ids and the precedence: by header, or else by content."""

import re
from dataclasses import dataclass, field

from albp.io.notes import Notes
from albp.io.tables.cells import vocabulary, words
from albp.io.tables.cells.durations import is_time
from albp.io.tables.cells.references import References
from albp.io.tables.columns.table import LINKING, NAMING, TIMING, Table
from albp.io.tables.options import Options

Arcs = list[tuple[str, str]]

_MAY_NAME = (*NAMING, None, "equipment", "station", "model", "side", "remark")
_MAY_LINK = (*NAMING, None, "neighbours", "from", "to")
_MOST_CANDIDATES = 8


@dataclass
class Columns:
    """`id` is None where tasks are only counted. `pair` lists arcs: in two columns, or in one."""

    id: int | None
    predecessors: list[int] = field(default_factory=list)
    successors: list[int] = field(default_factory=list)
    matrix: list[int] = field(default_factory=list)
    pair: list[int] = field(default_factory=list)
    description: int | None = None
    first_number: int = 1

    @property
    def links(self) -> list[int]:
        return self.predecessors + self.successors

    @property
    def taken(self) -> set[int | None]:
        return {self.id, self.description, *self.links, *self.matrix, *self.pair}


def choose_columns(table: Table, options: Options, notes: Notes) -> Columns:
    timing = {table.column(name, "--time-column") for name in options.time_columns}
    for column in timing:
        table.roles[column] = "time"
    matrix = _matrix(table)
    for column in matrix:
        table.roles[column] = "matrix"
    _apply_link_options(table, options)
    if options.id_column is not None:
        id_column: int | None = table.column(options.id_column, "--id-column")
    else:
        id_column = _id_column(table)
    columns = Columns(id_column, matrix=matrix, first_number=_first_number(table))
    if id_column is None:
        tell = notes.warn if table.having(*NAMING, None) else notes.say
        tell(f"no column holds the ids, so the rows are numbered from {columns.first_number}")
    for role in LINKING:
        getattr(columns, role).extend(c for c in table.having(role) if c != id_column)
    if len(table.having("from")) == len(table.having("to")) == 1:
        columns.pair = table.having("from") + table.having("to")
    elif listed := _list_of_arcs(table, id_column):
        columns.pair = listed
        columns.predecessors = [c for c in columns.predecessors if c not in listed]
    _links_by_content(table, columns, notes)
    texts = [c for role in ("description", "task") for c in table.having(role)]
    texts += [
        c
        for c in table.having(None)
        if " " in "".join(table.sample(c)) and time_share(table, c) < 0.1
    ]
    usable = (c for c in texts if c not in columns.taken and time_share(table, c) < 0.5)
    columns.description = next(filter(table.is_used, usable), None)
    return columns


def time_share(table: Table, column: int) -> float:
    cells = table.sample(column)
    return sum(map(is_time, cells)) / max(1, len(cells))


def counts_rows(table: Table, column: int) -> bool:
    cells = [row.at(column) for row in table.rows[:50] if row.at(column).isdigit()]
    return len(cells) > 2 and any(cells == [str(i + s) for i in range(len(cells))] for s in (0, 1))


def is_mark(cell: str) -> bool:
    return cell in ("1", "1.0") or (not is_time(cell) and words.is_one_of(cell, vocabulary.MARKS))


def is_blank_mark(cell: str) -> bool:
    return cell in ("", "0", "0.0", "-1") or cell.lower() == "false" or words.is_nothing(cell)


def _apply_link_options(table: Table, options: Options) -> None:
    given = {"predecessors": options.predecessor_column, "successors": options.successor_column}
    if any(name is not None for name in given.values()):
        for column in table.having(*LINKING, "neighbours"):
            table.roles[column] = "remark"
    for role, name in given.items():
        if name is not None:
            table.roles[table.column(name, f"--{role[:-1]}-column")] = role


def _matrix(table: Table) -> list[int]:
    """The columns that are headed by the tasks' ids and hold only marks."""
    for candidate in range(min(4, len(table.headers))):
        ids = References(
            filter(None, (row.at(candidate) for row in table.rows[: len(table.headers) * 2]))
        )
        headed = [
            c
            for c, header in enumerate(table.headers)
            if c > candidate and header and ids.find(header)
        ]
        marked = [
            column
            for column in headed
            if 5 * sum(not (is_blank_mark(c) or is_mark(c)) for c in table.sample(column)[:50])
            <= min(50, len(table.sample(column))) - 1
        ]
        if len(marked) >= max(2, len(ids.tasks) / 2):
            return [c for c in headed if c in marked or table.roles[c] is None]
    return []


def _id_column(table: Table) -> int | None:
    """The column that the references fit best, and among equals the one that is headed as ids."""
    candidates = [c for c in table.having(*NAMING, None) if any(table.sample(c))]
    if not table.having(*TIMING, "worker", "model"):
        numeric = [c for c in candidates if time_share(table, c) > 0.8]
        if len(numeric) == 1 and not counts_rows(table, numeric[0]):
            candidates.remove(numeric[0])
    candidates = candidates or [c for c in table.having(*_MAY_NAME) if _is_distinct(table, c)]
    candidates = sorted(candidates, key=lambda column: _rank(table, column))[:_MOST_CANDIDATES]
    known = table.having(*LINKING)[:_MOST_CANDIDATES] or table.having("from", "to")

    def fit(column: int | None) -> int:
        ids = _references(table, column)
        if known:
            return sum(bool(ids.try_named_in(cell)) for c in known for cell in table.sample(c))
        others = [c for c in table.having(*_MAY_LINK)[:_MOST_CANDIDATES] if c != column]
        return sum(len(_links_in(table, c, column, ids)) for c in others)

    distinct = [column for column in candidates if _is_distinct(table, column)]
    named = [column for column in candidates if table.roles[column] in NAMING]
    choices = [c for c in candidates if c in distinct or c in named] or candidates[:1]
    best = max(choices, key=fit, default=None) if len(choices) > 1 else next(iter(choices), None)
    if best is None or (known and not fit(best) and _only_row_numbers_fit(table, known)):
        return None
    return best


def _only_row_numbers_fit(table: Table, links: list[int]) -> bool:
    if any(time_share(table, column) > 0.5 for column in table.having(*NAMING)):
        return False
    numbers = _references(table, None)
    found = [numbers.try_named_in(cell) for column in links for cell in table.sample(column)]
    return any(found) and None not in found


def _is_distinct(table: Table, column: int) -> bool:
    cells = table.sample(column)
    return len(set(cells) - {""}) > 0.7 * len(cells)


def _rank(table: Table, column: int) -> tuple[bool, int]:
    role, header = table.roles[column], table.headers[column]
    short = all(" " not in cell for cell in table.sample(column)[:3])
    if role in ("id", "serial") and words.mentions(header, vocabulary.ROLES["task"]):
        rank = 0
    else:
        ranks = {"id": 1, "task": 2 if short else 4, "serial": 3, "description": 5}
        rank = ranks.get(role or "", 6 if header or not any(table.headers) else 7)
    return not _is_distinct(table, column), rank


def _first_number(table: Table) -> int:
    """0 is a task where the first row says "none" in another way, and a later one says 0."""
    for column in table.having("predecessors"):
        first, *later = (row.at(column) for row in table.rows)
        if "0" not in first and any(re.search(r"(?<![\d.])0\b", cell) for cell in later):
            return 0
    return 1


def _references(table: Table, column: int | None) -> References:
    if column is None:
        first = _first_number(table)
        return References(str(number + first) for number in range(len(table.rows)))
    return References(filter(None, (row.at(column) for row in table.rows)))


def _links_in(table: Table, column: int, id_column: int | None, ids: References) -> Arcs:
    """A sample of (named task, row's task), or none if this cannot be a precedence column."""
    rows = list(enumerate(table.rows, _first_number(table)))
    arcs: Arcs = []
    linked = unlinked = unread = 0
    for number, row in rows if len(rows) < 400 else rows[:200] + rows[-200:]:
        owner = str(number) if id_column is None else row.at(id_column)
        if not owner:
            continue
        named = ids.try_named_in(row.at(column))
        arcs += [(other, owner) for other in named or ()]
        linked, unlinked = linked + bool(named), unlinked + (named == [])
        unread += named is None
    if any(other == owner and other.isdigit() for other, owner in arcs):
        return []  # a count or a station, such as the 1 beside task 1
    if time_share(table, column) > 0.8:
        # Small times look like ids too, but they point up and down the table alike.
        upwards = sum(ids.place[other] < ids.place[owner] for other, owner in arcs)
        downwards = sum(ids.place[other] > ids.place[owner] for other, owner in arcs)
        if max(upwards, downwards) < 0.9 * (len(arcs) + unread - 1):
            return []
    return arcs if unlinked and linked > 1.5 * unread else []


def _list_of_arcs(table: Table, id_column: int | None) -> list[int]:
    """A column of whole arcs: each cell names two tasks, and some name their own row's."""
    for column in table.having("predecessors", None)[:_MOST_CANDIDATES]:
        rows = [row for row in table.rows[:200] if not words.is_nothing(row.at(column))]
        parts = [re.split(r"\s*(?:->|→|[,;])\s*|\s+", row.at(column)) for row in rows]
        if len(rows) < 2 or any(len(pair) != 2 for pair in parts):
            continue
        ids = _references(table, id_column)
        arrows = all(re.search("->|→", row.at(column)) for row in rows)
        own = any(row.at(id_column) in pair for row, pair in zip(rows, parts, strict=True))
        headed = table.roles[column] or words.mentions(table.headers[column], vocabulary.ARC_SHEETS)
        if (arrows or (own and headed)) and all(ids.find(end) for pair in parts for end in pair):
            return [column]
    return []


def _links_by_content(table: Table, columns: Columns, notes: Notes) -> None:
    """Find precedence under an unknown header, and lists that spill into further columns."""
    ids = _references(table, columns.id)
    known = bool(columns.links or columns.matrix or columns.pair)
    candidates = [c for c in table.having(*_MAY_LINK) if c not in columns.taken]
    if not table.having(*TIMING, "worker", "model"):
        numeric = [c for c in candidates if time_share(table, c) > 0.8]
        candidates = [c for c in candidates if [c] != numeric]
    for column in filter(table.is_used, candidates):
        label = table.label(column)
        lists = [
            group for group in (columns.predecessors, columns.successors) if column - 1 in group
        ]
        if lists and _spills_into(table, column, ids):
            lists[0].append(column)
            if known and not table.headers[column]:
                notes.warn(f"{label} has no header; it is read as more of the list before it")
        elif not (arcs := _links_in(table, column, columns.id, ids)):
            continue
        elif not known or table.roles[column] == "neighbours":
            role, other = LINKING[::-1] if runs_backwards(arcs, ids) else LINKING
            getattr(columns, role).append(column)
            advice = f"--{other[:-1]}-column reverses that"
            notes.warn(f"{label} is read as {role}, going by the tasks' order; {advice}")
        elif time_share(table, column) < 0.5:
            notes.warn(f"{label} names tasks, but is not used")


def _spills_into(table: Table, column: int, ids: References) -> bool:
    """Whether a column has no header, or that of the one before, and mostly names tasks."""
    before, own = (re.sub(r"[\d\s]+$", "", table.headers[c]) for c in (column - 1, column))
    cells = [row.at(column) for row in table.rows if row.at(column)]
    return own in ("", before) and 2 * sum(ids.try_named_in(c) is not None for c in cells) >= len(
        cells
    )


def runs_backwards(arcs: Arcs, ids: References) -> bool:
    """Whether nearly all arcs go against the order of the tasks, which may be listed last first."""

    def natural(task: str) -> str:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(12), task)

    sample = arcs[:2000]
    upwards = sum(ids.place[before] > ids.place[after] for before, after in sample)
    descending = [natural(task) for task in ids.tasks[:200]]
    if len(descending) > 3 and descending == sorted(descending, reverse=True):
        upwards = len(sample) - upwards
    return upwards > 0.8 * len(sample)

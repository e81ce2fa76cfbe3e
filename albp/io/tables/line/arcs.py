"""Precedence from lists beside the tasks, from pairs, and from matrices."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from albp._errors import InputError
from albp.io import limits
from albp.io.notes import Notes
from albp.io.tables.cells import words
from albp.io.tables.cells.grid import Row, Sheet
from albp.io.tables.cells.references import References
from albp.io.tables.columns.links import Arcs, Columns, is_blank_mark, is_mark, runs_backwards
from albp.io.tables.columns.table import LINKING, NAMING, Table, id_shape

_ARROW = re.compile(r"\s*(?:-+>|=>|→|>|<(?!-))\s*")


def named(sheet: Sheet, row: Row, cell: str, ids: References, what: str) -> list[str]:
    """The tasks in a cell; a fault is reported with its place."""
    try:
        return ids.named_in(cell)
    except InputError as error:
        raise sheet.fault(row, f"{what}: {error}") from None


def arcs_beside_tasks(
    table: Table, owned: list[tuple[str, Row]], columns: Columns, ids: References, notes: Notes
) -> Arcs:
    both = {role: _listed_in(table, owned, getattr(columns, role), role, ids) for role in LINKING}
    if all(both.values()) and (odd := set(both["predecessors"]) ^ set(both["successors"])):
        arc = " -> ".join(min(odd))
        notes.warn(f"predecessors and successors disagree, as on {arc}; the arcs of both are used")
    arcs: Arcs = []
    for role, listed in both.items():
        if len(listed) > 2 and runs_backwards(listed, ids):
            other = "--successor-column" if role == "predecessors" else "--predecessor-column"
            label = table.label(getattr(columns, role)[0])
            notes.warn(
                f"{label} is read as {role}, though that runs against the tasks' order; "
                f"{other} reverses it"
            )
        arcs += listed
    if columns.matrix:
        heads = {
            column: ids.find(table.headers[column]) or table.headers[column]
            for column in columns.matrix
        }
        arcs += _marked(table.sheet, owned, heads, ids, notes)
    if len(columns.pair) == 2:
        arcs += _pairs(table, columns.pair, ids)
    elif columns.pair:
        cells = [Row(row.number, [row.at(columns.pair[0])]) for row in table.rows]
        rows = [row for row in cells if not words.is_nothing(row.cells[0])]
        arcs += _listed(replace(table.sheet, rows=rows), ids, notes)
    return arcs


def _listed_in(
    table: Table, owned: list[tuple[str, Row]], columns: list[int], role: str, ids: References
) -> Arcs:
    arcs: Arcs = []
    earlier = role == "predecessors"
    for task, row in owned:
        ids.follower = task if earlier else None
        for column in columns:
            others = named(table.sheet, row, row.at(column), ids, f"the {role} of {task!r}")
            arcs += [(other, task) if earlier else (task, other) for other in others]
        limits.at_most(len(arcs), limits.ARCS, "arcs")
    ids.follower = None
    return arcs


def arcs_of_sheet(table: Table, ids: References, notes: Notes) -> Arcs:
    """A sheet or a file that holds only precedence, in any of its shapes."""
    sheet = table.sheet
    if matrix := labelled_matrix(sheet, ids, marks=True):
        return _marked(sheet, *matrix, ids, notes)
    if square := bare_matrix(sheet, ids):
        return _marked(sheet, *square, ids, notes)
    links, owners = table.having(*LINKING), table.having(*NAMING)
    if links and owners:
        columns = Columns(owners[0], table.having("predecessors"), table.having("successors"))
        columns.predecessors += [
            c
            for c in table.having(None)
            if c > links[-1] and not table.headers[c] and not columns.successors
        ]
        return arcs_beside_tasks(table, owned_rows(table, ids), columns, ids, notes)
    if pair := pair_columns(table):
        return _pairs(table, pair, ids)
    return list(_listed(sheet, ids, notes))


def pair_columns(table: Table) -> list[int]:
    """The columns of a list of pairs: the earlier task, then the later."""
    for first, second in (("from", "to"), LINKING):
        if len(table.having(first)) == len(table.having(second)) == 1:
            return table.having(first) + table.having(second)
    both = table.having("neighbours")
    later = [words.is_one_of(table.headers[c], "after, apres, despues, depois, nach") for c in both]
    return (
        sorted(both, key=lambda c: later[both.index(c)]) if sorted(later) == [False, True] else []
    )


def owned_rows(table: Table, ids: References) -> list[tuple[str, Row]]:
    """The rows of a further sheet, each with the task that it is about."""
    column = max(
        table.having(*NAMING), key=lambda c: sum(bool(ids.find(x)) for x in table.sample(c))
    )
    owned = []
    for row in table.rows:
        try:
            owned.append((ids.one(row.at(column)), row))
        except InputError as error:
            raise table.sheet.fault(row, str(error)) from None
    return owned


Matrix = tuple[list[tuple[str, Row]], dict[int, str]]  # each row's task, and each column's


def labelled_matrix(sheet: Sheet, ids: References, marks: bool = False) -> Matrix | None:
    """A matrix with the tasks along its top and down its left side."""
    for at, top in enumerate(sheet.rows[:20]):
        below = sheet.rows[at + 1 :]
        left = next((c for c, cell in enumerate(below[0].cells) if cell), 0) if below else 0
        heads = {c: ids.find(cell) for c, cell in enumerate(top.cells) if c > left and cell}
        known = [task for task in heads.values() if task]
        if not below or ids.find(top.at(left)) or len(set(known)) < max(2, len(heads) - 1):
            continue
        if marks and not all(is_mark(c) or is_blank_mark(c) for c in below[0].cells[left + 1 :]):
            continue
        for row, cell in [*((top, top.at(c)) for c in heads), *((r, r.at(left)) for r in below)]:
            if not ids.find(cell):
                raise sheet.fault(row, f"the matrix names {cell[:60]!r}, which is no task")
        for row in below:
            if any(cell and c > left and c not in heads for c, cell in enumerate(row.cells)):
                raise sheet.fault(row, "this row of the matrix has a value under no task")
        return [(ids.one(row.at(left)), row) for row in below], {
            c: t for c, t in heads.items() if t
        }
    return None


def bare_matrix(sheet: Sheet, ids: References) -> Matrix | None:
    """A square of numbers in the order of the tasks."""
    size = len(ids.tasks)
    if size < 3 or len(sheet.rows) != size or any(len(row.cells) != size for row in sheet.rows):
        return None
    return list(zip(ids.tasks, sheet.rows, strict=True)), dict(enumerate(ids.tasks))


def _marked(
    sheet: Sheet,
    owned: Iterable[tuple[str, Row]],
    heads: dict[int, str],
    ids: References,
    notes: Notes,
) -> Arcs:
    arcs = []
    for task, row in owned:
        for column, other in heads.items():
            cell = row.at(column)
            if cell in ("", "0") or other == task or is_blank_mark(cell):
                continue
            if not is_mark(cell) or other not in ids.place:
                raise sheet.fault(
                    row, f"{cell[:60]!r} under {other!r} is not a mark (1 or x) under a task"
                )
            arcs.append((task, other))
        limits.at_most(len(arcs), limits.ARCS, "arcs")
    if runs_backwards(arcs, ids):
        notes.warn(
            "in the matrix, each row is read as marking the task's predecessors, going by the "
            "tasks' order"
        )
        return [(before, after) for after, before in arcs]
    notes.say("in the matrix, a mark means that the row's task precedes the column's")
    return arcs


def _pairs(table: Table, pair: list[int], ids: References) -> Arcs:
    arcs: Arcs = []
    for row in table.rows:
        tails, heads = (named(table.sheet, row, row.at(c), ids, "the arc") for c in pair)
        limits.at_most(len(arcs) + len(tails) * len(heads), limits.ARCS, "arcs")
        if (
            bool(tails) != bool(heads)
            and not all(map(row.at, pair))
            and table.roles[pair[0]] == "from"
        ):
            raise table.sheet.fault(row, "this arc has only one end")
        arcs += [(tail, head) for tail in tails for head in heads]
    return arcs


def chain_in(row: Row, ids: References) -> list[list[str]] | None:
    """The steps of a row such as `1,4` or `1 -> 4 -> 5, 6`; None if it is anything else."""
    cells = row.filled
    arrows = any(_ARROW.search(cell) for cell in cells if cell not in ids.place)
    if len(cells) == 2 and not arrows:
        steps = [ids.try_named_in(cell) or [] for cell in cells]
        return steps if all(steps) else None
    text = ", ".join(cells)
    parts = _ARROW.split(text)
    if len(parts) == 1 and len(ends := re.split(r"\s*[-–]\s*", text)) == 2:
        parts = ends if all(map(ids.find, ends)) else parts
    steps = [ids.try_named_in(part.strip(", ")) or [] for part in parts]
    if len(steps) == 1:
        return [[task] for task in steps[0]] if len(steps[0]) == 2 else None
    return steps if all(steps) else None


def _listed(sheet: Sheet, ids: References, notes: Notes) -> Iterator[tuple[str, str]]:
    started = False
    for row in sheet.rows:
        text = " ".join(row.filled)
        if re.fullmatch(r"-1[ ,;]+-1", text):
            continue
        if (steps := chain_in(row, ids)) is None:
            parts = re.split(r"[\s,;>-]+", text)
            shapes = set(map(id_shape, ids.tasks[:50])) - {""}
            if started or any(map(ids.find, parts)) or set(map(id_shape, parts)) <= shapes:
                for cell in row.filled:
                    named(sheet, row, cell, ids, "the arc")
                raise sheet.fault(
                    row, f"expected an arc such as 1,4 or 1 -> 4, but found {text[:60]!r}"
                )
            tell = notes.say if any(map(words.role, parts)) else notes.warn
            tell(f"left out as a header of the arcs: {sheet.place(row)} ({text[:40]!r})")
            continue
        started = True
        for tails, heads in zip(steps, steps[1:], strict=False):
            limits.at_most(len(tails) * len(heads), limits.ARCS, "arcs")
            yield from ((tail, head) for tail in tails for head in heads)
    if not started and sheet.rows[1:]:
        raise sheet.fault(sheet.rows[-1], "this names no tasks of the line, so it is no arc")

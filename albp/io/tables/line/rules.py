"""The optional columns: sides, today's stations, and tasks that are pinned, together or apart."""

import re
from collections import defaultdict
from typing import Any

from albp.io.notes import Notes
from albp.io.tables.cells import vocabulary, words
from albp.io.tables.cells.grid import Row
from albp.io.tables.cells.references import References
from albp.io.tables.columns.links import is_blank_mark, is_mark
from albp.io.tables.columns.table import Table
from albp.io.tables.line.arcs import named

RULES = ("side", "station", "pinned", "together", "apart")
Owned = list[tuple[str, Row]]


def read_rules(
    table: Table, owned: Owned, taken: set[int | None], ids: References, notes: Notes
) -> tuple[dict[str, Any], dict[int, str]]:
    """Fields for the `Line`, and what each column that was used holds."""
    fields: dict[str, Any] = {}
    used = {}
    for role in RULES:
        free = [
            c for c in table.having(role) if c not in taken and any(row.at(c) for _, row in owned)
        ]
        if role == "station" and len(free) > 1:
            today = [
                c for c in free if words.mentions(table.headers[c], "current, today, actual*, old")
            ]
            free = today or free
        for column in free if role in ("together", "apart") else free[:1]:
            if role == "side":
                found = {"sides": _sides(table, owned, column, ids, notes)}
            elif role == "station":
                found = {"current": _current(table, owned, column, notes)}
            elif role == "pinned":
                found = {"pinned": _pinned(table, owned, column, fields.get("current", {}))}
            else:
                found = {role: fields.get(role, []) + _groups(table, owned, column, ids, notes)}
            if all(found.values()):
                fields |= found
                used[column] = {"station": "today's station"}.get(role, role)
    return fields, used


def _sides(table: Table, owned: Owned, column: int, ids: References, notes: Notes) -> Any:
    letters = {words.fold(row.at(column)) for _, row in owned} - {""}
    local = {"i": "L"} if "d" in letters else {}
    if {"e", "d"} <= letters <= {"e", "d", "a"}:
        local = {"e": "L", "a": "E"}
        notes.warn("the sides E and D are read as left (esquerda) and right (direita)")
    sides, faults = dict.fromkeys(ids.tasks, "E"), []
    for task, row in owned:
        cell = row.at(column)
        if side := local.get(words.fold(cell)) or words.meaning(cell, vocabulary.SIDES):
            sides[task] = side
        elif not words.is_nothing(cell):
            faults.append(
                table.sheet.fault(
                    row, f"task {task!r} has the side {cell[:60]!r}; a side is L, R or E (either)"
                )
            )
    if faults and set(sides.values()) == {"E"}:
        notes.warn(f"{table.label(column)} holds no sides (L, R or E), and is not used")
        return None
    if faults:
        raise faults[0]
    return list(sides.values())


def station_number(cell: str) -> int | None:
    """The number in `3`, `3.0`, `WS-3` or `Station 3`."""
    match = re.fullmatch(r"(?:[^\W\d]\D*|#)?(\d{1,6})(?:\.0+)?\D*", cell)
    return int(match[1]) if match else None


def _current(table: Table, owned: Owned, column: int, notes: Notes) -> Any:
    cells = {task: row.at(column) for task, row in owned if not words.is_nothing(row.at(column))}
    numbers = {cell: station_number(cell) for cell in cells.values()}
    known = sorted({number for number in numbers.values() if number is not None})
    if None in numbers.values():
        order = {cell: at for at, cell in enumerate(numbers, 1)}
        notes.warn(
            f"the stations in {table.label(column)} are numbered in the order in which they appear"
        )
        return {task: order[cell] for task, cell in cells.items()}
    places = {number: number for number in known}
    if known and (known[0] < 1 or known[-1] > 2 * len(known) + 2):
        places = {number: at for at, number in enumerate(known, 1)}
        notes.say(f"the stations {known[0]} to {known[-1]} are numbered 1 to {len(known)}")
    return {task: places[numbers[cell] or 0] for task, cell in cells.items()}


def _pinned(table: Table, owned: Owned, column: int, current: dict[str, int]) -> Any:
    rows = [(task, row) for task, row in owned if not is_blank_mark(row.at(column))]
    only_ones = all(row.at(column) == "1" for _, row in rows)
    pinned = {}
    for task, row in rows:
        cell = row.at(column)
        position = station_number(cell) or (current.get(task) if is_mark(cell) else None)
        if not position:
            raise table.sheet.fault(
                row, f"task {task!r} is pinned to {cell[:60]!r}; give the station's number"
            )
        if only_ones and current.get(task, 1) != 1:
            cause = f"task {task!r} may be pinned to station 1 or today's; write S1 or yes"
            raise table.sheet.fault(row, cause)
        pinned[task] = position
    return pinned


def _groups(table: Table, owned: Owned, column: int, ids: References, notes: Notes) -> list[Any]:
    """Cells name the other tasks, or hold a label that the tasks of a group share."""
    rows = [(task, row) for task, row in owned if not ids.is_none(row.at(column))]
    labels = defaultdict(list)
    for task, row in rows:
        for label in re.split(r"\s*[,;|]\s*", row.at(column)):
            labels[label.casefold()].append(task)
    shared = all(len(group) > 1 for group in labels.values())
    naming = any(ids.try_named_in(row.at(column)) for _, row in rows)
    if shared and (not naming or words.mentions(table.headers[column], vocabulary.GROUPS)):
        return list(labels.values())
    if shared and rows and not words.mentions(table.headers[column], "with, from, as, to"):
        notes.warn(
            f"{table.label(column)} is read as naming tasks; "
            "if it holds labels, put 'group' in its header"
        )
    return [
        (task, other)
        for task, row in rows
        for other in named(
            table.sheet, row, row.at(column), ids, f"{table.label(column)} of {task!r}"
        )
        if other != task
    ]

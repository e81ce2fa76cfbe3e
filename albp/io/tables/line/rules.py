"""The optional columns: sides, today's stations, and tasks that are pinned, together or apart."""

import re
from collections import defaultdict
from typing import Any

from albp.io.tables.cells import vocabulary, words
from albp.io.tables.columns.table import Table, is_blank_mark, is_mark
from albp.io.tables.line.draft import Draft, Owned

RULES = ("side", "station", "pinned", "together", "apart")
_TODAY = "current, today, actual*, old"
_FIELDS = {"side": "sides", "station": "current"}


def add_rules(draft: Draft, table: Table, owned: Owned) -> None:
    """From the table of tasks, or from a further one."""
    readers = (_sides, _current, _pinned, _groups, _groups)
    for role, read in zip(RULES, readers, strict=True):
        field = _FIELDS.get(role, role)
        free = [c for c in table.free(role) if any(row.at(c) for _, row in owned)]
        today = [c for c in free if words.mentions(table.headers[c], _TODAY)]
        columns = table.taken(role) or today or free
        if role == "side" and not columns:
            columns = _like_sides(draft, table, owned)
        for column in columns if read is _groups else columns[:1]:
            if field in draft.fields and read is not _groups:
                draft.notes.warn(
                    f"{field} in {table.sheet.name!r} is not used: it stands beside the tasks too"
                )
            elif found := read(draft, table, owned, column):
                earlier = draft.fields.get(field)
                draft.fields[field] = earlier + found if earlier else found
                table.take([column], role)


def _side_letters(owned: Owned, column: int) -> dict[str, str | None]:
    """What each filled cell says. Beside D for right, left is G, I or E, and A is either."""
    cells = {row.at(column) for _, row in owned if not words.is_nothing(row.at(column))}
    letters = set(map(words.fold, cells))
    left = next((letter for letter in "lgie" if letter in letters), "")
    local = {"a": "E", "i": "E", left: "L"} if "d" in letters and left else {}
    return {c: local.get(words.fold(c)) or words.meaning(c, vocabulary.SIDES) for c in cells}


def _like_sides(draft: Draft, table: Table, owned: Owned) -> list[int]:
    """A column that holds sides, whatever its header says."""
    for column in table.free():
        sides = _side_letters(owned[:400], column)
        known = set(sides.values()) - {None}
        # B, D and G alone are more likely grades than both, droite and gauche.
        plain = any(words.fold(cell) not in "abdeg" for cell, side in sides.items() if side)
        sided = known - {"E"} and (plain or known >= {"L", "R"})
        label, strange = table.label(column), sum(side is None for side in sides.values())
        if sided and not strange and len(known) > 1:
            draft.notes.warn(f"{label} is read as sides; --layout straight ignores them")
            return [column]
        letters = 1 < len(sides) < 4 and all(len(cell) == 1 and cell.isalpha() for cell in sides)
        if (sided and strange <= len(known)) or (letters and not table.hints[column]):
            draft.notes.warn(f"{label} may hold sides, but is not used; see --column")
    return []


def _sides(draft: Draft, table: Table, owned: Owned, column: int) -> Any:
    letters = _side_letters(owned, column)
    if "L" in (letters.get("E"), letters.get("e")):
        draft.notes.warn("the sides E and D are read as left (esquerda) and right (direita)")
    sides = dict.fromkeys(draft.ids.tasks, "E")
    for task, row in owned:
        if side := letters.get(cell := row.at(column), "E"):
            sides[task] = side
        elif {"L", "R"} & set(letters.values()) or column in table.given:
            cause = f"task {task!r} has the side {cell[:60]!r}; a side is L, R or E (either)"
            raise table.sheet.fault(row, cause)
        else:
            draft.notes.warn(f"{table.label(column)} holds no sides (L, R or E), and is not used")
            return None
    return list(sides.values())


def station_number(cell: str) -> int | None:
    """The number in `3`, `3.0`, `WS-3` or `Station 3`."""
    match = re.fullmatch(r"(?:[^\W\d]\D*|#)?(\d{1,6})(?:\.0+)?\D*", cell)
    return int(match[1]) if match else None


def _current(draft: Draft, table: Table, owned: Owned, column: int) -> Any:
    cells = {task: row.at(column) for task, row in owned if not words.is_nothing(row.at(column))}
    numbers = {cell: station_number(cell) for cell in cells.values()}
    known = sorted({number for number in numbers.values() if number is not None})
    if None in numbers.values():
        order = {cell: at for at, cell in enumerate(numbers, 1)}
        draft.notes.warn(
            f"the stations in {table.label(column)} are numbered in the order in which they appear"
        )
        return {task: order[cell] for task, cell in cells.items()}
    places = {number: number for number in known}
    if known and (known[0] < 1 or known[-1] > 2 * len(known) + 2):
        places = {number: at for at, number in enumerate(known, 1)}
        draft.notes.say(f"the stations {known[0]} to {known[-1]} are numbered 1 to {len(known)}")
    return {task: places[numbers[cell] or 0] for task, cell in cells.items()}


def _pinned(draft: Draft, table: Table, owned: Owned, column: int) -> Any:
    rows = [(task, row) for task, row in owned if not is_blank_mark(row.at(column))]
    only_ones = all(row.at(column) == "1" for _, row in rows)
    pinned, current = {}, draft.fields.get("current", {})
    for task, row in rows:
        cell = row.at(column)
        pinned[task] = station_number(cell) or (current.get(task) if is_mark(cell) else None)
        if not pinned[task]:
            cause = f"task {task!r} is pinned to {cell[:60]!r}; give the station's number"
            raise table.sheet.fault(row, cause)
        if only_ones and current.get(task, 1) != 1:
            cause = f"task {task!r} may be pinned to station 1 or today's; write S1 or yes"
            raise table.sheet.fault(row, cause)
    return pinned


def _groups(draft: Draft, table: Table, owned: Owned, column: int) -> Any:
    """Cells name the other tasks, or hold a label that the tasks of a group share."""
    rows = [(task, row) for task, row in owned if not draft.ids.is_none(row.at(column))]
    header, label, groups = table.headers[column], table.label(column), defaultdict(list)
    for task, row in rows:
        for name in re.split(r"\s*[,;|]\s*", row.at(column)):
            groups[name.casefold()].append(task)
    shared = all(len(group) > 1 for group in groups.values())
    naming = any(draft.ids.try_named_in(row.at(column)) for _, row in rows)
    if shared and (not naming or words.mentions(header, vocabulary.GROUPS)):
        return list(groups.values())
    if shared and rows and not words.mentions(header, "with, from, as, to"):
        draft.notes.warn(
            f"{label} is read as naming tasks; if it holds labels, put 'group' in its header"
        )
    return [
        (task, other)
        for task, row in rows
        for other in draft.named(table, row, row.at(column), f"{label} of {task!r}")
        if other != task
    ]

"""Find the table in a sheet: its header, and what stands above it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, zip_longest

from albp.io.tables.cells import vocabulary, words
from albp.io.tables.cells.durations import is_time
from albp.io.tables.cells.grid import Merged, Row, Sheet
from albp.io.tables.columns.table import LINKING, NAMING, TIMING, Table, id_shape

_DEEPEST_HEADER = 100


def tables_in(sheet: Sheet) -> Iterator[Table]:
    """The sheet's table, and any tables of arcs, workers or models stacked under it."""
    starts, heads = [0], [row.filled[0] for row in sheet.rows]
    count = int(heads[0]) if heads[0].isdecimal() and len(heads[0]) < 6 else 0
    if count > 2 and heads[1 : count + 1] == [str(task + 1) for task in range(count)]:
        rest = sheet.rows[count + 1 :]  # below as many tasks as were announced stand their arcs
        if rest and heads[count + 1] != str(count + 1) and heads[count + 1][0].isdigit():
            yield _table(replace(sheet, rows=sheet.rows[: count + 1]))
            yield Table(replace(sheet, rows=rest), [], rest, [])
            return
    for at, row in enumerate(sheet.rows[2:], 2):
        cells = row.filled
        if 1 < len(cells) < 6 and not any(map(is_time, cells)) and words.role(cells[0]):
            roles = {words.role(cell) for cell in cells}
            pairs = ({"from", "to"}, {"worker", "cost"}, {"model", "demand"})
            alone = not roles & set(NAMING) and not (len(cells[0]) == 1 and cells[0] in heads[:at])
            stacked = alone and any(pair <= roles for pair in (*pairs, set(LINKING)))
            if stacked and _known_header(sheet.rows[starts[-1] : at]) is not None:
                starts.append(at)
    for start, end in zip(starts, [*starts[1:], None], strict=True):
        yield _table(replace(sheet, rows=sheet.rows[start:end], headed=sheet.headed or start > 0))


def _table(sheet: Sheet) -> Table:
    sheet = _upright(sheet)
    rows = sheet.rows
    at = 0 if sheet.headed else _known_header(rows)
    at = _unknown_header(rows) if at is None else at
    width = max((len(row.cells) for row in rows[at or 0 :]), default=0)
    if at is None or not rows:
        first = next((i for i, row in enumerate(rows) if len(row.filled) > 1), 0)
        heads, count = [row.filled[0] for row in rows[first : first + 2]], len(rows) - first - 1
        if count > 2 and heads[0] == str(count) and heads[1] != str(count - 1):
            first += len(rows[first].filled) > 1  # it counts the tasks, and is none
        return Table(sheet, [""] * width, rows[first:], rows[:first])
    headers, body = [str(rows[at].at(column)) for column in range(width)], rows[at + 1 :]
    if body and not sheet.headed and _continues(headers, body[0]):
        headers, body = _joined(headers, body[0]), body[1:]
    return Table(sheet, headers, body, rows[:at])


def _is_number(cell: str) -> bool:
    return is_time(cell) and not set(cell) & set(", ")  # 1,3 may be an arc


def _timed(row: Row) -> bool:
    return any(map(is_time, row.cells[:60]))


def _known_header(rows: list[Row]) -> int | None:
    """The row that holds the most telling words for columns."""
    scores = {}
    for at, row in enumerate(top := rows[:_DEEPEST_HEADER]):
        cells = row.filled[:60]
        roles = {words.role(cell) for cell in cells if not is_time(cell)} - {None}
        second_line = at - 1 in scores and any(isinstance(cell, Merged) for cell in cells)
        if len(roles) < 2 or second_line:
            continue
        named, timing = bool(roles & set(NAMING)), bool(roles & set(TIMING))
        if numbers := [cell for cell in cells if is_time(cell)]:
            # Numbers head a matrix or readings; a stray one belongs to a box beside the table.
            labels = len(set(numbers)) == len(numbers) > 1 and all(map(str.isdigit, numbers))
            telling = named and (timing or roles & set(LINKING)) and (labels or len(roles) > 2)
            if not telling or _is_like_a_task(top, at):
                continue
        below = rows[at + 1 : at + 4]
        amid_data = at > 0 and _timed(rows[at - 1]) and len(rows[at - 1].filled) >= len(cells)
        wide = 2 * len(row.filled) > min((len(other.filled) for other in below), default=0)
        in_title = at > 0 and not named and _later(rows, at)
        if (named and timing) or (wide and not amid_data and not in_title):
            direct = bool(below) and _timed(below[0])
            scores[at] = (named and timing, any(map(_timed, below)), len(roles), direct)
    return max(scores, key=scores.__getitem__, default=None)


def _later(rows: list[Row], at: int) -> bool:
    """Whether a wider row of words follows, which makes this one a part of the title."""
    return any(
        not _timed(r) and len(r.filled) > len(rows[at].filled) for r in rows[at + 1 : at + 12]
    )


def _unknown_header(rows: list[Row]) -> int | None:
    """The widest row of words that stands before all full rows of data."""
    top = rows[:_DEEPEST_HEADER]
    fullest = max((len(row.filled) for row in top if _timed(row)), default=0)
    best, widest = None, min(max(2, fullest - 1), fullest) - 1
    for at, row in enumerate(top[:-1] if fullest else ()):
        if _is_like_a_task(top, at) or (_timed(row) and len(row.filled) >= fullest):
            break
        if not _timed(row) and len(row.filled) > widest:
            best, widest = at, len(row.filled)
    return best


def _is_like_a_task(rows: list[Row], at: int) -> bool:
    """Whether a row starts with an id like the next rows', or is tied to another by precedence."""
    first, *rest = rows[at].filled
    below = rows[at + 1 :]
    alike = (
        id_shape(first)
        and len(rows) > 1
        and all(
            id_shape(row.filled[0]) == id_shape(first) for row in below[:2] or rows[at - 1 : at]
        )
    )
    named = any(first in row.filled[1:] for row in below)
    naming = any(row.filled[0] in rest for row in rows[:at])
    return bool(rest) and bool(alike or named or naming)


def _continues(headers: list[str], row: Row) -> bool:
    """Whether a row is the header's second line, with units or the names of models."""
    naming = [column for column, header in enumerate(headers) if words.role(header) in NAMING]
    if all(words.is_nothing(cell) or words.meaning(cell, vocabulary.UNITS) for cell in row.cells):
        return not any(row.at(column).isalnum() for column in naming)
    if not naming or any(row.at(c) and not isinstance(row.at(c), Merged) for c in naming):
        return False
    own = [cell for cell in row.filled if not isinstance(cell, Merged)]
    numbers = [cell for cell in own if is_time(cell)]
    return bool(own) and len(numbers) != 1 and numbers == [str(i + 1) for i in range(len(numbers))]


def _joined(upper: list[str], lower: Row) -> list[str]:
    headers, group = [], ""
    for column, top in enumerate(upper):
        own = lower.at(column)
        own = "" if isinstance(own, Merged) or words.is_nothing(own) else own
        group = top or (group if own else "")
        unit = words.split_unit(group)[1]
        if words.role(own) in (*LINKING, "side", "station", "average", "remark", "factor"):
            headers.append(f"{own} ({unit})" if unit and words.role(own) == "average" else own)
        else:
            headers.append(f"{group} {own}".strip())
    return headers


def _upright(sheet: Sheet) -> Sheet:
    """Turn a table that has a column for each task, as textbooks print them."""
    if (
        len(sheet.rows) == 1
        and len(cells := sheet.rows[0].filled) > 3
        and all(map(_is_number, cells))
    ):
        turned = [Row(number, [cell]) for number, cell in enumerate(cells, 1)]
        return Sheet(sheet.name, turned, sheet.separator, counted_in="column")
    rows = [row for row in sheet.rows[:12] if len(row.filled) > 1 or words.role(row.filled[0])]
    if len(rows) < 2 or len(sheet.rows) > 12 + max(len(row.filled) for row in rows):
        return sheet
    roles = [words.role(row.filled[0]) for row in rows]
    named = [at for at, role in enumerate(roles) if role in NAMING]
    named += [at for at, pair in enumerate(pairwise(roles)) if pair == (None, "time")]
    first = next((at for at in named if len(rows[at].filled) > 2), None)
    if first is None or any(
        words.role(cell) in TIMING for cell in rows[first].filled[1:] if len(cell) > 1
    ):
        return sheet
    times = [row.filled[1:] for row, role in zip(rows, roles, strict=True) if role in TIMING]
    if not any(len(cells) > 1 and 2 * sum(map(is_time, cells)) > len(cells) for cells in times):
        return sheet
    rows = [row for row in sheet.rows if row.number >= rows[first].number]
    columns = enumerate(zip_longest(*(row.cells for row in rows), fillvalue=""), 1)
    turned = [Row(number, list(cells)) for number, cells in columns if any(cells)]
    return Sheet(sheet.name, turned, sheet.separator, headed=True, counted_in="column")

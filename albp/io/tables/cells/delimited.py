"""Text to a sheet: CSV with any separator, Markdown tables, and columns set off by spaces."""

import csv
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from albp._errors import InputError
from albp.io import limits
from albp.io.tables.cells import words
from albp.io.tables.cells.durations import is_time
from albp.io.tables.cells.grid import Sheet, clean, collect
from albp.io.tables.cells.vocabulary import SIDES, UNITS

SPACE = " "
_SEPARATORS = "\t;|,，"
_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACE, "comma": ",", "semicolon": ";"}
_RULE = re.compile(r"[-=+|:_ \t]*(---|===)[-=+|:_ \t]*|```\w*")
_WORDS = re.compile(r'"([^"]*)"|((?:[,;] +|\S)+)')
_SAMPLE = 100_000
_SAMPLE_LINES = 150
_LONGEST_LINE = 1_000_000

Records = Iterator[tuple[int, list[str]]]


def read_delimited(text: str, separator: str | None = None, name: str = "") -> Sheet:
    limits.at_most(len(text), limits.TABLE_BYTES, "characters for a table")
    limits.at_most(text.count("\n"), limits.ROWS, "lines")
    if "\0" in text.rstrip("\0"):
        raise InputError("this is neither text nor an .xlsx workbook")
    if declared := re.match(r'"?sep=(.)"?[,;]*\n', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() - 1 :]
    separator = _NAMES.get(separator or "", separator) or _sniff(text[:_SAMPLE])
    if len(separator) != 1 or separator in '"\n\r':
        raise InputError(f"--separator is one character, tab or space, not {separator!r}")
    records = _spaced(text) if separator == SPACE else _records(text, separator)
    sheet = Sheet(name, [], separator, counted_in="line")

    def measured() -> Records:
        for number, cells in records:
            sheet.widths[number] = len(cells)
            yield number, cells

    sheet.rows = collect(measured())
    return sheet


def split_again(sheet: Sheet) -> Sheet:
    """A CSV file opened with the wrong separator, and saved, has each line in one cell."""
    if len(sheet.rows) == 1 == len(cells := sheet.rows[0].filled) and "\n" in cells[0]:
        return read_delimited(cells[0], name=sheet.name)  # a whole table pasted into one cell
    if len(sheet.rows) < 2 or any(len(row.cells) > 1 for row in sheet.rows):
        return sheet
    lines = {row.number: row.cells[0].replace("\n", " ") for row in sheet.rows}
    text = "\n".join(lines.get(number, "") for number in range(1, max(lines) + 1))
    again = read_delimited(text, name=sheet.name)
    again.counted_in = sheet.counted_in
    timed = sum(len(row.cells) > 1 and any(map(is_time, row.cells[1:])) for row in again.rows)
    return again if again.separator != SPACE or 2 * timed > len(again.rows) > 3 else sheet


class _Trial(NamedTuple):
    """How the first lines fare with one separator."""

    roles: int  # in the best header
    timed: int  # rows that split, and hold a time
    usual: bool  # whether most rows split


def _try(sample: str, separator: str) -> _Trial:
    rows: list[list[str]] = []
    with suppress(InputError):  # the sample may end inside a quote
        for _, cells in islice(_records(sample, separator), _SAMPLE_LINES):
            rows.append(cells[:60])
    split = [cells for cells in rows if len(cells) > 1]
    worded = [cells for cells in split if not any(map(is_time, cells))]
    roles = max(map(words.count_roles, worded[:30]), default=0)
    return _Trial(roles, len(split) - len(worded), 2 * len(split) > sum(map(any, rows)))


def _sniff(sample: str) -> str:
    """The separator that gives rows with times and a known header; spaces as a last resort."""
    trials = {separator: _try(sample, separator) for separator in _SEPARATORS}
    enough = max(1, 0.6 * max(trial.timed for trial in trials.values()))

    def merit(separator: str) -> tuple[bool, bool, bool]:
        roles, timed, usual = trials[separator]
        return timed >= enough, roles > 1, usual

    best = max(trials, key=merit)  # the first among equals, since a comma has other uses
    timed, headed, usual = merit(best)
    lines = [line.split()[:60] for line in sample.split("\n")[:_SAMPLE_LINES] if line.strip()]
    spaced = sum(len(cells) > 1 and any(map(is_time, cells)) for cells in lines)
    if headed and (timed or usual) or (sample.lstrip().startswith('"') and not spaced):
        return best
    # "B 7,5 A" splits at its comma too, but then has no time, or several numbers in a cell.
    crowded = sum(len(cells) > 2 and best not in cells[0] + cells[1] for cells in lines)
    by_spaces = best == "," and spaced == len(lines) and crowded >= len(lines) - 2 > 0
    # "B Fit the lid 7 A, C" too: its commas stand after the times.
    firsts = [" ".join(cells).partition(best)[0].split() for cells in lines]
    by_spaces |= best == "," and sum(any(map(is_time, c[2:])) for c in firsts) > 0.7 * len(lines)
    plausible = timed or 2 * spaced < len(lines)
    mostly = usual or trials[best].timed > spaced
    return best if mostly and plausible and not by_spaces else SPACE


def _lines(text: str) -> Iterator[str]:
    for match in re.finditer(r"[^\n]*\n|[^\n]+", text):
        limits.at_most(match.end() - match.start(), _LONGEST_LINE, "characters in one line")
        yield "\n" if _RULE.fullmatch(match[0][:300].strip()) else match[0]


def _records(text: str, separator: str) -> Records:
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_LINE))
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            # A stray quote makes one cell of all the lines up to the next quote.
            for cell in cells if reader.line_num > start else ():
                if any(
                    part.count(separator) >= max(len(cells), 2) - 1 for part in cell.split("\n")[1:]
                ):
                    raise InputError(f"line {start}: a quotation mark opens and is not closed")
            yield start, [sys.intern(clean(cell)) for cell in cells]
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"line {start}: a cell has no end; is a quote left open? ({error})"
        ) from None


def _spaced(text: str) -> Records:
    lines = [line.rstrip().expandtabs() for line in _lines(text)]
    starts = _aligned_columns(lines[:2000])
    rows = [_split(line, starts) for line in lines]
    return enumerate(rows if starts else _with_names_joined(rows), 1)


def _split(line: str, starts: list[int]) -> list[str]:
    if not starts:  # a list such as "B, C" stays one cell, and so does a quoted name
        return [clean(quoted or bare) for quoted, bare in _WORDS.findall(line)]
    if any(line[start - 1 : start].strip() for start in starts[1:]):
        return list(map(clean, re.split(r" {2,}", line.strip())))
    return [clean(line[a:b]) for a, b in zip(starts, [*starts[1:], None], strict=True)]


def _aligned_columns(lines: list[str]) -> list[int]:
    """Where columns start, if blanks run down the whole table between all of them."""
    padded = [line for line in lines if "  " in line.strip()]
    if len(padded) <= sum(map(bool, lines)) / 2 or max(map(len, padded)) > 1000:
        return []
    # The longest entry fills its column, so its line, and the header's, may have no padding.
    span = [line for line in lines[: lines.index(padded[0])] if words.count_roles(line.split()) > 1]
    body = [line for line in lines if any(map(is_time, line.split()))]
    head = (span + [line for line in padded[:1] if line not in body])[-1:]
    inked = {at for line in head + padded for at, letter in enumerate(line) if letter != " "}
    starts = []
    for at in sorted(at for at in inked if at - 1 not in inked):
        end = next(end for end in range(at, 2000) if end not in inked)
        # After one blank, a column needs a header and entries, or it is a word of the last one.
        own = all(any(line[at:end].strip() for line in part) for part in (head or body, body))
        if at - 2 not in inked or (own and not _all_words(body, at)):
            starts.append(at)
    ends = [*starts[1:], None]
    pieces = (line[a:b].strip() for line in padded for a, b in zip(starts, ends, strict=True))
    return starts if len(starts) > 1 and not any("   " in piece for piece in pieces) else []


def _all_words(lines: list[str], at: int) -> bool:
    """Whether in each line a name, or a list, runs on across the blank before this place."""
    cuts = (line[max(0, at - 4) : at + 2] for line in lines if line[at : at + 1].strip())
    return all(re.fullmatch(r"[^\W\d]{3} [a-z]{2}|.*, .*", cut) for cut in cuts)


def _with_names_joined(rows: list[list[str]]) -> list[list[str]]:
    """In "A Fit 2 axles 14 B C", all between the id and the time is one name."""
    firsts = {row[0].casefold() for row in rows if row}

    def is_word(cell: str) -> bool:
        named = firsts & set(re.split(r"\W+", cell.casefold()))
        plain = words.is_nothing(cell) or words.meaning(cell, UNITS) or words.meaning(cell, SIDES)
        return len(cell) > 2 and cell[0].isalpha() and not (named or plain)

    def time_at(row: list[str]) -> int:
        last = max((at for at, cell in enumerate(row) if at and is_word(cell)), default=0)
        return next((at for at in range(last + 1, len(row)) if is_time(row[at])), 0) * bool(last)

    places = list(map(time_at, rows[:200]))
    if max(places, default=0) < 3 or 2 * sum(map(bool, places)) < sum(map(bool, rows[:200])):
        return rows
    if len(set(places) - {0}) == 1 and len({len(row) for row in rows if row}) == 1:
        return rows
    start = int(all(len(row[0]) < 3 or not row[0].isalpha() for row in rows if time_at(row)))
    joined = []
    for row in rows:
        at = time_at(row) or next((at for at in range(1, len(row)) if is_time(row[at])), 0)
        if at:
            row = [*row[:start], " ".join(row[start:at]), *row[at:]]
        elif at := next((at for at, cell in enumerate(row) if words.role(cell) == "time"), 0):
            end = at + 1 + any(words.meaning(cell, UNITS) for cell in row[at + 1 : at + 2])
            spans = [(0, 1)] * start + [(start, at), (at, end), (end, len(row))]
            row = [" ".join(row[a:b]) for a, b in spans]
        joined.append(row)
    return joined

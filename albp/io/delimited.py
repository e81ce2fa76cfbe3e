"""Text to a sheet: CSV with any separator, Markdown tables, and columns set off by spaces."""

import csv
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from albp._errors import InputError
from albp.io import limits, words
from albp.io.durations import is_time
from albp.io.grid import Sheet, clean, collect

SPACE = " "
_SEPARATORS = "\t;|,，"
_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACE, "comma": ",", "semicolon": ";"}
_RULE = re.compile(r"[-=+|:_ \t]*(---|===)[-=+|:_ \t]*")
_SAMPLE = 40_000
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
    return Sheet(name, collect(records), separator, counted_in="line")


def split_again(sheet: Sheet) -> Sheet:
    """A CSV file opened with the wrong separator, and saved, has each line in one cell."""
    if len(sheet.rows) < 2 or any(len(row.cells) > 1 for row in sheet.rows):
        return sheet
    lines = {row.number: row.cells[0].replace("\n", " ") for row in sheet.rows}
    text = "\n".join(lines.get(number, "") for number in range(1, max(lines) + 1))
    again = read_delimited(text, name=sheet.name)
    again.counted_in = sheet.counted_in
    return sheet if again.separator == SPACE else again


def _sniff(sample: str) -> str:
    """The separator that gives a known header, or else the most rows that hold a time."""
    scores = {}
    for separator in _SEPARATORS:
        rows: list[list[str]] = []
        with suppress(InputError):  # the sample may end inside a quote
            rows.extend(cells for _, cells in islice(_records(sample, separator), 150))
        split = [cells for cells in rows if len(cells) > 1]
        roles = max((words.count_roles(c) for c in split if not any(map(is_time, c))), default=0)
        timed = sum(any(map(is_time, cells[:60])) for cells in split)
        usual = len(split) > sum(map(any, rows)) / 2
        scores[separator] = (roles > 1 and timed > 0, usual, 5 * timed // max(1, len(split)), roles)
    best = max(scores, key=scores.__getitem__)
    lines = [line.split() for line in sample.split("\n")[:150] if line.strip()]
    spaced = sum(len(cells) > 1 and any(map(is_time, cells[:60])) for cells in lines)
    known, usual, timed, _ = scores[best]
    if sample.lstrip().startswith('"') and not usual and not known:
        return best
    # "5 11 2,3" splits at its comma too, but its first cell then holds several numbers.
    crowded = sum(len(cells) > 2 and not set(cells[0] + cells[1]) & {best} for cells in lines)
    by_spaces = best == "," and spaced == len(lines) and crowded >= len(lines) - 2 > 0
    if known or (usual and not by_spaces and (timed or spaced < len(lines) / 2)):
        return best
    return SPACE


def _lines(text: str) -> Iterator[str]:
    for match in re.finditer(r"[^\n]*\n|[^\n]+", text):
        limits.at_most(match.end() - match.start(), _LONGEST_LINE, "characters in one line")
        yield "\n" if _RULE.fullmatch(match[0][:300].strip()) else match[0]


def _records(text: str, separator: str) -> Records:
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
    for number, line in enumerate(lines, 1):
        if not starts:
            # A list such as "B, C" stays one cell, and so does a quoted name.
            cells = [quoted or bare for quoted, bare in _WORDS.findall(line)]
        elif any(line[start - 1 : start].strip() for start in starts[1:]):
            cells = re.split(r" {2,}", line.strip())
        else:
            cells = [line[a:b] for a, b in zip(starts, [*starts[1:], None], strict=True)]
        yield number, [clean(cell) for cell in cells]


_WORDS = re.compile(r'"([^"]*)"|((?:[,;] +|\S)+)')


def _aligned_columns(lines: list[str]) -> list[int]:
    """Where columns start, if two blanks run down the whole table between all of them."""
    padded = [line for line in lines if "  " in line.strip()]
    if len(padded) <= sum(map(bool, lines)) / 2 or max(map(len, padded)) > 1000:
        return []
    inked = {at for line in padded for at, letter in enumerate(line) if letter != " "}
    starts = [at for at in sorted(inked) if not {at - 1, at - 2} & inked]
    ends = [*starts[1:], None]
    pieces = (line[a:b].strip() for line in padded for a, b in zip(starts, ends, strict=True))
    return starts if len(starts) > 1 and not any("   " in piece for piece in pieces) else []

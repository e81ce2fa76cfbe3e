"""Sheets of cells: the one form that text, workbooks, JSON and DataFrames are brought into.

Every cell is a string. Subclasses remember what a typed source knew about it.
"""

import datetime
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from numbers import Integral, Real
from typing import Any, NamedTuple

from albp._errors import InputError
from albp.io import limits

_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\u200b\u200e\u200f\u202a-\u202e\ufeff\ud800-\udfff]")


class Numeric(str):
    """A true number, so its dot is a decimal mark."""


class Clock(str):
    """A duration as h:mm:ss, or as h:mm if the cell's format shows no seconds."""


class Merged(str):
    """The lower part of a merged cell: it repeats the cell above."""


class Unusable(str):
    """A date, or a formula without a value. `why` says how to mend the cell."""

    why = ""


class Listed(str):
    """A list, whose items need no splitting."""

    items: Sequence[str] = ()


def unusable(text: str, why: str) -> Unusable:
    cell = Unusable(text)
    cell.why = why
    return cell


def clean(text: str) -> str:
    if text.isascii() and text.isprintable():
        return text.strip()
    return _INVISIBLE.sub("", text).replace("\xa0", " ").strip()


def as_cell(value: Any, depth: int = 0) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return value if type(value) in (Numeric, Clock, Unusable, Listed) else clean(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float | Real):
        return _numeric(int(value) if isinstance(value, int | Integral) else float(value))
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value, None) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        sign = "-" * (value.total_seconds() < 0)
        return Clock(f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{round(seconds, 6):02.8g}")
    if isinstance(value, datetime.date):
        why = "the spreadsheet took it for a date; format the cell as text and type it again"
        return unusable(value.isoformat()[:10], why)
    if isinstance(value, Iterable) and not isinstance(value, Mapping | bytes) and depth < 2:
        items = [as_cell(item, depth + 1) for item in value]
        cell = Listed(", ".join(items))
        cell.items = items
        return cell
    if isinstance(value, Mapping | list):
        return unusable("{...}", "a single value is needed here")
    return clean(str(value))


@lru_cache(maxsize=65536)  # a matrix of millions of cells shares a few strings
def _numeric(value: float) -> str:
    if isinstance(value, int):
        return Numeric(value)
    return "" if math.isnan(value) else Numeric(f"{value:.15g}")


class Row(NamedTuple):
    """A row that is not blank, numbered as the user sees it."""

    number: int
    cells: list[str]

    def at(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass
class Sheet:
    """`separator` is set for text. `headed` says that the first row is known to be the header."""

    name: str
    rows: list[Row] = field(default_factory=list)
    separator: str = ""
    headed: bool = False
    counted_in: str = "row"
    widths: dict[int, int] = field(default_factory=dict)  # of lines of text, with blank cells

    def place(self, row: Row) -> str:
        return (f"sheet {self.name!r}, " if self.name else "") + f"{self.counted_in} {row.number}"

    def fault(self, row: Row, cause: str) -> InputError:
        return InputError(f"{self.place(row)}: {cause}")

    @contextmanager
    def reading(self, row: Row, what: str) -> Iterator[None]:
        """Give any fault its place."""
        try:
            yield
        except InputError as error:
            raise self.fault(row, f"{what}: {error}") from None


def collect(rows: Iterable[tuple[int, list[str]]]) -> list[Row]:
    """The rows that hold something. Stops as soon as they pass a limit."""
    kept, firsts, cells_seen = [], set(), 0
    for number, cells in rows:
        if not any(cells):
            continue
        while not cells[-1]:
            cells.pop()
        kept.append(Row(number, cells))
        firsts.add(next(filter(None, cells)))
        cells_seen += len(cells)
        limits.at_most(len(cells), limits.COLUMNS, f"columns in row {number}")
        limits.at_most(cells_seen, limits.CELLS, "cells")
        limits.rows_of_tasks(len(firsts))
    return kept


def sheet_of(name: str, rows: Iterable[Iterable[Any]], headed: bool = True) -> Sheet:
    """A sheet of Python values. Rows count from 1, after the header."""
    numbered = enumerate(([as_cell(value) for value in row] for row in rows), 0 if headed else 1)
    return Sheet(name, collect(numbered), headed=headed, counted_in="entry")


def listing(names: Iterable[object], most: int = 8) -> str:
    """Names for a message; a long list is cut short."""
    shown = [repr(name[:60]) if isinstance(name, str) else str(name) for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" * (len(shown) > most))

"""`Table`: rows under their headers, and the role that each column has been given."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property

from albp._errors import InputError
from albp.io.tables.cells import vocabulary, words
from albp.io.tables.cells.durations import is_time
from albp.io.tables.cells.grid import Row, Sheet, listing
from albp.io.tables.cells.references import References

NAMING = ("id", "serial", "task", "description")
TIMING = ("time", "cycle", "reading", "average")
LINKING = ("predecessors", "successors")
_SAMPLE = 400


@dataclass(eq=False)
class Table:
    """`headers` has an entry for each column, blank where there is none.

    A header only hints at a role. `roles` holds what is decided: each step takes its columns from
    the `free` ones. Of these, the user has `given` some, and some were `guessed` from their cells.
    Where a task had several rows and keeps its first, the `uneven` columns differed between them.
    """

    sheet: Sheet
    headers: list[str]
    rows: list[Row]
    above: list[Row]
    roles: dict[int, str] = field(default_factory=dict)
    given: set[int] = field(default_factory=set)
    guessed: set[int] = field(default_factory=set)
    uneven: set[int] = field(default_factory=set)

    @cached_property
    def hints(self) -> list[str | None]:
        return [words.role(header) for header in self.headers]

    def having(self, *hints: str | None) -> list[int]:
        return [column for column, hint in enumerate(self.hints) if hint in hints]

    def free(self, *hints: str | None) -> list[int]:
        """The columns without a role: all, or those with one of these hints."""
        columns = self.having(*hints) if hints else range(len(self.headers))
        return [column for column in columns if column not in self.roles]

    def take(self, columns: list[int], role: str) -> None:
        self.roles |= dict.fromkeys(columns, role)

    def taken(self, *roles: str) -> list[int]:
        return [column for column, role in self.roles.items() if role in roles]

    def one(self, role: str) -> int | None:
        return next(iter(self.taken(role)), None)

    def cut(self, columns: list[int], role: str) -> "Table":
        """Move these columns out, into a table of their own."""
        self.take(columns, role)
        own = [Row(row.number, [row.at(column) for column in columns]) for row in self.rows]
        own = [row for row in own if not all(map(words.is_nothing, row.cells))]
        rest = (
            Row(row.number, ["" if at in columns else cell for at, cell in enumerate(row.cells)])
            for row in self.rows
        )
        self.rows = [row for row in rest if row.filled]
        vars(self).pop("_sample", None)
        return Table(replace(self.sheet, rows=own), [self.headers[c] for c in columns], own, [])

    # What the cells show.

    def sample(self, column: int) -> list[str]:
        """Enough of a column to judge it by, without the rows that hold only a caption."""
        return [row.at(column) for row in self._sample]

    @cached_property
    def _sample(self) -> list[Row]:
        rows = self.rows[:: len(self.rows) // _SAMPLE + 1]
        return [row for row in rows if len(row.filled) > 1] or rows

    def is_filled(self, column: int) -> bool:
        return any(row.at(column) for row in self.rows)

    def is_distinct(self, column: int) -> bool:
        cells = self.sample(column)
        return len(set(cells) - {""}) > 0.7 * len(cells)

    def time_share(self, column: int) -> float:
        cells = self.sample(column)
        return sum(map(is_time, cells)) / max(1, len(cells))

    def counts_rows(self, column: int) -> bool:
        cells = [row.at(column) for row in self.rows[:50] if row.at(column).isdigit()]
        counted = ([str(at + first) for at in range(len(cells))] for first in (0, 1))
        return len(cells) > 2 and cells in counted

    def only_numbers(self, columns: list[int]) -> list[int]:
        """The one of these that must hold the times, since no header says where they are."""
        if self.having(*TIMING, "worker", "model") or self.taken("time"):
            return []
        numeric = [column for column in columns if self.time_share(column) > 0.8]
        return numeric if len(numeric) == 1 else []

    def ids(self, column: int | None) -> References:
        """The ids in a column, or without one the rows' numbers."""
        if column is None:
            return References(str(at + self.first_number) for at in range(len(self.rows)))
        return References(filter(None, (row.at(column) for row in self.rows)))

    @cached_property
    def first_number(self) -> int:
        """0 is a task where the first row says "none" in another way, and a later one says 0."""
        for column in self.taken("predecessors") or self.having("predecessors"):
            first, *later = (row.at(column) for row in self.rows)
            if "0" not in first and any(re.search(r"(?<![\d.])0\b", cell) for cell in later):
                return 0
        return 1

    # Columns as the user names them.

    def label(self, *columns: int) -> str:
        headers = ((column, " ".join(self.headers[column].split())[:60]) for column in columns[:8])
        shown = (repr(header) if header else f"column {column + 1}" for column, header in headers)
        return ", ".join(shown) + f" and {len(columns) - 8} more" * (len(columns) > 8)

    def column(self, name: str | int, option: str) -> int:
        """The column that an option names: by its header, its number from 1, or its letter."""
        for key in (str, words.fold, lambda text: words.fold(words.split_unit(text)[0])):
            found = [at for at, h in enumerate(self.headers) if h and key(h) == key(str(name))]
            if len(found) == 1 and isinstance(name, str):
                return found[0]
        numbers = {str(i + 1): i for i in range(len(self.headers))}
        numbers |= {chr(ord("A") + i): i for i in range(min(26, len(self.headers)))}
        if str(name) not in numbers:
            known = listing(filter(None, self.headers), 20) or f"1 to {len(self.headers)}"
            raise InputError(f"{option}: no single column is called {name!r}; there are {known}")
        return numbers[str(name)]


def id_shape(task: str) -> str:
    """What ids of one scheme share: CH001 and CH17 give ch0; A and AB give a."""
    if any(letter.isdigit() for letter in task):
        return re.sub(r"[\d.]+[a-z]?$|\d+", "0", task.lower())
    return "a" if len(task) == 1 or (len(task) == 2 and not words.role(task)) else ""


def is_mark(cell: str) -> bool:
    return cell in ("1", "1.0") or (not is_time(cell) and words.is_one_of(cell, vocabulary.MARKS))


def is_blank_mark(cell: str) -> bool:
    return cell in ("", "0", "0.0", "-1") or cell.lower() == "false" or words.is_nothing(cell)

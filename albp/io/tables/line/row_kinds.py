"""Tell the rows of tasks from totals, captions and signatures."""

import math
import re
from collections import Counter

from albp.io.notes import Notes
from albp.io.tables.cells import words
from albp.io.tables.cells.durations import amounts, is_time
from albp.io.tables.cells.grid import Merged, Row
from albp.io.tables.cells.references import References
from albp.io.tables.cells.vocabulary import AROUND_TOTALS, FOOTERS, ROLES, SETTINGS, TOTALS
from albp.io.tables.columns.links import Columns, is_mark
from albp.io.tables.columns.table import Table, id_shape

CERTAIN = ("a total", "the header again")  # the other reasons are guesses
_FOOTER_ROWS = 12


class RowJudge:
    """Is shown a table's rows from the top. When in doubt, it calls a row a task."""

    def __init__(self, table: Table, columns: Columns, timing: list[int], notes: Notes) -> None:
        self.table, self.columns, self.timing, self.notes = table, columns, timing, notes
        timed = [row for row in table.rows if self.is_timed(row)]
        self.last_timed = timed[-1].number if timed else 0
        self.ids = References(filter(None, map(self.id, table.rows)))
        counts = Counter(id_shape(self.id(row)) for row in timed)
        shapes = {shape for shape, count in counts.items() if shape and count > 1}
        # The ids' scheme, if most follow one: a row that breaks it is suspect.
        self.shapes = shapes if 2 * sum(map(counts.__getitem__, shapes)) > len(timed) else set()
        cells = {row.at(c) for row in table.rows for c in columns.links + columns.pair}
        self.mentioned = {part for c in cells for part in (c, *re.split(r"[,;|]\s*|\s+", c))}
        self.mentioned |= {table.headers[column] for column in columns.matrix}
        self.tasks = self.last_task = 0
        self.sum = self.subtotal = 0.0
        self.after_total = False

    def id(self, row: Row) -> str:
        return " ".join(row.at(self.columns.id).split())

    def is_timed(self, row: Row) -> bool:
        return any(is_time(row.at(column)) for column in self.timing)

    def is_linked(self, row: Row) -> bool:
        cells = (row.at(column) for column in self.columns.links)
        links = any(cell != "0" and not words.is_nothing(cell) for cell in cells)
        return links or any(is_mark(row.at(column)) for column in self.columns.matrix)

    def count_task(self, row: Row) -> None:
        value = self._value(row)
        self.sum, self.subtotal = self.sum + value, self.subtotal + value
        self.tasks, self.last_task, self.after_total = self.tasks + 1, row.number, False

    def why_no_task(self, row: Row) -> str | None:
        columns, task, timed = self.columns, self.id(row), self.is_timed(row)
        if not timed and len(row.filled) > 1 and row.cells == self.table.headers[: len(row.cells)]:
            return "the header again"
        if not any(map(row.at, (columns.id, columns.description, *self.timing))):
            adds_arcs = self.is_linked(row) or any(map(row.at, columns.pair))
            return None if adds_arcs else "a remark"
        if (task and task in self.mentioned) or self._names_tasks(row):
            return None
        if total := self._as_total(row):
            return total
        suspect = self._breaks_scheme(row)
        if (self.after_total and suspect) or (
            self._says_footer(row) and (suspect or not self.shapes)
        ):
            return "a footer"
        if timed:
            return None
        return self._as_caption(row) if row.number < self.last_timed else self._as_tail(row)

    def _value(self, row: Row) -> float:
        return sum(amount.value for amount in amounts(row.at(self.timing[0]), ".")[:1])

    def _captions(self, row: Row) -> list[str]:
        """The cells in which a total or a footer would say what it is, without their units."""
        cells = (row.at(self.columns.id), row.at(self.columns.description), row.filled[0])
        return [words.split_unit(cell.rstrip(":= "))[0] for cell in cells if cell]

    def _names_tasks(self, row: Row) -> bool:
        """Whether it has links, and not a count or a signature that happens to stand there."""
        named = (self.ids.try_named_in(row.at(column)) for column in self.columns.links)
        return self.is_linked(row) and (self.columns.id is None or None not in named)

    def _breaks_scheme(self, row: Row) -> bool:
        if not (task := self.id(row)):
            return self.columns.id is not None
        return bool(self.shapes) and id_shape(task) not in self.shapes

    def _says_footer(self, row: Row) -> bool:
        if not self.tasks or self.last_timed - row.number >= _FOOTER_ROWS:
            return False
        caption = self._captions(row)[0]
        return words.mentions(caption, FOOTERS) or bool(
            caption[3:] and words.meaning(caption, SETTINGS)
        )

    def _as_total(self, row: Row) -> str | None:
        value = self._value(row)
        whole, part = (math.isclose(value, s, rel_tol=2e-3) for s in (self.sum, self.subtotal))
        adds_up = (whole or part) and value > 0 and self.tasks > 1
        said = [caption for caption in self._captions(row) if words.mentions(caption, TOTALS)]
        generic = (TOTALS, AROUND_TOTALS, ROLES["time"], ROLES["task"])
        closing = adds_up and whole and row.number == self.last_timed
        if any(not words.without(caption, *generic) for caption in said):
            why = "a total"
            if self.is_timed(row) and not (whole or part):
                place = self.table.sheet.place(row)
                self.notes.warn(
                    f"{place}: the total is {value:g}, but the tasks add up to {self.sum:g}"
                )
        elif (said and adds_up) or (closing and self._breaks_scheme(row)):
            why = "a total, being the sum of the rows above"  # "Total inspection" alone is a task
        else:
            if closing and not self.shapes and self.tasks > 3:
                doubt = "takes as long as all other tasks together; if it is a total, call it Total"
                self.notes.warn(f"{row.filled[0]!r} {doubt}")
            return None
        self.after_total, self.subtotal = self.after_total or whole, 0.0
        return why

    def _as_caption(self, row: Row) -> str | None:
        """Among the tasks, a row without a time is a faulty task unless it holds only a heading."""
        own = [cell for cell in row.filled if not isinstance(cell, Merged)]
        alone = len(own) == 1 and not any(map(row.at, self.timing))
        return "a caption" if alone and (self._breaks_scheme(row) or own[0].endswith(":")) else None

    def _as_tail(self, row: Row) -> str | None:
        """Below the last time stand signatures and empty rows, or else a faulty last task."""
        if self.after_total or self._breaks_scheme(row):
            return "a footer"
        if not self.shapes:
            set_off = row.number > self.last_task + 1 or row.filled[0].endswith(":")
            return "a footer" if set_off else None
        tail = (other for other in self.table.rows[-50:] if other.number > self.last_timed)
        several = sum(len(other.filled) == 1 for other in tail) > 1
        only_id = len(row.filled) == 1 and (several or self.columns.description is not None)
        return "an empty row of the form" if only_id else None

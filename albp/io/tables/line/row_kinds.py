"""Tell the rows of tasks from totals, captions and signatures."""

import math
import re
from collections import Counter
from functools import cached_property

from albp.io.notes import Notes
from albp.io.tables.cells import words
from albp.io.tables.cells.durations import amounts, is_time
from albp.io.tables.cells.grid import Merged, Row
from albp.io.tables.cells.references import References
from albp.io.tables.cells.vocabulary import AROUND_TOTALS, FOOTERS, ROLES, SETTINGS, TOTALS
from albp.io.tables.columns.table import LINKING, Table, id_shape, is_blank_mark, is_mark

CERTAIN = ("a total", "the header again")  # the other reasons are guesses
_EMPTY = "an empty row of the form"
_FOOTER_ROWS = 12


class RowJudge:
    """Is shown a table's rows from the top. When in doubt, it calls a row a task."""

    def __init__(self, table: Table, further: list[Table], notes: Notes) -> None:
        self.table, self.notes = table, notes
        self.ids_at, self.description = table.one("id"), table.one("description")
        self.timing, self.links = table.taken("time"), table.taken(*LINKING)
        self.matrix = table.taken("matrix")
        timed = [row for row in table.rows if self.is_timed(row)]
        self.last_timed = timed[-1].number if timed else 0
        self.ids = References(filter(None, map(self.id, table.rows)))
        counts = Counter(id_shape(self.id(row)) for row in timed)
        shapes = {shape for shape, count in counts.items() if shape and count > 1}
        # The ids' scheme, if most follow one: a row that breaks it is suspect.
        self.shapes = shapes if 2 * sum(map(counts.__getitem__, shapes)) > len(timed) else set()
        cells = {row.at(c) for row in table.rows for c in self.links} - {"0"}
        self.mentioned = {part for c in cells for part in (c, *re.split(r"[,;|]\s*|\s+", c))}
        marked = (c for c in self.matrix if any(is_mark(row.at(c)) for row in table.rows))
        self.mentioned |= {table.headers[column] for column in marked}
        self.further = further
        worked = [row for row in timed if not self._is_zeros(row)]
        self.last_worked = worked[-1].number if worked else math.inf
        self.spare_rows = sum(row.number > self.last_worked for row in timed)
        self.tasks = self.last_task = 0
        self.sum = self.subtotal = 0.0
        self.after_total = False

    def id(self, row: Row) -> str:
        return " ".join(row.at(self.ids_at).split())

    def is_timed(self, row: Row) -> bool:
        return any(is_time(row.at(column)) for column in self.timing)

    def is_linked(self, row: Row) -> bool:
        cells = (row.at(column) for column in self.links)
        links = any(cell != "0" and not words.is_nothing(cell) for cell in cells)
        return links or any(is_mark(row.at(column)) for column in self.matrix)

    def count_task(self, row: Row) -> None:
        value = self._value(row)
        self.sum, self.subtotal = self.sum + value, self.subtotal + value
        self.tasks, self.last_task, self.after_total = self.tasks + 1, row.number, False

    def why_no_task(self, row: Row) -> str | None:
        task, timed = self.id(row), self.is_timed(row)
        if not timed and len(row.filled) > 1 and row.cells == self.table.headers[: len(row.cells)]:
            return "the header again"
        if not any(map(row.at, (self.ids_at, self.description, *self.timing))):
            return None if self.is_linked(row) else "a remark"
        if (task and task in self.mentioned) or self._names_tasks(row):
            return None
        if timed and self._is_spare(row):
            return _EMPTY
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

    def _is_zeros(self, row: Row) -> bool:
        cells = (row.at(column) for column in self.timing)
        return not any(amount.value for cell in cells for amount in amounts(cell, "."))

    def _is_spare(self, row: Row) -> bool:
        """Whether formulas fill an unused row with zeros. One such row may be a real task."""
        if not self._is_zeros(row) or self.last_worked == math.inf:
            return False
        if self.description is None:
            spare = row.number > self.last_worked and self.spare_rows > 1 and bool(self.shapes)
        else:
            spare = is_blank_mark(row.at(self.description))
        spare |= self.ids_at is not None and is_blank_mark(self.id(row)) and self.tasks > 0
        return spare and (self.id(row) == "0" or self.id(row) not in self._named_elsewhere)

    @cached_property
    def _named_elsewhere(self) -> set[str]:
        cells = {cell for table in self.further for row in table.rows for cell in row.filled}
        return cells | {word for cell in cells for word in re.findall(r"\w+", cell)}

    def _captions(self, row: Row) -> list[str]:
        """The cells in which a total or a footer would say what it is, without their units."""
        cells = (row.at(self.ids_at), row.at(self.description), row.filled[0])
        return [words.split_unit(cell.rstrip(":= "))[0] for cell in cells if cell]

    def _names_tasks(self, row: Row) -> bool:
        """Whether it has links, and not a count or a signature that happens to stand there."""
        named = (self.ids.try_named_in(row.at(column)) for column in self.links)
        return self.is_linked(row) and (self.ids_at is None or None not in named)

    def _breaks_scheme(self, row: Row) -> bool:
        if not (task := self.id(row)):
            return self.ids_at is not None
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
        only_id = len(row.filled) == 1 and (several or self.description is not None)
        return _EMPTY if only_id else None

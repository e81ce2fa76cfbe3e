"""Tell the rows of tasks from totals, captions and signatures. None is dropped unannounced."""

import math
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from albp._errors import InputError
from albp.io import limits, vocabulary, words
from albp.io.columns import Columns, is_mark
from albp.io.durations import amounts, is_time
from albp.io.grid import Merged, Row, Unusable
from albp.io.notes import Notes
from albp.io.references import References
from albp.io.table import Table, id_shape


@dataclass
class TaskRows:
    """`more` holds further rows of a task, which add to its precedence; `skipped` are no tasks."""

    tasks: dict[str, Row] = field(default_factory=dict)
    more: list[tuple[str, Row]] = field(default_factory=list)
    skipped: list[Row] = field(default_factory=list)

    @property
    def owned(self) -> list[tuple[str, Row]]:
        return [*self.tasks.items(), *self.more]


class _Sorter:
    def __init__(self, table: Table, columns: Columns, timing: list[int], notes: Notes) -> None:
        self.table, self.columns, self.timing, self.notes = table, columns, timing, notes
        self.found = TaskRows()
        self.left_out: dict[str, list[Row]] = defaultdict(list)
        self.ended = False  # by a grand total
        self.sum = self.subtotal = 0.0
        timed = [row for row in table.rows if self.is_timed(row)]
        self.last = timed[-1].number if timed else 0
        self.ids = References(filter(None, (row.at(columns.id) for row in table.rows)))
        shapes = Counter(id_shape(self.id(row)) for row in timed)
        self.shapes = {shape for shape, count in shapes.items() if shape and count > 1}
        if sum(shapes[shape] for shape in self.shapes) <= 0.5 * shapes.total():
            self.shapes = set()
        cells = {row.at(c) for row in table.rows for c in columns.links + columns.pair}
        self.mentioned = {p for cell in cells for p in (cell, *re.split(r"\s*[,;|]\s*|\s+", cell))}
        self.mentioned |= {table.headers[column] for column in columns.matrix}

    def id(self, row: Row) -> str:
        if self.columns.id is None:
            return str(len(self.found.tasks) + self.columns.first_number)
        return " ".join(row.at(self.columns.id).split())

    def is_timed(self, row: Row) -> bool:
        return any(is_time(row.at(column)) for column in self.timing)

    def value(self, row: Row) -> float:
        return sum(amount.value for amount in amounts(row.at(self.timing[0]), ".")[:1])

    def captions(self, row: Row) -> list[str]:
        """The cells in which a total or a footer would say what it is."""
        cells = (row.at(self.columns.id), row.at(self.columns.description), row.filled[0])
        return [cell for cell in cells if cell]

    def is_linked(self, row: Row) -> bool:
        cells = (row.at(column) for column in self.columns.links)
        links = any(cell != "0" and not words.is_nothing(cell) for cell in cells)
        return links or any(is_mark(row.at(column)) for column in self.columns.matrix)

    def names_tasks(self, row: Row) -> bool:
        """Whether its links are real, and not a count or a name that happens to stand there."""
        cells = [row.at(column) for column in self.columns.links]
        return self.columns.id is None or None not in map(self.ids.try_named_in, cells)

    def is_total(self, row: Row) -> bool:
        return any(words.mentions(cell, vocabulary.TOTALS) for cell in self.captions(row))

    def is_stranger(self, task: str) -> bool:
        return bool(self.shapes) and id_shape(task) not in self.shapes

    def sort(self) -> TaskRows:
        previous = 0
        for row in self.table.rows:
            if why := self.why_no_task(row, previous):
                self.left_out[why].append(row)
                self.found.skipped.append(row)
            else:
                self.add(row)
                previous = row.number
        for why, rows in self.left_out.items():
            shown = ", ".join(f"{row.number} ({row.filled[0][:30]!r})" for row in rows[:5])
            shown += f" and {len(rows) - 5} more" * (len(rows) > 5)
            tell = self.notes.say if why in ("a total", "the header again") else self.notes.warn
            tell(f"left out as {why}: {self.table.sheet.counted_in} {shown}")
        return self.found

    def why_no_task(self, row: Row, previous: int) -> str | None:
        task, timed = self.id(row), self.is_timed(row)
        if not timed and row.cells == self.table.headers[: len(row.cells)] and len(row.filled) > 1:
            return "the header again"
        own = [row.at(c) for c in (self.columns.id, self.columns.description, *self.timing)]
        if not any(own):
            adds_arcs = self.is_linked(row) or any(row.at(c) for c in self.columns.pair)
            return None if adds_arcs else "a remark"
        if task in self.mentioned and task and self.columns.id is not None:
            return None
        if self.is_linked(row) and self.names_tasks(row):
            return None
        if total := self.as_total(row, task):
            return total
        outside = self.is_stranger(task) or not row.at(self.columns.id)
        if self.is_footer(row) and (outside or not self.shapes):
            return "a footer"
        if self.ended and outside:
            return "a footer"
        if timed:
            return None
        return self.as_untimed(row, task, previous)

    def is_footer(self, row: Row) -> bool:
        caption = words.split_unit(self.captions(row)[0].rstrip(":= "))[0]
        setting = len(caption) > 3 and words.meaning(caption, vocabulary.SETTINGS)
        in_tail = self.last - row.number < 12 and bool(self.found.tasks)
        return in_tail and bool(setting or words.mentions(caption, vocabulary.FOOTERS))

    def as_total(self, row: Row, task: str) -> str | None:
        value = self.value(row)
        whole, part = (math.isclose(value, s, rel_tol=2e-3) for s in (self.sum, self.subtotal))
        if self.is_total(row):
            generic = (
                vocabulary.TOTALS,
                vocabulary.AROUND_TOTALS,
                *map(vocabulary.ROLES.get, ("time", "task")),
            )
            bare = any(
                not words.without(words.split_unit(c)[0], *filter(None, generic))
                for c in self.captions(row)
            )
            if not (bare or not task or (value and (whole or part))):
                return None  # a task such as "Total inspection"
            if self.is_timed(row) and not (whole or part):
                self.notes.warn(
                    f"{self.table.sheet.place(row)}: the total is {value:g}, but the tasks above "
                    f"it add up to {self.sum:g}"
                )
        elif not (whole and value and len(self.found.tasks) > 1 and row.number == self.last):
            return None
        elif task and not self.is_stranger(task):
            if not self.shapes and len(self.found.tasks) > 3:
                self.notes.warn(
                    f"{task!r} takes as long as all other tasks together; "
                    "if it is a total, call it Total"
                )
            return None
        elif task:
            return "a total, since it is the sum of the rows above"
        self.ended, self.subtotal = self.ended or whole, 0.0
        return "a total"

    def as_untimed(self, row: Row, task: str, previous: int) -> str | None:
        """A row without a time is a task with a fault, unless it is clearly something else."""
        blank = not any(row.at(column) for column in self.timing)
        unnamed = not row.at(self.columns.id)
        if row.number < self.last:
            alone = blank and len([c for c in row.filled if not isinstance(c, Merged)]) == 1
            return (
                "a caption"
                if alone and (unnamed or self.is_stranger(task) or task.endswith(":"))
                else None
            )
        if (
            self.ended
            or self.is_stranger(task)
            or (unnamed and (blank or self.columns.id is not None))
        ):
            return "a footer"
        if not self.shapes:
            return "a footer" if row.number > previous + 1 or task.endswith(":") else None
        bare = [r for r in self.table.rows[-50:] if r.number > self.last and len(r.filled) == 1]
        template = len(row.filled) == 1 and (len(bare) > 1 or self.columns.description is not None)
        return "an empty row of the form" if template else None

    def add(self, row: Row) -> None:
        task, found, sheet = self.id(row), self.found, self.table.sheet
        id_cell = row.at(self.columns.id)
        if isinstance(id_cell, Unusable):
            raise sheet.fault(row, f"{id_cell!r} is no id: {id_cell.why}")
        times = [row.at(column) for column in self.timing]
        if not task and not any(times) and not row.at(self.columns.description):
            if self.is_linked(row) and not found.tasks:
                raise sheet.fault(row, "this row has precedence, but no task")
            found.more += [(next(reversed(found.tasks)), row)] if found.tasks else []
        elif not task:
            raise sheet.fault(
                row,
                f"this task has no id in {self.table.label(self.columns.id or 0)}; "
                "if the ids are elsewhere, use --id-column",
            )
        elif task not in found.tasks:
            if any(isinstance(cell, Merged) for cell in times):
                raise sheet.fault(row, f"task {task!r} shares a merged time; give it its own")
            found.tasks[task] = row
            self.sum += self.value(row)
            self.subtotal += self.value(row)
            limits.at_most(len(found.tasks), limits.TASKS, "tasks")
            self.ended = False
        elif self.repeats(found.tasks[task], row):
            found.more.append((task, row))
            if not isinstance(id_cell, Merged):
                self.left_out["a task of its own, and read as more of an earlier row"].append(row)
        else:
            first = f"{sheet.counted_in} {found.tasks[task].number}"
            raise sheet.fault(row, f"task {task!r} is listed twice, here and in {first}")

    def repeats(self, first: Row, row: Row) -> bool:
        """Whether a second row of a task only gives it another predecessor or successor."""
        facts = (self.columns.description, *self.timing)
        if any(row.at(column) not in ("", first.at(column)) for column in facts):
            return False
        differs = any(first.at(column) != row.at(column) for column in self.columns.links)
        merged = isinstance(row.at(self.columns.id), Merged)
        return merged or (differs and self.is_linked(first) and self.is_linked(row))


def task_rows(table: Table, columns: Columns, timing: list[int], notes: Notes) -> TaskRows:
    sorter = _Sorter(table, columns, timing, notes)
    for row in table.above:
        if id_shape(row.at(columns.id)) not in sorter.shapes:
            continue
        if not any(table.headers):
            raise table.sheet.fault(row, f"the time of task {row.at(columns.id)!r} is missing")
        if sorter.is_timed(row):
            raise table.sheet.fault(row, "this looks like a task, but stands above the header")
    found = sorter.sort()
    if not found.tasks:
        raise InputError("the table has no tasks")
    if table.above:
        first, last = table.above[0].number, table.above[-1].number
        span = f"{first}" if first == last else f"{first} to {last}"
        notes.say(f"left out as a title: {table.sheet.counted_in} {span}")
    return found


def widened(table: Table, columns: Columns, timing: list[int]) -> Table | None:
    """A table with a row for each task and model (or worker), as one with a column for each."""
    if len(timing) != 1 or columns.id is None:
        return None
    rows = [row for row in table.rows if row.at(columns.id) and row.at(timing[0])]
    tasks = {row.at(columns.id) for row in rows}
    for column in table.having("model", "worker") if len(tasks) < len(rows) else ():
        times = {(row.at(columns.id), row.at(column)): row.at(timing[0]) for row in rows}
        names = list(dict.fromkeys(name for _, name in times))
        if len(times) < len(table.rows) or "" in names or len(names) > 200:
            continue
        first: dict[str, Row] = {}
        for row in rows:
            kept = first.setdefault(row.at(columns.id), row)
            if any(row.at(c) not in ("", kept.at(c)) for c in columns.links):
                raise table.sheet.fault(
                    row, f"task {row.at(columns.id)!r} has other precedence than in its first row"
                )
        keep = [c for c in range(len(table.headers)) if c not in (column, timing[0])]
        unit = words.split_unit(table.headers[timing[0]])[1]
        added = [f"time {table.roles[column]} {name}" + f" ({unit})" * bool(unit) for name in names]
        wide = [
            Row(row.number, [*map(row.at, keep), *(times.get((task, name), "") for name in names)])
            for task, row in first.items()
        ]
        return Table(table.sheet, [table.headers[c] for c in keep] + added, wide, table.above)
    return None

"""`Draft`: a line while it is being read."""

from dataclasses import dataclass, field
from typing import Any

from albp.io.notes import Notes
from albp.io.tables.cells.grid import Row
from albp.io.tables.cells.references import References
from albp.io.tables.columns.table import NAMING, Table
from albp.io.tables.options import Options

Owned = list[tuple[str, Row]]  # rows, each with the task that it is about


@dataclass
class Draft:
    """Each step adds to `fields`, which in the end are the keywords of `Line`.

    `names` holds those of the workers and the models that have times. `aliases` holds other ways
    to name the tasks, in their order. `guesses` holds the arcs of each source that was guessed at.
    `terms` holds the rows of a sheet of settings, for `plant.restricted`.
    """

    ids: References
    options: Options
    notes: Notes
    fields: dict[str, Any] = field(default_factory=lambda: {"arcs": []})
    names: dict[str, list[str]] = field(default_factory=dict)
    aliases: dict[str, list[str]] = field(default_factory=dict)
    guesses: dict[str, list[tuple[str, str]]] = field(default_factory=dict)
    terms: dict[str, str] = field(default_factory=dict)

    def named(self, table: Table, row: Row, cell: str, what: str) -> list[str]:
        """The tasks in a cell; a fault is reported with its place."""
        with table.sheet.reading(row, what):
            return self.ids.named_in(cell)

    def owned(self, table: Table) -> Owned:
        """The rows of a further sheet."""
        naming = table.having(*NAMING)
        column = max(naming, key=lambda c: sum(bool(self.ids.find(x)) for x in table.sample(c)))
        owned = []
        for row in table.rows:
            with table.sheet.reading(row, table.label(column)):
                owned.append((self.ids.one(row.at(column)), row))
        return owned

"""Add what the other sheets hold to the fields of a line."""

from typing import Any

from albp._errors import InputError
from albp.io.notes import Notes
from albp.io.tables.cells import words
from albp.io.tables.cells.grid import listing
from albp.io.tables.cells.references import References
from albp.io.tables.columns.table import NAMING, Table
from albp.io.tables.columns.times import TimeColumns
from albp.io.tables.line.arcs import arcs_of_sheet, named, owned_rows
from albp.io.tables.line.further_sheets import is_setups, read_setups
from albp.io.tables.line.rules import RULES, read_rules
from albp.io.tables.line.settings import labelled
from albp.io.tables.line.sheets import holds_arcs, is_called_arcs, is_worker_times
from albp.io.tables.line.task_times import read_times
from albp.io.tables.options import Options


class Additions:
    """Changes `fields`, and `names` (those of the workers and the models), in place."""

    def __init__(
        self,
        fields: dict[str, Any],
        names: dict[str, list[str]],
        ids: References,
        options: Options,
        notes: Notes,
    ) -> None:
        self.fields, self.names, self.ids = fields, names, ids
        self.options, self.notes = options, notes

    def read(self, tables: list[Table], arc_table: Table | None, arcs_follow: bool) -> None:
        with_arcs = []
        for table in (table for table in tables if table is not arc_table):
            role = words.role(table.sheet.name)
            if is_setups(table) and (len(table.headers) > 2 or not labelled(table.sheet.rows)):
                self.setups(table)
            elif role in ("together", "apart"):
                self.groups(table, role)
            elif (
                is_worker_times(table) and not table.having(*RULES) and not any(self.names.values())
            ):
                self.worker_times(table)
            elif holds_arcs(table, self.ids) and arc_table is None and not arcs_follow:
                with_arcs.append(table)
            elif not self.rules(table):
                self.notes.warn(f"{table.sheet.name!r} is not used")
        if len(with_arcs) > 1:
            names = listing(table.sheet.name for table in with_arcs)
            raise InputError(f"the sheets {names} all hold arcs; choose with --precedence")
        for table in [arc_table] if arc_table else with_arcs:
            self.arcs(table, asked=table is arc_table)
            self.rules(table)

    def arcs(self, table: Table, asked: bool) -> None:
        guessed = not (asked or is_called_arcs(table) or any(table.roles))
        tell = self.notes.warn if guessed or self.fields["arcs"] else self.notes.say
        tell(
            f"arcs from {table.sheet.name or 'a second table'!r}"
            + " are added to those beside the tasks" * bool(self.fields["arcs"])
        )
        self.fields["arcs"] += arcs_of_sheet(table, self.ids, self.notes)

    def setups(self, table: Table) -> None:
        found = read_setups(table, self.ids, self.fields["unit"], self.options, self.notes)
        for field in found:
            if field in self.fields:
                raise InputError(
                    f"{table.sheet.name!r} is a second sheet of {field.replace('_', ' ')}"
                )
            self.notes.say(f"{field.replace('_', ' ')} from {table.sheet.name!r}")
        self.fields |= found

    def groups(self, table: Table, role: str) -> None:
        rows = table.sheet.rows
        headed = not any(self.ids.try_named_in(cell) for cell in rows[0].filled) and any(
            map(words.role, rows[0].filled)
        )
        self.fields[role] = self.fields.get(role, []) + [
            [task for cell in row.filled for task in named(table.sheet, row, cell, self.ids, role)]
            for row in rows[headed:]
        ]
        self.notes.say(f"each row of {table.sheet.name!r} is a group of tasks to keep {role}")

    def worker_times(self, table: Table) -> None:
        owned = owned_rows(table, self.ids)
        rows = dict(owned)
        if len(owned) != len(self.ids.tasks) or len(rows) != len(owned):
            raise InputError(f"sheet {table.sheet.name!r} must have one row for each task")
        workers = {
            table.headers[c]: c
            for c, role in enumerate(table.roles)
            if role not in NAMING and table.headers[c]
        }
        if not workers or len(set(table.headers)) < len(table.headers):
            raise InputError(f"sheet {table.sheet.name!r} must have one column for each worker")
        ordered = {task: rows[task] for task in self.ids.tasks}
        found = read_times(
            table,
            ordered,
            TimeColumns(workers=workers),
            self.options,
            self.notes,
            self.fields["unit"],
        )
        self.fields["worker_times"] = found["worker_times"]
        self.names["worker"] = [words.split_unit(name)[0] for name in workers]
        self.notes.say(f"times by worker from {table.sheet.name!r}")

    def rules(self, table: Table) -> bool:
        naming = table.having(*NAMING)
        about_tasks = any(all(self.ids.find(row.at(c)) for row in table.rows) for c in naming)
        if not (about_tasks and table.having(*RULES)):
            return False
        found, used = read_rules(table, owned_rows(table, self.ids), set(), self.ids, self.notes)
        for field, value in found.items():
            if field in self.fields and field not in ("together", "apart"):
                self.notes.warn(
                    f"{field} in {table.sheet.name!r} is not used: it stands beside the tasks too"
                )
            else:
                self.fields[field] = self.fields[field] + value if field in self.fields else value
        self.notes.say(f"{', '.join(used.values()) or 'nothing'} from {table.sheet.name!r}")
        return True

"""Tables that have a row for each task and model, or for each task and worker."""

from albp.io.tables.cells import words
from albp.io.tables.cells.grid import Row
from albp.io.tables.columns.links import Columns
from albp.io.tables.columns.table import Table


def widened(table: Table, columns: Columns, timing: list[int]) -> Table | None:
    """Such a table with a time column for each model or worker; None for any other table."""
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

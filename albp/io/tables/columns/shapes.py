"""Tables whose rows are not what they seem: several to a task, or shifted by a separator."""

from dataclasses import replace

from albp.io.notes import Notes
from albp.io.tables.cells import words
from albp.io.tables.cells.durations import is_time
from albp.io.tables.cells.grid import Row
from albp.io.tables.columns.table import LINKING, Table


def widened(table: Table) -> Table | None:
    """A table with a row for each task and model (or worker), with a column for each instead."""
    ids, (time, *more) = table.one("id"), table.taken("time")
    if more or ids is None:
        return None
    rows = [row for row in table.rows if row.at(ids) and row.at(time)]
    tasks = {row.at(ids) for row in rows}
    for column in table.free("model", "worker") if len(tasks) < len(rows) else ():
        times = {(row.at(ids), row.at(column)): row.at(time) for row in rows}
        names = list(dict.fromkeys(name for _, name in times))
        if len(times) < len(table.rows) or "" in names or len(names) > 200:
            continue
        first: dict[str, Row] = {}
        for row in rows:
            kept = first.setdefault(row.at(ids), row)
            if any(row.at(c) not in ("", kept.at(c)) for c in table.taken(*LINKING)):
                cause = f"task {row.at(ids)!r} has other precedence than in its first row"
                raise table.sheet.fault(row, cause)
        unit = words.split_unit(table.headers[time])[1]
        added = [f"time {table.hints[column]} {name}" + f" ({unit})" * bool(unit) for name in names]
        width = range(len(table.headers))
        wide = [
            Row(row.number, [*map(row.at, width), *(times.get((task, name), "") for name in names)])
            for task, row in first.items()
        ]
        roles = table.roles | {column: "names of the times", time: "times by name"}
        uneven = {c for c in width for r in rows if r.at(c) not in ("", first[r.at(ids)].at(c))}
        return replace(table, headers=table.headers + added, rows=wide, roles=roles, uneven=uneven)
    return None


def refuse_ragged_rows(table: Table, notes: Notes) -> None:
    """In text, a separator inside a cell that is not quoted shifts all the later cells."""
    sheet, times = table.sheet, table.taken("time")
    if not sheet.separator or not any(table.headers):
        return
    width = max(column for column, header in enumerate(table.headers) if header) + 1
    rows = [row for row in table.rows if any(is_time(row.at(column)) for column in times)]
    for row in rows if width not in table.roles else ():
        if row.at(width):
            cause = f"there are more cells than headers, from {row.at(width)[:40]!r} on"
            raise sheet.fault(row, f"{cause}; quote cells that hold a {sheet.separator!r}")
    headed = sheet.widths.get(sheet.rows[len(table.above)].number, width)
    long = [row for row in rows if sheet.widths.get(row.number, 0) > headed]
    for row in long if sheet.separator == "," else ():
        whole, part = row.at(times[0]), row.at(times[0] + 1)
        if whole.isdigit() and part.isdigit():
            cause = "there are more cells than headers, so the time may be "
            cause += f"{whole} or {whole},{part}"
            if len(row.cells) <= width and len(long) < len(rows):
                raise sheet.fault(row, f"{cause}; quote cells that hold a comma")
            return notes.warn(f"{sheet.place(row)}: {cause}; it is read as {whole}")

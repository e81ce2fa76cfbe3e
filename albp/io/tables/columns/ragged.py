"""In text, a separator inside a cell that is not quoted shifts all the later cells."""

from albp.io.notes import Notes
from albp.io.tables.cells.durations import is_time
from albp.io.tables.columns.table import Table


def refuse_ragged_rows(
    table: Table, taken: set[int | None], timing: list[int], notes: Notes
) -> None:
    """`taken` holds the columns in use, those of a list that spills past the header included."""
    sheet = table.sheet
    if not sheet.separator or not any(table.headers):
        return
    width = max(column for column, header in enumerate(table.headers) if header) + 1
    rows = [row for row in table.rows if any(is_time(row.at(column)) for column in timing)]
    for row in rows if width not in (*taken, *timing) else ():
        if row.at(width):
            cause = f"there are more cells than headers, from {row.at(width)[:40]!r} on"
            raise sheet.fault(row, f"{cause}; quote cells that hold a {sheet.separator!r}")
    if sheet.separator != ",":
        return
    headed = sheet.widths.get(sheet.rows[len(table.above)].number, width)
    long = [row for row in rows if sheet.widths.get(row.number, 0) > headed]
    for row in long:
        whole, part = row.at(timing[0]), row.at(timing[0] + 1)
        if whole.isdigit() and part.isdigit():
            cause = (
                f"there are more cells than headers, so the time may be {whole} or {whole},{part}"
            )
            if len(row.cells) <= width and len(long) < len(rows):
                raise sheet.fault(row, f"{cause}; quote cells that hold a comma")
            notes.warn(f"{sheet.place(row)}: {cause}; it is read as {whole}")
            return

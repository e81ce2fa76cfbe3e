"""A plan as JSON, CSV or a workbook. `plan_reading` reads all three back."""

import csv
import json
import re
from pathlib import Path
from typing import Any

from albp.core import Result
from albp.core.result import PLAN_FORMAT
from albp.io.plans import summary

# A spreadsheet takes a CSV cell that starts like this for a formula. An apostrophe stops that.
FORMULA = re.compile(r"'*[-=+@\t\r]")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def plan_json(result: Result, cycle_time: float | None, ascii_only: bool = False) -> str:
    plan = result.to_dict()
    if result.balances:
        best = result.best
        plan |= {
            "line": best.line.name,
            "unit": best.line.unit,
            "allowed_cycle_time": cycle_time,
            "gap": result.gap,
            "efficiency": round(best.efficiency, 6),
            "smoothness": round(best.smoothness, 6),
            "bottleneck": best.bottleneck.position,
        }
        if best.line.layout == "multi-manned":
            plan["workers_per_station"] = best.line.workers_per_station
    if len(result.balances) > 1:
        plan["front"] = [balance.to_dict() for balance in result.balances]
    return json.dumps(plan, indent=1, ensure_ascii=ascii_only) + "\n"


def write_json(result: Result, cycle_time: float | None, path: Path) -> None:
    path.write_text(plan_json(result, cycle_time), encoding="utf-8")


def write_csv(result: Result, cycle_time: float | None, path: Path) -> None:
    terms = _terms(result, cycle_time)
    write_rows_csv([row | terms for row in _plan_rows(result)], path)


def write_rows_csv(rows: summary.Rows, path: Path) -> None:
    def cell(value: Any) -> str:
        guarded = isinstance(value, str) and FORMULA.match(value)
        return f"'{value}" if guarded else summary.text(value)

    # Without the byte-order mark, Excel reads the file in the local code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(rows[0])
        writer.writerows(map(cell, row.values()) for row in rows)


def write_xlsx(result: Result, cycle_time: float | None, path: Path) -> None:
    """Only the sheet Plan says where a task is, so that an edit cannot contradict another sheet."""
    best = result.best
    facts = {"Line": best.line.name, "Status": summary.verdict(result)}
    facts |= summary.facts(best, cycle_time)
    facts["To change it"] = "edit the sheet Plan, then run albp check; no other sheet follows"
    loads = [
        {key: value for key, value in row.items() if "tasks" not in key}
        for row in summary.station_rows(best, cycle_time)
    ]
    sheets = {
        "Plan": _plan_rows(result),
        "Stations": loads,
        "Summary": [{"figure": key, "value": value} for key, value in facts.items()],
        "Moves": summary.moves(best),
        "Front": summary.front_rows(result.balances) if len(result.balances) > 1 else [],
        "Settings": [{"setting": k, "value": v} for k, v in _terms(result, cycle_time).items()],
    }
    book = workbook(sheets)
    _add_chart(book["Stations"], list(loads[0]), best.line.unit)
    book.save(path)


def workbook(sheets: dict[str, summary.Rows]) -> Any:
    """A workbook with a printable sheet for each list of rows. Text stays text."""
    from openpyxl import Workbook
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        if not rows:
            continue
        sheet = book.create_sheet(name)
        for column, header in enumerate(rows[0], 1):
            values = [header, *(row[header] for row in rows)]
            for number, value in enumerate(values, 1):
                if isinstance(value, str):
                    cell = sheet.cell(number, column, _NOT_IN_XML.sub("", value))
                    cell.data_type, cell.number_format = "s", "@"
                else:
                    sheet.cell(number, column, value)
            top = sheet.cell(1, column)
            top.font, top.fill = Font(bold=True), PatternFill("solid", fgColor="DDE8F0")
            width = max(len(summary.text(value)) for value in values)
            sheet.column_dimensions[get_column_letter(column)].width = min(70, max(8, width + 3))
        sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
        sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    return book


def _add_chart(sheet: Any, headers: list[str], unit: str) -> None:
    from openpyxl.chart import BarChart, Reference

    chart = BarChart()
    chart.grouping, chart.overlap, chart.gapWidth = "stacked", 100, 40
    for header, colour in (("load", "0072B2"), ("idle", "DDDDDD")):
        column = headers.index(header) + 1
        chart.add_data(Reference(sheet, column, 1, column, sheet.max_row), titles_from_data=True)
        chart.series[-1].graphicalProperties.solidFill = colour
    chart.set_categories(Reference(sheet, 1, 2, 1, sheet.max_row))
    chart.x_axis.title, chart.y_axis.title = "station", f"time ({unit})" if unit else "time"
    chart.x_axis.delete = chart.y_axis.delete = False
    sheet.add_chart(chart, "H2")


def _plan_rows(result: Result) -> summary.Rows:
    best = result.best
    sheets = summary.task_rows(best)
    if best.line.layout == "multi-manned" and not best.line.workers:
        # Nameless workers at one position need a number to tell their rows apart.
        sheets = [
            [{"station": row["station"], "worker": number} | row for row in rows]
            for number, rows in enumerate(sheets, 1)
        ]
    return [row for rows in sheets for row in rows]


def _terms(result: Result, cycle_time: float | None) -> dict[str, Any]:
    """What `albp check` holds the plan to."""
    line = result.best.line
    terms = {"layout": line.layout, "cycle time": cycle_time or result.best.cycle_time}
    if line.layout == "multi-manned":
        terms["workers per station"] = line.workers_per_station
    return terms | {"format": PLAN_FORMAT}

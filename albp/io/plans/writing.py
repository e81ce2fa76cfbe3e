"""A plan as JSON, CSV or a workbook. `reading` reads all three back."""

import csv
import io
import json
import re
from pathlib import Path
from statistics import NormalDist
from typing import Any, NamedTuple

from albp.core import Balance, Line
from albp.core.result import plan_terms
from albp.io.plans import summary
from albp.io.plans.summary import Answer, Rows, Scored

# A spreadsheet takes a CSV cell that starts like this for a formula. An apostrophe stops that.
FORMULA = re.compile(r"'*[-=+@\t\r]")
_HOW_TO_EDIT = (
    "change a task's station in the sheet Plan: the sheet Stations follows. "
    "albp check tests the rules, and works out setups, waiting and workers' times anew"
)


class Formula(NamedTuple):
    """With its value, for the programs that show a workbook without computing it."""

    text: str
    value: float


def plan_dict(result: Answer, cycle_time: float | None) -> dict[str, Any]:
    if isinstance(result, Scored):
        plan = plan_terms(result.best.line) | {"valid": not result.violations}
        plan |= result.best.to_dict()
        plan["violations"] = [violation._asdict() for violation in result.violations]
    else:
        plan = result.to_dict() | ({"gap": result.gap} if result.balances else {})
    if result.balances:
        best = result.best
        plan |= {
            "line": best.line.name,
            "unit": best.line.unit,
            "allowed_cycle_time": cycle_time,
            "efficiency": round(best.efficiency, 6),
            "smoothness": round(best.smoothness, 6),
            "bottleneck": best.bottleneck.position,
        }
        if best.line.layout == "multi-manned":
            plan["workers_per_station"] = best.line.workers_per_station
        _add_plant_figures(plan, best, cycle_time)
    if len(result.balances) > 1:
        plan["front"] = [balance.to_dict() for balance in result.balances]
    return plan


def _add_plant_figures(plan: dict[str, Any], best: Balance, cycle_time: float | None) -> None:
    line = best.line
    if line.parallel > 1:
        plan["workers"] = best.workers
    if line.has_chances:
        plan["chance"] = round(best.chance(cycle_time), 6)
        for entry, chance in zip(plan["stations"], best.chances(cycle_time), strict=True):
            entry["chance"] = round(chance, 6)
    overruns = best.overruns(cycle_time) if line.mix == "average" else {}
    amounts = {name: best.amounts(name) for name in line.limits}
    for key, figures in {"overruns": overruns, "amounts": amounts}.items():
        for at, entry in enumerate(plan["stations"] if figures else ()):
            entry[key] = {name: values[at] for name, values in figures.items()}


def write_json(result: Answer, cycle_time: float | None, path: Path) -> None:
    text = json.dumps(plan_dict(result, cycle_time), indent=1, ensure_ascii=False)
    path.write_text(f"{text}\n", encoding="utf-8")


def write_csv(result: Answer, cycle_time: float | None, path: Path) -> None:
    terms = _terms(result, cycle_time)
    write_rows_csv([row | terms for row in _plan_rows(result)], path)


def write_rows_csv(rows: Rows, path: Path) -> None:
    def cell(value: Any) -> str:
        guarded = isinstance(value, str) and FORMULA.match(value)
        return f"'{value}" if guarded else summary.text(value)

    # Without the byte-order mark, Excel reads the file in the local code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(rows[0])
        writer.writerows(map(cell, row.values()) for row in rows)


def write_xlsx(result: Answer, cycle_time: float | None, path: Path) -> None:
    """Only the sheet Plan says where a task is, so that an edit cannot contradict another sheet."""
    best, plan, terms = result.best, _plan_rows(result), _terms(result, cycle_time)
    facts = {"Line": best.line.name, "Status": summary.verdict(result)}
    facts |= summary.facts(best, cycle_time) | {"To change it": _HOW_TO_EDIT}
    limit = f"Settings!$B${list(terms).index('cycle time') + 2}"
    sheets = {
        "Plan": plan,
        "Stations": _station_formulas(best, cycle_time, plan, limit),
        "Summary": [{"figure, as saved": key, "value": value} for key, value in facts.items()],
        "Overruns": summary.overruns(best, cycle_time),
        "Before and after": summary.before_and_after(best, cycle_time),
        "Moves": summary.moves(best),
        "Front": summary.front_rows(result.balances) if len(result.balances) > 1 else [],
        "Settings": [{"setting": key, "value": value} for key, value in terms.items()],
    }
    write_workbook(sheets, path, best.line.unit)


def _station_formulas(best: Balance, cycle_time: float | None, plan: Rows, limit: str) -> Rows:
    """Each load as a sum over the sheet Plan, with room for rows that are moved to its end."""
    from xlsxwriter.utility import xl_col_to_name as letter

    last = 2 * len(plan) + 100
    spans = {key: f"Plan!${letter(at)}$2:${letter(at)}${last}" for at, key in enumerate(plan[0])}
    several = best.line.layout == "multi-manned"
    keys = [key for key in ("station", "side", *["worker"] * several) if key in spans]
    rows = []
    for number, given in enumerate(summary.station_rows(best, cycle_time), 2):
        row = {"station": None} | ({"worker": number - 1} if several else {})
        row |= {key: value for key, value in given.items() if "tasks" not in key}
        cells = {key: f"{letter(at)}{number}" for at, key in enumerate(row)}
        here = "*".join(f"({spans[key]}={cells[key]})" for key in keys)
        sums = {key: f"SUMPRODUCT(1*{here},{span})" for key, span in spans.items()}
        times = [text for key, text in sums.items() if key.split()[0] == "time"]
        texts = {"load": times[0] if len(times) == 1 else f"MAX({','.join(times)})"}
        if best.line.mix == "average":
            demands = [model.demand for model in best.line.models]
            terms = (f"{demand}*{time}" for demand, time in zip(demands, times, strict=True))
            texts = {"load": f"({'+'.join(terms)})/{sum(demands)}"}
        if "setup" in row:
            texts = {"load": f"{texts['load']}+{cells['setup']}", "setup": sums["setup"]}
        texts |= {key: sums[key] for key in row if key.startswith("used ")}
        texts |= _slack_formulas(best.line, cells, spans, here, limit)
        rows.append(row | {key: Formula(f"={text}", given[key]) for key, text in texts.items()})
    return rows


def _slack_formulas(
    line: Line, cells: dict[str, str], spans: dict[str, str], here: str, limit: str
) -> dict[str, str]:
    """A station's idle time and, where the line has them, its copies, reserve and chance."""
    texts, decimals = {}, 6
    if "copies" in cells:
        texts["copies"] = f"SUMPRODUCT(MAX({here}*{spans['copies']}))"
        limit += f"*{cells['copies']}"
    slack = f"{limit}-{cells['load']}"
    if "chance" in cells:
        spread = f"SQRT(SUMPRODUCT(1*{here},{spans['deviation']},{spans['deviation']}))"
        fixed = f"1*(ROUND({slack},6)>=0)"
        texts["chance"] = f"ROUND(IF({spread}>0,NORMSDIST(({slack})/{spread}),{fixed}),4)"
        if line.confidence:
            kept, decimals = f"{NormalDist().inv_cdf(line.confidence)}*{spread}", 3
            texts["reserve"], slack = f"ROUND({kept},3)", f"{slack}-{kept}"
    return texts | {"idle": f"ROUND({slack},{decimals})"}


def write_workbook(sheets: dict[str, Rows], path: Path, unit: str = "") -> None:
    """A printable sheet for each list of rows. Text stays text."""
    from xlsxwriter import Workbook

    buffer = io.BytesIO()  # so that a full disk fails one plain write, and nothing else
    with Workbook(buffer, {"in_memory": True}) as book:
        top = book.add_format({"bold": True, "bg_color": "#DDE8F0"})
        text = book.add_format({"num_format": "@"})
        for name, rows in ((name, rows) for name, rows in sheets.items() if rows):
            sheet = book.add_worksheet(name)
            for column, header in enumerate(rows[0]):
                sheet.write_string(0, column, header, top)
                values = [row[header] for row in rows]
                for number, value in enumerate(values, 1):
                    _write_cell(sheet, number, column, value, text)
                texts = [header, *(value for value in values if isinstance(value, str))]
                sheet.set_column(column, column, min(70, max(6, *map(len, texts)) + 3))
            sheet.freeze_panes(1, 0)
            sheet.repeat_rows(0)
            sheet.fit_to_pages(1, 0)
            if name == "Stations":
                _add_chart(book, sheet, rows, unit)
    path.write_bytes(buffer.getvalue())


def _write_cell(sheet: Any, row: int, column: int, value: Any, text: Any) -> None:
    if isinstance(value, Formula):
        sheet.write_formula(row, column, value.text, None, value.value)
    elif isinstance(value, str) and value.startswith("<r>"):  # XlsxWriter takes that for markup
        sheet.write_rich_string(row, column, value[0], value[1], value[2:], text)
    elif isinstance(value, str):
        sheet.write_string(row, column, value, text)
    elif value is not None:
        sheet.write_number(row, column, value)


def _add_chart(book: Any, sheet: Any, rows: Rows, unit: str) -> None:
    """The loads as bars, and an overload in red."""
    headers, last = list(rows[0]), len(rows)
    chart = book.add_chart({"type": "column", "subtype": "stacked"})
    for header, colour in (("load", "#0072B2"), ("idle", "#DDDDDD")):
        at = headers.index(header)
        spans = {"values": [sheet.name, 1, at, last, at], "categories": [sheet.name, 1, 0, last, 0]}
        chart.add_series(spans | {"name": header, "fill": {"color": colour}, "gap": 40})
    chart.set_x_axis({"name": "station"})
    chart.set_y_axis({"name": f"time ({unit})" if unit else "time"})
    sheet.insert_chart(1, len(headers) + 1, chart)
    red = {"format": book.add_format({"bg_color": "#F4B6A6"})}
    sheet.conditional_format(1, at, last, at, {"type": "cell", "criteria": "<", "value": 0} | red)


def _plan_rows(result: Answer) -> Rows:
    best = result.best
    sheets = summary.task_rows(best)
    if best.line.layout == "multi-manned" and not best.line.workers:
        # Nameless workers at one position need a number to tell their rows apart.
        sheets = [
            [{"station": row["station"], "worker": number} | row for row in rows]
            for number, rows in enumerate(sheets, 1)
        ]
    return [row for rows in sheets for row in rows]


def _terms(result: Answer, cycle_time: float | None) -> dict[str, Any]:
    """What `albp check` holds the plan to."""
    line = result.best.line
    terms = {"layout": line.layout, "cycle time": cycle_time or result.best.cycle_time}
    if line.layout == "multi-manned":
        terms["workers per station"] = line.workers_per_station
    stored = plan_terms(line)
    terms |= {f"limit {name}": most for name, most in stored.pop("limits", {}).items()}
    return terms | stored

"""Read a balance that was saved by `albp solve`, edited, or made by hand."""

import re
import warnings
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from albp._errors import InputError
from albp.core import Balance, Line, Station
from albp.core.result import PLAN_FORMAT
from albp.core.validation import whole_number
from albp.io import limits
from albp.io.notes import InputWarning, Notes
from albp.io.plans.writing import FORMULA
from albp.io.sources import blaming, content_of, is_json, label_of, sheets_of
from albp.io.tables.cells import vocabulary, words
from albp.io.tables.cells.durations import duration
from albp.io.tables.cells.grid import Row, Sheet, as_cell
from albp.io.tables.cells.references import References
from albp.io.tables.cells.structured import parse_json
from albp.io.tables.columns.headers import tables_in
from albp.io.tables.columns.table import NAMING, Table
from albp.io.tables.line.plant import restricted
from albp.io.tables.line.rules import station_number
from albp.io.tables.line.settings import layout_named
from albp.io.tables.options import Options

_SIDES = {"L": "left", "R": "right"}
_TERMS = ("layout", "cycle time", "workers per station", "format")
_SINCE_FORMAT_2 = re.compile("(parallel|confidence|mix|limit .+)$", re.DOTALL)
_LAST_STATION = 10 * limits.TASKS


class Plan(NamedTuple):
    """A balance that may not be valid, and the cycle time that its file states."""

    balance: Balance
    cycle_time: float | None


class _Entry(NamedTuple):
    position: int
    side: str | None
    worker: str | None
    task: str
    on_exit: bool
    order: float | None = None
    copies: int = 1


def read_plan(line: Line, source: Any, *, layout: str | None = None) -> Balance:
    """Read a balance of this line from JSON, CSV, a workbook or a DataFrame.

    It is not checked: pass it to `check`. The layout is the one given here, or else the plan's.
    """
    notes = Notes()
    plan = load_plan(line, source, layout, notes)
    for warning in notes.warnings:
        warnings.warn(warning, InputWarning, stacklevel=2)
    return plan.balance


def load_plan(line: Line, source: Any, layout: str | None, notes: Notes) -> Plan:
    ids = References(line.tasks)
    with blaming(label_of(source)):
        document = source
        if not isinstance(source, Mapping | list):
            content = content_of(source, Options(), notes)
            if not (isinstance(content, str) and is_json(content)):
                return _from_sheets(line, sheets_of(content, Options()), layout, ids, notes)
            document = parse_json(content)
        return _from_json(line, document, layout, ids)


def _plan(
    line: Line, stations: list[Station], terms: Mapping[str, Any], layout: str | None
) -> Plan:
    if not any(station.all_tasks for station in stations):
        raise InputError("the plan assigns no tasks")
    limits.at_most(max(station.position for station in stations), _LAST_STATION, "stations")
    layout = layout or terms.get("layout")
    if not layout and any(station.exit_tasks for station in stations):
        layout = "u"
    elif not layout and any(station.side for station in stations):
        layout = "two-sided"
    changes: dict[str, Any] = {"layout": layout_named(str(layout or line.layout))}
    if (crew := terms.get("workers per station")) is not None:
        changes["workers_per_station"] = whole_number(
            station_number(str(crew)), "workers per station"
        )
    cycle_time = terms.get("cycle time") or None
    if cycle_time is not None:
        cycle_time = duration(cycle_time, line.unit)
    line = line.replace(**changes)
    line = restricted(line, terms) if str(terms.get("format")) == "2" else line
    return Plan(Balance(line, stations), cycle_time)


def _from_json(line: Line, document: Any, layout: str | None, ids: References) -> Plan:
    plan = document if isinstance(document, Mapping) else {"stations": document}
    terms = {term: plan.get(term.replace(" ", "_")) for term in _TERMS}
    terms["cycle time"] = plan.get("allowed_cycle_time") or terms["cycle time"]
    terms |= {term: value for term, value in plan.items() if _SINCE_FORMAT_2.match(str(term))}
    if not isinstance(most := plan.get("limits") or {}, Mapping):
        raise InputError('"limits" must give an amount for each name')
    terms |= {f"limit {name}": amount for name, amount in most.items()}
    _refuse_other_formats(terms)
    if not isinstance(entries := plan.get("stations"), list):
        raise InputError('a plan needs "stations": a list, each with its "tasks"')
    stations = []
    for number, entry in enumerate(entries, 1):
        given = entry if isinstance(entry, Mapping) else {"tasks": entry}
        legs: list[Any] = [
            given.get("tasks", [] if "exit_tasks" in given else None),
            given.get("exit_tasks") or [],
        ]
        if not all(isinstance(leg, list) for leg in legs):
            raise InputError(f'entry {number} of "stations" needs a list of "tasks"')
        tasks, exit_tasks = ([ids.find(cell) or cell for cell in map(as_cell, leg)] for leg in legs)
        position = given.get("position", given.get("station", number))
        position = whole_number(position, f"the position of entry {number}", least=0)
        side, worker = (as_cell(given.get(key)) for key in ("side", "worker"))
        staff = str(worker) or None, given.get("copies", 1)
        stations.append(Station(position, tasks, exit_tasks, _side(side), *staff))
    return _plan(line, stations, terms, layout)


def _refuse_other_formats(terms: Mapping[str, Any]) -> None:
    if (found := terms.get("format")) not in (None, 1, "1", PLAN_FORMAT, str(PLAN_FORMAT)):
        raise InputError(f"the plan has format {found!r}, but this albp reads up to {PLAN_FORMAT}")


def _side(cell: str) -> str | None:
    return _SIDES.get(words.meaning(cell, vocabulary.SIDES) or "", str(cell)) or None


def _from_sheets(
    line: Line, sheets: list[Sheet], layout: str | None, ids: References, notes: Notes
) -> Plan:
    tables = [next(tables_in(sheet)) for sheet in sheets if sheet.rows]
    fitting = [t for t in tables if t.having("station") and t.having(*NAMING)]
    fitting = [t for t in fitting if t.sheet.name == "Plan"] or fitting
    if len(fitting) != 1:
        problem = "several sheets have" if fitting else "a plan needs"
        raise InputError(
            f"{problem} a column headed station and one headed task or tasks"
            + "; call the right one Plan" * bool(fitting)
        )
    table = fitting[0]
    terms = {
        row.at(0): row.at(1) for sheet in sheets if sheet.name == "Settings" for row in sheet.rows
    }
    for column, header in enumerate(map(words.fold, table.headers)):
        values = {row.at(column) for row in table.rows} - {""}
        header = table.headers[column] if header.startswith("limit ") else header
        is_term = header in _TERMS or _SINCE_FORMAT_2.match(header)
        if is_term and len(values) == 1:
            terms[header] = values.pop()
        elif is_term and "format" in table.headers:
            raise InputError(f"the column {header!r} must hold one value")
    _refuse_other_formats(terms)
    entries, listed = _entries(table, ids, notes)
    # Rows that are grouped by station are in working order; a table of tasks says nothing of it.
    positions = [entry.position for entry in entries]
    ordered = listed or positions == sorted(positions)
    if entries and all(entry.order is not None for entry in entries):
        entries.sort(key=lambda entry: entry.order or 0)
    elif not ordered:
        entries = _by_precedence(line, entries, notes)
    crews: dict[Any, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    copies = defaultdict(set)
    for entry in entries:
        crews[entry[:3]][entry.on_exit].append(entry.task)
        copies[entry.position].add(entry.copies)
    for position, counts in copies.items():
        if len(counts) > 1:
            notes.warn(f"the rows of station {position} differ in copies; {max(counts)} are taken")
    stations = [
        Station(position, *legs, side, worker if line.workers else None, max(copies[position]))
        for (position, side, worker), legs in crews.items()
    ]
    return _plan(line, stations, terms, layout)


def _by_precedence(line: Line, entries: list[_Entry], notes: Notes) -> list[_Entry]:
    at = {entry.task: (entry[:3], step) for step, entry in enumerate(entries)}
    pairs = ((at[a], at[b]) for a, b in line.arcs if a in at and b in at)
    if not any(first[0] == second[0] and first[1] > second[1] for first, second in pairs):
        return entries
    notes.warn(
        "the rows are not grouped by station, so each station's tasks are put in an order that "
        "respects precedence; a column headed order sets it"
    )
    rank = {line.tasks[task]: place for place, task in enumerate(line.order)}
    return sorted(entries, key=lambda entry: rank.get(entry.task, 0))


def _entries(table: Table, ids: References, notes: Notes) -> tuple[list[_Entry], bool]:
    """An entry for each task, and whether cells listed several."""

    def headed(phrases: str) -> int | None:
        return next((c for c, h in enumerate(table.headers) if words.mentions(h, phrases)), None)

    def cell(row: Row, column: int | None) -> str:
        text = row.at(column)
        return (
            text[1:] if table.sheet.separator and text[:1] == "'" and FORMULA.match(text) else text
        )

    exits, leg, order = headed("exit task*"), headed("=leg"), headed("=order")
    copies, station = headed("=copies"), headed("=station, new, proposed")
    station = station if station in table.having("station") else table.having("station")[-1]
    if len(table.having("station")) > 1:
        notes.warn(f"the stations are read from {table.label(station)}")
    side, worker = (next(iter(table.having(role)), None) for role in ("side", "worker"))
    naming = [column for column in table.having(*NAMING) if column != exits] or [exits or 0]
    tasks = max(
        naming,
        key=lambda c: (
            sum(len(ids.try_named_in(x) or ()) for x in table.sample(c)),
            table.hints[c] == "task",
        ),
    )
    entries, listed = [], False
    for row in table.rows:
        legs = [_tasks(cell(row, column), ids) for column in (tasks, exits)]
        position = station_number(row.at(station))
        if not any(legs) or (position is None and words.mentions(row.filled[0], vocabulary.TOTALS)):
            continue
        if position is None and not words.is_nothing(row.at(station)):
            raise table.sheet.fault(row, f"the station {row.at(station)[:60]!r} has no number")
        if position is None:
            notes.warn(f"{table.sheet.place(row)} has no station")
            continue
        if words.fold(row.at(leg)) not in ("", "entrance", "exit"):
            raise table.sheet.fault(row, f"the leg is entrance or exit, not {row.at(leg)[:60]!r}")
        suffix = re.fullmatch(r".*\d\s*-?([LR])", row.at(station))
        place = (
            position,
            _side(suffix[1] if suffix else row.at(side)),
            str(cell(row, worker)) or None,
        )
        step = float(row.at(order)) if re.fullmatch(r"[0-9]+(\.[0-9]+)?", row.at(order)) else None
        leaving = words.fold(row.at(leg)) == "exit"
        if not re.fullmatch("[1-9][0-9]{0,5}", count := row.at(copies) or "1"):
            raise table.sheet.fault(row, f"the copies are a whole number, not {count[:60]!r}")
        entries += [
            _Entry(*place, task, leaving or bool(at), step, int(count))
            for at in (0, 1)
            for task in legs[at]
        ]
        listed |= len(legs[0]) > 1
    return entries, listed


def _tasks(cell: str, ids: References) -> list[str]:
    """Unknown names are kept, for `check` to report beside the other faults."""
    if (known := ids.try_named_in(cell)) is not None:
        return known
    parts = filter(None, re.split(r"\s*[,;|\n]\s*", cell))
    return [task for part in parts for task in ids.try_named_in(part) or [str(part)]]

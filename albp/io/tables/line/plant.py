"""Deviations and amounts from a table, and the restrictions that rest on them."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from statistics import fmean, stdev
from typing import Any

from albp._errors import InputError
from albp.core import Line
from albp.core.validation import LONGEST_TIME
from albp.io.tables.cells import vocabulary, words
from albp.io.tables.cells.durations import Amount, convert, decimal_marks
from albp.io.tables.cells.grid import Row
from albp.io.tables.columns.table import Table
from albp.io.tables.columns.times import TimeColumns
from albp.io.tables.line.draft import Draft
from albp.io.tables.line.pools import read_amount
from albp.io.tables.line.task_times import TimeReader

_MOST_UNASKED = 30  # columns that are kept as amounts although no limit names them


def terms_from(limit: Iterable[str] | None, **others: Any) -> dict[str, Any]:
    """The options as `restricted` takes them. Each of `limit` is COLUMN=AMOUNT."""
    for given in limit or ():
        column, _, amount = map(str.strip, given.rpartition("="))
        if not (column and amount):
            raise InputError(f"--limit is COLUMN=AMOUNT, as in Area=12, not {given!r}")
        others[f"limit {column}"] = amount
    return others


def restricted(line: Line, terms: Mapping[str, Any]) -> Line:
    """The line under those of `terms` that are parallel, confidence, mix or `limit COLUMN`.

    The values may be text. Blank ones change nothing.
    """
    changes: dict[str, Any] = {}
    for label, value in terms.items():
        name, _, column = str(label).strip().partition(" ")
        if value is None or value == "":
            continue
        if name.lower() == "limit":
            limit = {called(column, line.amounts): _number(value, f"the limit on {column!r}")}
            changes["limits"] = {**changes.get("limits", line.limits), **limit}
        elif not column and name.lower() in ("parallel", "confidence"):
            changes[name.lower()] = _number(value, name)
        elif not column and name.lower() == "mix":
            changes["mix"] = str(value).lower()
    return line.replace(**changes) if changes else line


def called(name: str, headers: Iterable[str]) -> str:
    """The one header that a name means, as `area` means `Area (m2)`; failing that, the name."""
    for key in (str, words.fold, lambda text: words.fold(re.sub(r"[(\[].*", "", text))):
        if len(found := [header for header in headers if key(header) == key(name)]) == 1:
            return found[0]
    return name


def _number(value: Any, what: str) -> Any:
    if not isinstance(value, str):
        return value
    if not re.fullmatch(r"-?(\d+[.,]?\d*|[.,]\d+) ?%?", value.strip()):
        raise InputError(f"{what} must be a number, not {value[:60]!r}")
    number = float(value.strip(" %").replace(",", "."))
    number /= 100 if "%" in value and what.lower() == "confidence" else 1
    return int(number) if number.is_integer() else number


def add_amounts(draft: Draft, table: Table, tasks: dict[str, Row]) -> None:
    """Any column of numbers may get a limit later. Only those that have one must be faultless."""
    found = draft.fields["amounts"] = {}
    for column in filter(table.headers.__getitem__, table.free()[:_MOST_UNASKED]):
        with suppress(InputError):
            if table.time_share(column):
                found[str(table.headers[column])] = _numbers(draft, table, tasks, column)
    for column in table.taken("amount"):
        found[str(table.headers[column] or column + 1)] = _numbers(draft, table, tasks, column)


def _numbers(draft: Draft, table: Table, tasks: dict[str, Row], column: int) -> list[float]:
    _refuse_uneven(table, column)
    marks, options, numbers = decimal_marks(table.sample(column)), draft.options, []
    if len(marks) == 1 or not any("," in row.at(column) for row in tasks.values()):
        options = replace(options, decimal=options.decimal or min(marks, default="."))
    for task, row in tasks.items():
        what, blank = f"{table.label(column)} of task {task!r}", words.is_nothing(row.at(column))
        numbers.append(0.0 if blank else read_amount(table, row, column, what, options))
        if numbers[-1] > LONGEST_TIME:
            raise table.sheet.fault(row, f"{what} is above the limit of {LONGEST_TIME:,.0f}")
    return numbers


def _refuse_uneven(table: Table, column: int) -> None:
    if column in table.uneven:
        raise InputError(f"{table.label(column)} differs between the rows of a task, which has one")


def add_deviations(draft: Draft, table: Table, tasks: dict[str, Row], timing: TimeColumns) -> None:
    """From their own column, or else from readings. A fault stops only those who ask for them."""
    headed = [
        (column, role)
        for role, phrases in vocabulary.SPREADS.items()
        for column in table.free()
        if words.mentions(table.headers[column].replace("σ", " sigma "), phrases)
        and table.is_filled(column)
        and "%" not in table.headers[column]
    ]
    given = [(column, table.roles[column]) for column in table.taken(*vocabulary.SPREADS)]
    asked = bool(given) or draft.options.terms.get("confidence") is not None
    try:
        if len({role for _, role in given or headed}) < len(given or headed):
            columns = table.label(*(column for column, _ in given or headed))
            raise InputError(
                f"{columns} may all be deviations; choose with --column NAME=deviation"
            )
        if given or headed:
            spreads = _stated(draft, table, tasks, *(given or headed)[0])
        else:
            spreads = _of_readings(draft, table, tasks, timing)
    except InputError as error:
        if asked:
            raise
        return draft.notes.warn(f"the deviations are not used: {error}") if headed else None
    unknown = [task for task, spread in zip(tasks, spreads, strict=False) if spread is None]
    if len(unknown) < len(spreads):
        draft.fields["deviations"] = [spread or 0 for spread in spreads]
        if not (given or headed):
            draft.notes.say("a task's deviation is that of its readings")
        if unknown:
            more = f", nor have {len(unknown) - 1} more" * (len(unknown) > 1)
            tell = draft.notes.warn if asked else draft.notes.say
            tell(f"task {unknown[0]!r} has no deviation{more}; such a time is taken to be fixed")


def _stated(
    draft: Draft, table: Table, tasks: dict[str, Row], column: int, role: str
) -> list[float | None]:
    spreads: list[float | None]
    if role == "variance":
        unit = words.split_unit(re.sub(r"\^?[2²]", "", table.headers[column]))[1]
        own = draft.fields["unit"] or unit
        spreads = [
            convert(Amount(v**0.5, unit), own) for v in _numbers(draft, table, tasks, column)
        ]
    else:
        _refuse_uneven(table, column)
        reader = TimeReader(draft, table, [column], tasks.values())
        spreads = [
            None
            if words.is_nothing(row.at(column))
            else fmean(reader.read(row, column, f"the deviation of task {task!r}"))
            for task, row in tasks.items()
        ]
    table.take([column], role)
    return spreads


def _of_readings(
    draft: Draft, table: Table, tasks: dict[str, Row], timing: TimeColumns
) -> list[float | None]:
    """The sample deviation; also of readings that stand beside the time that is used."""
    beside = table.free("reading")
    columns = beside if len(beside) > 1 else timing.readings
    quiet = replace(draft, notes=type(draft.notes)())  # the times have been remarked on
    reader, spreads = TimeReader(quiet, table, columns, tasks.values()), []
    for task, row in tasks.items() if columns else ():
        filled = (column for column in columns if not words.is_nothing(row.at(column)))
        values = [v for c in filled for v in reader.read(row, c, f"a reading of task {task!r}")]
        spreads.append(stdev(values) if len(values) > 1 else None)
    return spreads

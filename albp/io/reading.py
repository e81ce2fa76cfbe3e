"""Tell a source's format by its content, and read it."""

import sys
import warnings
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from albp._errors import InputError
from albp.core import Line
from albp.io import limits
from albp.io.formats.alb import is_alb, read_alb
from albp.io.formats.in2 import is_counted_table, is_in2, read_in2
from albp.io.notes import InputWarning, Notes
from albp.io.sources import blaming, content_of, label_of, sheets_of
from albp.io.tables import pipeline
from albp.io.tables.cells.durations import is_time, unit_named
from albp.io.tables.cells.grid import clean, listing
from albp.io.tables.cells.references import References
from albp.io.tables.line.draft import Draft
from albp.io.tables.line.plant import restricted
from albp.io.tables.options import Options

# The files that lines were read from in this process, which `save` will not overwrite.
LINE_FILES: set[Path] = set()


def read(
    source: Any,
    *,
    precedence: Any = None,
    sheet: str | None = None,
    id_column: str | None = None,
    time_column: str | Sequence[str] | None = None,
    predecessor_column: str | None = None,
    successor_column: str | None = None,
    times: str | None = None,
    unit: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    keep_order: bool = False,
    columns: Mapping[str | int, str] | None = None,
    quiet: bool = False,
) -> Line:
    """Read a line from a task table or a benchmark file, whose format is told by its content.

    How a table was understood goes to standard error, guesses raise an `InputWarning`, and what
    cannot be settled raises an `InputError`. Each keyword is also an option of the commands:
    `time_column` is `--time-column`.

    Args:
        source: a path, an open file, a DataFrame, or what JSON would hold (a list or a dict).
        precedence: a second source, or the name of a sheet, that holds the arcs.
        sheet: the sheet with the tasks.
        id_column, time_column, predecessor_column, successor_column: a header, or a number from 1.
        times: what several time columns are: models, workers, readings, or parts to sum (`sum`).
        unit: that of times written without one: s, min, h, ms, cmin, TMU or d.
        decimal: the decimal mark, where 1,234 could be read in two ways.
        separator, encoding: those of a text file.
        keep_order: each task follows the one in the row above.
        columns: roles by header or number, as in `{"Zone": "side"}`: id, description, time,
            predecessors, successors, side, station, pinned, together, apart, deviation, variance,
            amount or unused.
        quiet: do not say how the table was understood. Warnings are still raised.
    """
    named = (id_column, time_column, predecessor_column, successor_column)
    options = Options(sheet, *named, times, unit, decimal, separator, encoding, keep_order, columns)
    line, notes = load(source, precedence, options)
    for note in () if quiet else notes.inferred:
        print(f"{line.name}: {note}", file=sys.stderr)
    for warning in notes.warnings:
        warnings.warn(f"{line.name}: {warning}", InputWarning, stacklevel=2)
    return line


def load(
    source: Any, precedence: Any = None, options: Options | None = None, notes: Notes | None = None
) -> tuple[Line, Notes]:
    """`read`, for callers that show the notes themselves, perhaps after a fault too."""
    options, notes = options or Options(), notes or Notes()
    label, arc_label = label_of(source), label_of(precedence)
    LINE_FILES.update(Path(s).absolute() for s in (source, precedence) if isinstance(s, str | Path))
    name = clean(Path(label).stem) or "line"
    with blaming(label):
        content = content_of(source, options, notes)
        line = _benchmark(content, name, precedence is not None, options, notes)
        tables = [] if line else pipeline.tables_of(sheets_of(content, options))
    arcs = [table for table in tables if arc_label and table.sheet.name == arc_label][:1]
    if precedence is not None and not arcs:
        with blaming(arc_label):
            plain = Options(encoding=options.encoding)
            arcs = pipeline.tables_of(sheets_of(content_of(precedence, plain, notes), plain))
    with blaming(label):
        try:
            tables = [table for table in tables if table not in arcs]
            draft = (
                Draft(References(line.tasks), options, notes)
                if line
                else pipeline.draft_from(tables, arcs, options, notes)
            )
        except InputError as error:
            rows = [" ".join(row.filled) for table in tables[:1] for row in table.sheet.rows[:3]]
            known = not rows or any(any(table.hints) for table in tables)
            raise (error if known else _home_made(error, rows)) from None
    if precedence is not None:
        with blaming(arc_label):
            pipeline.add_arcs(draft, arcs, arc_label)
    with blaming(label):
        if line is None:
            return restricted(pipeline.finish(draft, name), options.terms), notes
        more = [*draft.fields["arcs"], *(pairwise(line.tasks) if options.keep_order else ())]
        line = line.replace(arcs=[*line.arcs, *more]) if more else line
        return restricted(line, options.terms), notes


def _benchmark(
    content: Any, name: str, arcs_given: bool, options: Options, notes: Notes
) -> Line | None:
    """The line of a file in a fixed format; None for a table, even one that starts like those."""
    if not isinstance(content, str):
        return None
    if is_alb(content):
        line = read_alb(content, name, notes)
    elif not is_in2(content) or options.roles or is_counted_table(content):
        return None
    else:
        try:
            line = read_in2(content, name, notes)
            if arcs_given and not line.arcs:
                notes.warn(
                    "the first number is read as a count; if it is a time, give --time-column"
                )
        except InputError as error:
            numbers = content.split(maxsplit=limits.TASKS + 1)
            bare = len(numbers) <= content.strip().count("\n") + 1 and all(map(is_time, numbers))
            if bare and (arcs_given or options.keep_order):
                return None  # a column of times, of which the first is no count
            advice = "; if these are all task times, give --time-column 1" * bare
            raise _home_made(InputError(f"{error}{advice}"), content.split("\n", 3)[:3]) from None
    return line.replace(unit=unit_named(options.unit)) if options.unit else line


def _home_made(error: InputError, rows: list[str]) -> InputError:
    return InputError(
        f"{error}. The file starts {listing(rows)}; if that is a format of its own, copy the tasks "
        "into the template, examples/template.xlsx in a folder made by albp init"
    )

"""Tell a source's format by its content, and read it."""

import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from albp.core import Line
from albp.io.formats.alb import is_alb, read_alb
from albp.io.formats.in2 import is_in2, read_in2
from albp.io.notes import InputWarning, Notes
from albp.io.sources import blaming, content_of, label_of, sheets_of
from albp.io.tables.cells.durations import unit_named
from albp.io.tables.cells.grid import clean
from albp.io.tables.cells.references import References
from albp.io.tables.options import Options
from albp.io.tables.pipeline import arcs_from_sheets, line_from_sheets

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
        times: what several time columns are: models, workers or readings.
        unit: that of times written without one: s, min, h, ms, cmin, TMU or d.
        decimal: the decimal mark, where 1,234 could be read in two ways.
        separator, encoding: those of a text file.
        quiet: do not say how the table was understood. Warnings are still raised.
    """
    columns = (id_column, time_column, predecessor_column, successor_column)
    options = Options(sheet, *columns, times, unit, decimal, separator, encoding)
    line, notes = load(source, precedence, options)
    for note in () if quiet else notes.inferred:
        print(f"{line.name}: {note}", file=sys.stderr)
    for warning in notes.warnings:
        warnings.warn(f"{line.name}: {warning}", InputWarning, stacklevel=2)
    return line


def load(source: Any, precedence: Any = None, options: Options | None = None) -> tuple[Line, Notes]:
    """`read`, for callers that show the notes themselves."""
    options, notes = options or Options(), Notes()
    label = label_of(source)
    LINE_FILES.update(Path(s).absolute() for s in (source, precedence) if isinstance(s, str | Path))
    name = clean(Path(label).stem) or "line"
    with blaming(label):
        content = content_of(source, options, notes)
        arc_sheet = None
        if isinstance(content, str) and (is_alb(content) or is_in2(content)):
            line = (read_alb if is_alb(content) else read_in2)(content, name, notes)
            line = line.replace(unit=unit_named(options.unit)) if options.unit else line
        else:
            sheets = sheets_of(content, options)
            if isinstance(precedence, str | Path) and str(precedence) in [s.name for s in sheets]:
                arc_sheet, precedence = str(precedence), None
            line = line_from_sheets(sheets, name, options, notes, arc_sheet, precedence is not None)
    if precedence is None:
        return line, notes
    with blaming(label_of(precedence)):
        plain = Options(encoding=options.encoding)
        sheets = sheets_of(content_of(precedence, plain, notes), plain)
        arcs = arcs_from_sheets(sheets, References(line.tasks), notes)
        notes.say(f"arcs from {label_of(precedence) or 'a second table'}")
        return line.replace(arcs=[*line.arcs, *arcs]), notes

"""Tell a source's format by its content, and read it."""

import os
import re
import sys
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from albp._errors import InputError
from albp.core import Line
from albp.io import limits
from albp.io.alb import is_alb, read_alb
from albp.io.assembly import arcs_from_sheets, line_from_sheets
from albp.io.decoding import decode
from albp.io.delimited import read_delimited, split_again
from albp.io.durations import unit_named
from albp.io.grid import Sheet, clean
from albp.io.in2 import is_in2, read_in2
from albp.io.notes import InputWarning, Notes
from albp.io.options import Options
from albp.io.references import References
from albp.io.structured import frame_sheet, json_sheets, parse_json
from albp.io.xlsx import read_workbook

_JSON = re.compile(r"""(\s*(//|```).*\n){0,50}\s*(\{\s*["}'\w/]|\[\s*[\[{\]]|\[\s*\n)""")
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a compressed file",
}


# The files that lines were read from in this process, which `save` will not overwrite.
LINE_FILES: set[Path] = set()


class Upload(NamedTuple):
    """A file that is held in memory."""

    name: str
    data: bytes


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


def label_of(source: Any) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fsdecode(source)
    name = getattr(source, "name", "")
    return name if isinstance(name, str) else ""


@contextmanager
def blaming(label: str) -> Iterator[None]:
    """Put the file's name before whatever is wrong with it."""
    prefix = f"{label[:300]}: " if label else ""
    try:
        yield
    except InputError as error:
        raise InputError(f"{prefix}{error}") from None
    except OSError as error:
        raise InputError(f"{prefix}{error.strerror or error}") from None
    except MemoryError:
        raise InputError(f"{prefix}there is not enough memory to read it") from None


def content_of(source: Any, options: Options, notes: Notes) -> str | list[Sheet]:
    """A source's text, or its sheets if it is not text."""
    if hasattr(source, "itertuples"):
        return [frame_sheet(source)]
    if (
        isinstance(source, Mapping)
        and source
        and all(hasattr(v, "itertuples") for v in source.values())
    ):
        return [frame_sheet(frame, str(name)) for name, frame in source.items()]
    if isinstance(source, Mapping | list):
        return json_sheets(source)
    data = _bytes_of(source)
    if data.startswith(b"PK\x03\x04"):
        return [split_again(sheet) for sheet in read_workbook(data, options.sheet, notes)]
    for start, kind in _FOREIGN.items():
        if data.startswith(start):
            raise InputError(f"this is {kind}; save the table as .xlsx or .csv")
    # Free text in any encoding may follow the end of a benchmark file; that needs no warning.
    opening = data[:200].decode("latin-1").replace("\r", "\n")
    text = decode(data, options.encoding, Notes() if is_in2(opening) else notes)
    return text.partition("\x1a")[0]


def is_json(text: str) -> bool:
    return _JSON.match(text) is not None


def sheets_of(content: str | list[Sheet], options: Options) -> list[Sheet]:
    if not isinstance(content, str):
        return content
    if is_json(content):
        return json_sheets(parse_json(content))
    if re.match(r"\s*<(\?xml|!doctype|html|table)", content, re.IGNORECASE):
        raise InputError("this is HTML or XML; save the table as .xlsx or .csv")
    return [split_again(read_delimited(content, options.separator))]


def _bytes_of(source: Any) -> bytes:
    if isinstance(source, Upload):
        data = source.data
    elif isinstance(source, str | os.PathLike):
        if "\0" in os.fsdecode(source):
            raise InputError("this is not a file's name")
        limits.at_most(Path(source).stat().st_size, limits.FILE_BYTES, "bytes")
        with Path(source).open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    elif hasattr(source, "read"):
        data = source.read(limits.FILE_BYTES + 1)
    else:
        raise InputError(
            f"expected a path, an open file or a DataFrame, not {type(source).__name__}"
        )
    limits.at_most(len(data), limits.FILE_BYTES, "bytes")
    return data.encode(errors="replace") if isinstance(data, str) else bytes(data)

"""A path, an upload or a DataFrame as text or as sheets."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from albp._errors import InputError
from albp.io import limits
from albp.io.formats.in2 import is_in2
from albp.io.notes import Notes
from albp.io.tables.cells.decoding import decode
from albp.io.tables.cells.delimited import read_delimited, split_again
from albp.io.tables.cells.grid import Sheet
from albp.io.tables.cells.structured import frame_sheet, json_sheets, parse_json
from albp.io.tables.cells.xlsx import read_workbook
from albp.io.tables.options import Options

_JSON = re.compile(r"""(\s*(//|```).*\n){0,50}\s*(\{\s*["}'\w/]|\[\s*[\[{\]]|\[\s*\n)""")
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a compressed file",
}


class Upload(NamedTuple):
    """A file that is held in memory."""

    name: str
    data: bytes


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
    if text.count('"') == 2 and re.fullmatch(r'\s*"[^"]*\n[^"]*"\s*', text):
        # A spreadsheet quotes a copied cell of several lines.
        notes.warn("the quotation marks around the whole text are left out")
        text = text.replace('"', "")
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

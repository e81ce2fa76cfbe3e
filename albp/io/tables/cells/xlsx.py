"""An .xlsx or .xlsm workbook to sheets. Macros are never run, nor formulas computed."""

import datetime
import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import Any

from albp._errors import InputError
from albp.io import limits
from albp.io.notes import Notes
from albp.io.tables.cells.grid import Clock, Merged, Row, Sheet, as_cell, collect, listing, unusable

_MERGED = re.compile(rb'mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')
_HIDDEN_ROW = re.compile(rb'<row r="([0-9]+)"[^<>]* hidden="(?:1|true)"')
_UNCOMPUTED = re.compile(
    rb'<c r="([A-Z]+[0-9]+)"(?![^<>]*t="str")[^<>]*>'
    rb"<f[^<>]*(?:/>|>([^<]*)</f>)(?:<v ?/>|<v></v>)?</c>"
)
_FIRST_VALUE = re.compile(rb"<row [^<>]*>(?:<c [^<>]*/>)*+<c [^<>]*><(?:v|is><t)>([^<]*)")
_MOST_TEXTS = 150_000
_LAST_ROW = 1_048_576


def read_workbook(data: bytes, wanted: str | None, notes: Notes) -> list[Sheet]:
    """The visible sheets, and the one asked for even if it is hidden."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            _refuse_if_unfit(archive)
            return _sheets(data, archive, wanted, notes)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl share no error class
        raise InputError(f"the workbook is damaged ({type(error).__name__}: {error})") from None


def _refuse_if_unfit(archive: zipfile.ZipFile) -> None:
    """Hold the raw XML to the limits, since parsing that much would take long."""
    names = archive.namelist()
    if "content.xml" in names or "xl/workbook.bin" in names or "Index/Document.iwa" in names:
        raise InputError("this kind of spreadsheet is not read; save it as .xlsx or .csv")
    if not any(name.startswith("xl/") for name in names):
        raise InputError("this is a zip archive, but not an .xlsx workbook")
    unpacked = sum(entry.file_size for entry in archive.infolist())
    limits.at_most(unpacked, limits.UNPACKED_BYTES, "bytes once unpacked")
    cells = 0
    for name in (name for name in names if name.endswith((".xml", ".rels"))):
        rows = texts = tags = 0
        firsts: set[bytes] = set()
        for chunk in _chunks(archive, name):
            if b"<!ENTITY" in chunk:
                raise InputError("the workbook defines XML entities, which no spreadsheet does")
            starts = _FIRST_VALUE.findall(chunk)
            firsts.update(starts)
            rows += len(starts)
            cells += chunk.count(b"<c ")
            texts += chunk.count(b"<si>")
            tags += 0 if "sheets/" in name or "pivot" in name else chunk.count(b"<")
            limits.rows_of_tasks(len(firsts))
            limits.at_most(rows, limits.SHEET_ROWS, "rows in a sheet")
            limits.at_most(cells, limits.CELLS, "cells")
            limits.at_most(texts, _MOST_TEXTS, "different texts")
            limits.at_most(tags, 10 * _MOST_TEXTS, f"elements in {name}")


def _chunks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """A part of the archive, in pieces that end between rows."""
    rest = b""
    with archive.open(name) as part:
        while more := part.read(2**20):
            whole, mark, rest = (rest + more).rpartition(b"</row>")
            if not mark:
                whole, rest = rest, b""
            yield whole
    yield rest


def _sheets(data: bytes, archive: zipfile.ZipFile, wanted: str | None, notes: Notes) -> list[Sheet]:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    sheets = []
    for source in book.worksheets:
        if source.sheet_state != "visible" and source.title.casefold() != (wanted or "").casefold():
            notes.say(f"sheet {source.title!r} is hidden and was not read")
            continue
        source.reset_dimensions()  # some programs record a wrong size, which would cut rows off
        # openpyxl's streaming reader reports no merges, hidden rows or formulas without values.
        xml = archive.read(source._worksheet_path)
        try:
            sheet = Sheet(source.title, collect(_rows(source, _uncomputed(xml))))
        except InputError as error:
            raise InputError(f"sheet {source.title!r}: {error}") from None
        _fill_merged(sheet.rows, _MERGED.findall(xml))
        hidden = {int(number) for number in _HIDDEN_ROW.findall(xml)}
        if read := [row.number for row in sheet.rows if row.number in hidden]:
            notes.warn(f"sheet {source.title!r}: hidden rows are read too: {listing(read)}")
        sheets.append(sheet)
    return sheets


def _uncomputed(xml: bytes) -> dict[str, str]:
    return {at.decode(): formula.decode() for at, formula in _UNCOMPUTED.findall(xml)}


def _rows(source: Any, uncomputed: dict[str, str]) -> Iterator[tuple[int, list[str]]]:
    for number, row in enumerate(source.iter_rows(), 1):
        limits.at_most(number, _LAST_ROW, "rows")
        cells = ["" if cell.value is None else _cell(cell) for cell in row]
        for column, cell in enumerate(row if uncomputed else ()):
            if (formula := uncomputed.get(getattr(cell, "coordinate", ""))) is not None:
                why = "the formula has no stored value; open the workbook and save it again"
                cells[column] = unusable(f"={formula}", why)
        yield number, cells


def _cell(cell: Any) -> str:
    text = as_cell(cell.value)
    timed = isinstance(cell.value, datetime.time | datetime.timedelta)
    if timed and "s" not in cell.number_format.lower() and text.endswith(":00"):
        return Clock(text.removesuffix(":00"))
    return text


def _fill_merged(rows: list[Row], ranges: list[bytes]) -> None:
    """A cell merged downwards, such as a station beside its tasks, holds for each of its rows."""
    from openpyxl.utils import range_boundaries

    numbers = [row.number for row in rows]
    for merged in ranges[: limits.SHEET_ROWS]:
        left, top, _, bottom = range_boundaries(merged.decode())
        spanned = rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        if spanned and spanned[0].number == top and (value := spanned[0].at(left - 1)):
            for row in spanned[1:]:
                row.cells.extend([""] * (left - len(row.cells)))
                row.cells[left - 1] = Merged(value)

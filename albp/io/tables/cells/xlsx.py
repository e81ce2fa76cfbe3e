"""An .xlsx or .xlsm workbook to sheets. Macros are never run, nor formulas computed.

The XML is read here, by the tags' local names, so that Strict Open XML is read too. No library
streams a sheet together with its merged cells, hidden rows and formulas, which all matter.
"""

import datetime
import io
import posixpath
import re
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, XMLPullParser

from albp._errors import InputError
from albp.io import limits
from albp.io.notes import Notes
from albp.io.tables.cells.grid import Clock, Merged, Row, Sheet, as_cell, collect, listing, unusable

# The number formats that a workbook need not spell out, as far as they show dates and times.
_FORMATS = dict.fromkeys([*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)], "d")
_FORMATS |= dict.fromkeys([18, 20, 32, 34], "h:mm")
_FORMATS |= dict.fromkeys([19, 21, 33, 35, 45, 46, 47], "mm:ss")
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general')
_DAY_0 = datetime.datetime(1899, 12, 30)
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_ZEROS = (["0"], ["0:00"], ["0:00:00"])
_UNCOMPUTED = "the formula has no stored value; let a spreadsheet recalculate and save the workbook"


def read_workbook(data: bytes, wanted: str | None, notes: Notes) -> list[Sheet]:
    """The visible sheets, and the one asked for even if it is hidden."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return list(_Workbook(archive, notes).sheets((wanted or "").casefold()))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile, zlib and the XML parser share no error class
        raise InputError(f"the workbook is damaged ({type(error).__name__}: {error})") from None


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile, notes: Notes) -> None:
        self.archive, self.notes, names = archive, notes, archive.namelist()
        if {"content.xml", "xl/workbook.bin", "Index/Document.iwa"} & set(names):
            raise InputError("this kind of spreadsheet is not read; save it as .xlsx or .csv")
        unpacked = sum(entry.file_size for entry in archive.infolist())
        limits.at_most(unpacked, limits.UNPACKED_BYTES, "bytes once unpacked")
        main = next((name for name in names if re.fullmatch(r"xl/workbook\d*\.xml", name)), None)
        if main is None:
            raise InputError("this is a zip archive, but not an .xlsx workbook")
        self.parts = {}  # each part's path, by its id and by its kind
        for link in self.elements(f"xl/_rels/{main[3:]}.rels", "Relationship"):
            path = posixpath.normpath(posixpath.join("/xl", link.attrib["Target"]))[1:]
            self.parts[link.attrib["Id"]] = self.parts[link.attrib["Type"].split("/")[-1]] = path
        self.entries = list(self.elements(main, "sheet"))
        # A program that cannot compute its formulas asks the spreadsheet to do so on opening.
        asked = (calc.get("fullCalcOnLoad") for calc in self.elements(main, "calcPr"))
        self.uncomputed = next(asked, "") in ("1", "true")
        self.texts = list(map(_text, self.elements(self.parts.get("sharedStrings"), "si")))
        limits.at_most(len(self.texts), limits.TEXTS, "different texts")
        codes, self.formats = dict(_FORMATS), [""]
        for style in self.elements(self.parts.get("styles"), "numFmt", "cellXfs"):
            if style.tag == "cellXfs":
                self.formats = [codes.get(int(xf.get("numFmtId", 0)), "") for xf in style]
            else:
                code = _LITERAL.sub("", style.get("formatCode", "").lower())
                codes[int(style.attrib["numFmtId"])] = code if re.search("[dhmsy]", code) else ""

    def elements(self, part: str | None, *tags: str) -> Iterator[Element]:
        """A part's elements with these tags, as each is completed."""
        if part is None:
            return
        parser: Any = XMLPullParser()
        count, most = 0, 4 * limits.CELLS if "row" in tags else 10 * limits.TEXTS
        with self.archive.open(part) as file:
            while chunk := file.read(2**16):
                if b"<!ENTITY" in chunk:
                    raise InputError("the workbook defines XML entities, which no spreadsheet does")
                parser.feed(chunk)
                for _, element in parser.read_events():
                    count += 1
                    element.tag = element.tag.rpartition("}")[2]
                    if element.tag in tags:
                        yield element
                limits.at_most(count, most, f"elements in {part}")
        parser.close()

    def sheets(self, wanted: str) -> Iterator[Sheet]:
        for entry in self.entries:
            name = _unescaped(entry.attrib["name"])
            if entry.get("state", "visible") != "visible" and name.casefold() != wanted:
                self.notes.say(f"sheet {name!r} is hidden and was not read")
                continue
            link = next(value for key, value in entry.items() if key.endswith("}id"))
            self.merges: list[str] = []
            self.hidden: list[int] = []
            self.formulas: dict[int, list[tuple[list[str], str]]] = {}
            try:
                sheet = Sheet(name, collect(self.rows(self.parts[link])))
                limits.at_most(len(sheet.rows), limits.SHEET_ROWS, "rows in a sheet")
            except InputError as error:
                raise InputError(f"sheet {name!r}: {error}") from None
            self.doubt_zeros(name)
            _fill_merged(sheet.rows, self.merges)
            if self.hidden:
                self.notes.warn(f"sheet {name!r}: hidden rows are read too: {listing(self.hidden)}")
            yield sheet

    def rows(self, part: str) -> Iterator[tuple[int, list[str]]]:
        number = 0
        for row in self.elements(part, "row", "mergeCell"):
            if row.tag == "mergeCell":
                self.merges.append(row.attrib["ref"])
                continue
            number, column = int(row.get("r", number + 1)), -1
            cells: list[str] = []
            for cell in row:
                column = _place(cell.attrib["r"])[0] if "r" in cell.attrib else column + 1
                text = self.value(cell)
                if (formula := cell.findtext("f")) is not None:
                    if not text and (self.uncomputed or cell.get("t") != "str"):
                        text = unusable(f"={formula}", _UNCOMPUTED)
                    self.formulas.setdefault(column, []).append((cells, formula))
                if text:
                    cells += [""] * (column + 1 - len(cells))
                    cells[column] = text
            if cells and row.get("hidden") in ("1", "true"):
                self.hidden.append(number)
            row.clear()
            yield number, cells

    def value(self, cell: Element) -> str:
        kind, stored = cell.get("t", "n"), cell.findtext("v")
        if kind == "inlineStr":
            return "".join(map(_text, cell.iterfind("is")))
        if not stored:
            return ""
        if kind == "s":
            return self.texts[int(stored)]
        if kind not in ("n", "d"):
            return as_cell(stored == "1" if kind == "b" else _unescaped(stored))
        code = (self.formats[int(cell.get("s", 0)) :] or [""])[0]
        clock = re.search("[hs]", code) and not re.search("[dy]", code)
        moment: Any
        if kind == "d":  # Strict Open XML writes dates and times out
            dated = stored if stored[4:5] == "-" else f"1899-12-30T{stored.lstrip('T')}"
            moment = datetime.datetime.fromisoformat(dated).replace(tzinfo=None)
            clock = clock or dated != stored
        elif code and abs(float(stored)) < 500_000:
            moment = _DAY_0 + datetime.timedelta(seconds=round(float(stored) * 86400, 3))
        else:
            return as_cell(int(stored) if stored.isdigit() else float(stored))
        text = as_cell(moment - _DAY_0 if clock and moment.year < 1901 else moment)
        short = isinstance(text, Clock) and code and "s" not in code
        return Clock(text.removesuffix(":00")) if short else text

    def doubt_zeros(self, name: str) -> None:
        """Programs store 0 for each formula that they write. A column of those is not believed."""
        zeros = {
            column: found
            for column, found in self.formulas.items()
            if all(cells[column : column + 1] in _ZEROS for cells, _ in found)
        }
        if self.uncomputed:
            for column, found in zeros.items():
                for cells, formula in found:
                    cells[column] = unusable(f"={formula}", _UNCOMPUTED)
        elif zeros and len(zeros) == len(self.formulas):
            self.notes.warn(f"sheet {name!r}: every formula holds 0; was it ever recalculated?")


def _unescaped(text: str) -> str:
    """XML cannot hold every character: a carriage return is stored as _x000D_."""
    return re.sub("\r\n?", "\n", _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text))


def _text(item: Element) -> str:
    """A text, plain or in runs of formats, without its phonetic guide."""
    parts = (*item.iterfind("t"), *item.iterfind("r/t"))
    return as_cell(_unescaped("".join(part.text or "" for part in parts)))


def _place(reference: str) -> tuple[int, str]:
    """C12 gives the column from 0, and the row."""
    letters, column = reference.rstrip("0123456789"), 0
    for letter in letters[:3]:
        column = 26 * column + int(letter, 36) - 9
    return column - 1, reference[len(letters) :]


def _fill_merged(rows: list[Row], ranges: list[str]) -> None:
    """A cell merged downwards, such as a station beside its tasks, holds for each of its rows."""
    numbers = [row.number for row in rows]
    for merged in ranges[: limits.SHEET_ROWS]:
        (left, top), (_, bottom) = _place(merged.split(":")[0]), _place(merged.split(":")[-1])
        spanned = rows[bisect_left(numbers, int(top)) : bisect_right(numbers, int(bottom))]
        if spanned and spanned[0].number == int(top) and (value := spanned[0].at(left)):
            for row in spanned[1:]:
                row.cells.extend([""] * (left + 1 - len(row.cells)))
                row.cells[left] = Merged(value)

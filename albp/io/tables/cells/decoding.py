"""Bytes to text, in whichever encoding they were saved."""

import codecs
import re
from contextlib import suppress

from albp._errors import InputError
from albp.io.notes import Notes
from albp.io.tables.cells import words

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LATIN = ("cp1252", "cp1254", "cp1250", "cp1257", "cp850", "mac_roman")
_OTHER = ("cp1251", "cp949", "gb18030", "cp932", "big5", "cp1256", "cp1253", "cp1255", "cp874")
_SAMPLE = 20_000


def decode(data: bytes, encoding: str | None, notes: Notes) -> str:
    """The text, with every kind of line end as a line feed."""
    encoding = encoding or _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding:
            raise InputError(f"this is not {encoding} text ({error}); try --encoding") from None
        data = data.removeprefix(codecs.BOM_UTF8)
        encoding = _code_page(data)
        text = data.decode(encoding, errors="replace")
        notes.warn(f"the text is not UTF-8 and was read as {encoding}; --encoding changes that")
    except (LookupError, ValueError):
        raise InputError(f"there is no encoding {encoding!r}") from None
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > max(len(data[:2000]) / 8, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes) -> str:
    """The page that makes the most headers known words; statistics only break ties."""
    lines = re.split(rb"[\r\n]", data[:_SAMPLE])[:40]
    top = b"\n".join(line for line in lines if not line.isascii())
    known = {}
    for page in _LATIN + _OTHER:
        with suppress(UnicodeError):
            decoder = codecs.getincrementaldecoder(page)
            decoder().decode(data[:_SAMPLE])
            found = re.findall(r"[^\s,;|]+", decoder().decode(top))
            # A lone sign is no evidence: one page's dash is another's "ñ", which reads as "No.".
            foreign = [word for word in found if len(word) > 1 and not word.isascii()][:60]
            known[page] = sum(bool(words.role(word)) for word in foreign)
    best = [page for page, count in known.items() if count == max(known.values())]
    # Latin text has an accent here and there; other scripts have whole words of high bytes.
    high = re.findall(rb"[\x80-\xff]+", data[:_SAMPLE]) or [b""]
    latin = sum(map(len, high)) / len(high) < 2
    if len(best) == 1 or (latin and best[0] in _LATIN):
        return best[0]
    from charset_normalizer import from_bytes

    sample = b"\n".join(line for line in data[:_SAMPLE].splitlines() if not line.isascii())
    match = from_bytes(sample, cp_isolation=best).best()
    return match.encoding if match else best[0]

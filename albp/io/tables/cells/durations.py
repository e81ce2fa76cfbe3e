"""Times as people write them: 7,5 or 1:30 or 12 s or several readings."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from albp._errors import InputError
from albp.core.precision import DECIMALS
from albp.core.validation import positive_number
from albp.io.tables.cells import vocabulary, words
from albp.io.tables.cells.grid import Clock, Listed, Numeric, Unusable

SECONDS = {"s": 1, "min": 60, "h": 3600, "ms": 0.001, "cmin": 0.6, "TMU": 0.036, "d": 86400}
SHORT_CLOCK = re.compile(r"\d+:\d\d")

_DIGITS = r"(?:\d+[.,]?\d*|[.,]\d+)"
_PLAIN = re.compile(rf"\+?{_DIGITS}(?:[eE][-+]?\d{{1,3}})?")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,'’ ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_TWO_WAYS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_CLOCK = re.compile(r"(?:(\d+):)?(\d+):([0-5]?\d(?:[.,]\d+)?)")
_WITH_UNIT = re.compile(r"(\d[\d.,]*|[.,]\d+) ?([^\W\d_]+\.?|''|['\"′]) ?")
_FRACTION = re.compile(r"^(?:(\d+) )?([1-3])/([2-4])(?= ?[^\W\d])")  # 7 1/2 h
_SIGNS = {"'": "min", "′": "min", '"': "s", "''": "s"}
_LONGEST = 200


class Amount(NamedTuple):
    """`unit` is empty for a bare number."""

    value: float
    unit: str = ""


class TwoReadings(InputError):
    """A number such as 1,234, in a column that does not show its decimal mark."""


def unit_named(name: str) -> str:
    if unit := name if name in SECONDS else words.meaning(name, vocabulary.UNITS):
        return unit
    raise InputError(f"there is no unit {name!r}; choose from {', '.join(SECONDS)}")


def convert(amount: Amount, unit: str) -> float:
    if amount.unit in ("", unit):
        return amount.value
    return amount.value * SECONDS[amount.unit] / SECONDS[unit]


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that these cells use where they can only be decimal marks."""
    marks = set()
    for cell in cells:
        if type(cell) is str and len(cell) < _LONGEST:
            for digits in re.findall(r"[\d.,]*[.,]\d+", cell):
                mark = re.findall("[.,]", digits)[-1]
                if digits.count(mark) == 1 and not _TWO_WAYS.fullmatch(digits):
                    marks.add(mark)
    return marks


def amounts(cell: str, decimal: str | None = None) -> list[Amount]:
    """The one or more readings in a cell; none if it cannot be read."""
    if not cell or cell[0].isalpha() or isinstance(cell, Unusable):
        return []
    if isinstance(cell, Listed):
        found = [amounts(item, decimal) for item in cell.items]
        return [amount for some in found for amount in some] if all(found) else []
    if isinstance(cell, Numeric | Clock):
        decimal = "."
    return list(_amounts(str(cell), decimal)) if len(cell) < _LONGEST else []


def is_time(cell: str) -> bool:
    return bool(amounts(cell, "."))


@lru_cache(maxsize=65536)
def _amounts(text: str, decimal: str | None) -> tuple[Amount, ...]:
    if not text.isascii():
        text = re.sub(r"(?<=\d)(?=[¼½¾])", " ", text.replace("″", '"'))
        text = unicodedata.normalize("NFKC", text).replace("٫", ".").replace("⁄", "/")
    text = _FRACTION.sub(lambda m: f"{int(m[1] or 0) + int(m[2]) / int(m[3]):.6f}", text)
    text = text.removeprefix("'")
    if (single := _amount(text, decimal)) is not None:
        return (single,)
    # A slash is left out, since 1/2 may be a half; so is a space before three digits.
    separators = [r"\s*[;|\n]\s*", r",\s+", r"\s+(?!\d{3}\b)"]
    if text.count(",") > 1 or "." in text:
        separators.append(",")
    for separator in separators:
        parts = re.split(separator, text.strip("[]"))
        found = [_amount(part, decimal) for part in parts]
        if len(parts) > 1 and None not in found:
            return tuple(filter(None, found))
    return ()


def _amount(text: str, decimal: str | None) -> Amount | None:
    if (value := _number(text, decimal)) is not None:
        return Amount(value)
    if clock := _CLOCK.fullmatch(text):
        hours, minutes, seconds = (float(part.replace(",", ".")) for part in clock.groups("0"))
        return Amount(3600 * hours + 60 * minutes + seconds, "s")
    parts: list[Amount] = []
    at = 0
    while match := _WITH_UNIT.match(text, at):
        unit = _SIGNS.get(match[2]) or words.meaning(match[2], vocabulary.UNITS)
        value = _number(match[1], decimal)
        if unit is None or value is None or (parts and SECONDS[unit] >= SECONDS[parts[-1].unit]):
            return None
        parts.append(Amount(value, unit))
        at = match.end()
    if parts and parts[-1].unit in ("h", "min") and re.fullmatch(r"[0-5]\d", text[at:]):
        parts.append(Amount(int(text[at:]), "min" if parts[-1].unit == "h" else "s"))  # 7h30
    elif at < len(text) or not parts:
        return None
    return parts[0] if len(parts) == 1 else Amount(sum(convert(p, "s") for p in parts), "s")


def _number(text: str, decimal: str | None) -> float | None:
    if _TWO_WAYS.fullmatch(text):
        if decimal is None:
            raise TwoReadings(
                f"{text!r} may be {text.replace(',', '.')} or {re.sub('[.,]', '', text)}; "
                "give the decimal mark with --decimal . or --decimal ,"
            )
        return float(text.replace(",", ".") if decimal in text else re.sub("[.,]", "", text))
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    if (grouped := _GROUPED.fullmatch(text)) and not re.match(r"\d{3}[ ,]\d{3}(?!\.)", text):
        return float(text.replace(grouped[1], "").replace(",", "."))
    return None


def duration(given: float | str, unit: str, what: str = "the cycle time") -> float:
    """A number, or a text such as `5min` or `1:30`, in `unit`: that of the line's times."""
    if not isinstance(given, str):
        return positive_number(given, what)
    found = amounts(given.strip(), "." if "," not in given else None)
    if len(found) != 1 or not 0 < found[0].value < math.inf:
        raise InputError(f"{what} must be above 0, as in 45, 1.5min or 1:30, not {given!r}")
    if found[0].unit and unit not in SECONDS:
        raise InputError(
            f"{what} is {given}, but the task times have no known unit; "
            "say which they are in, with --unit s or --unit min"
        )
    return round(convert(found[0], unit), DECIMALS)


def available_time(given: float | str, unit: str) -> float:
    """The working time of a shift or a day, in `unit`. Here 7:30 is hours and minutes."""
    text = given.strip() if isinstance(given, str) else ""
    hours = f"{text}:00" if SHORT_CLOCK.fullmatch(text) else given
    time = duration(hours, unit, "the available time")
    bare = text and not amounts(text, ".")[0].unit
    if bare and unit in SECONDS and time * SECONDS[unit] <= 24 * 60:
        raise InputError(
            f"is the available time in hours, minutes or seconds? Write {text}h, {text}min "
            f"or {text}s"
        )
    return time


def takt(demand: float, available: float | str, unit: str) -> float:
    """The longest cycle time that meets a demand in the available time."""
    time = available_time(available, unit) / positive_number(demand, "the demand")
    return math.floor(round(min(time, 1e12) * 10**DECIMALS, 3)) / 10**DECIMALS

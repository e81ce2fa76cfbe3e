"""Labelled values around the table, such as a cycle time."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from albp._errors import InputError
from albp.core.precision import number
from albp.core.validation import LAYOUTS
from albp.io.notes import Notes
from albp.io.tables.cells import vocabulary, words
from albp.io.tables.cells.durations import duration, is_time, takt
from albp.io.tables.cells.grid import Row

_MOST_ROWS = 300


def labelled(rows: Iterable[Row]) -> dict[str, set[str]]:
    """The values given for each setting: after its label, or after a colon in the same cell."""
    found: dict[str, set[str]] = {}
    for row in list(rows)[:_MOST_ROWS]:
        for label, value in _pairs(row.filled[:30]):
            name, unit = words.split_unit(label.strip("#:= "))
            setting = words.meaning(name, vocabulary.SETTINGS)
            if setting and value:
                bare = re.fullmatch(r"[\d.,]+", value) and setting in ("cycle_time", "available")
                found.setdefault(setting, set()).add(
                    f"{value} {unit}" if unit and bare else str(value)
                )
    return found


def _pairs(cells: list[str]) -> Iterator[tuple[str, str]]:
    for at, cell in enumerate(cells):
        label, *value = re.split(r"\s*[:=：]\s*", cell, maxsplit=1)
        following = [c for c in cells[at + 1 : at + 4] if c not in (":", "=")]
        if any(value):
            yield label, value[0]
        elif following:
            unit = (
                following[1:]
                and is_time(following[0])
                and words.meaning(following[1], vocabulary.UNITS)
            )
            yield label, f"{following[0]} {unit}" if unit else following[0]


def single_values(found: dict[str, set[str]], notes: Notes) -> dict[str, str]:
    for setting, values in found.items():
        if len(values) > 1:
            notes.warn(
                f"the file gives several values for {setting.replace('_', ' ')}; none is used"
            )
    return {setting: min(values) for setting, values in found.items() if len(values) == 1}


def read_settings(given: dict[str, str], unit: str, notes: Notes) -> dict[str, Any]:
    """Fields for the `Line`. They are only defaults, so one that cannot be read stops nothing."""
    fields: dict[str, Any] = {}
    for setting, text in given.items():
        try:
            if setting == "cycle_time":
                fields[setting] = duration(text, unit)
            elif setting == "available" and "demand" in given and "cycle_time" not in given:
                fields["cycle_time"] = takt(_count(given["demand"], "the demand"), text, unit)
            elif setting in ("stations", "workers_per_station"):
                fields[setting] = _count(text, f"the number of {setting.replace('_', ' ')}")
            elif setting == "layout":
                fields[setting] = layout_named(text)
        except InputError as error:
            notes.warn(f"a setting in the file is not used: {error}")
    for setting, value in fields.items():
        shown = number(value) if isinstance(value, float) else value
        notes.say(f"the file sets {setting.replace('_', ' ')}: {shown}")
    return fields


def layout_named(text: str) -> str:
    layout = (
        re.sub(r"^u[- ]?(line|shaped?)$", "u", text.strip().lower())
        .replace(" ", "-")
        .replace("_", "-")
    )
    if layout not in LAYOUTS:
        raise InputError(f"unknown layout {text[:60]!r}; choose from {', '.join(LAYOUTS)}")
    return layout


def _count(text: str, what: str) -> int:
    if not re.fullmatch(r"[1-9][0-9]{0,8}", text):
        raise InputError(f"{what} must be a whole number above 0, not {text[:60]!r}")
    return int(text)

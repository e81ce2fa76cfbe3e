"""Results as plain text."""

import shutil
import textwrap
import unicodedata
from collections.abc import Mapping

from albp.core import Balance
from albp.io.plans import summary


def printable(text: str) -> str:
    """A name must not move the cursor or change the terminal's colours."""
    return "".join(" " if unicodedata.category(letter) == "Cc" else letter for letter in text)


def facts_text(facts: Mapping[str, str]) -> str:
    width = max(map(len, facts))
    return "\n".join(f"{name:{width}}  {printable(value)}" for name, value in facts.items())


def table_text(rows: summary.Rows) -> str:
    """Numbers to the right. Lists of tasks are wrapped to fit the terminal."""
    headers = [key[:1].upper() + key[1:].replace("_", " ") for key in rows[0]]
    numeric = [any(isinstance(row[key], int | float) for row in rows) for key in rows[0]]
    lists = [key.endswith(("tasks", "predecessors")) for key in rows[0]]
    cells = [headers, *([printable(summary.text(v)) for v in row.values()] for row in rows)]
    fixed = sum(
        max(map(len, column)) + 2
        for column, long in zip(zip(*cells, strict=True), lists, strict=True)
        if not long
    )
    room = max(24, (shutil.get_terminal_size((100, 24)).columns - fixed) // max(1, sum(lists)) - 2)
    lines = []
    for row in cells:
        parts = [
            _wrapped(cell, room) if long else [cell] for cell, long in zip(row, lists, strict=True)
        ]
        for at in range(max(map(len, parts))):
            lines.append([part[at] if at < len(part) else "" for part in parts])
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join(_padded(*cell) for cell in zip(line, widths, numeric, strict=True)).rstrip()
        for line in lines
    )


def balance_text(balance: Balance, status: Mapping[str, str], cycle_time: float | None) -> str:
    parts = [table_text(summary.station_rows(balance, cycle_time))]
    parts.append(facts_text({**summary.facts(balance, cycle_time), **status}))
    changes = (summary.before_and_after(balance, cycle_time), summary.moves(balance))
    parts += [
        table_text(rows) for rows in (summary.overruns(balance, cycle_time), *changes) if rows
    ]
    return "\n\n".join(parts)


def _wrapped(tasks: str, room: int) -> list[str]:
    """Break between tasks only, never inside a name."""
    glued = tasks.replace(" ", "\0").replace(",\0", ", ")
    lines = textwrap.wrap(glued, room, break_long_words=False, break_on_hyphens=False)
    return [line.replace("\0", " ") for line in lines] or [""]


def _width(text: str) -> int:
    return sum(
        1 + (unicodedata.east_asian_width(c) in "WF") for c in text if not unicodedata.combining(c)
    )


def _padded(text: str, width: int, right: bool) -> str:
    padding = " " * (width - _width(text))
    return padding + text if right else text + padding

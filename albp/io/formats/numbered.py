"""What the benchmark formats share: numbered lines of text about tasks 1 to n."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from albp._errors import InputError
from albp.core.validation import LONGEST_TIME
from albp.io import limits

_NUMBER = re.compile(r"\+?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")
_PAIR = re.compile(r"(-?[0-9]{1,18})(?:\s*(?:[,;]|->)\s*|\s+)(-?[0-9]{1,18})")


class Entry(NamedTuple):
    """A line of a file that is not blank."""

    line: int
    text: str

    def fault(self, cause: str) -> InputError:
        return InputError(f"line {self.line}: {cause}")

    def unexpected(self, wanted: str) -> InputError:
        return self.fault(f"expected {wanted}, but found {self.text[:60]!r}")

    def whole(self, what: str) -> int:
        if not re.fullmatch("[0-9]{1,18}", self.text) or int(self.text) < 1:
            raise self.unexpected(f"{what}, a whole number above 0")
        return int(self.text)

    def task_count(self) -> int:
        count = self.whole("the number of tasks")
        if count > limits.TASKS:
            raise self.fault(f"too many tasks: {count:,}, and the limit is {limits.TASKS:,}")
        return count

    def time(self, word: str, what: str) -> float:
        if not _NUMBER.fullmatch(word) or float(word) > LONGEST_TIME:
            span = f"a number from 0 to {LONGEST_TIME:,.0f}"
            raise self.fault(f"{what} must be {span}, not {word[:60]!r}")
        return float(word)

    def task(self, word: str, count: int) -> int:
        if not (word.isascii() and word.isdigit() and len(word) < 19 and 1 <= int(word) <= count):
            raise self.fault(f"there is no task {word[:60]}; the tasks are 1 to {count}")
        return int(word)

    def is_end_mark(self) -> bool:
        match = _PAIR.match(self.text)
        return match is not None and match.groups() == ("-1", "-1")

    def pair(self, count: int) -> tuple[str, str]:
        if not (match := _PAIR.fullmatch(self.text)):
            raise self.unexpected("two tasks, as in 1,2")
        return str(self.task(match[1], count)), str(self.task(match[2], count))


def entries(text: str, start: int = 0, end: int | None = None) -> Iterator[Entry]:
    """The lines of text[start:end], one at a time, so that a huge file costs no more memory."""
    line, at = 1, 0
    for match in re.compile(r"\S[^\n]*").finditer(text, start, len(text) if end is None else end):
        line += text.count("\n", at, match.start())
        at = match.start()
        yield Entry(line, match[0].rstrip())


def ids(count: int) -> list[str]:
    return [str(task) for task in range(1, count + 1)]


def arcs_until_end(lines: Iterator[Entry], count: int) -> list[tuple[str, str]]:
    arcs = []
    for entry in lines:
        if entry.is_end_mark():
            break
        arcs.append(entry.pair(count))
        limits.at_most(len(arcs), limits.ARCS, "arcs")
    return arcs

"""Find the tasks that a cell names, however it separates them."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

from albp._errors import InputError
from albp.io.tables.cells import vocabulary, words
from albp.io.tables.cells.grid import Listed, Unusable

_LIST = re.compile(r"[,;|\n、，；،]\s*")
_ATOM = re.compile(r"(?:(?!->)[^\s,;|/+&、，；،>→])+")
_WRAPPING = "[](){}'\"‘’“” "
_MOST_WORDS = 12


def _key(text: str) -> str:
    """What `a`, `A ` and `Ａ` have in common; also `01`, `1` and `1.0`."""
    if text.isascii() and text[:1].isalpha():
        return " ".join(text.lower().split())
    key = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    if match := re.fullmatch(r"(\d{1,18})(?:\.0+)?", key):
        return str(int(match[1]))
    if re.fullmatch(r"\d(\.\d+)?e\+\d\d", key):
        return f"{float(key):.15g}"
    return key


class References:
    """The ids of one line. `doubts` collects the readings that were guesses."""

    def __init__(self, tasks: Iterable[str]) -> None:
        self.tasks = list(dict.fromkeys(map(str, tasks)))
        self.place = {task: at for at, task in enumerate(self.tasks)}
        self.doubts: list[str] = []
        self.follower: str | None = None  # the task whose predecessors are being read, if any
        self._loose: dict[str, str | None] = {}
        for task in self.tasks:
            key = _key(task)
            self._loose[key] = None if key in self._loose else task
        self.nones = {""}  # a table's own words for "no task"
        self._span = min(_MOST_WORDS, max((len(_ATOM.findall(t)) for t in self.tasks), default=1))

    def find(self, text: str) -> str | None:
        """The one task that this text is, if any."""
        if text in self.place:
            return str(text)
        return self._loose.get(_key(text)) or self._loose.get(_key(text.strip(_WRAPPING)))

    def one(self, text: str) -> str:
        if (task := self.find(text)) is None:
            raise self._unknown(text)
        return task

    def named_in(self, cell: str) -> list[str]:
        if isinstance(cell, Unusable):
            raise InputError(f"{cell!r} is no task: {cell.why}")
        if isinstance(cell, Listed):
            return [task for item in cell.items for task in self.named_in(item)]
        if cell in self.place:
            return [str(cell)]
        parts = cell.replace(",", " ").replace(";", " ").split()
        if self._span == 1 and len(parts) > 1 and all(part in self.place for part in parts):
            return parts  # the usual case, kept quick
        if cell in self.nones or (self.is_none(cell) and not (len(cell) == 1 and self.find(cell))):
            return []
        if task := self.find(cell):
            return [task]
        found = [self.find(part) for part in _LIST.split(cell) if part]
        if None not in found:
            return list(filter(None, found))
        return self._word_by_word(cell)

    def try_named_in(self, cell: str) -> list[str] | None:
        """Like `named_in`, but None for a cell that is something else, and with no doubts kept."""
        doubts, self.doubts = self.doubts, []
        try:
            return self.named_in(cell)
        except InputError:
            return None
        finally:
            self.doubts = doubts

    def is_none(self, text: str) -> bool:
        zero = _key(text.strip(_WRAPPING))
        return (zero in ("0", "-1") and zero not in self._loose) or words.is_nothing(text)

    def backwards(self, arcs: list[tuple[str, str]]) -> float:
        """The share of arcs against the order of the tasks, which may be listed last first."""
        against = [self.place[before] > self.place[after] for before, after in arcs[:2000]]
        share = sum(against) / max(1, len(against))
        natural = [re.sub(r"\d+", lambda m: m[0].zfill(12), task) for task in self.tasks[:200]]
        descending = len(natural) > 3 and natural == sorted(natural, reverse=True)
        return 1 - share if descending and arcs else share

    def _word_by_word(self, cell: str) -> list[str]:
        """Take the longest run of words that is an id, since ids can hold spaces and commas."""
        cell = re.sub(r"(?<=\w) +[-–—~] +(?=\w)", "-", cell) if self._span == 1 else cell
        atoms = [match.span() for match in _ATOM.finditer(cell)]
        found, at = [], 0
        while at < len(atoms):
            for end in range(min(len(atoms), at + self._span), at, -1):
                if task := self.find(cell[atoms[at][0] : atoms[end - 1][1]]):
                    found.append(task)
                    at = end
                    break
            else:
                word = cell[slice(*atoms[at])]
                if (tasks := self._compound(word.strip(_WRAPPING))) is None:
                    raise self._unknown(next(p for p in _LIST.split(cell) if word in p))
                found += tasks
                at += 1
        if not found and not all(map(self.is_none, _LIST.split(cell))):
            raise self._unknown(cell)
        return found

    def _compound(self, word: str) -> list[str] | None:
        """The tasks in a word that is no id itself."""
        if not word or word in ("0", "-", "–") or word.lower() in ("none", "nan"):
            return []
        # A capital E or Y is a missing task rather than the Portuguese or Spanish "and".
        joiner = words.is_one_of(word, vocabulary.JOINERS) and (len(word) > 1 or word.islower())
        if joiner or word.lower() in ("task", "tasks"):
            return []
        if task := self.find(re.sub(r"(?<=\d)FS$|\.$|^#", "", word)):
            return [task]
        for splitter, reading in ((r"\.", self._dotted), (r"[-–—~]|\.\.+", self._dashed)):
            parts = [self.find(part) for part in re.split(splitter, word)]
            if len(parts) > 1 and None not in parts:
                return reading(word, list(filter(None, parts)))
        return None

    def _dotted(self, word: str, tasks: list[str]) -> list[str]:
        # Where the comma is the decimal mark, a spreadsheet stores "2,3" as 2.3, and "2,10" as 2.1.
        other = self.find(word.split(".")[-1] + "0")
        row = self.place.get(self.follower or "", -1)
        if other and self.place[tasks[-1]] < row <= self.place[other]:
            other = None  # of the two readings, only one names an earlier task
        if len(tasks) == 2 and word[-1] != "0" and other:
            raise InputError(
                f"{word} may be the tasks {tasks[0]} and {tasks[1]}, or {tasks[0]} and {other}: "
                "the list has become a number; write it with a semicolon"
            )
        self.doubts.append(f"{word} is read as the tasks {' and '.join(tasks)}")
        return tasks

    def _dashed(self, word: str, tasks: list[str]) -> list[str]:
        if len(tasks) == 2 and (first := self.place[tasks[0]]) + 1 < self.place[tasks[1]]:
            raise InputError(
                f"{word!r} may be two tasks, or all {self.place[tasks[1]] - first + 1} from the "
                "one to the other; list them with commas"
            )
        return tasks

    def _unknown(self, text: str) -> InputError:
        return UnknownTask(str(text[:80]), self.tasks)


class UnknownTask(InputError):
    """The search for a similar id is slow, so it waits until the message is wanted."""

    def __str__(self) -> str:
        text, tasks = self.args
        close = difflib.get_close_matches(text, tasks[:2000], 1, 0.75)
        return f"there is no task {text!r}" + (f"; is it {close[0]!r}?" if close else "")

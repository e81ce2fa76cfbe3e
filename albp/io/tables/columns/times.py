"""Decide which columns hold times, and what several of them mean."""

import re
from collections.abc import Collection, Mapping
from statistics import median
from typing import NamedTuple

from albp._errors import InputError
from albp.io.notes import Notes
from albp.io.tables.cells import vocabulary, words
from albp.io.tables.cells.durations import amounts, is_time
from albp.io.tables.cells.vocabulary import KINDS_OF_TIME, PARTS_OF_TIME, ROLES, UNABLE
from albp.io.tables.columns.table import Table

_ASK = "--times sum (parts of a task's time), models, workers or readings"


class TimeColumns(NamedTuple):
    """The standard time is the mean of `readings`, or the sum of `parts`."""

    readings: list[int] = []
    parts: list[int] = []
    models: dict[str, int] = {}
    workers: dict[str, int] = {}

    @property
    def all(self) -> list[int]:
        return [*self.readings, *self.parts, *self.models.values(), *self.workers.values()]


def choose_times(
    table: Table, pools: Mapping[str, Collection[str]], meaning: str | None, notes: Notes
) -> TimeColumns:
    """`pools` holds the names of the workers and of the models, where other sheets list them."""
    if chosen := table.taken("time"):
        if len(chosen) > 1 and not meaning:
            raise InputError(f"say what the time columns are with {_ASK}")
        return _meaning(table, chosen, meaning or "readings")
    numeric = [c for c in table.free() if _holds_times(table, c)]
    workers, models = (
        {} if meaning else _named(table, numeric, kind, pools.get(kind, ()))
        for kind in ("worker", "model")
    )
    if workers and models:
        raise InputError(
            "there are times by worker and by model; choose with --time-column and --times"
        )
    plain = _plain(table, [c for c in numeric if c not in workers.values()])
    if models or workers:
        return TimeColumns(plain if workers and len(plain) == 1 else [], [], models, workers)
    plain = plain or _by_content(table, numeric, meaning)
    if meaning == "sum" or all(is_part(table, column) for column in plain):
        plain = [column for column in numeric if column in plain or is_part(table, column)]
    if meaning:
        return _meaning(table, plain, meaning)
    return _several(table, plain, notes) if len(plain) > 1 else TimeColumns(plain)


def is_part(table: Table, column: int) -> bool:
    """Whether a header such as Walk, or Pick (s), speaks of a part of the time."""
    header = table.headers[column]
    named = words.mentions(header, PARTS_OF_TIME) and not re.search(r"\(m\)", header)
    seconds = table.hints[column] is None and words.split_unit(header)[1] == "s"
    bare = table.hints[column] in (None, "time") or not words.without(header, PARTS_OF_TIME)
    return seconds or (named and bare and table.hints[column] != "equipment")


def _holds_times(table: Table, column: int) -> bool:
    cells = table.sample(column)
    times = sum(map(is_time, cells))
    if 2 * times >= len(cells):
        return times > 0
    absent = sum(words.is_nothing(cell) or words.is_one_of(cell, UNABLE) for cell in cells)
    return 2 * times >= len(cells) - absent and times > 0


def _meaning(table: Table, chosen: list[int], meaning: str) -> TimeColumns:
    if meaning in ("readings", "sum"):
        return TimeColumns(parts=chosen) if meaning == "sum" else TimeColumns(chosen)
    names = [_name(table, column, meaning[:-1]) for column in chosen]
    if "" in names or len(set(names)) < len(names):
        names = [table.headers[column] or str(at) for at, column in enumerate(chosen, 1)]
    if len(set(names)) < len(names):
        raise InputError(f"the {meaning} need different names: {table.label(*chosen)}")
    by_name = dict(zip(names, chosen, strict=True))
    return TimeColumns(models=by_name) if meaning == "models" else TimeColumns(workers=by_name)


def _name(table: Table, column: int, kind: str = "") -> str:
    """What is left of a header without its unit and its words for time: `Sport` of `time Sport`."""
    header = words.split_unit(table.headers[column])[0]
    generic = [ROLES["cycle"], ROLES["time"], "for, of, de, du", *([ROLES[kind]] if kind else [])]
    header = re.sub(r"(?i)^(time|worker|model)(?-i:(?=[A-Z0-9]))|^cycle(?= time)", r"\1 ", header)
    header = re.sub(r"(?i)^(time|t)_|_time$", " ", header)
    parts = re.findall(r"[^\s()\[\]]+", header)
    # One letter is a name even where it spells a word for time.
    kept = [p for p in parts if len(p) == 1 or not words.fold(p) or words.without(p, *generic)]
    return " ".join(kept).strip(" -:_")


def _named(table: Table, numeric: list[int], kind: str, pool: Collection[str]) -> dict[str, int]:
    """The columns of each worker, or of each model."""
    known = {name.casefold(): name for name in pool}
    found: dict[str, int] = {}
    for column in table.free():
        bare = words.split_unit(table.headers[column])[0]
        name = _name(table, column, kind)
        spellings = (table.headers[column], bare, _name(table, column), name)
        listed = next((known[s.casefold()] for s in spellings if s.casefold() in known), None)
        role = table.hints[column]
        headed = role == kind or (role in ("time", "cycle") and words.mentions(bare, ROLES[kind]))
        headed = headed and (column in numeric or name[-1:].isdigit() or role != kind)
        if listed or (headed and name and words.role(name) not in ("serial", "id", "description")):
            if (listed or name) in found:
                raise InputError(
                    f"{kind} {listed or name!r} has two columns; choose with --time-column"
                )
            found[listed or name] = column
    return found if len(found) > 1 or found.keys() & set(pool) else {}


def _is_reading(table: Table, column: int) -> bool:
    rest = words.without(_name(table, column), ROLES["reading"], KINDS_OF_TIME, "t, no")
    return table.hints[column] == "reading" or (
        rest.isdigit() and table.hints[column] in ("time", "cycle", None)
    )


def _plain(table: Table, numeric: list[int]) -> list[int]:
    """A stated time goes before an average, that before its readings, and a cycle time last."""
    readings = [c for c in numeric if _is_reading(table, c)]
    if len(readings) == 1 and table.hints[readings[0]] is None:
        readings = []
    rest = [c for c in numeric if c not in readings]
    stated, average, cycle = (
        [c for c in rest if table.hints[c] == role] for role in ("time", "average", "cycle")
    )
    if len(readings) > 1:  # beside readings, a total is their sum
        stated = [c for c in stated if not words.mentions(table.headers[c], "total*, sum")]
    return stated or average or readings or cycle


def _by_content(table: Table, numeric: list[int], meaning: str | None) -> list[int]:
    if headed := table.free("time", "cycle"):
        return [max(headed, key=table.is_filled)]  # reading it will name the cell at fault
    unknown = [c for c in numeric if table.hints[c] in (None, "task", "model", "worker")]
    unknown = [c for c in unknown if not table.counts_rows(c)]
    if all(table.time_share(column) <= 0.5 for column in unknown):
        unknown = []
    if not unknown:
        headers = table.label(*[c for c, header in enumerate(table.headers) if header])
        among = f" among {headers}" if headers else ""
        raise InputError(f"found no column of task times{among}; name it with --time-column")
    timed = [c for c in unknown if words.split_unit(table.headers[c])[1] in ("s", "min")]
    named = any(words.split_unit(table.headers[c])[0] for c in timed)
    if len(timed) == 1 and named and not meaning:
        return timed
    if len(unknown) > 1 and not meaning:
        raise _ambiguous(table, unknown)
    return unknown


def _several(table: Table, plain: list[int], notes: Notes) -> TimeColumns:
    if all(_is_reading(table, column) for column in plain):
        if not all(words.mentions(table.headers[c], ROLES["reading"]) for c in plain):
            notes.warn(
                f"{table.label(*plain)} are read as stopwatch readings; "
                "--times models or --times workers changes that"
            )
        return TimeColumns(plain)
    names = [_name(table, column) for column in plain]
    rivals = any(not name or words.mentions(name, KINDS_OF_TIME) for name in names)
    rivals |= all(words.mentions(name, vocabulary.KINDS_OR_MODELS) for name in names)
    rivals |= len(set(names)) < len(names) or any(is_part(table, column) for column in plain)
    # Models have codes or the names of variants, or else they take much the same time for a task.
    coded = all(len(name) < 3 and name.isascii() or re.search(r"\d", name) for name in names)
    variants = any(words.mentions(name, vocabulary.VARIANTS) for name in names)
    if rivals or not (coded or variants or _likeness(table, plain) > 0.6):
        raise _ambiguous(table, plain)
    notes.warn(
        f"{table.label(*plain)} are read as models, each of which must fit the cycle time; "
        "--times sum, --times workers, --times readings or --time-column changes that"
    )
    return TimeColumns(models=dict(zip(names, plain, strict=True)))


def _likeness(table: Table, columns: list[int]) -> float:
    """A task's shortest time as a share of its longest, typically."""
    rows = zip(*map(table.sample, columns), strict=True)
    times = [[a.value for cell in row for a in amounts(cell, ".") if a.value] for row in rows]
    return median([min(row) / max(row) for row in times if len(row) > 1] or [0])


def _ambiguous(table: Table, candidates: list[int]) -> InputError:
    return InputError(
        f"the task time may be in any of {table.label(*candidates)}; "
        f"choose one with --time-column, or use them all with {_ASK}"
    )

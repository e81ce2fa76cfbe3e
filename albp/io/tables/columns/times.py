"""Decide which columns hold times, and what several of them mean."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from albp._errors import InputError
from albp.io.notes import Notes
from albp.io.tables.cells import words
from albp.io.tables.cells.durations import is_time
from albp.io.tables.cells.vocabulary import KINDS_OF_TIME, KINDS_OR_MODELS, ROLES, UNABLE
from albp.io.tables.columns.links import Columns, counts_rows, time_share
from albp.io.tables.columns.table import Table
from albp.io.tables.options import Options


@dataclass
class TimeColumns:
    """The standard time is the mean of `readings`; the others map a name to its column."""

    readings: list[int] = field(default_factory=list)
    models: dict[str, int] = field(default_factory=dict)
    workers: dict[str, int] = field(default_factory=dict)

    @property
    def all(self) -> list[int]:
        return [*self.readings, *self.models.values(), *self.workers.values()]


def choose_times(
    table: Table, columns: Columns, pools: dict[str, Sequence[str]], options: Options, notes: Notes
) -> TimeColumns:
    """`pools` holds the names of the workers and of the models, where other sheets list them."""
    if chosen := [table.column(name, "--time-column") for name in options.time_columns]:
        if len(chosen) > 1 and not options.times:
            raise InputError(
                "say what the time columns are with --times models, workers or readings"
            )
        return _meaning(table, list(dict.fromkeys(chosen)), options.times or "readings")
    free = [c for c in range(len(table.headers)) if c not in columns.taken]
    numeric = [c for c in free if _holds_times(table, c)]
    found = TimeColumns()
    for kind in ("worker", "model") if not options.times else ():
        setattr(found, f"{kind}s", _named(table, free, numeric, kind, pools.get(kind, ())))
    if found.workers and found.models:
        raise InputError(
            "there are times by worker and by model; choose with --time-column and --times"
        )
    plain = _plain(table, [c for c in numeric if c not in found.all])
    if found.models:
        return found
    if found.workers:
        found.readings = plain if len(plain) == 1 else []
        return found
    plain = plain or _by_content(table, free, numeric, options)
    if options.times:
        return _meaning(table, plain, options.times)
    return _several(table, plain, notes) if len(plain) > 1 else TimeColumns(plain)


def _holds_times(table: Table, column: int) -> bool:
    cells = table.sample(column)
    times = sum(map(is_time, cells))
    if 2 * times >= len(cells):
        return times > 0
    absent = sum(words.is_nothing(cell) or words.is_one_of(cell, UNABLE) for cell in cells)
    return 2 * times >= len(cells) - absent and times > 0


def _meaning(table: Table, chosen: list[int], meaning: str) -> TimeColumns:
    if meaning == "readings":
        return TimeColumns(chosen)
    names = [_name(table, column, meaning[:-1]) for column in chosen]
    if "" in names or len(set(names)) < len(names):
        names = [table.headers[column] or str(at) for at, column in enumerate(chosen, 1)]
    if len(set(names)) < len(names):
        raise InputError(f"the {meaning} need different names: {table.labels(chosen)}")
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


def _named(
    table: Table, free: list[int], numeric: list[int], kind: str, pool: Sequence[str]
) -> dict[str, int]:
    """The columns of each worker, or of each model."""
    known = {name.casefold(): name for name in pool}
    found: dict[str, int] = {}
    for column in free:
        bare = words.split_unit(table.headers[column])[0]
        name = _name(table, column, kind)
        spellings = (table.headers[column], bare, _name(table, column), name)
        listed = next((known[s.casefold()] for s in spellings if s.casefold() in known), None)
        role = table.roles[column]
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
    return table.roles[column] == "reading" or (
        rest.isdigit() and table.roles[column] in ("time", "cycle", None)
    )


def _plain(table: Table, numeric: list[int]) -> list[int]:
    """A stated time goes before an average, that before its readings, and a cycle time last."""
    readings = [c for c in numeric if _is_reading(table, c)]
    if len(readings) == 1 and table.roles[readings[0]] is None:
        readings = []
    rest = [c for c in numeric if c not in readings]
    stated, average, cycle = (
        [c for c in rest if table.roles[c] == role] for role in ("time", "average", "cycle")
    )
    if len(readings) > 1:  # beside readings, a total is their sum
        stated = [c for c in stated if not words.mentions(table.headers[c], "total*, sum")]
    return stated or average or readings or cycle


def _by_content(table: Table, free: list[int], numeric: list[int], options: Options) -> list[int]:
    if headed := [c for c in table.having("time", "cycle") if c in free]:
        return [max(headed, key=table.is_used)]  # reading it will name the cell at fault
    unknown = [c for c in numeric if table.roles[c] in (None, "task", "model", "worker")]
    unknown = [c for c in unknown if not counts_rows(table, c)]
    if all(time_share(table, column) <= 0.5 for column in unknown):
        unknown = []
    if not unknown:
        headers = table.labels([c for c, header in enumerate(table.headers) if header])
        among = f" among {headers}" if headers else ""
        raise InputError(f"found no column of task times{among}; name it with --time-column")
    timed = [c for c in unknown if words.split_unit(table.headers[c])[1] in ("s", "min")]
    named = any(words.split_unit(table.headers[c])[0] for c in timed)
    if len(timed) == 1 and named and not options.times:
        return timed
    if len(unknown) > 1 and not options.times:
        raise _ambiguous(table, unknown)
    return unknown


def _several(table: Table, plain: list[int], notes: Notes) -> TimeColumns:
    if all(_is_reading(table, column) for column in plain):
        if not all(words.mentions(table.headers[c], ROLES["reading"]) for c in plain):
            notes.warn(
                f"{table.labels(plain)} are read as stopwatch readings; "
                "--times models or --times workers changes that"
            )
        return TimeColumns(plain)
    names = [_name(table, column) for column in plain]
    rivals = any(not name or words.mentions(name, KINDS_OF_TIME) for name in names)
    if (
        rivals
        or len(set(names)) < len(names)
        or all(words.mentions(n, KINDS_OR_MODELS) for n in names)
    ):
        raise _ambiguous(table, plain)
    notes.warn(
        f"{table.labels(plain)} are read as models, each of which must fit the cycle time; "
        "--times workers, --times readings or --time-column changes that"
    )
    return TimeColumns(models=dict(zip(names, plain, strict=True)))


def _ambiguous(table: Table, candidates: list[int]) -> InputError:
    return InputError(
        f"the task time may be in any of {table.labels(candidates)}; choose one with --time-column,"
        " or use them all with --times models, workers or readings"
    )

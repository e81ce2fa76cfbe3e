"""The checker: plain Python, written from the problem statements, sharing nothing with a solver."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from albp._errors import InputError
from albp.core.balance import Balance
from albp.core.line import NEVER
from albp.core.precision import exactly, number
from albp.core.rules import Rule
from albp.core.timeline import worker_row


class Violation(NamedTuple):
    """One broken rule. `kind` is for programs; `message` uses the user's own ids."""

    kind: str
    message: str

    def __str__(self) -> str:
        return self.message


def check(
    balance: Balance,
    *,
    cycle_time: float | None = None,
    stations: int | None = None,
    workers: int | None = None,
) -> list[Violation]:
    """Every rule that the balance breaks: an empty list means that it is valid.

    The cycle time and the numbers of stations and workers are held only to the limits given here.
    """
    return [
        *_coverage(balance),
        *_layout(balance),
        *_staffing(balance),
        *_precedence(balance),
        *(fault for rule in balance.line.all_rules for fault in violations_of(rule, balance)),
        *_timing(balance, cycle_time),
        *_length(balance, stations, workers),
    ]


def require_valid(
    balance: Balance, *, cycle_time: float | None = None, stations: int | None = None
) -> Balance:
    """Pass a solver's balance on, or stop: a fault here is a bug and must not reach a user."""
    _stop_at(check(balance, cycle_time=cycle_time, stations=stations))
    return balance


def require_within(
    balance: Balance, cycle_time: float | None, stations: int | None, workers: int | None = None
) -> None:
    """As `require_valid`, for these limits alone."""
    _stop_at([*_timing(balance, cycle_time), *_length(balance, stations, workers)])


def _stop_at(violations: list[Violation]) -> None:
    if violations:
        raise RuntimeError("an invalid balance was made: " + "; ".join(map(str, violations[:5])))


def _coverage(balance: Balance) -> Iterator[Violation]:
    counts = Counter(task for station in balance.stations for task in station.all_tasks)
    for task in balance.line.tasks:
        if task not in counts:
            yield Violation("missing", f"task {task} is at no station")
    for task, count in counts.items():
        if task not in balance.line.index:
            yield Violation("unknown", f"task {task} is not a task of this line")
        elif count > 1:
            yield Violation("repeated", f"task {task} is assigned {count} times")


def _layout(balance: Balance) -> Iterator[Violation]:
    line = balance.line
    two_sided = line.layout == "two-sided"
    room = line.workers_per_station if line.layout == "multi-manned" else 1
    for (position, side), count in Counter((s.position, s.side) for s in balance.stations).items():
        if count > room:
            place = f"station {position}" + (f" ({side})" if side else "")
            yield Violation("layout", f"{place} has {count} workers, but room for {room}")
    for station in balance.stations:
        if station.position < 1:
            yield Violation("layout", f"{station}: stations count from 1")
        if station.copies > line.parallel:
            message = f"{station} has {station.copies} copies, but may have {line.parallel}"
            yield Violation("copies", message)
        if station.exit_tasks and line.layout != "u":
            yield Violation("layout", f"{station} has exit tasks, which only a U-line has")
        if two_sided and station.side not in ("left", "right"):
            yield Violation("layout", f"{station} must be on the left or the right")
        elif station.side is not None and not two_sided:
            yield Violation("layout", f"{station} has a side, but the line is {line.layout}")
        elif two_sided and line.sides:
            for task in station.all_tasks:
                letter = line.sides[line.index[task]] if task in line.index else "E"
                needed = {"L": "left", "R": "right"}.get(letter, station.side)
                if needed != station.side:
                    yield Violation("side", f"task {task} belongs on the {needed}, not {station}")


def _staffing(balance: Balance) -> Iterator[Violation]:
    line = balance.line
    pool = {worker.name for worker in line.workers}
    for name, count in Counter(station.worker for station in balance.stations).items():
        if name is not None and count > 1:
            yield Violation("worker", f"worker {name} has {count} stations")
    for station in balance.stations if pool else ():
        if station.worker is None:
            yield Violation("worker", f"{station} has tasks but no worker")
        elif station.worker not in pool:
            yield Violation("worker", f"{station}: the line has no such worker")
        else:
            durations = line.durations[worker_row(line, station)]
            for task in station.all_tasks:
                if task in line.index and NEVER in durations[:, line.index[task]]:
                    yield Violation("ability", f"worker {station.worker} cannot do task {task}")


def _precedence(balance: Balance) -> Iterator[Violation]:
    # The product passes the entrance sides going up the line, then the exit sides coming back.
    where = {}
    for entry, station in enumerate(balance.stations):
        for step, task in enumerate(station.tasks):
            where[task] = (0, station.position), entry, step, str(station)
        for step, task in enumerate(station.exit_tasks):
            where[task] = (1, -station.position), entry, step, f"the exit side of {station}"
    for before, after in balance.line.arcs:
        if before in where and after in where:
            zone, entry, step, place = where[before]
            next_zone, next_entry, next_step, next_place = where[after]
            if zone > next_zone or (zone == next_zone and entry == next_entry and step > next_step):
                message = f"task {before} at {place} must come before task {after} at {next_place}"
                yield Violation("precedence", message)


def violations_of(rule: Rule, balance: Balance) -> list[Violation]:
    """The ways in which a balance breaks one rule."""
    messages = rule.violations(balance)
    if messages is not None and (isinstance(messages, str) or not isinstance(messages, Iterable)):
        raise InputError(f"violations of {rule} must yield messages, not return {messages!r}")
    return [Violation(rule.kind, str(message)) for message in messages or ()]


def _timing(balance: Balance, cycle_time: float | None) -> Iterator[Violation]:
    line = balance.line
    timed = _what_can_be_timed(balance)
    for station, slots in zip(timed.stations, timed.timelines[0], strict=True):
        if len(slots) < len(station.all_tasks):
            task = station.all_tasks[len(slots)]
            message = f"{station} never starts task {task}: the workers there wait for each other"
            yield Violation("deadlock", message)
    if cycle_time is None:
        return
    if line.is_paced:
        yield from _paces(timed, cycle_time)
        return
    capacity = line.capacity(cycle_time)
    for model, stations in enumerate(timed.timelines):
        for station, slots in zip(timed.stations, stations, strict=True):
            finish = slots[-1].finish + slots[-1].setup if slots else 0
            if finish > capacity:
                waiting = finish - sum(slot.finish - slot.start + slot.setup for slot in slots)
                message = f"{station} needs {number(finish / line.scale)}"
                message += f" for model {line.models[model].name}" if line.models else ""
                message += f" ({number(waiting / line.scale)} of it waiting)" if waiting else ""
                yield Violation("overload", f"{message}; the cycle time is {number(cycle_time)}")


def _paces(balance: Balance, cycle_time: float) -> Iterator[Violation]:
    line = balance.line
    for station, pace in zip(balance.stations, balance.paces, strict=True):
        if exactly(pace) > exactly(cycle_time):
            message = f"{station} needs {number(pace)}"
            message += f" with {station.copies} copies" * (station.copies > 1)
            message += " for the average mix" * (line.mix == "average")
            message += f" at a confidence of {line.confidence}" * bool(line.confidence)
            yield Violation("overload", f"{message}; the cycle time is {number(cycle_time)}")


def _length(balance: Balance, stations: int | None, workers: int | None) -> Iterator[Violation]:
    if workers is not None and balance.workers > workers:
        message = f"the balance has {balance.workers} workers, but {workers} are allowed"
        yield Violation("workers", message)
    if stations is not None and balance.positions > stations:
        message = f"the balance has {balance.positions} stations, but {stations} are allowed"
        yield Violation("stations", message)


def _what_can_be_timed(balance: Balance) -> Balance:
    """Leave out unknown tasks and workers, so that they hide no overload elsewhere."""
    line = balance.line
    pool = {worker.name for worker in line.workers}
    stations = [
        station
        for station in balance.stations
        if (not pool or station.worker in pool) and all(t in line.index for t in station.all_tasks)
    ]
    return balance if len(stations) == len(balance.stations) else Balance(line, stations)

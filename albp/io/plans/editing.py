"""Balances that no solver made: today's, and one with a task moved by hand."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from albp.core import Balance, Line, Station, check

_SIDES = {"L": "left", "R": "right"}


def today(line: Line) -> Balance | None:
    """The balance in `line.current`, valid or not; None if that does not say who does each task."""
    two_sided = line.layout == "two-sided"
    unsettled = line.layout == "multi-manned" or (two_sided and "E" in (line.sides or "E"))
    if len(line.current) < len(line) or line.workers or unsettled:
        return None
    legs: dict[tuple[int, str | None], tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    at, leaving = [line.current[task] for task in line.tasks], set()
    for task in line.order:
        # On a U, what follows a task further up the line is done on the way back.
        late = (other in leaving or at[other] > at[task] for other in line.predecessors[task])
        if line.layout == "u" and any(late):
            leaving.add(task)
        side = _SIDES[line.sides[task]] if two_sided and line.sides else None
        legs[at[task], side][task in leaving].append(line.tasks[task])
    return Balance(
        line, [Station(position, *both, side) for (position, side), both in legs.items()]
    )


def moved(line: Line, task: str, places: list[Station], to: int) -> list[Station]:
    """`places`, empty ones too, with `task` at `places[to]`, in the turn that breaks the least."""

    def without(tasks: Sequence[str]) -> list[str]:
        return [other for other in tasks if other != task]

    rest = [replace(s, tasks=without(s.tasks), exit_tasks=without(s.exit_tasks)) for s in places]
    trials = []
    for leg in ("tasks", "exit_tasks") if line.layout == "u" else ("tasks",):
        tasks = getattr(rest[to], leg)
        for turn in range(len(tasks), -1, -1):
            order: dict[str, Any] = {leg: (*tasks[:turn], task, *tasks[turn:])}
            changed = replace(rest[to], **order)
            trials.append([*rest[:to], changed, *rest[to + 1 :]])

    def harm(stations: list[Station]) -> tuple[int, float]:
        trial = Balance(line, stations)
        broken = check(trial)
        return len(broken), 0 if broken else sum(trial.finishes)

    return min(trials, key=harm)


def places_of(balance: Balance) -> list[Station]:
    """Where a task can be put: the stations, the empty places between them, and one more."""
    line, places = balance.line, list(balance.stations)
    used = {(station.position, station.side) for station in places}
    idle = [w.name for w in line.workers if all(w.name != station.worker for station in places)]
    for position in range(1, balance.positions + 2):
        for side in _SIDES.values() if line.layout == "two-sided" else (None,):
            if (position, side) not in used and (idle or not line.workers):
                places.append(
                    Station(position, (), side=side, worker=idle.pop(0) if idle else None)
                )
    return sorted(places, key=lambda station: (station.position, station.side or ""))

"""An entrant's answer as plain stations, which `Station(**each)` builds again."""

from collections import defaultdict
from collections.abc import Mapping
from numbers import Real
from typing import Any

from albp._errors import InputError
from albp.core import Balance, Line, Station

_SIDES = {"l": "left", "r": "right"}


def stations_of(answer: Any, line: Line) -> list[dict[str, Any]]:
    """Nothing is checked here. A balance counts by its stations alone, whatever line it names."""
    if isinstance(answer, Balance):
        return [dict(vars(station)) for station in answer.stations]
    if isinstance(answer, Mapping):
        return [dict(vars(station)) for station in _from_places(answer, line)]
    raise InputError(
        "an entrant must give a Balance, a Run, a Result or {task: position}, "
        f"not {type(answer).__name__}"
    )


def _from_places(answer: Mapping[Any, Any], line: Line) -> list[Station]:
    """A place is a position, or (position, side) on a two-sided line, or (position, worker)."""
    places = {str(task): _place(task, place) for task, place in answer.items()}
    steps = {task: step for step, task in enumerate(places)}
    arcs = [(a, b) for a, b in line.arcs if a in places and b in places]
    tasks = list(places)  # the answer's order is the working order, if precedence allows
    if any(places[a] == places[b] and steps[a] > steps[b] for a, b in arcs):
        rank = {line.tasks[task]: step for step, task in enumerate(line.order)}
        tasks.sort(key=lambda task: rank.get(task, 0))
    leaving = _exit_side(line, places) if line.layout == "u" else set()
    legs: dict[Any, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for task in tasks:
        legs[places[task]][task in leaving].append(task)
    if line.layout == "two-sided":
        return [
            Station(position, *both, side=_SIDES.get(side[:1].lower()))
            for (position, side), both in legs.items()
        ]
    return [
        Station(position, *both, worker=worker if line.workers and worker else None)
        for (position, worker), both in legs.items()
    ]


def _place(task: Any, place: Any) -> tuple[int, str]:
    position, seat = place if isinstance(place, tuple | list) and len(place) == 2 else (place, "")
    if not isinstance(position, Real) or not float(position).is_integer():
        raise InputError(f"the position of task {task} must be a whole number, not {place!r}")
    return int(float(position)), str(seat)


def _exit_side(line: Line, places: Mapping[str, tuple[int, str]]) -> set[str]:
    """The tasks of a U-line that cannot be done on the way in."""
    at = [places.get(task, (0, ""))[0] for task in line.tasks]
    leaving: set[int] = set()
    for task in line.order:
        if any(other in leaving or at[other] > at[task] for other in line.predecessors[task]):
            leaving.add(task)
    return {line.tasks[task] for task in leaving}

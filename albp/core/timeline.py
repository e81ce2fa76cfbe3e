"""When each worker does each task, in plain Python and whole ticks.

The checker and the charts rest on this. No decoder or solver may use it to build a balance.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from albp.core.line import Line
from albp.core.station import Station


class Slot(NamedTuple):
    """One task in a worker's cycle, in ticks. `setup` is spent straight after `finish`."""

    task: str
    start: int
    finish: int
    setup: int


def timeline(line: Line, stations: Sequence[Station], model: int = 0) -> list[list[Slot]]:
    """Each station's slots for one model, with every task as early as it can start.

    A task waits for its predecessors that other workers do at the same position. Where workers
    wait for each other for ever, their lists stop short.
    """
    slots: list[list[Slot]] = [[] for _ in stations]
    crews = defaultdict(list)
    for place, station in enumerate(stations):
        crews[station.position].append(place)
    for crew in crews.values():
        owner = {task: place for place in crew for task in stations[place].all_tasks}
        steps = {place: _steps(line, stations[place], model) for place in crew}
        finished: dict[str, int] = {}
        done = -1
        while done < len(finished):
            done = len(finished)
            for place in crew:
                mine = slots[place]
                for task, duration, setup in steps[place][len(mine) :]:
                    before = (line.tasks[other] for other in line.predecessors[line.index[task]])
                    awaited = [other for other in before if owner.get(other, place) != place]
                    if any(other not in finished for other in awaited):
                        break
                    free = mine[-1].finish + mine[-1].setup if mine else 0
                    start = max([free, *(finished[other] for other in awaited)])
                    mine.append(Slot(task, start, start + duration, setup))
                    finished[task] = start + duration
    return slots


def worker_row(line: Line, station: Station) -> int:
    """The station's row of `line.durations`."""
    names = [worker.name for worker in line.workers]
    return names.index(str(station.worker)) if names else 0


def _steps(line: Line, station: Station, model: int) -> list[tuple[str, int, int]]:
    """(task, duration, setup after it) round the worker's cycle."""
    durations = line.durations[worker_row(line, station), model]
    cycle = [line.index[task] for task in station.all_tasks]
    # At the end of either side the worker turns to another product: a backward setup.
    turns = (len(station.tasks) - 1, len(cycle) - 1)
    steps = []
    for step, task in enumerate(cycle):
        matrix = line.backward_setups if step in turns else line.forward_setups
        setup = 0 if matrix is None else matrix[task, cycle[(step + 1) % len(cycle)]]
        steps.append((line.tasks[task], int(durations[task]), round(setup * line.scale)))
    return steps

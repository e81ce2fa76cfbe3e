"""Cut a task order into stations: by Figure 6, or exactly. Station k ends before `ends[k]`.

Indices are unsigned here because numba tests each signed index for being negative.
"""

import numpy as np
from numpy import uint32, uint64
from numpy.typing import NDArray

from albp._jit import kernel
from albp.papers.setups.genome import BACKWARD, FORWARD, Data, Genome, Ticks

HUGE = 2**62


@kernel
def figure6(genome: Genome, data: Data, ends: Ticks) -> tuple[int, int]:
    """The paper's split, with its cycle time and its setups.

    Fill stations up to a limit and put the rest in the last. Raise the limit to the least load at
    which a station would gain a task, until the last station's load is no more than that.

    If loads are monotone, so is that test, and a bisection finds the very same split.
    """
    count, last = data.tasks, data.stations - 1
    starts, finishes, work = _clock(genome, data)
    back = data.setups[BACKWARD]
    floors = np.zeros(data.stations, np.int64)  # no station ends sooner at any limit still open
    low = limit = work // data.stations
    high = HUGE
    if data.monotone:  # a guess: even loads, each short of the limit by a quarter of a task
        limit = finishes[-1] // data.stations + finishes[-1] // (4 * count)
    while True:
        head, largest, total, raised = 0, 0, 0, HUGE
        for station in range(last):
            end, load = head, 0
            if head < count:
                first, origin = uint32(genome[uint64(head)]), starts[uint64(head)]
                end = max(head, floors[station] - 1)
                while end < count:
                    at = uint64(end)
                    longer = finishes[at] - origin + back[uint32(genome[at]), first]
                    if longer > limit:
                        raised = min(raised, longer)
                        break
                    end, load = end + 1, longer
            ends[station] = head = end
            largest, total = max(largest, load), total + load
        ends[last], rest = count, 0
        if head < count:
            rest = finishes[-1] - starts[head] + back[genome[-1], genome[head]]
        if rest <= raised:
            if not data.monotone or largest <= low:
                return max(largest, rest), total + rest - work
            high = largest
        else:
            low, high = raised, min(high, rest)
            for station in range(last if data.monotone else 0):
                floors[station] = ends[station]
        # Aim at the limit that would even out the last station, if it lies in the open range.
        aim = limit + (rest - limit) // data.stations
        limit = min(max(aim, low), (low + high) // 2) if data.monotone else low


@kernel
def best_split(genome: Genome, data: Data, ends: Ticks) -> tuple[int, int]:
    """The split with the least cycle time, and among those the least setups, by two recursions."""
    count, stations = data.tasks, data.stations
    limit, _ = figure6(genome, data, ends)
    starts, finishes, work = _clock(genome, data)
    # [k, end]: the best for the first `end` tasks on k stations, and where the last of them begins.
    best, heads = np.empty((2, stations + 1, count + 1), np.int64)
    for summing in range(2):  # first the largest load; then, within it, the sum of the loads
        best[:] = HUGE
        best[0, 0] = 0
        for k in range(stations):
            for head in range(count + 1):
                before = best[k, head]
                if before == HUGE:
                    continue
                if before < best[k + 1, head]:  # an empty station
                    best[k + 1, head], heads[k + 1, head] = before, head
                for tail in range(head, count):
                    load = finishes[tail] - starts[head]
                    if load > limit:
                        break
                    load += data.setups[BACKWARD, genome[tail], genome[head]]
                    value = before + load if summing else max(before, load)
                    if load <= limit and value < best[k + 1, tail + 1]:
                        best[k + 1, tail + 1], heads[k + 1, tail + 1] = value, head
        if not summing:
            limit = best[stations, count]
    end = count
    for k in range(stations, 0, -1):
        ends[k - 1], end = end, heads[k, end]
    return limit, best[stations, count] - work


@kernel
def by_figure6(genome: Genome, data: Data, objectives: NDArray[np.float64]) -> None:
    cycle_time, setups = figure6(genome, data, np.empty(data.stations, np.int64))
    objectives[0], objectives[1] = cycle_time / data.scale, setups / data.scale


@kernel
def by_best_split(genome: Genome, data: Data, objectives: NDArray[np.float64]) -> None:
    cycle_time, setups = best_split(genome, data, np.empty(data.stations, np.int64))
    objectives[0], objectives[1] = cycle_time / data.scale, setups / data.scale


@kernel
def _clock(genome: Genome, data: Data) -> tuple[Ticks, Ticks, int]:
    """When each place would start and finish if one worker did it all; and the task times' sum."""
    clock = np.empty((2, data.tasks), np.int64)
    now = work = 0
    before = uint32(genome[0])
    for place in range(data.tasks):
        task = uint32(genome[place])
        if place:
            now += data.setups[FORWARD, before, task]
        clock[0, place] = now
        now, work, before = now + data.times[task], work + data.times[task], task
        clock[1, place] = now
    return clock[0], clock[1], work

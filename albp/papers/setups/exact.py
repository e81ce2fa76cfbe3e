"""Exact Pareto fronts of small lines, with and without the paper's least-cycle-time rule."""

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from albp._errors import InputError
from albp.core import Balance, Line, Result
from albp.core.validation import whole_number
from albp.papers.setups.data import accepted, to_balance
from albp.papers.setups.encoding import problem
from albp.papers.setups.genome import pack

Tasks = tuple[int, ...]
Label = tuple[Any, Any, Any]  # cycle time, setups, and what gives them


def exact_front(
    line: Line, stations: int | None = None, *, split: str | None = None, steps: int = 3_000_000
) -> Result:
    """Every Pareto point of cycle time and total setup time, on at most this many stations.

    Args:
        split: None for the true front. With figure6 or exact, an order counts only as that split
            cuts it, which is the paper's rule. The front is then whole under the rule, but the
            status is only feasible, because it need not be the line's true front.
        steps: the effort after which the line is refused as too large; a million take seconds.
    """
    began, left = time.perf_counter(), iter(range(whole_number(steps, "steps")))
    line, stations = accepted(line, stations)
    graph = _Graph(line, left)
    if split is not None:
        front = _ruled_front(graph, stations, split)
        return Result("feasible", "cycle_time", front, seconds=time.perf_counter() - began)
    front = _true_front(graph, stations)
    return Result("optimal", "cycle_time", front, front[0].cycle_time, time.perf_counter() - began)


class _Graph:
    """Sets of tasks as bits. Each question uses up one of the steps allowed."""

    def __init__(self, line: Line, steps: Iterator[int]) -> None:
        self.line, self.everything, self._steps = line, (1 << len(line)) - 1, steps
        self._needs = [sum(1 << task for task in before) for before in line.predecessors]
        self._available: dict[int, list[int]] = {}

    def spend(self) -> None:
        if next(self._steps, None) is None:
            raise InputError(
                f"{self.line.name} is too large for an exact front; raise steps, or use psa or "
                "albp.solver.pareto"
            )

    def available(self, done: int) -> list[int]:
        self.spend()
        if done not in self._available:
            ready = (task for task, needs in enumerate(self._needs) if not needs & ~done)
            self._available[done] = [task for task in ready if not done >> task & 1]
        return self._available[done]


def _true_front(graph: _Graph, stations: int) -> list[Balance]:
    """Add a station at a time, keeping the front of each set of tasks that can be done first."""
    data = pack(graph.line, stations)
    times, setups = data.times.tolist(), data.setups.tolist()
    loads: dict[int, dict[int, Label]] = {}
    fronts: dict[int, list[Label]] = {0: [(0, 0, ())]}
    for _ in range(stations):
        grown = defaultdict(list, {done: list(front) for done, front in fronts.items()})
        for done, front in fronts.items():
            if done not in loads:
                loads[done] = _next_stations(graph, done, times, *setups)
            for after, (load, spent, tasks) in loads[done].items():
                graph.spend()
                grown[after] += [(max(c, load), s + spent, (way, tasks)) for c, s, way in front]
        fronts = {done: _pareto(labels) for done, labels in grown.items()}
    return [to_balance(graph.line, _unwind(way)) for _, _, way in fronts[graph.everything]]


def _next_stations(
    graph: _Graph, done: int, times: list[int], forward: list[list[int]], backward: list[list[int]]
) -> dict[int, Label]:
    """For each set that one more station can complete: its load, setups and best order."""
    best: dict[int, Label] = {}
    paths: dict[Tasks, Label] = {
        (done | 1 << task, task, task): (times[task], 0, (task,)) for task in graph.available(done)
    }
    while paths:
        longer: dict[Tasks, Label] = {}
        for (after, first, last), (work, spent, tasks) in paths.items():
            whole = spent + backward[last][first]
            if after not in best or whole < best[after][1]:
                best[after] = work + whole, whole, tasks
            for task in graph.available(after):
                key, more = (after | 1 << task, first, task), spent + forward[last][task]
                if key not in longer or more < longer[key][1]:
                    longer[key] = work + times[task], more, (*tasks, task)
        paths = longer
    return best


def _ruled_front(graph: _Graph, stations: int, split: str) -> list[Balance]:
    """Try every order."""
    encoded = problem(graph.line, stations, split=split)
    front: list[Label] = []
    point = np.zeros(2)
    stack: list[tuple[int, Tasks]] = [(0, ())]
    while stack:
        done, order = stack.pop()
        stack += [(done | 1 << task, (*order, task)) for task in graph.available(done)]
        if done == graph.everything:
            genome = np.array(order, np.int32)
            encoded.evaluate(genome, encoded.data, point)
            front = _pareto([*front, (point[0], point[1], genome)])
    return [encoded.decode(genome) for _, _, genome in front]


def _pareto(labels: Iterable[Label]) -> list[Label]:
    front: list[Label] = []
    for label in sorted(labels, key=lambda label: label[:2]):
        if not front or label[1] < front[-1][1]:
            front.append(label)
    return front


def _unwind(way: Any) -> list[Tasks]:
    stations = []
    while way:
        way, tasks = way
        stations.append(tasks)
    return stations[::-1]

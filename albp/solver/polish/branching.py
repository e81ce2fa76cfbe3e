"""The evenest loads of a small plain line, by branch and bound over one station after another.

CP-SAT can do the same, but takes longer to load than this takes to finish.
"""

from collections.abc import Iterator

import numpy as np

from albp.solver.base.plan import Plan, make_plan
from albp.solver.base.problem import FREE, Problem
from albp.solver.base.search import Engine, Search

SUPPORTS = frozenset({"straight", "u"})
MOST_TASKS = 30

Load = tuple[tuple[int, int], ...]  # (task, lane) for each task of a station


def branching(search: Search) -> Engine:
    """Lessen the unevenness, and then the moves. Sets of tasks are bits."""
    problem, (capacity, stations) = search.problem, search.limits(0)
    today, everything = problem.today.tolist(), (1 << problem.size) - 1
    loads = _Loads(problem, capacity)
    best, seen = (search.upper, problem.size + 1), dict[tuple[int, int], tuple[int, int]]()
    stack: list[tuple[int, int, int, int, tuple[Load, ...]]] = [(0, 0, 0, loads.work, ())]
    while stack:
        unevenness, moves, done, work, line = stack.pop()
        position, branches = len(line), []
        for count, (after, idle, load) in enumerate(loads.after(done)):
            if count % 100 == 0:
                yield 50_000
            left, squares = work - capacity + idle, unevenness + idle**2
            needed = -(-left // max(capacity, 1))
            at_least = squares + (needed * capacity - left) ** 2 // max(needed, 1)
            if position + max(needed, after != everything) >= stations or at_least > best[0]:
                continue
            moved = moves + sum(today[task] not in (FREE, position) for task, _ in load)
            if (at_least, moved) >= best or (squares, moved) >= seen.get((after, position), best):
                continue
            seen[after, position] = squares, moved
            if after == everything:
                best = squares, moved
                search.offer(_plan(problem, (*line, load)))
            else:
                branches.append((squares, moved, after, left, (*line, load)))
        stack += sorted(branches, reverse=True)
    search.prove(search.upper)


class _Loads:
    """What a station can hold: tasks of the entrance side upward, then of the exit downward."""

    def __init__(self, problem: Problem, capacity: int) -> None:
        self.capacity, self.times = capacity, problem.work.tolist()
        self.work = sum(self.times)
        self.needs = [[0] * problem.size, [0] * problem.size]
        for before, after in problem.edges.tolist():
            self.needs[0][after] |= 1 << before
            self.needs[1][before] |= 1 << after
        self.choices = [(task, 0) for task in range(problem.size)]
        self.choices += [(task, 1) for task in range(problem.size)][::-1] * problem.data.u_shaped

    def after(self, done: int) -> Iterator[tuple[int, int, Load]]:
        """Each load that can follow, with the tasks then done and its idle time."""
        stack: list[tuple[int, int, Load, int]] = [(done, self.capacity, (), 0)]
        while stack:
            done, idle, load, first = stack.pop()
            if load:
                yield done, idle, load
            for index, (task, lane) in enumerate(self.choices[first:], first + 1):
                if done >> task & 1 or self.times[task] > idle or self.needs[lane][task] & ~done:
                    continue
                if lane == 0 or self.needs[0][task] & ~done:  # or it is at the entrance as well
                    longer = (*load, (task, lane))
                    stack.append((done | 1 << task, idle - self.times[task], longer, index))


def _plan(problem: Problem, line: tuple[Load, ...]) -> Plan:
    places = sorted((task, at, lane) for at, load in enumerate(line) for task, lane in load)
    rank, position, lane = np.ascontiguousarray(np.array(places).T)
    return make_plan(problem, rank, position, lane, np.zeros((len(line), 1), np.int64))

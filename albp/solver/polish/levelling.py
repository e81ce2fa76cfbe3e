"""Even out the loads: a tabu search (Glover 1989) over moves and swaps of tasks.

Each step weighs a whole neighbourhood at once in NumPy, so there is no kernel to compile.
"""

import numpy as np
from numpy.random import Generator

from albp.core.line import BASIC_FEATURES
from albp.solver.base.figures import loads_of
from albp.solver.base.plan import Plan, cycle_of, make_plan
from albp.solver.base.problem import FREE, Flags, Floats, Ints, Problem
from albp.solver.base.search import Engine, Search

SUPPORTS = BASIC_FEATURES
NEIGHBOURS = 20_000  # the most that a step weighs
PATIENCE = 20  # for each task, the steps without a gain after which it ends
STEPS = 25_000  # what a step costs the budget, besides its neighbours


def levelling(search: Search, rng: Generator) -> Engine:
    """Lessen the unevenness of `search.best`. Its workers stay where they are."""
    assert search.best is not None
    problem, capacity = search.problem, search.limits(0)[0]
    board = _Board(problem, search.best)
    # Task times tell the cycle only if nobody waits or sets up. Then the search may overload.
    by_times_alone = problem.data.seats == 1 and not problem.has_setups
    penalty = least_penalty = max(1.0, float(problem.work.mean()))
    free_at, step, last_gain = np.zeros(len(board.place), np.int64), 0, 0
    while (step := step + 1) < last_gain + PATIENCE * problem.size:
        tasks = rng.permutation(problem.size)[: max(1, NEIGHBOURS // len(board.place))]
        change = board.changes(tasks, capacity, penalty if by_times_alone else 1e18)
        change[~board.allowed(tasks) | (free_at[tasks, None] > step) | (free_at > step)] = np.inf
        if rng.random() < 0.05:  # a step at random, which may also be along a plateau
            change = np.where(np.isfinite(change), rng.random(change.shape), np.inf)
        change[change == 0] = np.inf
        row, other = np.unravel_index(change.argmin(), change.shape)
        yield STEPS + 4 * change.size * problem.models
        if np.isinf(change[row, other]):
            continue
        before, pair = board.place.copy(), [int(tasks[row]), int(other)]
        board.swap(*pair)
        free_at[pair] = step + rng.integers(2, 4 + problem.size // 8)
        free_at[problem.size :] = 0
        if not by_times_alone and cycle_of(problem, board.plan) > capacity:
            board.settle(before)
            continue
        loads = board.loads.max(axis=1).astype(float)
        fits = loads.max() <= capacity
        penalty = max(least_penalty, penalty / 1.3) if fits else min(penalty * 1.3, 1e18)
        if fits and ((loads.max() - loads) ** 2).sum() <= search.upper * (1 + 1e-12):
            best = search.best
            search.offer(board.plan)
            last_gain = last_gain if search.best is best else step


class _Board:
    """A plan whose tasks change places. A place is a position and a lane that has a worker.

    After the tasks comes a blank for each place, so that a move is a swap with a blank.

    Attributes:
        place: of each task and blank.
        loads: [worker, model].
    """

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem, self.start = problem, plan
        data, size = problem.data, problem.size
        self.staffed = plan.staff < problem.kinds
        self.position, self.lane = np.nonzero(self.staffed.repeat(1 + data.u_shaped, axis=1))
        places = np.arange(len(self.position))
        self.worker = places // (1 + data.u_shaped)
        self.kind = plan.staff[self.staffed][self.worker]
        returning = data.u_shaped & (self.lane == 1)
        self.zone = np.where(returning, 2 * len(plan.staff) - self.position, self.position)
        blanks = ((0, 0), (0, len(places)), (0, 0))
        self.times = np.pad(data.times.transpose(0, 2, 1), blanks).astype(float)
        self.related = np.pad(problem.precedes | problem.precedes.T, blanks[:2])

        holder = np.arange(size).repeat(np.diff(data.tie_start))
        together = data.ties[:, 1] == 1
        self.apart = holder[~together], data.ties[~together, 0]
        fixed = data.pinned != FREE
        fixed[holder[together]] = True
        self.suited = (
            data.able[self.kind].T
            & ((data.side[:, None] == FREE) | (data.side[:, None] == self.lane))
            & (~fixed[:, None] | (plan.position[:, None] == self.position))
        )
        mine = np.searchsorted(
            self.position * problem.lanes + self.lane, plan.position * problem.lanes + plan.lane
        )
        self.settle(np.append(mine, places))

    def settle(self, place: Ints) -> None:
        self.place, mine = place, place[: self.problem.size]
        rank, staff = self.start.order.argsort(), self.start.staff
        self.plan = make_plan(self.problem, rank, self.position[mine], self.lane[mine], staff)
        self.loads = loads_of(self.problem, self.plan._replace(staff=staff))[self.staffed]

    def swap(self, task: int, other: int) -> None:
        place = self.place.copy()
        if other < self.problem.size:
            place[other] = self.place[task]
        place[task] = self.place[other]
        self.settle(place)

    def allowed(self, tasks: Ints) -> Flags:
        """[task, other]: whether the swap keeps precedence and every rule."""
        size, (before, after) = self.problem.size, self.problem.edges.T
        zone = self.zone[self.place]
        first, last = np.zeros(size, np.int64), np.full(size, self.zone.max())
        np.maximum.at(first, after, zone[before])
        np.minimum.at(last, before, zone[after])
        may = np.ones((len(self.place), len(self.zone)), bool)
        may[:size] = self.suited & (first[:, None] <= self.zone) & (self.zone <= last[:, None])
        shunned = self.position[self.place[self.apart[1]], None]
        np.logical_and.at(may, self.apart[0], self.position != shunned)
        in_order = ~self.related[tasks] | (zone[tasks, None] == zone)
        elsewhere = self.place[tasks, None] != self.place
        return may[tasks][:, self.place] & may[:, self.place[tasks]].T & in_order & elsewhere

    def changes(self, tasks: Ints, capacity: int, penalty: float) -> Floats:
        """[task, other]: what the swap adds to the unevenness, if the setups stay as they are."""
        largest = min(capacity, self.loads.max())

        def cost(loads: Floats) -> Floats:
            load = loads.max(axis=-1)
            return (largest - load) ** 2 + penalty * np.maximum(load - capacity, 0)

        worker, kind = self.worker[self.place], self.kind[self.place]
        loads = self.loads[worker].astype(float)
        without = loads - self.times[kind, np.arange(len(kind))]
        here = without[tasks, None] + self.times[kind[tasks]]
        there = without + self.times[:, tasks][kind].transpose(1, 0, 2)
        change = cost(here) + cost(there) - cost(loads)[tasks, None] - cost(loads)
        change[worker[tasks, None] == worker] = 0
        if self.problem.line.current:  # worth less than any gain in evenness
            today = np.pad(self.problem.today, (0, len(self.zone)), constant_values=FREE)
            position = self.position[self.place]
            home = 1.0 * (today == position)
            change += 0.1 * (home[tasks, None] - (today[tasks, None] == position))
            change += 0.1 * (home - (today == position[tasks, None]))
        return change

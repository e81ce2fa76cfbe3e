"""Lower bounds that need no search."""

from functools import cached_property

import numpy as np

from albp._jit import kernel
from albp.solver.base.problem import AFTER, BEFORE, Ints, Problem
from albp.solver.base.search import Search

IMPOSSIBLE = 1 << 62


def prove_bounds(search: Search) -> None:
    """Raise `search.lower` to the least value that no bound here refutes."""
    bounds = Bounds(search.problem)
    if search.fewest_stations:
        search.prove(bounds.positions(search.limits(0)[0]))
        return
    # A capacity that is refuted takes all smaller ones with it, so bisection is sound.
    stations = search.limits(0)[1]
    low, high, stride = search.lower, search.upper, 1
    low = max(low, int(bounds.sizes.sum(axis=1).max()) // (stations * search.problem.data.seats))
    # Under a limit of milliseconds, a good plan is worth more than a sharp bound.
    left = search.budget.left
    budget = search.budget.part(0 if left < 0.005 else 0.1 if left < 0.05 else 1)
    while low < high and not (budget.timed and budget.over):
        middle = min(low + stride - 1, (low + high) // 2)
        if bounds.positions(middle) > stations:
            low, stride = middle + 1, stride * 4
        else:
            high = middle
    search.prove(low)


def least_setups(problem: Problem) -> Ints:
    """The least setup that each task has after it."""
    if not problem.has_setups:
        return np.zeros(problem.size, np.int64)
    matrices = (problem.data.forward, problem.data.backward)
    pairs = zip(problem.may_follow, matrices, strict=True)
    return np.min([np.where(may, matrix, IMPOSSIBLE).min(axis=1) for may, matrix in pairs], axis=0)


def largest_reserve(problem: Problem, capacity: int) -> float:
    """No station has more: fill one with the tasks that vary most for their time."""
    squares, room = problem.squared_reserves, capacity * problem.parallel
    order = np.argsort(-squares / problem.work.clip(1e-9))
    reserves = np.sqrt(squares[order].cumsum())
    last = np.searchsorted(problem.work[order].cumsum() + reserves, room, "right")
    return min(reserves[min(last, problem.size - 1)], room) + 1


def with_reserves(problem: Problem, sizes: Ints, capacity: int) -> Ints:
    """Sizes that still fit wherever their tasks do: a reserve r is at least r^2 / the largest."""
    if problem.line.confidence is None:
        return sizes
    parts = problem.squared_reserves / largest_reserve(problem, capacity)
    return sizes + parts.clip(max=capacity * problem.parallel).astype(np.int64)


def packing_weights(sizes: Ints, capacity: int) -> tuple[Ints, Ints]:
    """Rows of task weights, and for each row the most weight that one worker can carry.

    They are the sizes themselves, the dual feasible functions of Fekete and Schepers (2001),
    the best threshold of Martello and Toth (1990), and counts of the largest tasks.
    """
    capacity = max(capacity, 1)
    parts = np.arange(1, 9)[:, None]
    whole, rest = np.divmod(sizes * (parts + 1), capacity)
    rounded = np.where(rest == 0, whole * parts, whole * (parts + 1))

    rising = np.sort(sizes)
    sums = np.concatenate([[0], rising.cumsum()])
    cuts = np.append(rising[2 * rising <= capacity], 0)
    small, large = np.searchsorted(rising, cuts), np.searchsorted(rising, capacity - cuts, "right")
    cut = cuts[np.argmax(sums[large] - sums[small] + (len(sizes) - large) * float(capacity))]
    threshold = np.where(sizes > capacity - cut, capacity, sizes * (sizes >= cut))

    # Among the tasks from each rank upward, no more fit together than the smallest that do.
    fitting = np.searchsorted(sums, sums[:-1] + capacity, "right") - 1 - np.arange(len(sizes))
    fitting = np.maximum(fitting, 1)
    rank = np.argmax((len(sizes) - np.arange(len(sizes))) / fitting)
    counted = np.argsort(np.argsort(sizes, kind="stable")) >= rank

    weights = np.vstack([sizes, rounded, threshold, counted])
    return weights, np.array([capacity, *(parts * (parts + 1)).ravel(), capacity, fitting[rank]])


def windows(problem: Problem, capacity: int) -> Ints:
    """[way, task]: how many positions must lie before the task's own, and how many after it."""
    room = max(capacity, 1) * problem.data.seats * problem.parallel
    spans = np.maximum(-(-problem.chains // room) - 1, 0)
    if problem.data.seats > 1:
        data, work = problem.data, problem.work
        starts = -((work - problem.chains) // data.seats)
        for way in (BEFORE, AFTER):
            links = data.link_start[way], data.links[way]
            spans[way] = np.maximum(spans[way], _by_path(work, starts[way], *links, way, capacity))
    if problem.data.u_shaped:
        return np.array([spans.min(axis=0), np.zeros(problem.size, np.int64)])
    return spans


@kernel
def _by_path(work: Ints, starts: Ints, start: Ints, links: Ints, way: int, capacity: int) -> Ints:
    """The earliest positions when a crew cannot shorten a chain, nor a task span two positions."""
    size, span = len(work), max(capacity, 1)
    ends = np.zeros(size, np.int64)
    for step in range(size):
        task = step if way == BEFORE else size - 1 - step
        begin = starts[task]
        for link in range(start[task], start[task + 1]):
            begin = max(begin, ends[links[link]])
        if begin % span and begin % span + work[task] > span:
            begin += span - begin % span
        ends[task] = begin + work[task]
    for task in range(size):
        ends[task] = (ends[task] - 1) // span
    return ends


class Bounds:
    """How many positions a capacity needs at least."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.sizes = problem.least + least_setups(problem)
        self.longest = int((self.sizes + np.sqrt(problem.squared_reserves).astype(np.int64)).max())

    def positions(self, capacity: int) -> int:
        problem, data = self.problem, self.problem.data
        if self.longest > capacity * problem.parallel or not data.able.any(axis=0).all():
            return IMPOSSIBLE
        workers = self.workers(capacity)
        spans = windows(problem, capacity)
        pinned = data.pinned >= 0
        too_many = workers > problem.workers * problem.parallel
        if too_many or (spans[BEFORE] > data.pinned)[pinned].any():
            return IMPOSSIBLE
        if problem.parallel > 1:
            return max([workers, *map(len, problem.line.apart)])
        needs = [
            -(-workers // data.seats),
            (np.maximum(spans[BEFORE], data.pinned) + 1 + spans[AFTER]).max(),
            *map(len, problem.line.apart),
        ]
        for lane in (0, 1):
            if (data.side == lane).any():
                needs.append(_bins(self.sizes[:, data.side == lane], capacity))
        return int(max(needs))

    def workers(self, capacity: int) -> int:
        problem, sizes = self.problem, with_reserves(self.problem, self.sizes, capacity)
        needs = [_bins(sizes, capacity * problem.parallel)]
        needs += [_bins(amounts[None], room) for amounts, room in problem.amounts]
        needs.append(-(-int(sizes.sum(axis=1).max()) // max(capacity, 1)))
        return max(*needs, self._unequal_workers(capacity) if problem.kinds > 1 else 0)

    def _unequal_workers(self, capacity: int) -> int:
        """Credit each worker with the tasks that suit them best, in parts if need be."""
        times, worth, longest = self._by_advantage
        fits = longest <= capacity
        room = capacity - (times * fits).cumsum(axis=1) + times
        done = np.where(room >= times, 1, room.clip(0) / times.clip(1))
        credits = (worth * fits * done).sum(axis=1)
        totals = np.sort(credits.repeat(self.problem.data.stock))[::-1].cumsum()
        return int(np.searchsorted(totals, self.problem.work.sum() * (1 - 1e-9))) + 1

    @cached_property
    def _by_advantage(self) -> tuple[Ints, Ints, Ints]:
        """Each kind's tasks, best first: its time, the least time, and its longest of any model."""
        data, work = self.problem.data, self.problem.work
        times = data.times[:, self.problem.least.sum(axis=1).argmax()]
        order = np.argsort(times / work.clip(1e-9), axis=1)
        longest = np.where(data.able, data.times.max(axis=1), IMPOSSIBLE)
        return (
            np.take_along_axis(times, order, 1),
            work[order],
            np.take_along_axis(longest, order, 1),
        )


def _bins(sizes: Ints, capacity: int) -> int:
    needed = 1
    for model in sizes:
        weights, limits = packing_weights(model, capacity)
        needed = max(needed, int((-(-weights.sum(axis=1) // limits)).max()))
    return needed

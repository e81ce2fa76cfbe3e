"""A beam over station loads whose levels count workers: k copies lead k levels on."""

from functools import cached_property

import numpy as np
from numpy.random import Generator

from albp.core.line import PLANT_FEATURES
from albp.solver.base.bounds import with_reserves
from albp.solver.base.pins import pin_range
from albp.solver.base.plan import Plan, make_plan, with_copies
from albp.solver.base.problem import AFTER, BEFORE, Floats, Ints, Problem
from albp.solver.base.search import Engine, Search
from albp.solver.engines.beam.engine import beams
from albp.solver.engines.beam.shortlist import drain, new_shortlist, to_flags, words
from albp.solver.engines.beam.sweep import BOTH_ENDS, LEVEL_STEPS, Answer, Bias, Pass, Sweep, Tables
from albp.solver.engines.first_run import slice_of
from albp.solver.engines.plant.loads import COPIES, LEFT, PARENT, POSITION, Step, Tasks, expand
from albp.solver.engines.plant.prices import pricing
from albp.solver.engines.support import ONE_WORKER, ZONING, require

SUPPORTS = ONE_WORKER | ZONING | PLANT_FEATURES | {"models"}
ORDERS = 8  # neighbouring states try the tasks in different orders
MOST_LOADS = 500_000  # for one state, so that the kernel comes back in time


def engines(search: Search, rngs: list[Generator]) -> list[list[Engine]]:
    """For each thread its beams, and in the last the bound that gives them their prices."""
    beam = PlantBeam(Tables(search.problem))
    teams = beams(lambda _: beam, search, rngs)
    teams[-1].append(pricing(search, beam.prices))
    return teams


def first_plan(search: Search, rng: Generator) -> None:
    """One narrow pass, whatever the budget."""
    beam = PlantBeam(Tables(search.problem))
    capacity, stations = search.limits(search.upper - 1)
    sweep = beam.sweep(Pass(capacity, stations, 1, BEFORE, beam.bias(capacity), rng))
    try:
        while True:
            search.budget.spend(next(sweep))
    except StopIteration as end:
        if end.value.plan is not None:
            search.offer(end.value.plan)


class PlantBeam:
    """`prices` holds task weights of which no worker carries more than 1, once they are known."""

    def __init__(self, tables: Tables) -> None:
        require(tables.problem, SUPPORTS, "the plant beam")
        self.tables, self.problem = tables, tables.problem
        self.prices: dict[int, Floats] = {}  # by the largest capacity for which they hold

    def bias(self, capacity: int) -> Bias:
        return Bias(size=0.1, urgency=0.1)

    def bytes_per_width(self, job: Pass) -> int:
        return 8 * (words(self.problem.size) + 4) * (min(job.stations, self.problem.size) + 8)

    def sweep(self, job: Pass) -> Sweep:
        problem, key = self.problem, words(self.problem.size) + 1
        shortlist = new_shortlist(job.width, key, key + 3)
        levels, whole = [np.array([[0] * (key + 2) + [problem.size]])], True
        ways, weights, orders = self._guides(job)
        times = np.outer(np.arange(problem.parallel + 1), [float(job.capacity)] * problem.models)
        # Only the rooms for time are 0 without copies, by which the kernel tells them.
        rooms = np.hstack([times, [[room + 0.5 for _, room in problem.amounts]] * len(times)])
        while len(levels) <= job.stations and any(map(len, levels[-problem.parallel :])):
            for copies, states in enumerate(levels[: -problem.parallel - 1 : -1], 1):
                most = min(int(60 * job.width**1.25 / max(1, len(states))), MOST_LOADS)
                step = Step(
                    rooms,
                    copies,
                    problem.parallel > 1,
                    *ways,
                    orders,
                    weights,
                    job.stations - len(levels),
                    most + problem.size,
                    slice_of(problem),
                )
                done = 0
                while done < len(states):
                    done, steps, all_listed = expand(
                        problem.data, self._tasks, step, states, done, shortlist
                    )
                    whole &= all_listed
                    yield steps + LEVEL_STEPS
            states, _, all_kept = drain(shortlist, job.width)
            levels.append(states)
            whole &= all_kept
            if len(states) and states[:, LEFT].min() == 0:
                return Answer(self._plan(levels, ways[0] == AFTER), False)
            if job.proof_only and not whole:
                break
        return Answer(None, whole)

    def _guides(self, job: Pass) -> tuple[tuple[int, int], Floats, Ints]:
        """A pass's `first_way` and `last_way`, `weights` and `orders`."""
        problem = self.problem
        way = int(job.rng.integers(2)) if job.direction == BOTH_ENDS else job.direction
        way = BEFORE if problem.last_pin else way
        rows = [*with_reserves(problem, problem.least, job.capacity) / max(job.capacity, 1)]
        rows += [amounts / max(room, 1) for amounts, room in problem.amounts]
        totals = np.sum(rows, axis=1).clip(1e-9)
        worth = np.average(rows, axis=0, weights=(totals / totals.max()) ** 8)
        prices = [row for most, row in self.prices.copy().items() if most >= job.capacity][-1:]
        if prices:
            worth += (prices[0] - worth) * job.rng.random()
        factors = self.tables.factors(job._replace(bias=job.bias._replace(size=0)))[way]
        score = worth * (factors + job.bias.size * worth.clip(max=1))
        urgency = factors - 1
        ranks = worth / max(worth.max(), 1e-9) * job.rng.random((ORDERS, 1))
        ranks = ranks + urgency / max(urgency.max(), 1e-9) * job.rng.random((ORDERS, 1))
        ranks *= job.rng.uniform(0.7, 1, ranks.shape)
        ways = (BEFORE, AFTER) if problem.data.u_shaped else (way, way)
        return ways, np.column_stack([*rows, *prices, score]), np.argsort(-ranks, axis=1)

    @cached_property
    def _tasks(self) -> Tasks:
        problem, size = self.problem, self.problem.size
        group, ties = _groups(problem), problem.data.ties
        next_member = np.full(size, -1)
        for task in np.flatnonzero(group != np.arange(size)).tolist():
            next_member[task], next_member[group[task]] = next_member[group[task]], task
        amounts = (amounts for amounts, _ in problem.amounts)
        sizes = np.zeros((size + 1, problem.models + len(problem.amounts) + 1))
        np.add.at(
            sizes, group, np.column_stack([*problem.least, *amounts, problem.squared_reserves])
        )
        owners = group[np.arange(size).repeat(np.diff(problem.data.tie_start))]
        sizes[owners[(owners == group[ties[:, 0]]) & (ties[:, 1] == 0)]] = np.inf  # it is at odds
        first, last = map(np.ascontiguousarray, pin_range(problem))
        return Tasks(group, next_member, sizes, first, last, problem.last_pin)

    def _plan(self, levels: list[Ints], backward: bool) -> Plan:
        problem, level = self.problem, len(levels) - 1
        path = [levels[level][levels[level][:, LEFT].argmin()]]
        while level := level - path[-1][COPIES]:
            path.append(levels[level][path[-1][PARENT]])
        position, copies = np.full(problem.size, -1), np.zeros(len(path) + problem.last_pin, int)
        at = -1
        for state in path[::-1]:
            load = to_flags(state, problem.size) & (position < 0)
            at = max(at + 1, state[POSITION] - 1)
            position[load], copies[at] = at, state[COPIES]
        copies = copies[: at + 1]
        if backward:
            position, copies = at - position, copies[::-1]
        lane = np.zeros(problem.size, np.int64)
        for before, after in sorted(
            problem.edges.tolist()
        ):  # on a U, the exit is for who must wait
            lane[after] |= lane[before] or position[before] > position[after]
        staff = np.zeros((at + 1, 1), np.int64)
        plan = make_plan(problem, np.arange(problem.size), position, lane, staff)
        return with_copies(problem, plan, copies)


def _groups(problem: Problem) -> Ints:
    """For each task, the first that it must be with. On a straight line, so must those between."""
    data, tasks = problem.data, np.arange(problem.size)
    if not problem.line.together:
        return tasks
    from scipy.sparse import coo_array, csgraph

    ties = np.column_stack([tasks.repeat(np.diff(data.tie_start)), data.ties[:, 0]])
    arcs = np.vstack([ties[data.ties[:, 1] == 1], problem.edges[: 0 if data.u_shaped else None]])
    graph = coo_array((np.ones(len(arcs)), tuple(arcs.T)), shape=(problem.size,) * 2)
    labels = csgraph.connected_components(graph, connection="strong")[1]
    return np.unique(labels, return_index=True)[1][labels]

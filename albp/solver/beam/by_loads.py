"""A beam over whole loads, for straight and U-lines with any workers, models and zoning.

It knows setups only by the least that each task incurs, so with setups it yields a bound.
"""

from functools import cached_property

import numpy as np

from albp.solver.beam.loads import KIND, PARENT, WEIGHTS, Level, Rules, expand, new_menu
from albp.solver.beam.pool import drain, new_pool, to_flags, words
from albp.solver.beam.sweep import LEVEL_STEPS, Answer, Frontier, Pass, Sweep, Tables
from albp.solver.bounds import least_setups
from albp.solver.plan import Plan, make_plan
from albp.solver.problem import AFTER, BEFORE, Flags, Floats, Ints, Problem

PATIENCE = 1_000
MOST_PATIENCE = 10_000_000  # a kernel must come back to Python in time
MOST_FOR_DOMINANCE = 1_500  # tasks; the table is quadratic


class LoadBeam:
    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.problem = problem = tables.problem
        data = problem.data
        self.times = data.times + least_setups(problem)
        # Workers need a place in the key unless they are alike and fill the first positions.
        self.counted = problem.kinds > 1 or (problem.pooled and problem.last_pin > 0)
        self.key = words(problem.size + self.counted * problem.workers)
        self.loose = (data.pinned < 0) & (np.diff(data.tie_start) == 0)
        tasks = np.arange(problem.size)
        ranks = [(tasks, -problem.chains[AFTER]), (-tasks, -problem.chains[BEFORE])]
        self.order = np.array([np.lexsort(rank) for rank in ranks])

    def bytes_per_width(self, stations: int) -> int:
        return 8 * (self.key + 8 + self.problem.models) * (stations + 4)

    def sweep(self, job: Pass) -> Sweep:
        problem, key, u_shaped = self.problem, self.key, self.problem.data.u_shaped
        if not self.counted and not problem.last_pin and job.stations > problem.workers:
            job = Pass(**vars(job) | {"stations": problem.workers})
        weights, limits = yield from self.tables.weights(job)
        kinds, rules = self._rules(job, weights, limits)
        if (rules.sizes.min(axis=0) > job.capacity * problem.models).any():
            return Answer(None, True)
        states = np.zeros((1, key + WEIGHTS + len(limits)), np.int64)
        states[0, key + WEIGHTS :] = weights.sum(axis=0)
        pool, menu = new_pool(job.width, key, states.shape[1]), new_menu(rules, states.shape[1])
        frontier, placed = Frontier(problem, job), np.zeros(problem.size, bool)
        trail: list[tuple[int, Ints]] = []
        whole = True
        while frontier.left and len(states) and (whole or not job.proof_only):
            way, at, allowed, due = frontier.advance(placed)
            patience = PATIENCE * job.width**0.25 * job.width / len(states)
            done = 0
            while done < len(states):
                steps = int(min(patience * (8 if whole else 1), MOST_PATIENCE))
                level = Level(way, AFTER if u_shaped else way, allowed, due, frontier.left, steps)
                done, steps, uncut = expand(problem.data, rules, level, menu, states, done, pool)
                whole &= uncut
                yield steps + LEVEL_STEPS
            states, _, kept = drain(pool, job.width)
            whole &= kept
            trail.append((at, states))
            if len(states):
                placed = to_flags(states[0], problem.size)
                if placed.all():
                    return Answer(self._plan(trail, kinds, job.stations), whole)
        return Answer(None, whole)

    def _rules(self, job: Pass, weights: Ints, limits: Ints) -> tuple[Ints, Rules]:
        """The rules, with the kinds in the order that they have there: dearest first."""
        problem, data = self.problem, self.problem.data
        fits = data.able & (self.times.max(axis=1) <= job.capacity)
        sizes = np.where(fits, self.times.sum(axis=1), job.capacity * problem.models + 1)
        price = _prices(sizes[:-1], fits[:-1], data.stock[:-1], job)
        kinds = np.append(np.argsort(-price, kind="stable"), problem.kinds)
        return kinds, Rules(
            capacity=job.capacity,
            times=self.times[kinds],
            sizes=sizes[kinds],
            order=self.order,
            bias=self.tables.bias(job),
            # Nobody has a price, and so a turn, only where pins may call for an empty position.
            price=np.append(price, 0)[
                kinds[: problem.kinds + (self.counted and problem.last_pin > 0)]
            ],
            first_bit=problem.size + np.append(0, data.stock[kinds].cumsum()) * self.counted,
            loose=self.loose,
            dominates=self._dominates,
            weights=weights,
            limits=limits,
        )

    @cached_property
    def _dominates(self) -> Flags:
        """[way, j, i]: i is no shorter than j, and all that wait for j wait for i."""
        problem = self.problem
        if self.counted or problem.models > 1 or problem.size > MOST_FOR_DOMINANCE:
            return np.zeros((0, 0, 0), bool)
        times, tables = self.times[0, 0], []
        for behind in (problem.precedes, problem.precedes.T):
            counts = behind.astype(np.float32)
            covered = counts @ counts.T == counts.sum(axis=1)[:, None]
            tables.append(covered & (times[:, None] <= times) & self.loose[:, None] & self.loose)
        return np.array(tables)

    def _plan(self, trail: list[tuple[int, Ints]], kinds: Ints, stations: int) -> Plan:
        problem = self.problem
        position, lane = np.zeros((2, problem.size), np.int64)
        staff, index = np.full((stations, 1), problem.kinds), 0
        for at, states in reversed(trail):
            position[to_flags(states[index], problem.size)] = at
            staff[at] = kinds[states[index, self.key + KIND]]
            index = states[index, self.key + PARENT]
        if problem.data.u_shaped:
            _find_exit_side(problem, position, lane)
        return make_plan(problem, np.arange(problem.size), position, lane, staff)


def _find_exit_side(problem: Problem, position: Ints, lane: Ints) -> None:
    """A task is on the exit side if it follows one that is, or one further along the line."""
    for before, after in sorted(problem.edges.tolist()):
        if lane[before] or position[before] > position[after]:
            lane[after] = 1


def _prices(sizes: Ints, fits: Flags, stock: Ints, job: Pass) -> Floats:
    """Lagrange multipliers: prices of the kinds' time at which none is asked for too much of it.

    At any prices, the tasks at their cheapest must not cost more than the workers' time is worth.
    """
    price = np.ones(len(sizes))
    if len(sizes) == 1 or not fits.any(axis=0).all():
        return price
    times = np.where(fits, sizes, np.inf)
    tasks = np.arange(sizes.shape[1])
    for turn in range(ROUNDS):
        chosen = (times * price[:, None]).argmin(axis=0)
        asked = np.bincount(chosen, times[chosen, tasks], len(price))
        dearest = np.argsort(-price, kind="stable")
        hired = np.zeros(len(price))
        hired[dearest] = np.diff(np.minimum(stock[dearest].cumsum(), job.stations), prepend=0)
        excess = asked / max(asked.sum(), 1) * hired.sum() - hired
        price *= np.exp(np.clip(excess / stock, -1, 1) * RATE * 0.9**turn)
    return price / price.mean()


ROUNDS = 30
RATE = 0.2

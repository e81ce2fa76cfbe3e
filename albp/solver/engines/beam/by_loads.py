"""A beam over whole loads, for straight and U-lines with any workers, models and zoning.

It knows setups only by the least that each task incurs, so with setups it yields a bound.
"""

from functools import cached_property

import numpy as np

from albp.solver.base.bounds import least_setups
from albp.solver.base.plan import Plan, make_plan
from albp.solver.base.problem import AFTER, Flags, Ints, Problem
from albp.solver.engines.beam.expand import expand
from albp.solver.engines.beam.menu import KIND, PARENT, WEIGHTS, Level, Rules, new_menu
from albp.solver.engines.beam.pool import drain, new_pool, to_flags, words
from albp.solver.engines.beam.scope import by_weight
from albp.solver.engines.beam.sweep import (
    LEVEL_STEPS,
    Answer,
    Frontier,
    Pass,
    Sweep,
    Tables,
    Tastes,
)
from albp.solver.engines.support import ONE_WORKER, ZONING, require

SUPPORTS = ONE_WORKER | ZONING | {"workers", "models", "setups"}
PADDING = 0.12
VARIETY = 64
PATIENCE = 1_000
MOST_PATIENCE = 10_000_000  # a kernel must come back to Python in time
MOST_FOR_DOMINANCE = 1_500  # tasks; the table is quadratic


class LoadBeam:
    def __init__(self, tables: Tables) -> None:
        require(tables.problem, SUPPORTS, "the beam over loads")
        self.tables = tables
        self.problem = problem = tables.problem
        data = problem.data
        self.times = data.times + least_setups(problem)
        # Workers need a place in the key unless they are alike and fill the first positions.
        self.counted = problem.kinds > 1 or (problem.pooled and problem.last_pin > 0)
        self.key = words(problem.size + self.counted * problem.workers)
        self.loose = (data.pinned < 0) & (np.diff(data.tie_start) == 0)
        self.order = by_weight(problem)

    def tastes(self, capacity: int) -> Tastes:
        if self.problem.kinds > 1:
            return Tastes(bulk=0.01, urgency=1.0)
        # The fewer tasks a station holds, the more the line is a packing problem.
        crowding = 2 * float(self.problem.work.mean()) / max(1, capacity)
        return Tastes(bulk=0.5 * crowding**2 + 0.01, urgency=0.06)

    def bytes_per_width(self, job: Pass) -> int:
        return 8 * (self.key + 8 + self.problem.models) * (job.stations + 4)

    def sweep(self, job: Pass) -> Sweep:
        problem, key, u_shaped = self.problem, self.key, self.problem.data.u_shaped
        if not problem.last_pin and job.stations > problem.workers:
            job = job._replace(stations=problem.workers)
        weights, limits = yield from self.tables.weights(job)
        rules = self._rules(job, weights, limits)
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
                level = Level(
                    way,
                    AFTER if u_shaped else way,
                    allowed,
                    due,
                    frontier.left,
                    VARIETY * job.width,
                    steps,
                )
                done, steps, uncut = expand(problem.data, rules, level, menu, states, done, pool)
                whole &= uncut
                yield steps + LEVEL_STEPS
            states, _, kept = drain(pool, job.width)
            whole &= kept
            trail.append((at, states))
            if len(states):
                placed = to_flags(states[0], problem.size)
                if placed.all():
                    return Answer(self._plan(trail, job.stations), whole)
        return Answer(None, whole)

    def _rules(self, job: Pass, weights: Ints, limits: Ints) -> Rules:
        problem, data = self.problem, self.problem.data
        room = job.capacity * problem.models
        fits = data.able & (self.times.max(axis=1) <= job.capacity)
        sizes = np.where(fits, self.times.sum(axis=1), room + 1)
        # Padding each time makes the number of tasks left count as well.
        pull = fits / (sizes + PADDING * (room + 1)) ** 2 if self.counted else np.zeros((0, 0))
        return Rules(
            capacity=job.capacity,
            times=self.times,
            sizes=sizes,
            order=self.order,
            bias=self.tables.bias(job),
            pull=pull,
            first_bit=problem.size + np.append(0, data.stock.cumsum()),
            may_skip=self.counted and problem.last_pin > 0,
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

    def _plan(self, trail: list[tuple[int, Ints]], stations: int) -> Plan:
        problem = self.problem
        position, lane = np.zeros((2, problem.size), np.int64)
        staff, index = np.full((stations, 1), problem.kinds), 0
        for at, states in reversed(trail):
            position[to_flags(states[index], problem.size)] = at
            staff[at] = states[index, self.key + KIND]
            index = states[index, self.key + PARENT]
        if problem.data.u_shaped:
            _find_exit_side(problem, position, lane)
        return make_plan(problem, np.arange(problem.size), position, lane, staff)


def _find_exit_side(problem: Problem, position: Ints, lane: Ints) -> None:
    """A task is on the exit side if it follows one that is, or one further along the line."""
    for before, after in sorted(problem.edges.tolist()):
        if lane[before] or position[before] > position[after]:
            lane[after] = 1

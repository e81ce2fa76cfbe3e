"""A beam over whole loads, for straight and U-lines with any workers, models and zoning.

A state is the set of tasks placed and of workers used. Its children are the loads that fill the
next station best, as in Hoffmann (1963), and it is remembered once, as in Sewell and Jacobson
(2012). It knows setups only by the least that each task incurs, so with setups it yields a bound.
"""

from collections.abc import Generator as Steps
from functools import cached_property

import numpy as np

from albp.solver.base.bounds import least_setups
from albp.solver.base.plan import Plan, make_plan
from albp.solver.base.problem import AFTER, FREE, Flags, Ints, Problem
from albp.solver.engines.beam.expand import expand
from albp.solver.engines.beam.load_arrays import (
    KIND,
    PARENT,
    WEIGHTS,
    Setting,
    Workspace,
    new_workspace,
)
from albp.solver.engines.beam.scope import by_weight
from albp.solver.engines.beam.shortlist import Shortlist, drain, new_shortlist, to_flags, words
from albp.solver.engines.beam.sweep import (
    LEVEL_STEPS,
    Answer,
    Bias,
    Frontier,
    Level,
    Pass,
    Sweep,
    Tables,
)
from albp.solver.engines.first_run import slice_of
from albp.solver.engines.support import CREWS, ONE_WORKER, ZONING, require

PADDING = 0.12  # of a station, added to each time so that the number of tasks left counts as well
LISTED = 64  # candidates, for each unit of width
STEPS_A_STATE = 1_000  # in a narrow pass
MOST_STEPS = 10_000_000  # a kernel must come back to Python in time
MOST_FOR_DOMINANCE = 1_500  # tasks; the table is quadratic


Trail = list[tuple[int, int, Ints]]  # each level's position, seat and states


class LoadBeam:
    supports = ONE_WORKER | ZONING | {"workers", "models", "setups"}

    def __init__(self, tables: Tables) -> None:
        require(tables.problem, self.supports, "the beam over loads")
        self.tables = tables
        self.problem = problem = tables.problem
        data = problem.data
        self.times = data.times + least_setups(problem)
        # Workers need a place in the key unless they are alike and fill the first positions.
        self.counted = problem.kinds > 1 or (problem.pooled and problem.last_pin > 0)
        self.key = words(problem.size + self.counted * problem.workers)
        self.loose = (data.pinned < 0) & (np.diff(data.tie_start) == 0)
        self.order = by_weight(problem)

    def bias(self, capacity: int) -> Bias:
        if self.problem.kinds > 1:
            return Bias(size=0.01, urgency=1.0)
        # The fewer tasks a station holds, the more the line is a packing problem.
        crowding = 2 * float(self.problem.work.mean()) / max(1, capacity)
        return Bias(size=0.5 * crowding**2 + 0.01, urgency=0.06)

    def bytes_per_width(self, job: Pass) -> int:
        return (
            8 * (self.key + 8 + self.problem.models) * (job.stations * self.problem.data.seats + 4)
        )

    def sweep(self, job: Pass) -> Sweep:
        problem, key, seats = self.problem, self.key, self.problem.data.seats
        if not problem.last_pin and job.stations > problem.workers:
            job = job._replace(stations=problem.workers)
        weights, limits = yield from self.tables.weights(job)
        setting = self._setting(job, weights, limits)
        if (setting.sizes.min(axis=0) > job.capacity * problem.models).any():
            return Answer(None, seats == 1)
        states = np.zeros((1, key + WEIGHTS + len(limits)), np.int64)
        states[0, key + WEIGHTS :] = weights.sum(axis=0)
        shortlist = new_shortlist(job.width, key, states.shape[1])
        space = new_workspace(setting, states.shape[1])
        frontier, placed = Frontier(problem, job), np.zeros(problem.size, bool)
        trail: Trail = []
        whole = seats == 1
        while frontier.left and (whole or not job.proof_only):
            way, at, allowed, due = frontier.advance(placed)
            before, order = states, job.rng.permutation(seats).tolist() if seats > 1 else [0]
            for turn, seat in enumerate(order):
                level = self._level(job, way, allowed, due, frontier.left, order[turn:])
                parents = states, before
                whole = yield from self._expand(setting, level, space, parents, shortlist, whole)
                states, _, kept = drain(shortlist, job.width)
                whole &= kept
                if not len(states):
                    return Answer(None, whole)
                trail.append((at, seat, states))
                placed = to_flags(states[0], problem.size)
                if placed.all():
                    return Answer(self._plan(trail, job.stations), whole)
                if turn < seats - 1:
                    before = before[states[:, key + PARENT]]
        return Answer(None, whole)

    def _level(
        self, job: Pass, way: int, allowed: Flags, due: Flags, left: int, seats: list[int]
    ) -> Level:
        """For the first of the `seats` still open at a position that has `left` more after it."""
        data = self.problem.data
        seat, later_seats = seats[0], len(seats) - 1
        if data.seats > 1:
            allowed = allowed & ((data.side == FREE) | (data.side == seat))
            due = due & (data.side == seat) if later_seats else due
        return Level(
            first_way=way,
            last_way=AFTER if data.u_shaped else way,
            allowed=allowed,
            due=due,
            left=left * data.seats + later_seats,
            most_listed=LISTED * job.width,
            most_steps=int(STEPS_A_STATE * job.width**1.25),  # for all states together
            slice=slice_of(self.problem),
        )

    def _expand(
        self,
        setting: Setting,
        level: Level,
        space: Workspace,
        parents: tuple[Ints, Ints],
        shortlist: Shortlist,
        whole: bool,
    ) -> Steps[float, None, bool]:
        """Shortlist the children of all states. Says whether the pass is still whole."""
        done, count = 0, len(parents[0])
        while done < count:
            # While the pass may yet be a proof, a state is worth more steps.
            most = min(level.most_steps * (8 if whole else 1) // count, MOST_STEPS)
            now = level._replace(most_steps=most)
            done, steps, uncut = expand(
                self.problem.data, setting, now, space, parents, done, shortlist
            )
            whole &= uncut
            yield steps + LEVEL_STEPS
        return whole

    def _setting(self, job: Pass, weights: Ints, limits: Ints) -> Setting:
        problem, data = self.problem, self.problem.data
        room = job.capacity * problem.models
        fits = data.able & (self.times.max(axis=1) <= job.capacity)
        sizes = np.where(fits, self.times.sum(axis=1), room + 1)
        aptitude = fits / (sizes + PADDING * (room + 1)) ** 2 if self.counted else np.zeros((0, 0))
        return Setting(
            capacity=job.capacity,
            times=self.times,
            sizes=sizes,
            order=self.order,
            bias=self.tables.factors(job),
            aptitude=aptitude,
            first_bit=problem.size + np.append(0, data.stock.cumsum()),
            may_skip=self.counted and problem.last_pin > 0,
            paired=data.seats == 2,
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
        side = problem.data.side
        alike = self.loose[:, None] & self.loose & (side[:, None] == side)
        for behind in (problem.precedes, problem.precedes.T):
            counts = behind.astype(np.float32)
            covered = counts @ counts.T == counts.sum(axis=1)[:, None]
            tables.append(covered & (times[:, None] <= times) & alike)
        return np.array(tables)

    def _plan(self, trail: Trail, stations: int) -> Plan:
        problem = self.problem
        position, lane = np.zeros((2, problem.size), np.int64)
        staff, index = np.full((stations, problem.data.seats), problem.kinds), 0
        for at, seat, states in reversed(trail):
            placed = to_flags(states[index], problem.size)
            position[placed], lane[placed] = at, seat
            staff[at, seat] = states[index, self.key + KIND]
            index = states[index, self.key + PARENT]
        if problem.data.u_shaped:
            _find_exit_side(problem, position, lane)
        return make_plan(problem, self._ranks(position, lane), position, lane, staff)

    def _ranks(self, position: Ints, lane: Ints) -> Ints:
        return np.arange(self.problem.size)


class SeatBeam(LoadBeam):
    """For crews with several models, where few random schedules would fit them all.

    The seats of a position get their loads one after the other. Of two workers, the second may need
    tasks of the first; in a larger crew nobody may. That leaves plans out, so no pass is a proof.
    """

    supports = CREWS | {"models"}

    def _ranks(self, position: Ints, lane: Ints) -> Ints:
        """What another worker waits for comes first, and what waits for another comes last."""
        size = self.problem.size
        arcs = sorted((a, b) for a, b in self.problem.edges.tolist() if position[a] == position[b])
        waits, awaited = np.zeros((2, size), np.int64)
        for before, after in arcs:
            waits[after] |= waits[before] or lane[before] != lane[after]
        for before, after in reversed(arcs):
            awaited[before] |= awaited[after] or lane[before] != lane[after]
        return (waits - awaited) * size + np.arange(size)


def _find_exit_side(problem: Problem, position: Ints, lane: Ints) -> None:
    """A task is on the exit side if it follows one that is, or one further along the line."""
    for before, after in sorted(problem.edges.tolist()):
        if lane[before] or position[before] > position[after]:
            lane[after] = 1

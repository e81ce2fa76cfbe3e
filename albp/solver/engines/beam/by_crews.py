"""A beam over whole positions, for two-sided and multi-manned lines.

A crew has too many schedules to list, so they are drawn at random, and no pass is a proof. Each is
a list schedule in which about the earliest task goes next: biased sampling, as in Kolisch (1996).
"""

import numpy as np

from albp.solver.base.budget import SLICE
from albp.solver.base.plan import Plan, make_plan
from albp.solver.base.problem import AFTER, Ints
from albp.solver.engines.beam.schedules import COUNT, LOAD, PARENT, Setting, expand, new_workspace
from albp.solver.engines.beam.scope import by_weight
from albp.solver.engines.beam.shortlist import drain, new_shortlist, to_flags, words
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
from albp.solver.engines.support import CREWS, require

STEPS_A_STATE = 15_000  # the steps spent on one state of a narrow pass
LISTED = 8
SPREAD = 0.5  # in mean task times


class CrewBeam:
    supports = CREWS | {"models"}

    def __init__(self, tables: Tables) -> None:
        require(tables.problem, self.supports, "the beam over crews")
        self.tables = tables
        self.problem = problem = tables.problem
        self.key = words(problem.size)
        self.work = problem.least.sum(axis=0) // problem.models
        self.order = by_weight(problem)

    def bias(self, capacity: int) -> Bias:
        crowding = 2 * float(self.problem.work.mean()) / max(1, capacity)
        return Bias(size=0.25 * crowding**2 + 0.01, urgency=0.04)

    def bytes_per_width(self, job: Pass) -> int:
        return 8 * self._columns(job) * (job.stations + 4)

    def sweep(self, job: Pass) -> Sweep:
        if job.proof_only:
            return Answer(None, False)
        problem, columns = self.problem, self._columns(job)
        worth = self.tables.factors(job) * self.work + 1e-3
        spread = SPREAD * max(1.0, float(problem.work.mean()))
        setting = Setting(job.capacity, self.work, self.order, worth, spread)
        most_listed = LISTED + 2 * problem.size // job.stations
        states = np.zeros((1, columns), np.int64)
        shortlist, space = (
            new_shortlist(job.width, self.key, columns),
            new_workspace(problem.data, columns),
        )
        frontier, placed = Frontier(problem, job), np.zeros(problem.size, bool)
        slice_ = slice_of(problem)
        trail: list[tuple[int, int, Ints]] = []
        while frontier.left and not placed.all():
            way, at, allowed, due = frontier.advance(placed)
            most_steps = int(min(STEPS_A_STATE * job.width**1.25 / len(states), SLICE))
            level = Level(way, way, allowed, due, frontier.left, most_listed, most_steps, slice_)
            done = 0
            while done < len(states):
                done, steps = expand(
                    problem.data, setting, level, space, states, done, shortlist, job.rng
                )
                yield steps + LEVEL_STEPS
            states = drain(shortlist, job.width)[0]
            if not len(states):
                break
            trail.append((way, at, states[:, self.key :].copy()))
            placed = to_flags(states[0], problem.size)
        return Answer(self._plan(trail, job.stations) if placed.all() else None, False)

    def _columns(self, job: Pass) -> int:
        """With room for the most tasks that a position can hold."""
        totals = np.sort(self.problem.work).cumsum()
        return self.key + LOAD + int((totals <= job.capacity * self.problem.data.seats).sum())

    def _plan(self, trail: list[tuple[int, int, Ints]], stations: int) -> Plan:
        problem, seats = self.problem, self.problem.data.seats
        rank, position, lane = np.zeros((3, problem.size), np.int64)
        index = 0
        for way, at, states in reversed(trail):
            state = states[index]
            tasks, lanes = np.divmod(state[LOAD : LOAD + state[COUNT]], seats)
            position[tasks], lane[tasks] = at, lanes
            # A schedule that was built from the back holds when it is run in reverse.
            rank[tasks] = np.arange(len(tasks)) * (-1 if way == AFTER else 1)
            index = state[PARENT]
        return make_plan(problem, rank, position, lane, np.zeros((stations, seats), np.int64))

"""A beam for straight lines with setups and alike workers, which fills a station task by task.

An open station's future depends on the tasks placed, its first and last task, and its load.
So orders that agree on the first three merge, across all the states of a level. This is the
dynamic program of Held and Karp (1962), for the setups of Scholl, Boysen and Fliedner (2013).
"""

import numpy as np
from numpy.typing import NDArray

from albp.solver.base.plan import Plan, make_plan
from albp.solver.base.problem import BEFORE, FREE, Flags, Ints
from albp.solver.base.search import Search
from albp.solver.engines.beam.sequences import LAST, LOAD, TRAIL, WEIGHTS, Step, extend, removable
from albp.solver.engines.beam.shortlist import (
    drain,
    new_shortlist,
    to_flags,
    words,
)
from albp.solver.engines.beam.sweep import (
    LEVEL_STEPS,
    Answer,
    Bias,
    Frontier,
    Pass,
    Sweep,
    Tables,
)
from albp.solver.engines.first_run import slice_of
from albp.solver.engines.support import require

MOST_TASKS = 500

# Open states are numbered layer by layer. Each layer has its first number, its way, its position,
# and for each state the number of its parent and the task added.
Trail = list[tuple[int, int, int, NDArray[np.int32]]]


def suits(search: Search) -> bool:
    problem = search.problem
    return problem.kinds == 1 and problem.has_setups and problem.size <= MOST_TASKS


class TaskBeam:
    supports = frozenset({"straight", "setups", "workers"})

    def __init__(self, tables: Tables) -> None:
        require(tables.problem, self.supports, "the beam over tasks")
        self.tables = tables
        self.problem = problem = tables.problem
        self.words = words(problem.size)
        # Each task's least setup counts as part of its time.
        self.times = tables.sizes[0]
        least = (self.times - problem.work)[:, None]
        forward, backward = problem.data.forward - least, problem.data.backward - least
        self.setups = [(forward, backward), (forward.T.copy(), backward.T.copy())]
        turns = np.where(problem.may_follow[1], backward, backward.max())
        self.closing = [turns.min(axis=0), turns.min(axis=1)]
        self.needs = [_bitsets(problem.precedes.T), _bitsets(problem.precedes)]
        self.removable = removable(
            self.times, forward, backward, problem.precedes, *problem.may_follow
        )

    def bias(self, capacity: int) -> Bias:
        return Bias(size=0.05, urgency=0.35)

    def bytes_per_width(self, job: Pass) -> int:
        return 8 * 8 * (self.words + 12) + 8 * 3 * (self.problem.size + job.stations)

    def sweep(self, job: Pass) -> Sweep:
        problem, at_words = self.problem, self.words
        job = job._replace(stations=min(job.stations, problem.workers))
        weights, limits = yield from self.tables.weights(job)
        states = np.zeros((1, at_words + WEIGHTS + len(limits)), np.int64)
        states[0, at_words:] = FREE, FREE, 0, FREE, self.times.sum(), *weights.sum(axis=0)
        scores, bonus = np.zeros(1), (self.tables.factors(job) - 1) * self.times
        opened, closed = (
            new_shortlist(job.width, at_words + LOAD, states.shape[1]) for _ in range(2)
        )
        frontier, placed = Frontier(problem, job), np.zeros(problem.size, bool)
        trail: Trail = []
        numbered, whole, everything = 0, True, _bitsets(~placed[None])
        while frontier.left and len(states):
            way, at, allowed, due = frontier.advance(placed)
            step = Step(
                job.capacity,
                frontier.left,
                self.times,
                *self.setups[way],
                self.closing[way],
                self.needs[way],
                self.removable,
                allowed,
                _bitsets(due[None])[0],
                bonus[way],
                weights,
                limits,
                slice_of(problem),
            )
            while len(states):
                done = 0
                while done < len(states):
                    done, steps = extend(step, states, scores, done, opened, closed)
                    yield steps + LEVEL_STEPS
                states, scores, kept = drain(opened, job.width)
                whole &= kept
                if job.proof_only and not whole:
                    return Answer(None, False)
                links = states[:, [at_words + TRAIL, at_words + LAST]].astype(np.int32)
                trail.append((numbered, way, at, links))
                states[:, at_words + TRAIL] = np.arange(numbered, numbered + len(states))
                numbered += len(states)
            states, scores, kept = drain(closed, job.width)
            whole &= kept
            if len(states):
                placed = to_flags(states[0], problem.size)
                for complete in states[(states[:, :at_words] == everything).all(axis=1)]:
                    return Answer(self._plan(trail, complete[at_words + TRAIL], job), whole)
        return Answer(None, whole)

    def _plan(self, trail: Trail, number: int, job: Pass) -> Plan:
        rank, position, lane = np.zeros((3, self.problem.size), np.int64)
        for turn, (first, way, at, links) in enumerate(reversed(trail)):
            if number >= first:
                number, task = links[number - first]
                rank[task], position[task] = -turn if way == BEFORE else turn, at
        return make_plan(self.problem, rank, position, lane, np.zeros((job.stations, 1), np.int64))


def _bitsets(flags: Flags) -> Ints:
    padded = np.zeros((len(flags), 64 * words(flags.shape[1])), bool)
    padded[:, : flags.shape[1]] = flags
    return np.packbits(padded, axis=1, bitorder="little").view("<i8").astype(np.int64)

"""A beam for straight lines with setups and alike workers, which fills a station task by task.

An open station's future depends on the tasks placed, its first and last task, and its load.
So orders that agree on the first three merge, across all the states of a level.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from albp._jit import kernel
from albp.solver.base.budget import SLICE
from albp.solver.base.plan import Plan, make_plan
from albp.solver.base.problem import BEFORE, FREE, Flags, Floats, Ints
from albp.solver.base.search import Search
from albp.solver.engines.beam.pool import Pool, add, drain, flip, new_pool, to_flags, words
from albp.solver.engines.beam.sweep import (
    LEVEL_STEPS,
    Answer,
    Frontier,
    Pass,
    Sweep,
    Tables,
    Tastes,
)
from albp.solver.engines.support import require

SUPPORTS = frozenset({"straight", "setups", "workers"})
# A state's columns after the bitset of tasks. FIRST and LAST belong to the key.
FIRST, LAST, LOAD, TRAIL, WORK, WEIGHTS = range(6)
MOST_TASKS = 500

# Open states are numbered layer by layer. Each layer has its first number, its way, its position,
# and for each state the number of its parent and the task added.
Trail = list[tuple[int, int, int, NDArray[np.int32]]]


def suits(search: Search) -> bool:
    problem = search.problem
    return problem.kinds == 1 and problem.has_setups and problem.size <= MOST_TASKS


class Step(NamedTuple):
    """What holds for one station. Filled from the back, the line is seen in a mirror."""

    capacity: int
    left: int  # the stations after it
    times: Ints
    forward: Ints
    backward: Ints
    closing: Ints  # the least backward setup to each task
    needs: Ints  # [task]: the bitset of those that it waits for
    spare: Flags  # no station takes longer for losing the task
    allowed: Flags
    due: Ints  # a bitset
    bonus: Floats  # what placing a task takes off the score
    weights: Ints
    limits: Ints


class TaskBeam:
    def __init__(self, tables: Tables) -> None:
        require(tables.problem, SUPPORTS, "the beam over tasks")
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
        self.spare = _spare(self.times, forward, backward, problem.precedes, *problem.may_follow)

    def tastes(self, capacity: int) -> Tastes:
        return Tastes(bulk=0.05, urgency=0.35)

    def bytes_per_width(self, job: Pass) -> int:
        return 8 * 8 * (self.words + 12) + 8 * 3 * (self.problem.size + job.stations)

    def sweep(self, job: Pass) -> Sweep:
        problem, at_words = self.problem, self.words
        job = job._replace(stations=min(job.stations, problem.workers))
        weights, limits = yield from self.tables.weights(job)
        states = np.zeros((1, at_words + WEIGHTS + len(limits)), np.int64)
        states[0, at_words:] = FREE, FREE, 0, FREE, self.times.sum(), *weights.sum(axis=0)
        scores, bonus = np.zeros(1), (self.tables.bias(job) - 1) * self.times
        opened, closed = (new_pool(job.width, at_words + LOAD, states.shape[1]) for _ in range(2))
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
                self.spare,
                allowed,
                _bitsets(due[None])[0],
                bonus[way],
                weights,
                limits,
            )
            while len(states):
                done = 0
                while done < len(states):
                    done, steps = _extend(step, states, scores, done, opened, closed)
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


@kernel
def _spare(
    times: Ints, forward: Ints, backward: Ints, precedes: Flags, onward: Flags, round_to: Flags
) -> Flags:
    """The tasks that are no short cut between two others: the triangle inequality, task by task.

    Such a task can always move to an earlier station that has room, so loads may be maximal in it.
    """
    size = len(times)
    spare = np.ones(size, np.bool_)
    for task in range(size):
        for a in range(size):
            for b in range(size if a != task else 0):
                if b == task:
                    continue
                short = False
                if onward[a, task] and onward[task, b] and a != b and not precedes[b, a]:
                    short |= forward[a, task] + times[task] + forward[task, b] < forward[a, b]
                if onward[a, task] and round_to[task, b] and round_to[a, b]:
                    short |= forward[a, task] + times[task] + backward[task, b] < backward[a, b]
                if round_to[a, task] and onward[task, b] and round_to[a, b]:
                    short |= backward[a, task] + times[task] + forward[task, b] < backward[a, b]
                spare[task] &= not short
    return spare


@kernel
def _extend(
    step: Step, states: Ints, scores: Floats, begin: int, opened: Pool, closed: Pool
) -> tuple[int, int]:
    """Add a task to each open station in every way, and close those that can take no more."""
    capacity, left, times, forward, backward, closing, needs, spare, allowed, due = step[:10]
    bonus, weights, limits = step[10:]
    size, at = needs.shape
    child, ready = np.empty(states.shape[1], np.int64), np.empty(size, np.int64)
    supply = float(capacity) * left * (1 + 1e-14)
    steps = 0
    for parent in range(begin, len(states)):
        if steps > SLICE:
            return parent, steps
        count = 0
        for task in range(size):
            blocked = states[parent, task >> 6] >> (task & 63) & 1
            for word in range(at):
                blocked |= needs[task, word] & ~states[parent, word]
            ready[count] = task
            count += (blocked == 0) & allowed[task]
        steps += 10 + size // 6 + count
        for column in range(len(child)):
            child[column] = states[parent, column]
        first, last = child[at + FIRST], child[at + LAST]
        load, work = child[at + LOAD], child[at + WORK]
        full = first != FREE

        for task in ready[:count]:
            head, setup = (task, 0) if first == FREE else (first, forward[last, task])
            longer = load + setup + times[task]
            if spare[task] and longer + backward[task, head] <= capacity:
                full = False
            room, score = capacity - longer - closing[head], scores[parent] + setup - bonus[task]
            if room >= 0 and work - times[task] - room <= supply and score < opened.cutoff[0]:
                flip(child, task)
                child[at + FIRST], child[at + LAST] = head, task
                child[at + LOAD], child[at + WORK] = longer, work - times[task]
                for row in range(len(limits)):
                    child[at + WEIGHTS + row] = (
                        states[parent, at + WEIGHTS + row] - weights[task, row]
                    )
                add(opened, child, score)
                flip(child, task)
                steps += 5

        score = scores[parent] + capacity - load
        if full and load + backward[last, first] <= capacity and work <= supply:
            for column in range(len(child)):
                child[column] = states[parent, column]
            for word in range(at):
                full &= due[word] & ~child[word] == 0
            for row in range(len(limits)):
                full &= child[at + WEIGHTS + row] <= float(limits[row]) * left * (1 + 1e-14)
            if full and score < closed.cutoff[0]:
                child[at + FIRST], child[at + LAST], child[at + LOAD] = FREE, FREE, 0
                add(closed, child, score)
    return len(states), steps

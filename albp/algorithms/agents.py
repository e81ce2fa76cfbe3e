"""Annealing agents and their archive: the compiled part of PSA and MoSA."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numba import types
from numpy.random import Generator

from albp._jit import kernel
from albp.algorithms.operators import broke, editing, judges, link, prepare, raised
from albp.algorithms.problem import Function, Genome, Problem
from albp.algorithms.ranking import Floats, Indices

# The driver's operators. `trace` holds the one at work, the agent, and the archive's size.
MOVE, VALID, EVALUATE, ACCEPTANCE = range(4)
PAIR = types.UniTuple(types.float64, 2)


class Agents:
    """Each agent's solution, weights, temperature and best objectives; a row an agent."""

    def __init__(
        self,
        problem: Problem,
        weights: Floats,
        scales: Floats,
        moves: Sequence[Function],
        acceptance: Function,
        archive: int,
        rng: Generator,
    ) -> None:
        count = len(weights)
        self.problem, self.weights, self.scales = problem, weights, scales
        self.genomes: Genome = np.zeros((count + 1, problem.size), problem.dtype)  # and a neighbour
        self.points, self.bests = np.zeros((count, 2)), np.full((count, 2), np.inf)
        self.temperatures = np.ones(count)
        self._front = np.zeros((archive + 1, 2))
        self._kept: Genome = np.zeros((archive + 1, problem.size), problem.dtype)
        self._trace = np.zeros(3, np.int64)
        self._trials = np.zeros(count, np.int64)
        state = (
            *(
                self._trials,
                self.genomes,
                self.points,
                self.bests,
                self.weights,
                self.temperatures,
                scales,
            ),
            *(self._kept, self._front, self._trace, problem.data, rng),
        )
        rule = prepare(acceptance, "acceptance rule", types.float64(PAIR, PAIR, types.float64))
        self._operators = [[editing(m, "move", problem), *judges(problem), rule] for m in moves]
        self._drivers = [link(_walk, each, *state)(*state) for each in self._operators]
        _offer(self._kept, self._front, 0, self.genomes[0], 0.0, 0.0)  # compile off the clock

    @property
    def archive(self) -> tuple[Genome, Floats]:
        return self._kept[: self._trace[2]], self._front[: self._trace[2]]

    def place(self, agent: int, genome: Genome, point: Floats) -> None:
        self.genomes[agent], self.points[agent], self.bests[agent] = genome, point, point
        self._trace[2] = _offer(self._kept, self._front, self._trace[2], genome, *point)

    def walk(self, move: int, trials: Indices) -> None:
        """Let each agent try this many neighbours at its temperature."""
        operators, self._trials[:] = self._operators[move], trials
        try:
            sound = next(self._drivers[move])
        except Exception as error:
            raise raised(operators[self._trace[0]], error) from error
        if not sound:
            parent = self.genomes[self._trace[1]]
            raise broke(operators[MOVE], self.problem, self.genomes[-1], parent)


def _walk(
    move: Function,
    valid: Function,
    evaluate: Function,
    acceptance: Function,
    trials: Indices,
    genomes: Genome,
    points: Floats,
    bests: Floats,
    weights: Floats,
    temperatures: Floats,
    scales: Floats,
    kept: Genome,
    front: Floats,
    trace: Indices,
    data: Any,
    rng: Generator,
) -> Iterator[bool]:
    """Do the trials each time it is resumed. Yields False as soon as a genome is not valid.

    It is a generator because numba takes as long to receive the operators as to try 200 neighbours.
    """
    neighbour, point = genomes[-1], np.full(2, np.nan)
    while True:
        for agent in range(len(trials)):
            trace[1] = agent
            current, leaning = genomes[agent], (weights[agent, 0], weights[agent, 1])
            for _ in range(trials[agent]):
                _copy(current, neighbour)
                trace[0] = MOVE
                move(neighbour, data, rng)
                trace[0] = VALID
                if not valid(neighbour, data):
                    yield False
                trace[0] = EVALUATE
                evaluate(neighbour, data, point)
                x, y = point[0], point[1]
                if not np.isfinite(x + y):
                    raise ValueError("an objective is not a finite number")
                if x < points[agent, 0] or y < points[agent, 1]:
                    trace[2] = _offer(kept, front, trace[2], neighbour, x, y)
                    bests[agent, 0], bests[agent, 1] = (
                        min(bests[agent, 0], x),
                        min(bests[agent, 1], y),
                    )
                trace[0] = ACCEPTANCE
                changes = (x - points[agent, 0]) / scales[0], (y - points[agent, 1]) / scales[1]
                chance = acceptance(changes, leaning, temperatures[agent])
                if not chance >= 0:
                    raise ValueError("it must give a chance of 0 or more")
                if rng.random() < chance:
                    _copy(neighbour, current)
                    points[agent, 0], points[agent, 1] = x, y
        yield True


@kernel
def _copy(source: Genome, target: Genome) -> None:
    for place in range(len(source)):  # a slice assignment would first test for overlap
        target[place] = source[place]


@kernel
def _offer(kept: Genome, front: Floats, size: int, genome: Genome, x: float, y: float) -> int:
    """Add a point to an archive sorted by x, unless another is as good. Give the new size."""
    at = 0
    while at < size and front[at, 0] < x:
        at += 1
    if (at > 0 and front[at - 1, 1] <= y) or (
        at < size and front[at, 0] == x and front[at, 1] <= y
    ):
        return size
    beaten = at
    while beaten < size and front[beaten, 1] >= y:
        beaten += 1
    size = _shift(kept, front, size, beaten, at + 1)
    front[at, 0], front[at, 1] = x, y
    _copy(genome, kept[at])
    if size == len(front):  # full: drop the inner point that adds least to the hypervolume
        least, dropped = np.inf, 1
        for inner in range(1, size - 1):
            area = (front[inner + 1, 0] - front[inner, 0]) * (front[inner - 1, 1] - front[inner, 1])
            if area < least:
                least, dropped = area, inner
        size = _shift(kept, front, size, dropped + 1, dropped)
    return size


@kernel
def _shift(kept: Genome, front: Floats, size: int, source: int, target: int) -> int:
    """Move the rows from `source` on, so that they begin at `target`. Give the new size."""
    count = size - source
    for step in range(count if source != target else 0):
        offset = step if target < source else count - 1 - step
        _copy(kept[source + offset], kept[target + offset])
        _copy(front[source + offset], front[target + offset])
    return target + count

"""What krill herd and PSO share: positions in a box, and rules that see the whole swarm."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from albp._errors import InputError
from albp.algorithms.budget import Budget, whole
from albp.algorithms.operators import RNG, OperatorError, prepare, raised
from albp.algorithms.problem import Function, Problem, for_run
from albp.algorithms.ranking import Floats
from albp.algorithms.run import Run, collect
from albp.algorithms.sampling import Sampler, limited


class Swarm(NamedTuple):
    """What a rule `(swarm, rng)` sees. It gives a direction for each member, a row each."""

    positions: Floats  # [member, gene]
    fitness: Floats  # [member]; lower is better
    own_positions: Floats  # each member's best so far
    own_fitness: Floats
    best_position: Floats  # the best so far
    best: float
    worst: float  # the worst fitness so far
    food: Floats  # krill herd's food; in PSO, the best position again
    food_fitness: float
    progress: float  # from 0 to 1


_ROW, _ROWS = np.zeros(1), np.zeros((1, 1))
_EXAMPLE = Swarm(_ROWS, _ROW, _ROWS, _ROW, _ROW, 0.0, 0.0, _ROW, 0.0, 0.0)  # for its type


def rule(function: Function, role: str) -> Callable[[Swarm, Generator], Floats]:
    """A rule, compiled if it is jitted, whose faults are reported under its name."""
    operator = prepare(function, role, numba.float64[:, :](numba.typeof(_EXAMPLE), RNG))

    def checked(swarm: Swarm, rng: Generator) -> Floats:
        try:
            directions = np.asarray(operator.function(swarm, rng), float)
        except Exception as error:
            raise raised(operator, error) from error
        if directions.shape != swarm.positions.shape or not np.isfinite(directions).all():
            raise OperatorError(
                f"{operator.title} must give finite numbers in the shape {swarm.positions.shape}; "
                f"it gave the shape {directions.shape}, beginning {directions.ravel()[:3].tolist()}"
            )
        return directions

    return checked


class Flight:
    """One run of a swarm, for a problem whose genes are real numbers within bounds."""

    def __init__(
        self,
        problem: Problem,
        population: int,
        bounds: tuple[ArrayLike, ArrayLike],
        start: Function | None,
        budget: Budget,
        rng: Generator,
    ) -> None:
        problem = for_run(problem, rng)
        if np.dtype(problem.dtype) != np.float64 or len(problem.objectives) != 1:
            raise InputError(f"{budget.name} needs one objective, and genes of type float64")
        self.size = whole(population, "population", 2)
        if (budget.max_evaluations or self.size) < self.size:
            raise InputError(f"evaluations must be at least the population, {self.size}")
        self.low, self.high = _box(bounds, problem.size)
        self.problem, self.budget = problem, limited(budget)
        self.sampler = Sampler(problem, self.size, start, rng)

    def fly(self, step: Callable[[Swarm], Floats], food: Function | None = None) -> Run:
        """Add `step(swarm)` to the positions until the budget is spent.

        `food(positions, fitness)` names one more position to evaluate before each step.
        """
        budget, cost = self.budget, self.size + (food is not None)
        with budget:
            positions, scores = self.sampler.draw(self.size)
            fitness = scores[:, 0]
            own, own_fitness, worst = positions.copy(), fitness.copy(), fitness.max()
            best = fitness.min(), positions[fitness.argmin()].copy()
            budget.record(self.size, np.array([best[0]]), generations=0)
            while not budget.spent:
                if budget.evaluations + cost > (budget.max_evaluations or np.inf):
                    break
                meal = best
                if food is not None:
                    place = food(positions, fitness).clip(self.low, self.high)
                    meal = self.sampler.evaluate(place[None])[0, 0], place
                    best, worst = meal if meal[0] < best[0] else best, max(worst, meal[0])
                counted = (budget.generations + 1) / (budget.max_generations or np.inf)
                # Copies, so that a rule cannot part the record from its fitness.
                memory = own.copy(), own_fitness.copy(), best[1].copy(), best[0], worst
                progress = max(counted, budget.share)
                swarm = Swarm(positions, fitness, *memory, meal[1].copy(), meal[0], progress)
                positions = (positions + step(swarm)).clip(self.low, self.high)
                fitness = self.sampler.evaluate(positions)[:, 0]
                better, leader = fitness < own_fitness, fitness.argmin()
                own[better], own_fitness[better] = positions[better], fitness[better]
                if fitness[leader] < best[0]:
                    best = fitness[leader], positions[leader].copy()
                worst = max(worst, fitness.max())
                budget.record(cost, np.array([best[0]]))
        return collect(self.problem, best[1][None], np.array([[best[0]]]), budget)


def _box(bounds: Any, size: int) -> tuple[Floats, Floats]:
    try:
        low, high = (np.broadcast_to(np.asarray_chkfinite(end, float), size) for end in bounds)
        if (low < high).all():
            return low, high
    except (TypeError, ValueError):
        pass
    raise InputError(f"bounds must be (low, high), each a number or {size} of them, not {bounds!r}")

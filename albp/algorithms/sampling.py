"""Draw and evaluate whole batches of genomes; and random search, which does nothing else."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.random import Generator

from albp._errors import InputError
from albp.algorithms.budget import Budget, generator, whole
from albp.algorithms.operators import broke, editing, judges, link, raised
from albp.algorithms.problem import Function, Genome, Problem, for_run
from albp.algorithms.ranking import Floats, Indices
from albp.algorithms.run import Run, collect, undominated

DEFAULT_GENERATIONS = 100
START, VALID, EVALUATE = range(3)  # `trace` holds the operator at work, and the row


class Sampler:
    """A problem's start and evaluation, compiled for batches of up to `size` genomes."""

    def __init__(self, problem: Problem, size: int, start: Function | None, rng: Generator) -> None:
        self.problem = problem
        start = problem.start if start is None else start
        self._operators = [editing(start, "start", problem), *judges(problem)]
        self._genomes: Genome = np.zeros((size, problem.size), problem.dtype)
        self._objectives = np.zeros((size, len(problem.objectives)))
        self._order, self._trace = np.zeros((2, 2), np.int64)
        state = self._order, self._genomes, self._objectives, self._trace, problem.data, rng
        self._driver = link(_assess, self._operators, *state)(*state)

    def draw(self, count: int) -> tuple[Genome, Floats]:
        """Fresh genomes and their objectives, a row each."""
        objectives = self._run(count, fresh=True)
        return self._genomes[:count].copy(), objectives

    def evaluate(self, genomes: Genome) -> Floats:
        self._genomes[: len(genomes)] = genomes
        return self._run(len(genomes), fresh=False)

    def _run(self, count: int, fresh: bool) -> Floats:
        self._order[:], self._objectives[:count] = (count, fresh), np.nan
        try:
            sound = next(self._driver)
            if sound and not np.isfinite(self._objectives[:count]).all():
                raise ValueError("an objective is not a finite number")
        except Exception as error:
            raise raised(self._operators[self._trace[0]], error) from error
        if sound:
            return self._objectives[:count].copy()
        genome = self._genomes[self._trace[1]]
        if fresh:
            raise broke(self._operators[START], self.problem, genome)
        reason = self.problem.explain(genome)
        raise InputError(f"the problem refuses a position inside the bounds: {reason}")


def limited(budget: Budget) -> Budget:
    """The budget, with the default number of generations if it has no limit at all."""
    if (budget.max_generations, budget.max_evaluations, budget.max_seconds) == (None,) * 3:
        budget.max_generations = DEFAULT_GENERATIONS
    return budget


def random_search(
    problem: Problem,
    *,
    population: int = 200,
    generations: int | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    start: Function | None = None,
    seed: int | Generator | None = None,
    progress: bool = True,
) -> Run:
    """The best of many starts, `population` a generation: what any search must beat.

    It stops at the first of `generations`, `evaluations` and `seconds` (100 generations if none is
    given), or on Ctrl-C. At least one generation is drawn.
    """
    rng = generator(seed)
    problem = for_run(problem, rng)
    size = whole(population, "population", 1)
    budget = limited(Budget("random search", generations, evaluations, seconds, progress))
    sampler = Sampler(problem, size, start, rng)
    genomes, points = sampler.draw(0)
    with budget:
        while not (budget.evaluations and budget.spent):
            left = (budget.max_evaluations or np.inf) - budget.evaluations
            drawn, scores = sampler.draw(int(min(size, left)))
            genomes, points = np.vstack([genomes, drawn]), np.vstack([points, scores])
            kept = undominated(points)
            genomes, points = genomes[kept], points[kept]
            budget.record(len(drawn), points.min(axis=0))
    return collect(problem, genomes, points, budget)


def _assess(
    start: Function,
    valid: Function,
    evaluate: Function,
    order: Indices,
    genomes: Genome,
    objectives: Floats,
    trace: Indices,
    data: Any,
    rng: Generator,
) -> Iterator[bool]:
    """Each time it is resumed, evaluate order[0] rows, filling them first if order[1] is set.

    Yields False as soon as a genome is not valid. It is a generator so that numba receives the
    operators only once, which takes it a quarter of a millisecond.
    """
    while True:
        for row in range(order[0]):
            trace[0], trace[1] = START, row
            if order[1]:
                start(genomes[row], data, rng)
            trace[0] = VALID
            if not valid(genomes[row], data):
                yield False
            trace[0] = EVALUATE
            evaluate(genomes[row], data, objectives[row])
        yield True

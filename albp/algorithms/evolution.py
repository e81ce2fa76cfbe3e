"""The genetic algorithm, NSGA-II and SPEA2."""

from numpy.random import Generator

from albp._errors import InputError
from albp.algorithms.budget import Budget, generator
from albp.algorithms.population import Population
from albp.algorithms.problem import Function, Problem, for_run
from albp.algorithms.ranking import survive_by_crowding, survive_by_value
from albp.algorithms.run import Run, collect
from albp.algorithms.selection import roulette, tournament
from albp.algorithms.strength import survive_by_strength

DEFAULT_GENERATIONS = 200


def nsga2(
    problem: Problem,
    *,
    population: int = 200,
    generations: int | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    crossover_rate: float = 0.8,
    mutation_rate: float = 0.2,
    breeding: str = "shares",
    clones: bool = True,
    start: Function | None = None,
    selection: Function = roulette,
    crossover: Function | None = None,
    mutation: Function | None = None,
    seed: int | Generator | None = None,
    progress: bool = True,
) -> Run:
    """NSGA-II (Deb et al. 2002) for two or more objectives.

    Each generation adds offspring to the parents, and keeps the best by non-dominated rank, then
    by crowding distance. In a tie the parent stays.

    Args:
        problem: what to solve.
        population: how many solutions start, and how many are kept.
        generations, evaluations, seconds: it stops at the first of these limits (200 generations
            if none is given), or on Ctrl-C.
        crossover_rate, mutation_rate: from 0 to 1; `breeding` says what they mean.
        breeding: "shares" breeds crossover_rate x population children and, apart from them,
            mutation_rate x population mutants. "chances" breeds `population` children: a pair is
            crossed with the chance crossover_rate, and each child mutated with the other.
        clones: whether several solutions that are equal in every objective may survive.
        start, crossover, mutation: by default the problem's; `Problem` gives their signatures.
        selection: `(fitness, count, rng)` gives the indices of the parents.
        seed: one seed gives one result.
        progress: whether a long run shows a bar.
    """
    rng, offspring = generator(seed), (crossover_rate, mutation_rate, breeding, clones)
    pool = Population(for_run(problem, rng), population, population, *offspring)
    budget = Budget("NSGA-II", generations, evaluations, seconds, progress)
    return _run(pool, (start, selection, crossover, mutation), survive_by_crowding, budget, rng)


def spea2(
    problem: Problem,
    *,
    population: int = 200,
    archive: int | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    crossover_rate: float = 0.8,
    mutation_rate: float = 0.2,
    breeding: str = "chances",
    clones: bool = True,
    start: Function | None = None,
    selection: Function = tournament,
    crossover: Function | None = None,
    mutation: Function | None = None,
    seed: int | Generator | None = None,
    progress: bool = True,
) -> Run:
    """SPEA2 (Zitzler, Laumanns and Thiele 2001) for two or more objectives; see `nsga2`.

    Parents come from an archive of `archive` solutions, by default as many as the population,
    that is kept by strength and by the distance to the k-th neighbour. As published, each
    generation breeds `population` children, and objectives are not scaled.
    """
    keep = population if archive is None else archive
    rng, offspring = generator(seed), (crossover_rate, mutation_rate, breeding, clones)
    pool = Population(for_run(problem, rng), population, keep, *offspring)
    budget = Budget("SPEA2", generations, evaluations, seconds, progress)
    return _run(pool, (start, selection, crossover, mutation), survive_by_strength, budget, rng)


def ga(
    problem: Problem,
    *,
    population: int = 200,
    generations: int | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    crossover_rate: float = 0.8,
    mutation_rate: float = 0.2,
    breeding: str = "shares",
    clones: bool = True,
    start: Function | None = None,
    selection: Function = roulette,
    crossover: Function | None = None,
    mutation: Function | None = None,
    seed: int | Generator | None = None,
    progress: bool = True,
) -> Run:
    """An elitist genetic algorithm on the first objective alone; arguments as for `nsga2`."""
    rng, offspring = generator(seed), (crossover_rate, mutation_rate, breeding, clones)
    pool = Population(for_run(problem, rng), population, population, *offspring)
    budget = Budget("GA", generations, evaluations, seconds, progress)
    return _run(pool, (start, selection, crossover, mutation), survive_by_value, budget, rng)


def _run(
    pool: Population,
    given: tuple[Function | None, ...],
    survive: Function,
    budget: Budget,
    rng: Generator,
) -> Run:
    problem = pool.problem
    single = survive is survive_by_value
    if not single and len(problem.objectives) < 2:
        raise InputError(f"{budget.name} needs two objectives or more; ga takes one")
    if (budget.max_generations, budget.max_evaluations, budget.max_seconds) == (None,) * 3:
        budget.max_generations = DEFAULT_GENERATIONS
    chosen = {
        role: getattr(problem, role, None) if function is None else function
        for role, function in zip(
            ("start", "selection", "crossover", "mutation"), given, strict=True
        )
    }
    pool.evolve(chosen, survive, budget, rng)
    rows = pool.rows[: 1 if single else pool.members]
    return collect(problem, pool.genomes[rows], pool.objectives[rows], budget)

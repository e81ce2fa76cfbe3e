"""The generation loop that the GA, NSGA-II and SPEA2 share. They differ in who survives."""

from typing import Any

import numpy as np
from numba import types
from numpy.random import Generator

from albp._errors import InputError
from albp._jit import kernel
from albp.algorithms import operators as ops
from albp.algorithms.budget import Budget, between, whole
from albp.algorithms.problem import Function, Genome, Problem
from albp.algorithms.ranking import Floats, Indices, distinct

# The drivers' operators, in order. `trace` holds the one at work, the child's row and its parent's.
START, SELECTION, CROSSOVER, MUTATION, VALID, EVALUATE, SURVIVE = range(7)


class Population:
    """Genomes in one block. `rows` lists the members' rows first, then the free ones."""

    def __init__(
        self,
        problem: Problem,
        size: int,
        keep: int,
        crossover_rate: float,
        mutation_rate: float,
        breeding: str = "shares",
        clones: bool = True,
    ) -> None:
        if not isinstance(clones, bool | np.bool_):
            raise InputError(f"clones must be True or False, not {clones!r}")
        self.problem, self.clones = problem, bool(clones)
        self.size, self.keep = whole(size, "population", 2), whole(keep, "archive", 2)
        crossing = between(crossover_rate, "crossover_rate", 0, 1)
        mutating = between(mutation_rate, "mutation_rate", 0, 1)
        # `chances`: that a pair is crossed, and that each of its children is then mutated.
        if breeding == "shares":
            self.pairs, self.mutants = round(crossing * size / 2), round(mutating * size)
            self.chances = (1.0, 0.0)
        elif breeding == "chances":
            self.pairs, self.mutants = divmod(self.size, 2)
            self.chances = (crossing, mutating)
        else:
            raise InputError(f"breeding must be 'shares' or 'chances', not {breeding!r}")
        self.offspring = 2 * self.pairs + self.mutants
        if not self.offspring or not crossing + mutating:
            raise InputError("crossover_rate and mutation_rate are too low to give any offspring")
        capacity = max(size, keep) + self.offspring
        self.genomes: Genome = np.zeros((capacity, problem.size), problem.dtype)
        self.objectives = np.full((capacity, len(problem.objectives)), np.inf)
        self.rows = np.arange(capacity)
        self.fitness = np.zeros(capacity)
        self.members = 0

    def evolve(
        self, chosen: dict[str, Any], survive: Function, budget: Budget, rng: Generator
    ) -> None:
        """Start, then breed until the budget is spent. `chosen` holds the four operators."""
        if budget.max_evaluations is not None and budget.max_evaluations < self.size:
            raise InputError(f"evaluations must be at least the population, {self.size}")
        problem = self.problem
        select = ops.INDICES(ops.FLOATS, types.int64, ops.RNG)
        rank = ops.INDICES(types.float64[:, ::1], types.int64, ops.FLOATS)
        operators = [
            ops.editing(chosen["start"], "start", problem),
            ops.prepare(chosen["selection"], "selection", select, _as_indices),
            ops.editing(chosen["crossover"], "crossover", problem, genomes=2),
            ops.editing(chosen["mutation"], "mutation", problem),
            *ops.judges(problem),
            ops.prepare(survive, "survival", rank),
        ]
        trace = np.zeros(3, np.int64)
        arrays = (self.genomes, self.objectives, self.rows, self.fitness, trace)
        state = (*arrays, problem.data, rng, self.chances, self.clones)
        driver = ops.link(_breed, operators, *state, (0,) * 5, self.objectives)

        def advance(newcomers: int, pairs: int, mutants: int, generations: int) -> None:
            bests = np.empty((generations, len(problem.objectives)))
            try:
                members = driver(
                    *state, (self.members, self.keep, newcomers, pairs, mutants), bests
                )
            except Exception as error:
                raise ops.raised(operators[trace[0]], error) from error
            if members < 0:
                parent = None if newcomers else self.genomes[trace[2]]
                raise ops.broke(operators[trace[0]], problem, self.genomes[trace[1]], parent)
            self.members = members
            for best in bests:
                budget.record(newcomers + 2 * pairs + mutants, best, generations=not newcomers)

        advance(0, 0, 0, 0)  # numba's first entry is slow: keep it off the clock
        with budget:
            advance(self.size, 0, 0, 1)
            for generations in budget.bursts(self.offspring):
                advance(0, self.pairs, self.mutants, generations)


def _breed(
    start: Function,
    selection: Function,
    crossover: Function,
    mutation: Function,
    valid: Function,
    evaluate: Function,
    survive: Function,
    genomes: Genome,
    objectives: Floats,
    rows: Indices,
    fitness: Floats,
    trace: Indices,
    data: Any,
    rng: Generator,
    chances: tuple[float, float],
    clones: bool,
    counts: tuple[int, int, int, int, int],
    bests: Floats,
) -> int:
    """Run a generation for each row of `bests`. Give the members left, or -1 on a broken genome."""
    members, keep, newcomers, pairs, mutants = counts
    crossing, mutating = chances
    offspring = newcomers + 2 * pairs + mutants
    for generation in range(len(bests)):
        trace[0] = SELECTION
        parents = rows[:0] if newcomers else selection(fitness[:members].copy(), offspring, rng)
        if not newcomers:
            _copy_parents(genomes, rows, members, parents, offspring)
        for number in range(offspring):
            row = rows[members + number]
            child = genomes[row]
            if newcomers:
                trace[0] = START
                start(child, data, rng)
            elif number >= 2 * pairs:
                trace[0] = MUTATION
                mutation(child, data, rng)
            else:
                trace[0] = CROSSOVER
                if number % 2 == 0 and (crossing == 1 or rng.random() < crossing):
                    crossover(child, genomes[rows[members + number + 1]], data, rng)
                if mutating > 0 and rng.random() < mutating and valid(child, data):
                    trace[0] = MUTATION
                    mutation(child, data, rng)
            parent = row if newcomers else rows[parents[number]]
            if not newcomers and _inherit(genomes, objectives, parent, row):
                continue
            # Kernels do not check bounds, so a broken genome must never reach them.
            if not valid(child, data):
                trace[1], trace[2] = row, parent
                return -1
            trace[0] = EVALUATE
            evaluate(child, data, objectives[row])
        trace[0] = EVALUATE
        points = _gather(objectives, rows, members + offspring, bests[generation])
        trace[0] = SURVIVE
        if not clones:
            points = _drop_clones(points, rows, fitness)
        members = min(keep, len(points))
        _reorder(rows, fitness, survive(points, members, fitness[: len(points)]))
    return members


@kernel
def _copy_parents(
    genomes: Genome, rows: Indices, members: int, parents: Indices, count: int
) -> None:
    if len(parents) != count:
        raise ValueError("it must return as many indices as it is asked for")
    for number, parent in enumerate(parents):
        if not 0 <= parent < members:
            raise IndexError("it chose a parent that is not in the population")
        source, target = genomes[rows[parent]], genomes[rows[members + number]]
        for place in range(len(source)):
            target[place] = source[place]


@kernel
def _inherit(genomes: Genome, objectives: Floats, parent: int, child: int) -> bool:
    """A child that equals its parent, as many do late in a run, has its parent's objectives."""
    differs = False
    for place in range(genomes.shape[1]):
        differs |= genomes[parent, place] != genomes[child, place]
    for axis in range(objectives.shape[1]):
        objectives[child, axis] = objectives[parent, axis]
    return not differs


@kernel
def _gather(objectives: Floats, rows: Indices, count: int, best: Floats) -> Floats:
    points = np.empty((count, len(best)))
    best[:] = np.inf
    for member in range(count):
        for axis in range(len(best)):
            points[member, axis] = objectives[rows[member], axis]
            if not np.isfinite(points[member, axis]):
                raise ValueError("an objective is not a finite number")
            best[axis] = min(best[axis], points[member, axis])
    return points


@kernel
def _drop_clones(points: Floats, rows: Indices, fitness: Floats) -> Floats:
    """Keep the oldest of each set of equal points, and move the others' rows behind theirs."""
    order, starts = distinct(points)
    is_clone = np.ones(len(points), np.bool_)
    for start in starts[:-1]:
        is_clone[order[start]] = False
    originals = np.flatnonzero(~is_clone)
    _reorder(rows, fitness, np.concatenate((originals, np.flatnonzero(is_clone))))
    return points[originals]


@kernel
def _reorder(rows: Indices, fitness: Floats, order: Indices) -> None:
    old_rows, old_fitness = rows.copy(), fitness.copy()
    for place, member in enumerate(order):
        rows[place], fitness[place] = old_rows[member], old_fitness[member]


def _as_indices(selection: Function) -> Function:
    def select(fitness: Floats, count: int, rng: Generator) -> Indices:
        return np.asarray(selection(fitness, count, rng)).ravel().astype(np.int64)

    return select

"""Krill herd (Gandomi and Alavi 2012), without its genetic operators.

K is fitness, Kij = (Ki - Kj) / (Kworst - Kbest), Xij is the unit vector from i to j, and p is the
progress from 0 to 1. Where Kworst equals Kbest, every Kij is 0 and only diffusion acts.
"""

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from albp._errors import InputError
from albp._jit import kernel
from albp.algorithms.budget import Budget, between, generator
from albp.algorithms.problem import Function, Problem
from albp.algorithms.ranking import Floats
from albp.algorithms.run import Run
from albp.algorithms.swarm import Flight, Swarm, rule

__all__ = ["diffusion", "foraging", "induced_motion"]

EPSILON = 1e-12  # keeps the unit vector between two equal positions at zero


def induced_motion(swarm: Swarm, rng: Generator) -> Floats:
    """The sum of Kij Xij over the neighbours, plus 2 (rand + p) K(i,best) X(i,best)."""
    target = 2 * (rng.random(len(swarm.fitness)) + swarm.progress)
    local = _local(swarm.positions, swarm.fitness / _spread(swarm))
    return local + _pull(swarm, swarm.best_position, swarm.best, target)


def foraging(swarm: Swarm, rng: Generator) -> Floats:
    """2 (1 - p) K(i,food) X(i,food), plus K(i,own best) X(i,own best)."""
    food = _pull(swarm, swarm.food, swarm.food_fitness, 2 * (1 - swarm.progress))
    return food + _pull(swarm, swarm.own_positions, swarm.own_fitness, 1.0)


def diffusion(swarm: Swarm, rng: Generator) -> Floats:
    """(1 - p) times a vector that is uniform in -1..1."""
    return (1 - swarm.progress) * rng.uniform(-1, 1, swarm.positions.shape)


def food_centre(positions: Floats, fitness: Floats) -> Floats:
    """The mean of the positions, weighted by 1 / K. If some K is not positive, the least is 1."""
    least = fitness.min()
    weights = least / fitness if least > 0 else 1 / (fitness - least + 1)
    # Not a matrix product, whose rounding would depend on the processor.
    return (weights[:, None] * positions).sum(axis=0) / weights.sum()


def krill_herd(
    problem: Problem,
    *,
    population: int = 40,
    generations: int | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    induced_speed: float = 0.01,
    foraging_speed: float = 0.02,
    diffusion_speed: float = 0.005,
    inertia: tuple[float, float] = (0.9, 0.1),
    time_step: float = 0.5,
    bounds: tuple[ArrayLike, ArrayLike] = (0.0, 1.0),
    start: Function | None = None,
    induced_motion: Function = induced_motion,
    foraging: Function = foraging,
    diffusion: Function = diffusion,
    seed: int | Generator | None = None,
    progress: bool = True,
) -> Run:
    """Krill herd, for one objective of real genes.

        N = induced_speed induced_motion + w N        F = foraging_speed foraging + w F
        X = X + dt (N + F + diffusion_speed diffusion)

    w falls evenly between the two values of `inertia`, dt is `time_step` times the sum of the
    genes' ranges, and X is cut to `bounds`. The motions are rules `(swarm, rng)`; see `Swarm`.
    The food costs one more evaluation a generation. Stopping is as for `pso`.
    """
    rng, budget = generator(seed), Budget("krill herd", generations, evaluations, seconds, progress)
    flight = Flight(problem, population, bounds, start, budget, rng)
    if np.shape(inertia) != (2,):
        raise InputError(f"inertia must be its first and its last value, not {inertia!r}")
    first, last = (between(value, "inertia", 0, 1) for value in inertia)
    dt = between(time_step, "time_step", 0, 2) * (flight.high - flight.low).sum()
    motions = [
        (between(induced_speed, "induced_speed", 0, 10), rule(induced_motion, "induced motion")),
        (between(foraging_speed, "foraging_speed", 0, 10), rule(foraging, "foraging")),
    ]
    jitter = between(diffusion_speed, "diffusion_speed", 0, 10)
    diffuse = rule(diffusion, "diffusion")
    drift = np.zeros((flight.size, problem.size))  # N + F: they share their inertia
    _local(drift[:0], np.zeros(0))  # compile off the clock

    def step(swarm: Swarm) -> Floats:
        drift[:] *= first + (last - first) * swarm.progress
        for speed, motion in motions:
            drift[:] += speed * motion(swarm, rng)
        return dt * (drift + jitter * diffuse(swarm, rng))

    return flight.fly(step, food_centre)


def _spread(swarm: Swarm) -> float:
    return swarm.worst - swarm.best or np.inf


def _pull(swarm: Swarm, goal: Floats, fitness: Floats | float, factor: Floats | float) -> Floats:
    """factor K(i,goal) X(i,goal) for each krill i."""
    offsets = goal - swarm.positions
    lengths = np.sqrt((offsets * offsets).sum(axis=1)) + EPSILON
    return (factor * (swarm.fitness - fitness) / _spread(swarm) / lengths)[:, None] * offsets


@kernel
def _local(positions: Floats, scaled_fitness: Floats) -> Floats:
    """The sum of Kij Xij over the krill j within a fifth of i's mean distance to all."""
    count, size = positions.shape
    by_gene = np.empty((size, count))  # so that the innermost loop below is vectorised
    for i in range(count):
        for gene in range(size):
            by_gene[gene, i] = positions[i, gene]
    effects, distances = np.zeros((count, size)), np.empty(count)
    for i in range(count):
        distances[:] = 0
        for gene in range(size):
            here = positions[i, gene]
            for j in range(count):
                distances[j] += (by_gene[gene, j] - here) ** 2
        sensing = 0.0
        for j in range(count):
            distances[j] = np.sqrt(distances[j])
            sensing += distances[j] / (5 * count)
        for j in range(count):
            if distances[j] < sensing and scaled_fitness[i] != scaled_fitness[j]:
                strength = (scaled_fitness[i] - scaled_fitness[j]) / (distances[j] + EPSILON)
                for gene in range(size):
                    effects[i, gene] += strength * (positions[j, gene] - positions[i, gene])
    return effects

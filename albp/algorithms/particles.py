"""Particle swarm optimisation."""

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from albp.algorithms.budget import Budget, between, generator
from albp.algorithms.problem import Function, Problem
from albp.algorithms.ranking import Floats
from albp.algorithms.run import Run
from albp.algorithms.swarm import Flight, Swarm, rule


def towards_own_best(swarm: Swarm, rng: Generator) -> Floats:
    return rng.random(swarm.positions.shape) * (swarm.own_positions - swarm.positions)


def towards_best(swarm: Swarm, rng: Generator) -> Floats:
    return rng.random(swarm.positions.shape) * (swarm.best_position - swarm.positions)


def pso(
    problem: Problem,
    *,
    population: int = 40,
    generations: int | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    inertia: float = 0.7,
    cognitive_weight: float = 1.5,
    social_weight: float = 1.5,
    speed_limit: float = 0.2,
    bounds: tuple[ArrayLike, ArrayLike] = (0.0, 1.0),
    start: Function | None = None,
    cognitive: Function = towards_own_best,
    social: Function = towards_best,
    seed: int | Generator | None = None,
    progress: bool = True,
) -> Run:
    """Particle swarm optimisation with inertia, for one objective of real genes.

        V = inertia V + cognitive_weight cognitive + social_weight social

    is added to each position, which is then cut to `bounds`. `speed_limit` caps V, as a share of
    each gene's range. `cognitive` and `social` are rules `(swarm, rng)`; see `Swarm`. The run stops
    at the first of `generations`, `evaluations` and `seconds` (100 generations if none is given),
    or on Ctrl-C.
    """
    rng, budget = generator(seed), Budget("PSO", generations, evaluations, seconds, progress)
    flight = Flight(problem, population, bounds, start, budget, rng)
    inertia = between(inertia, "inertia", 0, 1)
    pulls = [
        (between(cognitive_weight, "cognitive_weight", 0, 10), rule(cognitive, "cognitive pull")),
        (between(social_weight, "social_weight", 0, 10), rule(social, "social pull")),
    ]
    fastest = between(speed_limit, "speed_limit", 0, 1) * (flight.high - flight.low)
    velocity = np.zeros((flight.size, problem.size))

    def step(swarm: Swarm) -> Floats:
        wanted = inertia * velocity + sum(weight * pull(swarm, rng) for weight, pull in pulls)
        return wanted.clip(-fastest, fastest, out=velocity)

    return flight.fly(step)

"""Krill herd, PSO and random search, on standard continuous functions."""

import dataclasses
import signal
from typing import NamedTuple

import numba
import numpy as np
import pytest

from albp import InputError
from albp._jit import kernel
from albp.algorithms import OperatorError, Problem, Swarm, krill, krill_herd, pso, random_search
from albp.algorithms.krill import food_centre

SPHERE, ACKLEY, ROSENBROCK, FLAT = range(4)
BOX = (-5.0, 5.0)
SWARMS = [krill_herd, pso]


class Data(NamedTuple):
    kind: int
    offset: float


@kernel
def evaluate(genome, data, objectives):
    squares = waves = valley = 0.0
    for gene in range(len(genome)):
        x = genome[gene] - 1  # every minimum is at (1, ..., 1), away from the centre of the box
        squares, waves = squares + x * x, waves + np.cos(2 * np.pi * x)
        if gene:
            valley += (
                100 * (genome[gene] - genome[gene - 1] ** 2) ** 2 + (1 - genome[gene - 1]) ** 2
            )
    n = len(genome)
    ackley = 20 + np.e - 20 * np.exp(-0.2 * np.sqrt(squares / n)) - np.exp(waves / n)
    objectives[0] = (squares, ackley, valley, 0.0)[data.kind] + data.offset


@kernel
def valid(genome, data):
    sound = True
    for gene in genome:
        sound &= abs(gene) <= 5
    return sound


@kernel
def start(genome, data, rng):
    for gene in range(len(genome)):
        genome[gene] = 10 * rng.random() - 5


def function(kind, size=5, offset=0.0):
    data = Data(kind, offset)
    parts = {"evaluate": evaluate, "valid": valid, "start": start}
    return Problem(objectives=["f"], size=size, dtype=np.float64, data=data, **parts)


@pytest.mark.parametrize("swarm", SWARMS)
@pytest.mark.parametrize(("kind", "size"), [(SPHERE, 5), (ACKLEY, 5), (ROSENBROCK, 2)])
def test_swarms_solve_standard_functions(swarm, kind, size):
    runs = [swarm(function(kind, size), bounds=BOX, generations=400, seed=s) for s in range(3)]
    middle = sorted(runs, key=lambda run: run.front[0, 0])[1]
    assert middle.front[0, 0] < 0.05
    assert middle.best == pytest.approx(1, abs=0.5)  # Rosenbrock's valley is nearly level


@pytest.mark.parametrize("swarm", SWARMS)
@pytest.mark.parametrize("level", [0.0, 3.0, -3.0])
def test_a_flat_population_divides_by_nothing(swarm, level):
    def all_at_one_point(genome, data, rng):
        genome[:] = 2

    with np.errstate(all="raise"):
        for first in (None, all_at_one_point):
            run = swarm(
                function(FLAT, offset=level), bounds=BOX, start=first, generations=5, seed=1
            )
            assert run.front.tolist() == [[level]] and np.isfinite(run.best).all()


def test_krill_terms_match_the_equations_written_out():
    rng = np.random.default_rng(0)
    x = rng.random((4, 3)).repeat(3, axis=0) + 0.02 * rng.random((12, 3))  # clusters: neighbours
    k, own = 1 + rng.random(12), rng.random((12, 3))
    swarm = Swarm(x, k, own, k - 0.1, own[0], 0.5, 2.5, food_centre(x, k), 1.2, 0.25)

    def towards(i, place, fitness):
        return (k[i] - fitness) / (2.5 - 0.5) * (place - x[i]) / np.linalg.norm(place - x[i])

    assert swarm.food == pytest.approx(sum(x[i] / k[i] for i in range(12)) / sum(1 / k))
    rand = np.random.default_rng(1).random(12)
    induced = krill.induced_motion(swarm, np.random.default_rng(1))
    for i in range(12):
        distances = np.linalg.norm(x - x[i], axis=1)
        near = [j for j in range(12) if j != i and distances[j] < distances.sum() / 60]
        local = sum(towards(i, x[j], k[j]) for j in near)
        assert near
        assert induced[i] == pytest.approx(local + 2 * (rand[i] + 0.25) * towards(i, own[0], 0.5))
        forage = 2 * 0.75 * towards(i, swarm.food, 1.2) + towards(i, own[i], k[i] - 0.1)
        assert krill.foraging(swarm, rng)[i] == pytest.approx(forage)
    assert 0.6 < np.abs(krill.diffusion(swarm, rng)).max() <= 0.75


def test_a_krill_step_has_its_speeds_inertia_and_time_step():
    seen = []

    def one(swarm, rng):
        seen.append(swarm.positions[0, 0])
        return np.ones_like(swarm.positions)

    def at_zero(genome, data, rng):
        genome[:] = 0

    motions = {"induced_motion": one, "foraging": one, "diffusion": one}
    speeds = {"induced_speed": 0.01, "foraging_speed": 0.02, "diffusion_speed": 0.005}
    krill_herd(function(FLAT, 2), bounds=BOX, generations=4, start=at_zero, **motions, **speeds)
    dt, inertia = 0.5 * 20, 0.9 - 0.8 * 2 / 4
    assert np.diff(seen[::3])[:2] == pytest.approx([dt * 0.035, dt * (0.035 + inertia * 0.03)])


@pytest.mark.parametrize("search", [*SWARMS, random_search])
def test_limits_and_seeds(search):
    problem, box = function(SPHERE), {} if search is random_search else {"bounds": BOX}
    one, same, other = (search(problem, evaluations=1010, seed=s, **box) for s in (1, 1, 2))
    assert 1010 - 41 < one.evaluations <= 1010
    assert np.array_equal(one.genomes, same.genomes) and one.front[0, 0] != other.front[0, 0]
    assert one.front[0, 0] == pytest.approx(((one.best - 1) ** 2).sum()) == one.history[-1, 1]
    assert search(problem, generations=7, **box).generations == 7
    assert search(problem, seconds=0, **box).evaluations > 0


def test_random_search_keeps_the_front_of_all_that_it_drew():
    drawn = []

    def two(genome, data, objectives):
        objectives[:] = genome.round()
        drawn.append(tuple(objectives))

    def on_a_band(genome, data, rng):
        genome[0] = rng.uniform(-4, 4)
        genome[1] = rng.uniform(-1, 1) - genome[0]

    problem = dataclasses.replace(function(FLAT, 2), objectives=["x", "y"], evaluate=two)
    run = random_search(problem, population=7, evaluations=40, start=on_a_band, seed=1)
    front = {p for p in drawn if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in drawn)}
    assert len(drawn) == 40 and list(map(tuple, run.front)) == sorted(front)


def test_ctrl_c_gives_the_best_so_far():
    def interrupting(swarm, rng):
        signal.raise_signal(signal.SIGINT)
        return np.zeros_like(swarm.positions)

    run = pso(function(SPHERE), bounds=BOX, social=interrupting)
    assert run.interrupted and run.generations == 1 and len(run.front) == 1


def test_a_jitted_rule_gives_the_same_run_as_a_plain_one():
    def straight(swarm, rng):
        return rng.random() * (swarm.best_position - swarm.positions)

    rules = straight, numba.njit(straight)
    plain, jitted = (pso(function(SPHERE), bounds=BOX, social=r, seed=1) for r in rules)
    assert np.array_equal(plain.genomes, jitted.genomes)


def test_broken_rules_are_named():
    def short(swarm, rng):
        return swarm.fitness

    def crashing(swarm, rng):
        return 1 // 0

    def outside(genome, data, rng):
        genome[:] = 9

    for options, message in [
        ({"foraging": short}, r"foraging 'short' must give .* \(40, 5\)"),
        ({"diffusion": crashing}, "diffusion 'crashing' raised ZeroDivisionError"),
        ({"induced_motion": lambda swarm: 0}, "induced motion .* must take 2 arguments"),
        ({"start": outside}, "start 'outside' made an invalid genome"),
    ]:
        with pytest.raises(OperatorError, match=message):
            krill_herd(function(SPHERE), bounds=BOX, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bounds": (1, 0)}, "bounds must be"),
        ({"bounds": ([0, 0], 1)}, "bounds must be"),
        ({"bounds": (6, 7)}, "refuses a position inside the bounds"),
        ({"population": 1}, "population"),
        ({"evaluations": 5}, "at least the population"),
        ({"inertia": 0.5}, "inertia"),
        ({"induced_speed": -1}, "induced_speed"),
    ],
)
def test_bad_settings_are_named(options, message):
    with pytest.raises(InputError, match=message):
        krill_herd(function(SPHERE), **options)

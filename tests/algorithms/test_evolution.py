import signal
from collections import Counter

import moocore
import numba
import numpy as np
import pytest

from albp import InputError
from albp.algorithms import OperatorError, Problem, budget, ga, nsga2, spea2
from albp.io.generator import random_line
from albp.papers import u_line

PROBLEM = u_line.problem(u_line.generate(random_line(15, seed=2), 4))
SMALL = {"population": 20, "generations": 15, "seed": 1}
every_algorithm = pytest.mark.parametrize("algorithm", [ga, nsga2, spea2])
jitted_or_not = pytest.mark.parametrize("jit", [numba.njit, lambda function: function])


@every_algorithm
def test_one_seed_gives_one_result_however_the_run_is_cut_up(algorithm, monkeypatch):
    first = algorithm(PROBLEM, **SMALL)
    monkeypatch.setattr(budget, "BURST_SECONDS", 0)
    again, other = algorithm(PROBLEM, **SMALL), algorithm(PROBLEM, **SMALL | {"seed": 2})
    assert np.array_equal(first.genomes, again.genomes)
    assert not np.array_equal(first.genomes, other.genomes)
    assert first.front.tolist() == [[b.cycle_time, b.cost] for b in first.solutions]
    assert first.history[0, 1] > first.history[-1, 1] == first.best.cycle_time


@every_algorithm
def test_stop_rules(algorithm):
    assert algorithm(PROBLEM, **SMALL).evaluations == 20 + 15 * 20
    assert algorithm(PROBLEM, population=20, evaluations=130).evaluations == 120
    assert algorithm(PROBLEM, population=20, seconds=0.05).seconds >= 0.05
    assert algorithm(PROBLEM, population=20, seconds=1000, generations=3).generations == 3


@every_algorithm
@pytest.mark.parametrize("by_signal", [True, False])
def test_ctrl_c_gives_the_best_so_far(algorithm, by_signal):
    calls = []

    def mutation(genome, data, rng):
        calls.append(1)
        if len(calls) == 30:
            if not by_signal:
                genome[:] = 0
                raise KeyboardInterrupt
            signal.raise_signal(signal.SIGINT)

    handler = signal.getsignal(signal.SIGINT)
    run = algorithm(PROBLEM, population=20, generations=10**9, mutation=mutation, seed=1)
    assert run.interrupted
    assert run.best.cycle_time == run.front[0, 0]
    assert signal.getsignal(signal.SIGINT) is handler


def counting(algorithm, **settings):
    """A run, and how often it crossed and mutated."""
    calls = Counter()
    run = algorithm(
        PROBLEM,
        **SMALL | settings,
        crossover=lambda *_: calls.update(["crossover"]),
        mutation=lambda *_: calls.update(["mutation"]),
    )
    return run.evaluations, calls["crossover"], calls["mutation"]


def test_rates_are_shares_for_nsga2_and_chances_for_spea2():
    rates = {"crossover_rate": 0.4, "mutation_rate": 0.1, "generations": 100}
    assert counting(nsga2, **rates) == (20 + 100 * 10, 400, 200)
    assert counting(spea2, **rates, breeding="shares") == (20 + 100 * 10, 400, 200)
    for counts in (counting(spea2, **rates), counting(nsga2, **rates, breeding="chances")):
        assert counts == (20 + 100 * 20, pytest.approx(400, abs=50), pytest.approx(200, abs=45))
    assert counting(spea2, population=7, generations=3)[0] == 7 + 3 * 7


@every_algorithm
@pytest.mark.parametrize("clones", [True, False])
def test_without_clones_no_two_members_are_equal(algorithm, clones):
    members = []

    def everyone(fitness, count, rng):
        members[:] = [None] * len(fitness)
        return np.arange(count) % len(fitness)

    def look(genome, data, rng):
        objectives = np.empty(2)
        PROBLEM.evaluate(genome, data, objectives)
        if None in members:
            members[members.index(None)] = tuple(objectives)

    settings = {"crossover_rate": 0, "mutation_rate": 1, "breeding": "shares", "clones": clones}
    algorithm(PROBLEM, **SMALL, **settings, selection=everyone, mutation=look)
    assert len(members) == 20
    assert (len(set(members)) < 20) == clones


def test_a_broken_child_is_blamed_on_the_crossover_and_never_mutated():
    with pytest.raises(OperatorError, match="the crossover 'spoils_second'"):
        spea2(PROBLEM, **SMALL, crossover_rate=1, mutation_rate=1, crossover=spoils_second)


def test_progress_goes_to_standard_error(monkeypatch, capsys):
    monkeypatch.setattr(budget, "QUIET_SECONDS", 0)
    nsga2(PROBLEM, **SMALL)
    out, err = capsys.readouterr()
    assert (out, "NSGA-II" in err) == ("", True)


@pytest.mark.parametrize(
    "bad",
    [
        {"population": 1},
        {"crossover_rate": 1.5},
        {"crossover_rate": 0, "mutation_rate": 0},
        {"generations": -1},
        {"evaluations": 5},
        {"seed": "x"},
        {"breeding": "litters"},
        {"clones": "no"},
    ],
)
def test_bad_settings_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        nsga2(PROBLEM, **SMALL | bad)


@pytest.mark.parametrize("algorithm", [nsga2, spea2])
def test_a_problem_that_is_no_line(algorithm):
    """ZDT1, whose true front has the hypervolume 2/3 up to (1, 1)."""

    def evaluate(x, data, objectives):
        g = 1 + 9 * x[1:].mean()
        objectives[:] = x[0], g * (1 - np.sqrt(x[0] / g))

    def start(x, data, rng):
        x[:] = rng.random(len(x))

    def crossover(first, second, data, rng):
        first[0], second[0] = second[0], first[0]

    def mutation(x, data, rng):
        gene = rng.integers(len(x))
        x[gene] = np.clip(x[gene] + rng.normal(0, 0.2), 0, 1)

    operators = {"start": start, "crossover": crossover, "mutation": mutation}
    zdt1 = Problem(
        objectives="fg",
        size=4,
        dtype=float,
        data=0,
        evaluate=evaluate,
        valid=lambda x, data: True,
        **operators,
    )
    run = algorithm(zdt1, population=50, generations=80, mutation_rate=0.6, seed=0)
    assert 0.64 < moocore.hypervolume(run.front, ref=[1, 1]) < 2 / 3


@jitted_or_not
def test_a_users_operators_give_the_same_run_as_the_built_in_ones(jit):
    def start(genome, data, rng):
        u_line.start(genome, data, rng)

    def mutation(genome, data, rng):
        child = genome.copy()
        u_line.mutation(child, data, rng)
        return child

    def crossover(first, second, data, rng):
        daughter, son = first.copy(), second.copy()
        u_line.crossover(daughter, son, data, rng)
        return daughter, son

    mine = {function.__name__: jit(function) for function in (start, mutation, crossover)}
    assert np.array_equal(nsga2(PROBLEM, **SMALL, **mine).genomes, nsga2(PROBLEM, **SMALL).genomes)


def reverses(genome, data, rng):
    for place in range(data.length // 2):
        genome[place], genome[data.length - 1 - place] = (
            genome[data.length - 1 - place],
            genome[place],
        )


def loses(genome, data, rng):
    genome[0] = 10**6


def hires_twice(genome, data, rng):
    genome[-1] = genome[-2]


def runs_wild(genome, data, rng):
    genome[10**9] = 0


def cheats(genome, data, rng):
    data.times[0, 0] = 0


def spoils_second(first, second, data, rng):
    second[0] = second[1]


def picks_strangers(fitness, count, rng):
    return np.full(count, len(fitness))


def picks_too_few(fitness, count, rng):
    return np.zeros(1, np.int32)


@jitted_or_not
@pytest.mark.parametrize(
    ("role", "operator", "words"),
    [
        ("mutation", reverses, "breaks precedence: task .* must come before .*before.*after"),
        ("mutation", loses, "lost task"),
        ("start", loses, "lost task"),
        ("mutation", hires_twice, "more than one station"),
        ("mutation", runs_wild, "IndexError"),
        ("mutation", cheats, "read-?only"),
        ("mutation", spoils_second, "must take 3 arguments"),
        ("crossover", spoils_second, "lost"),
        ("selection", picks_strangers, "not in the population"),
        ("selection", picks_too_few, "as many"),
    ],
)
def test_a_broken_operator_is_reported_by_name(jit, role, operator, words):
    with pytest.raises(OperatorError, match=f"(?s)the {role} '{operator.__name__}'.*{words}"):
        nsga2(PROBLEM, **SMALL, **{role: jit(operator)})


def test_a_jitted_operator_sees_a_changed_global():
    scope = {"__name__": "__main__", "GENE": 0}
    exec("def mutation(genome, data, rng):\n    genome[0] += GENE", scope)
    mutation = numba.njit(scope["mutation"])
    nsga2(PROBLEM, **SMALL, mutation=mutation)
    scope["GENE"] = 1000
    with pytest.raises(OperatorError):
        nsga2(PROBLEM, **SMALL, mutation=mutation)

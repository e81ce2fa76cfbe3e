from itertools import product

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from albp import InputError, Line, Model, check, read
from albp.algorithms import OperatorError, ga
from albp.io import InputWarning, example
from albp.papers import motorcycle
from albp.papers.motorcycle.data import spreads
from tests.papers.waiting_brute import balances, multi_manned_lines

WINDOW = motorcycle.takt_time(30), motorcycle.takt_time(26)


@pytest.fixture(scope="module")
def problem():
    return motorcycle.problem(motorcycle.plant("by area"), cycle_times=WINDOW)


def test_spreads_are_all_the_ways():
    for workers, stations, seats in product(range(1, 7), range(1, 5), range(1, 4)):
        every = product(range(1, seats + 1), repeat=stations)
        assert list(spreads(workers, stations, seats)) == [c for c in every if sum(c) == workers]


@given(multi_manned_lines(most=5), st.integers(1, 3), st.integers(1, 2))
def test_exact_agrees_with_brute_force(line, workers, stations):
    line = line.replace(workers_per_station=2) if len(line) == 5 else line
    best = min(balance.cycle_time for balance in balances(line, stations, workers))
    result = motorcycle.exact(line, workers, stations, time_limit=None)
    assert (result.status, result.value, result.lower_bound) == ("optimal", best, best)
    assert not check(result.best, stations=stations) and len(result.best.stations) <= workers


def test_a_search_cut_short_claims_no_proof():
    result = motorcycle.exact(motorcycle.plant("by area"), 5, work=0.001)
    assert result.status == "feasible" and result.lower_bound == 857 < result.value


@given(multi_manned_lines(most=12), st.integers(0, 1000))
def test_operators_keep_genomes_valid_and_the_fitness_is_the_efficiency(line, seed):
    problem = motorcycle.problem(line, 4, least_stations=1, step=0.1)
    data, rng, delay = problem.data, np.random.default_rng(seed), np.zeros(1)
    solutions = motorcycle.numerical(line, 4, least_stations=1, step=0.1)
    for genome, solution in zip(data.starts, solutions, strict=True):
        assert problem.decode(genome.copy()).efficiency == pytest.approx(solution.efficiency)
    first, second = np.zeros((2, problem.size), problem.dtype)
    motorcycle.start(first, data, rng)
    for _ in range(5):
        motorcycle.start(second, data, rng)
        motorcycle.crossover(first, second, data, rng)
        motorcycle.mutation(first, data, rng)
        for genome in (first, second):
            assert problem.valid(genome, data)
            problem.evaluate(genome, data, delay)
            assert 1 - delay[0] == pytest.approx(problem.decode(genome).efficiency)


def test_crossover_mutates_only_children_that_it_has_upset(problem):
    data, rng = problem.data, np.random.default_rng(1)
    alike = (data.starts[:, data.tasks :] == data.starts[0, data.tasks :]).all(axis=1)
    for other, upset in ((np.flatnonzero(alike)[1], False), (np.flatnonzero(~alike)[0], True)):
        parents = data.starts[[0, other]]
        children = parents.copy()
        motorcycle.crossover(*children, data, rng)
        assert (children[::-1, data.tasks :] == parents[:, data.tasks :]).all()
        assert (children[:, : data.tasks] != parents[:, : data.tasks]).any() == upset


@pytest.mark.parametrize(
    "name, aside", [("desk_fan", "pinned"), ("cargo_bike", "sides"), ("gear_pump", "setups")]
)
def test_the_methods_take_a_users_table_and_say_what_they_set_aside(name, aside):
    line = read(example(name), quiet=True)
    with pytest.warns(InputWarning, match=f"set aside.*{aside}"):
        run = motorcycle.genetic(motorcycle.problem(line), generations=2, seed=1)
    assert run.best.line.tasks == line.tasks and not check(run.best)


def test_the_published_cap_rules_out_one_worker_a_station():
    line = Line("abc", [3, 4, 5], [("a", "b"), ("b", "c")])
    assert motorcycle.numerical(line, 3) == []
    assert (3, 4, 5) in [b.loads for b in motorcycle.numerical(line, 3, full_sweep=True)]
    with pytest.raises(InputError, match="no balance to start from"):
        motorcycle.problem(line, 3)


def test_numerical_keeps_to_the_output_wanted():
    found = motorcycle.numerical(motorcycle.plant("cautious"), cycle_times=WINDOW)
    assert found and all(850 <= balance.cycle_time <= 981 for balance in found)
    efficiencies = [round(balance.efficiency, 12) for balance in found]
    assert efficiencies == sorted(efficiencies, reverse=True)


def test_the_ga_stops_as_soon_as_it_beats_the_numerical_method(problem):
    numerical = problem.decode(problem.data.starts[0].copy())
    settings = {"population": 50, "crossover_rate": 0.4, "mutation_rate": 0.8, "seed": 1}
    run = motorcycle.genetic(problem, generations=1000, **settings)
    assert run.best.efficiency > numerical.efficiency and 0 < run.generations < 1000
    before = ga(problem, generations=run.generations - 1, **settings)
    assert before.best.efficiency <= numerical.efficiency
    assert ga(problem, generations=run.generations, **settings).best == run.best


@pytest.mark.parametrize("wrap", [numba.njit, lambda operator: operator])
def test_a_broken_mutation_is_named(problem, wrap):
    def to_the_end(genome, data, rng):
        genome[0] = data.workers - 1

    with pytest.raises(OperatorError, match="'to_the_end'.*breaks precedence: task B1"):
        motorcycle.genetic(problem, mutation=wrap(to_the_end), crossover_rate=0, seed=1)


def test_bad_input_names_the_cause():
    with pytest.raises(InputError, match="several models"):
        motorcycle.exact(Line("a", [[1]], models=[Model("x")]), 2)
    with pytest.raises(InputError, match="too many to try"):
        motorcycle.numerical(motorcycle.plant(), 40)
    with pytest.raises(InputError, match="step"):
        motorcycle.numerical(motorcycle.plant(), step=1)

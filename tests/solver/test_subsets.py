"""The dynamic program for narrow graphs, against the beams and CP-SAT."""

from unittest.mock import patch

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from albp.bench.long_lines import long_line
from albp.core import Line
from albp.solver import solve, subsets
from albp.solver.problem import Problem
from tests.solver.brute import FEATURES, random_line
from tests.solver.test_engines import SEEDS, alone


def narrow_line(seed):
    """More tasks than slots, so that slots change hands; too few for `solve` to enumerate."""
    rng = np.random.default_rng(seed)
    tasks = np.arange(79)
    tails = np.append(tasks + 1 - rng.integers(1, 5, 79), tasks)
    heads = np.append(tasks + 1, tasks + rng.integers(1, 5, 79))
    arcs = np.unique(np.column_stack([tails, heads]).clip(0, 79), axis=0)
    return Line(range(80), rng.integers(0, 20, 80), arcs.tolist())


def goals(seed):
    return {"cycle_time": 19 + seed % 30}, {"stations": 5 + seed % 40}


@given(SEEDS)
def test_it_proves_what_the_beams_prove(seed):
    line = narrow_line(seed)
    for goal in goals(seed):
        exact = solve(line, **goal, iterations=10**5)
        search, value = alone(line, subsets.enumerating, 10**5, **goal)
        assert (exact.status, search.closed, value) == ("optimal", True, exact.value)


@given(SEEDS, st.integers(1, 4))
def test_crowded_steps_leave_a_true_bound_and_a_valid_plan(seed, most):
    line = narrow_line(seed)
    for goal in goals(seed):
        exact = solve(line, **goal, iterations=10**5)
        with patch.object(subsets, "MOST_AT_A_STEP", most):
            search, value = alone(line, subsets.enumerating, 10**5, **goal)
        assert search.lower <= exact.value <= value


@given(SEEDS, st.sets(st.sampled_from(FEATURES)))
def test_other_rules_leave_a_true_bound(seed, features):
    line = random_line(seed, "straight", features, 8)
    for goal in ({"stations": 3}, {"cycle_time": 25}):
        exact = solve(line, **goal, method="cp-sat", iterations=10**6)
        if exact.status == "optimal":
            search, value = alone(line, subsets.enumerating, 10**5, **goal)
            bound = search.problem.time(search.lower) if "stations" in goal else search.lower
            assert 0 < bound <= exact.value
            assert value in (None, exact.value)


def test_it_gives_up_on_too_many_sets():
    with patch.object(subsets, "MOST_IN_ALL", 100):
        search, value = alone(narrow_line(0), subsets.enumerating, 10**5, cycle_time=30)
    assert (search.lower, value) == (1, None)


def test_solve_proves_the_idle_time_of_a_long_narrow_line():
    line = long_line("narrow", 480, "straight", 400)
    result = solve(line, cycle_time=1000, iterations=20_000)
    assert result.status == "optimal"
    assert result.value > 1.05 * line.times.sum() / 1000


def test_it_leaves_wide_graphs_and_other_layouts_alone():
    assert not subsets.suits(Problem(long_line("loose", 480, "straight", 400)))
    assert not subsets.suits(Problem(long_line("narrow", 480, "u", 400)))

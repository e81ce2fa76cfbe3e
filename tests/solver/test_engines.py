"""Each engine alone, on lines too large for brute force, against CP-SAT and the checker."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from albp.core import Line, check
from albp.io import random_line as plain_line
from albp.solver import solve
from albp.solver.anneal.engine import annealing
from albp.solver.beam.by_loads import LoadBeam
from albp.solver.beam.by_tasks import TaskBeam
from albp.solver.beam.engine import widening
from albp.solver.beam.sweep import BOTH_ENDS, Tables
from albp.solver.bounds import packing_weights, prove_bounds
from albp.solver.budget import limited
from albp.solver.packing import priced_weights
from albp.solver.plan import to_balance
from albp.solver.problem import AFTER, BEFORE, Problem
from albp.solver.search import Search, take_turns
from tests.solver.brute import FEATURES, LAYOUTS, random_line

SEEDS = st.integers(0, 10**6)


def alone(line, engine, iterations, cycle_time=None, stations=None):
    """One engine's search, with no first plan and no bound to lean on."""
    with limited(1, iterations) as budget:
        problem = Problem(line)
        search = Search(problem, budget, cycle_time and problem.capacity(cycle_time), stations)
        take_turns([(engine(search), 1)], budget, lambda: search.closed)
    if search.best is None:
        return search, None
    balance = to_balance(problem, search.best)
    assert check(balance, cycle_time=cycle_time, stations=stations) == []
    return search, balance.positions if stations is None else balance.cycle_time


def beams_agree_with_cp_sat(line, beam, seed):
    for goal in ({"stations": 2 + seed % 3}, {"cycle_time": 11 + seed % 12}):
        exact = solve(line, **goal, method="cp-sat", iterations=10**6)
        assert exact.status in ("optimal", "infeasible")
        for way in (BEFORE,) if line.layout == "u" else (BEFORE, AFTER, BOTH_ENDS):

            def engine(search, way=way):
                rng = np.random.default_rng(seed)
                return widening(search, beam(Tables(search.problem)), way, 10**7, rng)

            search, value = alone(line, engine, 10**5, **goal)
            assert (search.closed, value) == (True, exact.value)


@given(SEEDS, st.sampled_from(LAYOUTS[:2]), st.sets(st.sampled_from(FEATURES[1:])))
def test_the_beam_over_loads_is_exact(seed, layout, features):
    beams_agree_with_cp_sat(random_line(seed, layout, features, 9), LoadBeam, seed)


@settings(max_examples=12)
@given(SEEDS)
def test_the_beam_over_tasks_is_exact(seed):
    beams_agree_with_cp_sat(random_line(seed, "straight", ["setups"], 7), TaskBeam, seed)


@given(SEEDS, st.sampled_from(LAYOUTS), st.sets(st.sampled_from(FEATURES)))
def test_annealing_makes_valid_plans_that_no_bound_contradicts(seed, layout, features):
    line = random_line(seed, layout, features, 14)
    for goal in ({"stations": 4}, {"cycle_time": 30}):
        search, value = alone(line, lambda s: annealing(s, np.random.default_rng(seed)), 50, **goal)
        prove_bounds(search)
        assert search.lower <= search.upper or value is None
        assert value is not None or {"workers", "zoning"} & features


@pytest.mark.parametrize("layout", LAYOUTS)
def test_annealing_finds_the_optimum_of_a_small_line(layout):
    line = random_line(3, layout, ["setups", "models"], 6)
    _, value = alone(line, lambda s: annealing(s, np.random.default_rng(0)), 500, stations=2)
    assert value == solve(line, stations=2, method="cp-sat", iterations=10**6).lower_bound


@given(st.lists(st.integers(0, 30), min_size=1, max_size=10), st.integers(30, 70))
def test_no_load_outweighs_a_packing_limit(sizes, capacity):
    sizes = np.array(sizes)
    rows = [packing_weights(sizes, capacity)]

    def priced():
        rows.extend((yield from priced_weights(sizes, capacity)))

    list(priced())
    subsets = np.arange(2 ** len(sizes))[:, None] >> np.arange(len(sizes)) & 1
    loads = subsets[subsets @ sizes <= capacity]
    for weights, limits in rows:
        assert (loads @ weights.T <= limits).all()


def test_chains_sum_all_that_lies_before_and_after():
    line = plain_line(130, 0.3)
    problem = Problem(line)
    reach = problem.precedes | np.eye(130, dtype=bool)
    assert (problem.chains == [problem.work @ reach, reach @ problem.work]).all()


def test_a_beam_without_memory_proves_nothing_false():
    line = Line(list("abcdefghi"), [3, 3, 3, 4, 4, 5, 5, 6, 7])  # 4 stations of 10 exactly

    def engine(search):
        return widening(search, LoadBeam(Tables(search.problem)), 0, 1, np.random.default_rng(0))

    search, value = alone(line, engine, 200, cycle_time=10)
    assert search.lower <= 4 <= value

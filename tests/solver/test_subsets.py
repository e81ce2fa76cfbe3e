"""The dynamic program for narrow graphs, against the beams and CP-SAT."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from albp.bench.long_lines import long_line
from albp.core import Line, Worker
from albp.solver import solve
from albp.solver.base.budget import limited
from albp.solver.base.problem import Problem
from albp.solver.base.search import Search
from albp.solver.engines.subsets import engine as subsets
from albp.solver.engines.subsets.slots import SLOTS, turns_of
from tests.solver.brute import FEATURES, random_line
from tests.solver.test_engines import SEEDS, alone

CREWS = ("two-sided", "multi-manned")
LAYOUTS = st.sampled_from(("straight", *CREWS))


def narrow_line(seed, layout="straight"):
    """More tasks than slots, so that slots change hands; too few for `solve` to enumerate."""
    rng = np.random.default_rng(seed)
    tasks = np.arange(79)
    tails = np.append(tasks + 1 - rng.integers(1, 5, 79), tasks)
    heads = np.append(tasks + 1, tasks + rng.integers(1, 5, 79))
    arcs = np.unique(np.column_stack([tails, heads]).clip(0, 79), axis=0)
    sides = rng.choice(list("LRE"), 80) if layout == "two-sided" else None
    return Line(range(80), rng.integers(0, 20, 80), arcs.tolist(), layout=layout, sides=sides)


def goals(seed):
    return {"cycle_time": 19 + seed % 30}, {"stations": 5 + seed % 40}


def bound_of(search):
    return search.lower if search.fewest_stations else search.problem.time(search.lower)


@given(SEEDS)
def test_it_proves_what_the_beams_prove(seed):
    line = narrow_line(seed)
    for goal in goals(seed):
        exact = solve(line, **goal, iterations=10**5)
        search, value = alone(line, subsets.enumerating, 10**5, **goal)
        assert (exact.status, search.closed, value) == ("optimal", True, exact.value)


@given(SEEDS, st.sampled_from(CREWS))
def test_it_proves_for_crews_what_cp_sat_proves(seed, layout):
    line = random_line(seed, layout, size=10)
    for goal in ({"stations": 1 + seed % 3}, {"cycle_time": 9 + seed % 8}):
        exact = solve(line, **goal, method="cp-sat", iterations=10**6)
        search, value = alone(line, subsets.enumerating, 10**5, **goal)
        assert (exact.status, search.closed, value) == ("optimal", True, exact.value)


@given(SEEDS, st.sampled_from(CREWS))
def test_a_line_and_its_mirror_image_have_one_optimum(seed, layout):
    line = narrow_line(seed, layout)
    arcs = [(line.tasks[after], line.tasks[before]) for before, after in line.edges]
    mirror = Line(line.tasks, line.times, arcs, layout=layout, sides=line.sides)
    for goal in goals(seed):
        searches = [alone(each, subsets.enumerating, 10**5, **goal)[0] for each in (line, mirror)]
        assert len({end for search in searches for end in (search.lower, search.upper)}) == 1


@given(SEEDS, LAYOUTS, st.integers(1, 4))
def test_crowded_steps_leave_a_true_bound_and_a_valid_plan(seed, layout, crowd):
    line = narrow_line(seed, layout)
    for goal in goals(seed):
        if layout == "straight":
            optimum = solve(line, **goal, iterations=10**5).value
        else:  # no other engine proves crews of this size
            optimum = alone(line, subsets.enumerating, 10**5, **goal)[1]
        with patch.multiple(subsets, CROWDS=(crowd,), WIDTHS=(1,)):
            search, value = alone(line, subsets.enumerating, 10**5, **goal)
        assert bound_of(search) <= optimum <= value


@given(SEEDS, LAYOUTS, st.sets(st.sampled_from(FEATURES)))
def test_other_rules_leave_a_true_bound(seed, layout, features):
    line = random_line(seed, layout, features, 8 if layout == "straight" else 6)
    for goal in ({"stations": 3}, {"cycle_time": 25}):
        exact = solve(line, **goal, method="cp-sat", iterations=10**6)
        if exact.status == "optimal":
            search, value = alone(line, subsets.enumerating, 10**5, **goal)
            assert 0 < bound_of(search) <= exact.value
            assert value in (None, exact.value)


def test_it_staffs_no_crews_beyond_the_pool():
    pool = [Worker(name) for name in "xyz"]
    line = Line("abcd", [5] * 4, [], layout="multi-manned", workers=pool)
    search, value = alone(line, subsets.enumerating, 10**5, stations=2)
    assert value in (None, 10)
    assert bound_of(search) == 5


def test_too_many_labels_leave_a_plan_but_no_bound():
    with patch.object(subsets, "MOST_IN_ALL", 100):
        search, value = alone(narrow_line(0), subsets.enumerating, 10**5, cycle_time=30)
    assert search.lower == 1 < value


@pytest.mark.parametrize("layout", ["straight", *CREWS])
def test_a_wider_graph_gets_a_plan_within_the_budget_but_no_bound(layout):
    line = long_line("middling", 480, layout, 400)
    assert turns_of(Problem(line)).most_at_once > SLOTS
    search, value = alone(line, subsets.enumerating, 300, cycle_time=1000)
    assert search.lower == 1
    assert value < solve(line, cycle_time=1000, method="positional-weight").value


@pytest.mark.parametrize("layout", ["straight", *CREWS])
def test_solve_proves_the_idle_time_of_a_long_narrow_line(layout):
    line = long_line("narrow", 480, layout, 400)
    lanes = 1 if layout == "straight" else 2
    result = solve(line, cycle_time=1000, iterations=20_000 * lanes**3)
    assert result.status == "optimal"
    assert result.value > 1.05 * line.times.sum() / 1000 / lanes


def test_it_leaves_wide_graphs_and_other_layouts_alone():
    def share(graph, layout, **changes):
        problem = Problem(long_line(graph, 480, layout, 400).replace(**changes))
        with limited(1, 1) as budget:
            return subsets.share(Search(problem, budget, 1000, None))

    assert share("narrow", "multi-manned") > 0
    assert share("narrow", "multi-manned", workers_per_station=3) == 0
    assert share("narrow", "u") == share("loose", "straight") == 0

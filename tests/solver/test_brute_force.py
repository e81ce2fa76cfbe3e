"""On small lines of every kind, the answers are those of trying every balance."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from albp.solver import pareto, rebalance, solve
from tests.solver.brute import FEATURES, LAYOUTS, all_balances, random_line

SEEDS = st.integers(0, 10**6)
COMBINATIONS = [chosen for count in range(5) for chosen in combinations(FEATURES, count)]
WORK = 200_000  # a limit that does not depend on the machine; proofs end far sooner


def small(seed, layout, features):
    """A line, and as many stations as brute force can bear."""
    size, stations = (5 - ("setups" in features), 3) if layout == "straight" else (4, 2)
    return random_line(seed, layout, features, size), stations


@pytest.mark.parametrize("features", COMBINATIONS, ids="+".join)
@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=2)
@given(seed=SEEDS)
def test_solve_equals_brute_force(layout, features, seed):
    seed += 1000 * COMBINATIONS.index(features)
    line, stations = small(seed, layout, features)
    found = {(b.cycle_time, b.positions) for b in all_balances(line, stations)}
    for method in ("auto", "cp-sat"):
        result = solve(line, stations=stations, method=method, iterations=WORK)
        if not found:
            assert (result.status, result.value) == ("infeasible", None)
            assert result.reason
            continue
        shortest = min(found)[0]
        assert (result.status, result.value, result.lower_bound) == ("optimal", shortest, shortest)
        cycle_time = shortest + seed % 3 + 0.5
        fewest = min(positions for cycle, positions in found if cycle <= cycle_time)
        result = solve(line, cycle_time=cycle_time, method=method, iterations=WORK)
        assert (result.status, result.value, result.lower_bound) == ("optimal", fewest, fewest)


@pytest.mark.parametrize(
    ("against", "needs", "figure"),
    [
        ("cost", "workers", "cost"),
        ("setups", "setups", "total_setup"),
        ("stations", "", "positions"),
    ],
)
@settings(max_examples=5)
@given(seed=SEEDS, layout=st.sampled_from(LAYOUTS), features=st.sampled_from(COMBINATIONS))
def test_fronts_equal_brute_force(against, needs, figure, seed, layout, features):
    line, stations = small(seed, layout, (*features, needs))
    points = {(b.cycle_time, getattr(b, figure)) for b in all_balances(line, stations)}
    front = [p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)]
    result = pareto(line, against, stations=stations, iterations=WORK)
    assert [(b.cycle_time, getattr(b, figure)) for b in result.balances] == sorted(front)
    assert result.status == ("optimal" if front else "infeasible")


@settings(max_examples=12)
@given(seed=SEEDS, layout=st.sampled_from(LAYOUTS), features=st.sampled_from(COMBINATIONS))
def test_rebalancing_equals_brute_force(seed, layout, features):
    line, stations = small(seed, layout, features)
    rng = np.random.default_rng(seed)
    current = {task: int(rng.integers(1, 4)) for task in line.tasks[1:]}
    cycle_time = int(rng.integers(9, 20))
    moves = [
        sum(current.get(task, s.position) != s.position for s in b.stations for task in s.all_tasks)
        for b in all_balances(line, stations)
        if b.cycle_time <= cycle_time
    ]
    result = rebalance(
        line.replace(current=current), cycle_time, stations=stations, iterations=WORK
    )
    assert result.status == ("optimal" if moves else "infeasible")
    assert result.value == result.lower_bound == min(moves, default=None)

"""What `solve` does beyond its objective: the polish, and the reasons for having no balance."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from albp import Line, Worker, check, solve
from albp.bench.planted import plant
from albp.io import random_line
from albp.solver import rebalance
from albp.solver.base.budget import limited
from albp.solver.base.figures import figure
from albp.solver.base.plan import cycle_of, to_balance
from albp.solver.base.problem import Problem
from albp.solver.base.search import Search, SearchWithin
from albp.solver.engines.portfolio import start
from albp.solver.polish.levelling import levelling
from tests.solver import brute
from tests.solver.test_brute_force import WORK, polish_agrees

SEEDS = st.integers(0, 10**6)


@settings(max_examples=8)
@given(SEEDS, st.sampled_from(brute.LAYOUTS[:2]))
def test_a_plain_line_equals_brute_force(seed, layout):
    line = brute.random_line(seed, layout, size=6 if layout == "straight" else 4)
    line = line.replace(current={task: 1 + (seed >> n) % 3 for n, task in enumerate(line.tasks)})
    polish_agrees(line, 3, list(brute.all_balances(line, 3)), seed)


def test_the_status_and_the_value_keep_their_meaning():
    line = random_line(40, 0.3, (5, 60))
    rough, polished = (
        solve(line, cycle_time=150, iterations=WORK, polish=p) for p in (False, True)
    )
    assert repr(rough) == repr(polished)
    shortest = solve(line, stations=rough.value, iterations=WORK, polish=False)
    assert polished.best.cycle_time == shortest.lower_bound < rough.best.cycle_time
    assert polished.best.smoothness < shortest.best.smoothness


@settings(max_examples=20)
@given(SEEDS, st.sampled_from(brute.LAYOUTS), st.sets(st.sampled_from(brute.FEATURES)))
def test_levelling_offers_only_valid_plans_with_their_true_smoothness(seed, layout, features):
    problem, rng = (
        Problem(brute.random_line(seed, layout, features, 12)),
        np.random.default_rng(seed),
    )
    with limited(1, WORK) as budget:
        first = Search(problem, budget, None, 4)
        start(first, rng)
        if (plan := first.best) is None:
            return
        limits = 2 * cycle_of(problem, plan), 4
        search = SearchWithin(problem, budget, limits, "unevenness", 10**9)
        search.offer(plan)
        offered = []
        search.offer = offered.append
        list(zip(range(30), levelling(search, rng), strict=False))
    for plan in [first.best, *offered]:
        balance = to_balance(problem, plan)
        assert check(balance, cycle_time=problem.time(limits[0])) == []
        unevenness = figure(problem, plan, "unevenness")
        assert balance.smoothness == pytest.approx(problem.time(1) * unevenness**0.5)


def test_levelling_finds_the_even_split_of_a_longer_line():
    """A long task sets the cycle, so nothing else asks the other stations to be alike."""
    times = [100, *np.array([[t, 40 - t] for t in range(1, 17)]).ravel()]
    result = solve(Line(range(33), times, apart=[(1, 3)]), stations=8, iterations=WORK)
    assert sorted(result.best.loads) == [91] * 4 + [92] * 3 + [100]


@pytest.mark.parametrize("layout", brute.LAYOUTS)
def test_no_line_is_worse_than_todays_and_an_equal_one_moves_nothing(layout):
    line = random_line(40, 0.3, (5, 60)).replace(layout=layout)
    today = solve(line, stations=4, iterations=2000).best
    current = {task: s.position for s in today.stations for task in s.all_tasks}
    hasty = solve(line.replace(current=current), stations=4, iterations=1, seed=1).best
    if layout == "straight":
        assert hasty.cycle_time <= today.cycle_time and hasty.moves == 0
    again = solve(line.replace(current=current), stations=4, iterations=2000, seed=1).best
    assert again.cycle_time <= today.cycle_time


def test_a_two_sided_line_gives_up_a_shorter_cycle_for_a_worker():
    best = solve(Line("abc", [5, 5, 5], sides="EEE"), cycle_time=15).best
    assert (len(best.stations), best.cycle_time) == (1, 15)


CHAIN = Line("abcdef", [4] * 6, ["ab", "bc", "cd", "de", "ef"])


def test_a_reason_names_only_the_restrictions_that_clash():
    line = CHAIN.replace(together=["bd", "ef"], apart=["af", "bc", "ae"], pinned={"a": 1})
    reason = solve(line, cycle_time=20, iterations=WORK).reason
    assert reason.endswith(
        "precedence, the tasks to keep together (b+d), the tasks to keep apart (b/c)"
    )


@pytest.mark.parametrize(
    ("changes", "nearest"),
    [
        ({"workers": [Worker("v"), Worker("w")]}, "2 stations and needs a cycle time of 12"),
        ({"together": ["bd"]}, "stations and needs a cycle time of 12"),
        ({"apart": ["abc"], "cycle_time": None, "stations": 2}, "has 3 stations"),
    ],
)
def test_a_reason_says_what_comes_nearest(changes, nearest):
    result = solve(CHAIN.replace(**{"cycle_time": 10} | changes), iterations=WORK)
    assert result.status == "infeasible" and result.reason.endswith(nearest)


def test_rebalancing_says_what_its_stations_need():
    result = rebalance(CHAIN.replace(current={"a": 1}), 7, stations=3, iterations=WORK)
    assert result.reason.endswith("3 stations and needs a cycle time of 8")


def test_rebalancing_needs_no_cap_on_stations_to_move_few_tasks():
    planted = plant("straight+pins+zoning+rebalance", 150, 0)
    assert rebalance(planted.line, 1000, iterations=20_000).value <= planted.moves

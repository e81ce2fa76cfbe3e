"""On small lines of every kind, the answers are those of trying every balance.

`python -m tests.solver.test_brute_force 3000` tries that many lines with fine times.
"""

import sys
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from albp import check
from albp.solver import pareto, rebalance, solve
from tests.solver.brute import FEATURES, LAYOUTS, all_balances, magnified, random_line

SEEDS = st.integers(0, 10**6)
COMBINATIONS = [chosen for count in range(5) for chosen in combinations(FEATURES, count)]
KINDS = {
    "seed": SEEDS,
    "layout": st.sampled_from(LAYOUTS),
    "features": st.sampled_from(COMBINATIONS),
}
FRONTS = {"cost": "cost", "setups": "total_setup", "stations": "positions"}
WORK = 200_000  # a limit that does not depend on the machine; proofs end far sooner
BARE = {"iterations": WORK, "polish": False}


def small(seed, layout, features, fine=True):
    """A line with today's positions, and as many stations as brute force can bear."""
    size, stations = (5 - ("setups" in features), 3) if layout == "straight" else (4, 2)
    line = random_line(seed, layout, features, size)
    rng = np.random.default_rng(seed)
    line = line.replace(current={task: int(rng.integers(1, 4)) for task in line.tasks[1:]})
    return magnified(line, seed) if fine else line, stations


def some_cycle_time(balances, seed):
    """One that a balance meets exactly, or misses by the least that a time can differ."""
    cycles = sorted({balance.cycle_time for balance in balances}) or [1]
    return max(1e-6, round(cycles[seed % min(len(cycles), 5)] - seed % 2 * 1e-6, 6))


def agrees(result, values):
    best = min(values, default=None)
    status = "infeasible" if best is None else "optimal"
    assert (result.status, result.value, result.lower_bound) == (status, best, best)
    assert result.balances or result.reason


def cycle_agrees(line, stations, balances, seed):
    for method in ("auto", "cp-sat"):
        result = solve(line.replace(current={}), stations=stations, method=method, **BARE)
        agrees(result, [balance.cycle_time for balance in balances])


def stations_agree(line, stations, balances, seed):
    cycle_time = some_cycle_time(balances, seed)
    for method in ("auto", "cp-sat"):
        result = solve(line.replace(current={}), cycle_time=cycle_time, method=method, **BARE)
        if fitting := [b.positions for b in balances if b.cycle_time <= cycle_time]:
            agrees(result, fitting)
        else:
            assert result.status == "infeasible" or result.value == result.lower_bound > stations


def solve_agrees(*case):
    cycle_agrees(*case)
    stations_agree(*case)


def front_agrees(line, stations, balances, against):
    figure, front = FRONTS[against], []
    for point in sorted({(b.cycle_time, getattr(b, figure)) for b in balances}):
        if not front or point[1] < front[-1][1]:
            front.append(point)
    result = pareto(line, against, stations=stations, iterations=WORK)
    assert [(b.cycle_time, getattr(b, figure)) for b in result.balances] == front
    assert result.status == ("optimal" if front else "infeasible")


def rebalance_agrees(line, stations, balances, seed):
    cycle_time = some_cycle_time(balances, seed)
    moves = [
        sum(line.current.get(t, s.position) != s.position for s in b.stations for t in s.all_tasks)
        for b in balances
        if b.cycle_time <= cycle_time
    ]
    agrees(rebalance(line, cycle_time, stations=stations, iterations=WORK), moves)


def polish_agrees(line, stations, balances, seed):
    crews = line.layout in LAYOUTS[2:]

    def merits(b, first):
        workers = len(b.stations) * crews
        return getattr(b, first), workers, b.cycle_time, pytest.approx(b.smoothness), b.moves

    def rank(b, first):
        return *merits(b, first)[:3], round(b.smoothness, 9), b.moves

    # Empty positions are closed up, but for those that a pin needs.
    last_pin = max(line.pinned.values(), default=0)
    balances = [
        b
        for b in balances
        if {*range(last_pin + 1, b.positions)} <= {station.position for station in b.stations}
    ]
    cycle_time = some_cycle_time(balances, seed) * 1.3
    goals = {"positions": {"cycle_time": cycle_time}, "cycle_time": {"stations": stations}}
    for first, goal in goals.items():
        if fitting := [balance for balance in balances if not check(balance, **goal)]:
            best = min(fitting, key=lambda balance, first=first: rank(balance, first))
            assert merits(solve(line, **goal, iterations=WORK).best, first) == merits(best, first)


@pytest.mark.parametrize("features", COMBINATIONS, ids="+".join)
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("fine", [False, True])
def test_solve_equals_brute_force(fine, layout, features):
    seed = 10 * COMBINATIONS.index(features) + 2 * LAYOUTS.index(layout) + fine
    line, stations = small(seed, layout, features, fine)
    solve_agrees(line, stations, list(all_balances(line, stations)), seed // 2)


@pytest.mark.parametrize("against", FRONTS)
@settings(max_examples=6)
@given(**KINDS, fine=st.booleans())
def test_fronts_equal_brute_force(against, seed, layout, features, fine):
    line, stations = small(
        seed, layout, (*features, {"cost": "workers"}.get(against, against)), fine
    )
    front_agrees(line, stations, list(all_balances(line, stations)), against)


@pytest.mark.parametrize("question", [rebalance_agrees, polish_agrees])
@settings(max_examples=16)
@given(**KINDS, fine=st.booleans())
def test_rebalancing_and_polishing_equal_brute_force(question, seed, layout, features, fine):
    line, stations = small(seed, layout, features, fine)
    question(line, stations, list(all_balances(line, stations)), seed)


def ask_about(seed):
    """Each of the 64 kinds of line gets one question after another."""
    line, stations = small(seed, LAYOUTS[seed % 4], COMBINATIONS[seed // 4 % 16])
    balances, (variant, question) = list(all_balances(line, stations)), divmod(seed // 64, 6)
    if question == 5:
        fronts = ["stations", *["cost"] * bool(line.workers), *["setups"] * line.has_setups]
        front_agrees(line, stations, balances, fronts[variant % len(fronts)])
    else:
        asking = [cycle_agrees, stations_agree, rebalance_agrees][question % 3]
        asking(line, stations, balances, seed // 64 + variant)


if __name__ == "__main__":
    seeds = range(*map(int, sys.argv[1:]))
    for number in seeds:
        print(number, end="\r", flush=True)
        ask_about(number)
    print(f"all answers on {len(seeds)} lines equal brute force")

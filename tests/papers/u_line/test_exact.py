from itertools import combinations_with_replacement, permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from albp import Balance, Station
from albp.io.generator import random_line
from albp.papers import u_line


@st.composite
def lines(draw, tasks, stations):
    seed = draw(st.integers(0, 10**6))
    graph = random_line(draw(tasks), draw(st.floats(0.3, 1)), (0, 9), seed=seed)
    setups = draw(st.sampled_from([0, 0.25, 2]))
    return u_line.generate(
        graph, draw(stations), seed, forward_setup=setups, backward_setup=2 * setups
    )


def brute_force(line):
    """The Pareto front over every order, every way to cut it, and every staffing."""
    points = set()
    for order in permutations(line.tasks):
        if any(order.index(a) > order.index(b) for a, b in line.arcs):
            continue
        for cuts in combinations_with_replacement(range(len(line) + 1), 2 * line.stations - 1):
            zones = [order[a:b] for a, b in zip((0, *cuts), (*cuts, None), strict=True)]
            for staff in permutations(line.workers, line.stations):
                stations = [
                    Station(k + 1, zones[k], zones[-1 - k], worker=w.name)
                    for k, w in enumerate(staff)
                ]
                balance = Balance(line, stations)
                points.add((balance.cycle_time, balance.cost))
    return sorted(
        p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)
    )


@settings(max_examples=20)
@given(lines(st.integers(1, 5), st.integers(1, 2)) | lines(st.just(3), st.just(3)))
def test_cp_sat_equals_brute_force(line):
    truth = brute_force(line)
    front, best = u_line.exact_front(line, time_limit=None), u_line.exact(line, time_limit=None)
    assert (front.status, best.status) == ("optimal", "optimal")
    assert [(balance.cycle_time, balance.cost) for balance in front.balances] == truth
    assert best.value == best.lower_bound == truth[0][0]


@settings(max_examples=8)
@given(lines(st.integers(3, 4), st.just(2)), st.sampled_from([0, -1]))
def test_the_published_milp_equals_brute_force_and_cp_sat(line, point):
    cycle_time, cost = brute_force(line)[point]
    for model in (u_line.milp, u_line.exact):
        result = model(line, max_cost=cost, time_limit=None)
        assert (result.status, result.value) == ("optimal", cycle_time)


@pytest.mark.parametrize("model", [u_line.milp, u_line.exact])
def test_no_worker_is_cheap_enough(model):
    assert model(u_line.generate(random_line(3), 2), max_cost=1).status == "infeasible"


def test_optimal_is_not_said_without_a_proof():
    line = u_line.generate(random_line(16), 5)
    assert u_line.exact(line, work=0.2).status in ("feasible", "unknown")
    assert u_line.exact_front(line, work=0.2).status in ("feasible", "unknown")
    assert u_line.milp(u_line.generate(random_line(3), 2), positions=1).status == "feasible"

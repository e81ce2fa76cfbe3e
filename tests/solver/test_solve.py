"""What a user of `solve`, `pareto` and `rebalance` can rely on."""

import math
import subprocess
import sys
import threading
from itertools import islice

import numpy as np
import pytest

from albp import InputError, Line, Worker, check
from albp.io import random_line
from albp.papers import setups, two_sided, u_line
from albp.solver import pareto, rebalance, solve
from albp.solver.engines.anneal.run import cool
from tests.solver import brute

BRACKET = Line(["cut", "bend", "weld"], [4, 14, 6], [("cut", "bend"), ("bend", "weld")])
HARD = u_line.generate(random_line(60, 0.3), 9)  # far beyond any proof


def test_decimals_are_exact():
    result = solve(Line(["a", "b"], [0.1, 0.2]), cycle_time=0.3)
    assert (result.status, result.value, result.best.cycle_time) == ("optimal", 1, 0.3)


def test_the_longest_and_finest_times_do_not_overflow():
    line = Line(list("abcde"), [1e8, 99_999_999.999999, 5e7, 0.000001, 5e7])
    for layout in brute.LAYOUTS[:2]:
        assert solve(line, stations=3, layout=layout).value == 1e8
    assert solve(line, cycle_time=1e30).value == 1


def test_the_goal_defaults_to_the_lines_own():
    assert solve(BRACKET.replace(cycle_time=20, stations=3)).objective == "stations"
    assert solve(BRACKET.replace(cycle_time=20), stations=3).value == 14
    assert solve(BRACKET.replace(stations=2)).value == 18
    assert solve(BRACKET.replace(workers=[Worker("Ada"), Worker("Bo")])).value == 18


def test_a_u_line_can_pair_first_and_last():
    result = solve(BRACKET, stations=2, layout="u")
    assert (result.value, result.best.stations[0].exit_tasks) == (14, ("weld",))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "no cycle time and no number of stations"),
        ({"cycle_time": 20, "stations": 2}, "not both"),
        ({"cycle_time": math.nan}, "the cycle time"),
        ({"stations": 0}, "number of stations"),
        ({"stations": 2, "layout": "v"}, "unknown layout"),
        ({"stations": 2, "method": "magic"}, "unknown method"),
        ({"stations": 2, "time_limit": -1}, "time limit"),
        ({"stations": 2, "iterations": 0}, "iterations"),
        ({"stations": 2, "threads": 0}, "threads"),
        ({"stations": 2, "seed": -1}, "seed"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        solve(BRACKET, **arguments)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: solve("tasks.csv", stations=2), "albp.read"),
        (lambda: solve(BRACKET.replace(pinned={"cut": 10**9}), cycle_time=20), "far beyond"),
        (lambda: pareto(BRACKET, "cost", stations=2), "needs workers"),
        (lambda: pareto(BRACKET, "setups", stations=2), "needs setup times"),
        (lambda: pareto(BRACKET, "noise"), "choose from"),
        (lambda: rebalance(BRACKET, 20), "current station"),
    ],
)
def test_calls_that_make_no_sense_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"cycle_time": 10}, "task bend takes 14, more than the cycle time 10"),
        ({"cycle_time": 15, "together": [("cut", "bend")]}, "must be together and take 18"),
        ({"cycle_time": 15, "pinned": {"weld": 1}}, "weld is pinned to station 1"),
        ({"cycle_time": 15, "workers": [Worker("Ada")]}, "more workers than the pool's 1"),
        ({"cycle_time": 15, "together": [("cut", "weld")]}, "keep together (cut+weld)"),
        ({"stations": 2, "pinned": {"cut": 2, "weld": 1}}, "cut comes before task weld"),
        ({"stations": 2, "pinned": {"weld": 3}}, "but the line has 2"),
        ({"stations": 2, "apart": [("cut", "bend", "weld")]}, "must be apart"),
        ({"workers": [Worker("Ada")], "worker_times": [[1, np.inf, 1]]}, "can do task bend"),
    ],
)
def test_an_impossible_line_says_why(changes, reason):
    result = solve(BRACKET.replace(**changes))
    assert (result.status, result.balances) == ("infeasible", ())
    assert reason in result.reason


def test_the_rules_are_those_of_the_textbooks():
    line = Line(list("abcd"), [2, 5, 6, 3], [("a", "c"), ("c", "d")])

    def loads(method):
        return [s.tasks for s in solve(line, cycle_time=8, method=method).best.stations]

    assert loads("positional-weight") == [("a", "c"), ("b", "d")]
    assert loads("largest-candidate") == [("b", "a"), ("c",), ("d",)]
    assert len(loads("comsoal")) == 2


@pytest.mark.parametrize("method", ["positional-weight", "largest-candidate", "comsoal"])
@pytest.mark.parametrize("layout", brute.LAYOUTS)
def test_the_rules_heed_every_feature(method, layout):
    lines = [brute.random_line(seed, layout, brute.FEATURES, 14) for seed in range(8)]
    results = [solve(line, stations=4, method=method, iterations=10) for line in lines]
    found = [result for result in results if result.balances]
    assert found
    assert all(check(r.best, stations=4) == [] and r.lower_bound <= r.value for r in found)


def test_iterations_give_one_result_whatever_the_clock():
    def run(seed, time_limit):
        return solve(HARD, iterations=300, seed=seed, time_limit=time_limit).best.stations

    assert run(1, 1e-9) == run(1, 100) != run(2, 100)
    fronts = [pareto(HARD, iterations=500, time_limit=limit).balances for limit in (1e-9, 100)]
    assert fronts[0] == fronts[1]


def test_cp_sat_keeps_to_iterations_too():
    line = brute.random_line(1, "straight", ["workers"], 40, longest=999)
    runs = [solve(line, stations=7, method="cp-sat", iterations=5000) for _ in range(2)]
    assert runs[0].status == "feasible"
    assert runs[0].best.stations == runs[1].best.stations


def test_there_is_a_balance_however_short_the_time():
    result = solve(HARD, time_limit=1e-9)
    assert result.status == "feasible"
    assert 0 < result.lower_bound < result.value


def test_the_history_falls_to_the_value():
    result = solve(HARD, iterations=300)
    seconds, values = zip(*result.history, strict=True)
    assert list(seconds) == sorted(seconds)
    assert list(values) == sorted(set(values), reverse=True)
    assert len(values) > 2
    assert values[-1] == result.value


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_gives_the_best_so_far(monkeypatch, threads):
    def pressed(*arguments, **options):
        yield from islice(cool(*arguments, **options), 3)
        if threading.current_thread() is threading.main_thread():
            raise KeyboardInterrupt

    monkeypatch.setattr("albp.solver.engines.anneal.engine.cool", pressed)
    result = solve(HARD, time_limit=600, threads=threads)
    assert (result.status, result.reason) == ("feasible", "the search was interrupted")


@pytest.mark.parametrize("layout", brute.LAYOUTS[:2])
def test_threads_prove_the_same_optimum(layout):
    line = random_line(30, 0.6, (5, 60))
    one, four = (
        solve(line, stations=9, layout=layout, iterations=10**6, threads=n) for n in (1, 4)
    )
    assert (four.status, four.value) == ("optimal", one.value)


def test_a_crew_is_no_larger_than_it_need_be():
    chain = [("a", "b"), ("b", "c")]
    line = Line(list("abcde"), [4, 4, 4, 3, 3], chain, layout="multi-manned", workers_per_station=4)
    best = solve(line, cycle_time=12).best
    assert (best.positions, len(best.stations)) == (1, 2)


@pytest.mark.parametrize(
    ("layout", "longest"),
    [("straight", 300), ("straight", 900), ("u", 900), ("two-sided", 300), ("multi-manned", 300)],
)
def test_a_long_line_comes_close_to_its_bound(layout, longest):
    rng = np.random.default_rng(0)
    arcs = [(max(0, task - rng.integers(1, 50)), task) for task in range(1, 10_000)]
    line = Line(range(10_000), rng.integers(1, longest, 10_000), arcs, layout=layout)
    assert solve(line, cycle_time=1000, iterations=10_000).gap < 0.02


def test_a_long_line_of_large_tasks_gets_a_short_cycle():
    rng = np.random.default_rng(0)
    arcs = [(max(0, task - rng.integers(1, 50)), task) for task in range(1, 2_000)]
    line = Line(range(2_000), rng.normal(480, 150, 2_000).clip(1, 900).round(), arcs)
    assert solve(line, stations=960, iterations=10_000).gap < 0.02


def test_a_millisecond_of_work_beats_the_two_sided_papers_heuristic():
    for line in two_sided.problems().values():
        assert solve(line, iterations=10).value <= two_sided.heuristic(line).balance.cycle_time


def test_a_plain_line_loads_neither_or_tools_nor_pandas():
    code = (
        "import sys, albp; from albp.io import random_line;"
        "albp.solve(random_line(20), stations=7);"
        "assert not {'ortools', 'pandas'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_front_against_setups_is_the_papers_exact_one():
    line = setups.generate(random_line(7), 3, longest_setup=0.75)
    ours = pareto(line, "setups", iterations=10**6)
    theirs = setups.exact_front(line)
    points = [[(b.cycle_time, b.total_setup) for b in r.balances] for r in (ours, theirs)]
    assert ours.status == "optimal"
    assert points[0] == points[1]


def test_a_large_front_falls_from_end_to_end():
    result = pareto(HARD, iterations=1000)
    cycles, costs = np.array([(b.cycle_time, b.cost) for b in result.balances]).T
    assert result.status == "feasible"
    assert len(cycles) > 9
    assert (np.diff(cycles) > 0).all()
    assert (np.diff(costs) < 0).all()
    assert costs[-1] == min(worker.cost for worker in HARD.workers)


def test_the_front_against_stations_ends_where_more_do_not_help():
    result = pareto(BRACKET, "stations")
    assert result.status == "optimal"
    assert [(b.cycle_time, b.positions) for b in result.balances] == [(14, 3), (18, 2), (24, 1)]


def test_rebalancing_moves_only_what_it_must():
    line = BRACKET.replace(current={"cut": 1, "bend": 1, "weld": 2})
    for cycle_time, stations, moves in [(18, None, 0), (14, None, 2), (24, 1, 1)]:
        result = rebalance(line, cycle_time, stations=stations)
        assert (result.status, result.objective, result.value) == ("optimal", "moves", moves)
    assert rebalance(line, 14, stations=2).status == "infeasible"

"""Proofs are true whatever the size of the numbers, and the one model is strong."""

import _thread
import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.sat.python.cp_model import CpModel

from albp import Balance, Line, Result, Station, Worker, solve
from albp.io import random_line
from albp.io.datasets import classic
from albp.papers import learning, motorcycle, setups, two_sided, u_line
from albp.solver.base import neighbours, runner
from albp.solver.base.bounds import prove_bounds
from albp.solver.base.budget import limited
from albp.solver.base.model.by_worker import workers_needed
from albp.solver.base.model.frame import Frame
from albp.solver.base.plan import make_plan
from albp.solver.base.problem import Problem
from albp.solver.base.search import Search
from tests.solver import brute

PAIR = [Worker("v"), Worker("w")]
DEFAULT = 100_000  # the iterations that stand for the default limit


# On the next three lines, CP-SAT's presolve of the numbers as they are gives a false proof.


@pytest.mark.parametrize("seed", range(4))
def test_a_solvable_line_is_not_called_infeasible(seed):
    forward, backward = np.zeros((2, 4, 4))
    forward[2, 3] = 94444.444435
    backward[2:] = [[66666.66666, 99999.99999, 0, 49999.999995], [0, 72222.222215, 0, 0]]
    line = Line(
        "abcd",
        [1] * 4,
        ["ad", "bc"],
        layout="multi-manned",
        workers_per_station=3,
        workers=PAIR,
        worker_times=[
            [0.000559, 38888.889243, 16666.666814, 5555.55556],
            [0.000967, 38888.889003, 16666.667074, 5555.55625],
        ],
        forward_setups=forward,
        backward_setups=backward,
        pinned={"d": 2},
        together=["bc"],
    )
    result = solve(line, cycle_time=97222.223986, seed=seed, iterations=DEFAULT, polish=False)
    assert result.status == "optimal"


def test_the_bound_on_two_tasks_is_their_optimum():
    times, setups = [[73076.9231, 0.000338], [80769.231249, 0.000197]], [[0, 0], [34615.384614, 0]]
    line = Line("ab", [1, 1], ["ab"], workers=PAIR, worker_times=times, backward_setups=setups)
    result = solve(line, stations=3, layout="u", method="cp-sat", iterations=DEFAULT)
    assert result.value == result.lower_bound == 73076.9231


def test_times_from_a_spreadsheets_formulas_get_the_true_optimum():
    rng = np.random.default_rng(4)
    size = int(rng.integers(12, 22))
    graph = random_line(size, float(rng.uniform(0.1, 0.6)), seed=4)
    times = rng.uniform(60, 600, size).round(6)
    rng.integers(2, 5)  # keeps the draw that shows the fault
    line = graph.replace(
        times=times,
        layout="two-sided",
        sides=list(rng.choice(list("LREE"), size)),
        workers=[Worker(f"w{k}") for k in range(6)],
        worker_times=(times * np.random.default_rng(4).uniform(0.6, 1.4, (6, size))).round(6),
    )
    result = solve(line, stations=3, iterations=DEFAULT, polish=False)
    assert result.lower_bound <= result.value <= 1136.705616


@settings(max_examples=6)
@given(st.integers(0, 10**6))
def test_the_papers_models_say_nothing_false_of_fine_times(seed):
    graph = random_line(3, seed=seed)
    cases = [
        (u_line.generate(graph, 2, seed), u_line.exact, u_line.milp),
        (two_sided.generate(graph, 2, 2, seed), two_sided.exact, two_sided.milp),
    ]
    for line, exact, milp in cases:
        line = brute.magnified(line, seed)
        best = min(balance.cycle_time for balance in brute.all_balances(line, 2))
        proven, published = exact(line, time_limit=None), milp(line, time_limit=None)
        assert (proven.status, proven.value) == ("optimal", best)
        assert published.status != "infeasible" and (published.lower_bound or 0) <= best
        assert published.status != "optimal" or published.value == best


def test_a_milp_on_large_numbers_gives_a_balance_but_no_proof():
    line = Line("abc", [1000.000001, 2000, 3000], forward_setups=np.zeros((3, 3)))
    result = setups.milp(line, 2, time_limit=None)
    assert (result.status, result.value, result.lower_bound) == ("feasible", 3000.000001, 0)


def test_a_plan_below_a_bound_ends_all_trust_in_bounds():
    problem, both = Problem(Line("ab", [2, 3])), np.arange(2)
    with limited(1, 1) as budget:
        search = Search(problem, budget, None, 2)
    search.prove(4)
    search.offer(make_plan(problem, both, both, 0 * both, np.zeros((2, 1), np.int64)))
    search.prove(3)
    assert (search.upper, search.lower, search.closed) == (3, 0, False)


def test_a_result_drops_a_bound_that_its_balance_refutes():
    balance = Balance(Line("ab", [2, 3]), [Station(1, "ab")])
    result = Result("optimal", "cycle_time", [balance], 5.000001)
    assert (result.status, result.lower_bound) == ("feasible", None)


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from(brute.LAYOUTS))
def test_the_bound_by_neighbours_is_never_above_the_optimum(seed, layout):
    line = brute.random_line(seed, layout, ["setups", "workers"], 5)
    for goal in ({"stations": 2}, {"cycle_time": 12}):
        best = solve(line, **goal, method="cp-sat", iterations=DEFAULT).value
        with limited(1, 1000) as budget:
            problem = Problem(line)
            capacity = problem.capacity(12) if "cycle_time" in goal else None
            search = Search(problem, budget, capacity, goal.get("stations"))
            if best is not None and neighbours.suits(search):
                list(neighbours.pricing(search))
                assert (search.lower if capacity else problem.time(search.lower)) <= best


def test_the_bound_by_neighbours_beats_the_others():
    with limited(1, 1000) as budget:
        search = Search(Problem(u_line.generate(random_line(40), 6)), budget, None, 6)
        prove_bounds(search)
        before = search.lower
        list(neighbours.pricing(search))
    assert search.lower > 1.02 * before


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_the_relaxation_by_worker_is_exact_without_zoning(seed):
    line = brute.random_line(seed, "straight", ["workers", "models"], 4)
    problem = Problem(line)
    frame = Frame(problem, problem.capacity(14), 3, lambda: False)
    frame.cp.minimize(workers_needed(frame))
    with limited(1, DEFAULT) as budget:
        outcome = runner.run(frame.cp, budget)
    lengths = [b.positions for b in brute.all_balances(line, 3) if b.cycle_time <= 14]
    assert (outcome.bound if outcome.found else None) == min(lengths, default=None)


@pytest.mark.parametrize(
    "make",
    [
        lambda: u_line.generate(classic("jackson"), 4),
        lambda: motorcycle.plant().replace(workers=map(Worker, "abcde"), cycle_time=None),
        lambda: two_sided.problems()["P25D2"],
        lambda: learning.as_printed(learning.table2_plants()["Ex12"]),
    ],
)
def test_solve_proves_the_papers_hard_small_cases(make, benchmarks):
    assert solve(make(), iterations=DEFAULT, polish=False).status == "optimal"


def endless_model():
    """A Golomb ruler of 20 marks, which nobody proves in hours."""
    cp = CpModel()
    marks = [cp.new_int_var(0, 400, "") for _ in range(20)]
    gaps = [later - mark for n, mark in enumerate(marks) for later in marks[n + 1 :]]
    cp.add_all_different(gaps)
    for gap in gaps:
        cp.add(gap > 0)
    cp.minimize(marks[-1])
    return cp


def test_a_run_that_takes_too_much_memory_is_stopped(monkeypatch):
    monkeypatch.setattr(runner, "MEMORY", -(10**12))
    with limited(60, None) as budget:
        outcome = runner.run(endless_model(), budget)
    assert outcome.swollen and not outcome.finished and not budget.over


def test_a_run_hears_ctrl_c_without_a_signal():
    """`interrupt_main` wakes no waiting thread, just as Ctrl-C on Windows does not."""
    model = endless_model()
    pressed = threading.Timer(0.05, _thread.interrupt_main)

    def press_once():
        if pressed.ident is None:
            pressed.start()
        return False

    with limited(60, None) as budget:
        outcome = runner.run(model, budget, done=press_once)
    assert budget.stopped and not outcome.finished and budget.watch.seconds < 60

"""Each engine alone, on lines too large for brute force, against CP-SAT and the checker."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from albp.core import Line, Worker, check
from albp.io import random_line as plain_line
from albp.solver import solve
from albp.solver.base.bounds import packing_weights, prove_bounds
from albp.solver.base.budget import limited
from albp.solver.base.packing import priced_weights
from albp.solver.base.plan import headcount, make_plan, to_balance
from albp.solver.base.problem import AFTER, BEFORE, Problem
from albp.solver.base.search import Search, take_turns
from albp.solver.engines import staffing
from albp.solver.engines.anneal.engine import annealing, fewer_workers
from albp.solver.engines.anneal.long_lines import consolidating
from albp.solver.engines.beam.by_crews import CrewBeam
from albp.solver.engines.beam.by_loads import LoadBeam, SeatBeam
from albp.solver.engines.beam.by_tasks import TaskBeam
from albp.solver.engines.beam.engine import widening
from albp.solver.engines.beam.sweep import BOTH_ENDS, Tables
from albp.solver.engines.construct import first_plans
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


def test_a_cooling_gives_each_worker_the_task_that_suits():
    chain = [(task, task + 1) for task in range(7)]
    times = np.where(np.eye(8)[np.random.default_rng(0).permutation(8)], 10, 14)
    line = Line(
        range(8), [10] * 8, chain, workers=list(map(Worker, "abcdefgh")), worker_times=times
    )
    _, value = alone(line, lambda s: annealing(s, np.random.default_rng(0)), 300, stations=8)
    assert value == 10  # one staff in 40,320


def test_a_seat_that_is_not_needed_is_emptied():
    line = Line(range(6), [5] * 6, layout="multi-manned", workers_per_station=6)

    def engine(search):
        each = np.arange(6)
        search.offer(make_plan(search.problem, each, 0 * each, each, np.zeros((1, 6), np.int64)))
        search.lower = 0  # or the search would count as finished
        return fewer_workers(search, np.random.default_rng(0))

    search, _ = alone(line, engine, 100, cycle_time=15)
    assert headcount(search.problem, search.best) == 2


def checked(search, goal):
    """Let the checker see every plan that an engine offers, not only those that are kept."""
    offer, search.offers = search.offer, 0

    def checking(plan):
        assert check(to_balance(search.problem, plan), **goal) == []
        search.offers += 1
        offer(plan)

    search.offer = checking
    return search


@pytest.mark.parametrize("kind", [CrewBeam, SeatBeam])
@given(SEEDS, st.sampled_from(LAYOUTS[2:]), st.booleans())
def test_a_beam_for_crews_makes_valid_plans_and_proves_nothing(kind, seed, layout, models):
    line = random_line(seed, layout, ["models"] * models, 14)
    line = line.replace(workers_per_station=2 + seed % 2)
    rng = np.random.default_rng(seed)
    for goal in ({"stations": 3}, {"cycle_time": 13}):
        for way in (BEFORE, AFTER, BOTH_ENDS):

            def engine(search, way=way, goal=goal):
                beam = kind(Tables(search.problem))
                return widening(checked(search, goal), beam, way, 10**7, rng)

            search, value = alone(line, engine, 100, **goal)
            # With few changes of side at a position, three positions may not be enough.
            assert value is not None or (kind is SeatBeam and "stations" in goal)
            assert search.lower == int("cycle_time" in goal)


@pytest.mark.parametrize("layout", LAYOUTS[2:])
@pytest.mark.parametrize("way", [BEFORE, AFTER, BOTH_ENDS])
def test_the_beam_over_crews_finds_the_optimum_of_a_small_line(layout, way):
    line = random_line(1, layout, ["models"], 12)

    def engine(search):
        beam = CrewBeam(Tables(search.problem))
        return widening(search, beam, way, 10**7, np.random.default_rng(0))

    exact = solve(line, stations=3, method="cp-sat", iterations=10**6)
    assert (exact.status, exact.value) == ("optimal", alone(line, engine, 2000, stations=3)[1])


@pytest.mark.parametrize("way", [BEFORE, AFTER])
def test_in_the_beam_over_seats_one_worker_may_wait_for_the_other(way):
    line = Line(list("abcd"), [2, 2, 3, 3], [("a", "b")], sides=list("LRLR"))  # a, c beside d, b

    def engine(search):
        beam = SeatBeam(Tables(search.problem))
        return widening(checked(search, {"cycle_time": 5}), beam, way, 10**7, rng)

    rng = np.random.default_rng(0)
    assert alone(line, engine, 100, cycle_time=5)[1] == 1


@given(SEEDS, st.sampled_from(LAYOUTS), st.sets(st.sampled_from(FEATURES)))
def test_consolidation_makes_valid_plans(seed, layout, features):
    line, rng = random_line(seed, layout, features, 30), np.random.default_rng(seed)
    for goal in ({"cycle_time": 45 if "workers" in features else 22}, {"stations": 6}):
        with limited(1, 100) as budget:
            problem = Problem(line)
            capacity = problem.capacity(goal["cycle_time"]) if "cycle_time" in goal else None
            search = checked(Search(problem, budget, capacity, goal.get("stations")), goal)
            prove_bounds(search)
            list(first_plans(search, rng))
            search.upper += search.best is not None  # so that plans of the same value are offered
            search.offers, started = 0, search.best is not None
            take_turns([(consolidating(search, rng), 1)], budget, lambda: False)
        assert search.offers or not (started and search.fewest_stations)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_consolidation_packs_a_task_a_position_into_full_ones(layout):
    times = np.array([[t, 100 - t] for t in range(21, 51)]).ravel()
    arcs = [(task, task + 1) for task in range(0, 60, 6)]
    line = Line(range(60), times, arcs, layout=layout)

    def engine(search):
        problem, each = search.problem, np.arange(60)
        staff = np.zeros((60, problem.data.seats), np.int64)
        search.offer(make_plan(problem, each, each, 0 * each, staff))
        return consolidating(search, np.random.default_rng(0))

    search, value = alone(line, engine, 2000, cycle_time=100)
    assert search.history[0][1] == 60
    assert value <= 30 // search.problem.data.seats + 1


@given(SEEDS, st.sampled_from(LAYOUTS[2:]), st.sets(st.sampled_from(FEATURES)))
def test_the_climb_over_staffs_makes_valid_plans(seed, layout, features):
    line, goal = random_line(seed, layout, {"workers", *features}, 14), {"stations": 3}

    def engine(search):
        return staffing.climbing(checked(search, goal), np.random.default_rng(seed))

    search, value = alone(line, engine, 50, **goal)
    assert value is not None or "zoning" in features or not search.problem.data.able.all()


@pytest.mark.parametrize("layout", LAYOUTS[2:])
def test_the_climb_over_staffs_finds_the_optimum_of_a_small_line(layout):
    line = random_line(4, layout, ["workers"], 9, longest=30)
    exact = solve(line, stations=2, method="cp-sat", iterations=10**6)
    _, value = alone(
        line, lambda s: staffing.climbing(s, np.random.default_rng(0)), 500, stations=2
    )
    assert (exact.status, exact.value) == ("optimal", value)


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


@given(SEEDS, st.sampled_from(LAYOUTS), st.sets(st.sampled_from(["setups", "models"])))
def test_the_priority_rules_always_give_a_first_plan(seed, layout, features):
    line = random_line(seed, layout, features, 14)
    _, value = alone(line, lambda s: first_plans(s, np.random.default_rng(seed)), 100, stations=4)
    assert value is not None

"""Parallel stations, a confidence, limits and the average mix against a brute force."""

import math
from fractions import Fraction
from itertools import combinations, product
from random import Random

import numpy as np
import pytest
from scipy.stats import norm

import albp
from albp import Balance, InputError, Line, Model, Station, Worker, check, solve
from albp.encodings import priorities
from albp.solver import pareto, rebalance
from albp.solver.base.bounds import Bounds
from albp.solver.base.budget import limited
from albp.solver.base.problem import Problem
from albp.solver.base.search import Search, generators, take_turns
from albp.solver.engines.plant import beam, prices

FOUR = ("parallel", "confidence", "limits", "mix")
SETS = ["+".join(chosen) for count in (1, 2, 4) for chosen in combinations(FOUR, count)]
SEEDS = range(6)


def drawn(kinds, seed, size=5):
    """Odd seeds give U-lines; two in three have zoning, and one in three pins."""
    rng = Random(f"{kinds} {seed}")
    tasks = [f"t{task}" for task in rng.sample(range(size), size)]
    arcs = [pair for pair in combinations(tasks, 2) if rng.random() < 1.7 / size]
    models = 2 if "mix" in kinds or rng.random() < 0.3 else 1
    times = np.array([[rng.randint(0, 40) / 4 for _ in range(models)] for _ in tasks])
    more = {"layout": ("straight", "u")[seed % 2]}
    if models > 1:
        more["models"] = [Model(name, rng.randint(1, 7)) for name in "AB"]
    if "parallel" in kinds:
        more["parallel"] = rng.randint(2, 3)
    if "confidence" in kinds:
        more |= {"deviations": [rng.randint(0, 20) / 10 for _ in tasks], "confidence": 0.9}
    if "limits" in kinds:
        more["amounts"] = {name: [rng.randint(0, 6) / 10 for _ in tasks] for name in "xy"}
        more["limits"] = {"x": 0.7, "y": 0.9}
    if "mix" in kinds:
        more["mix"] = "average"
    if seed % 3:
        more |= {"together": [rng.sample(tasks, 2)], "apart": [rng.sample(tasks, 2)]}
    if seed % 3 == 2:
        more["pinned"] = {rng.choice(tasks): rng.randint(1, 3)}
    return Line(tasks, times if models > 1 else times[:, 0], arcs, **more)


def all_needs(line):
    """For every valid assignment, the time that each position needs; None where it is empty."""
    at, count = line.index, len(line) + max(line.pinned.values(), default=1) - 1
    times = [[Fraction(str(t)) for t in row] for row in line.times.reshape(len(line), -1)]
    if line.mix == "average":
        shares = [Fraction(m.demand, sum(m.demand for m in line.models)) for m in line.models]
        times = [[np.dot(row, shares)] for row in times]
    quantile, found = norm.ppf(line.confidence or 0.5), set()

    def need(tasks):
        for name, limit in line.limits.items():
            if sum(line.amounts[name][task] for task in tasks) > limit + 1e-9:
                return math.inf
        spread = math.sqrt(sum(line.deviations[t] ** 2 for t in tasks)) if quantile else 0
        return max(np.sum([times[task] for task in tasks], axis=0)) + Fraction(quantile * spread)

    def in_order(places):
        leaving = set()
        for task in line.order:
            if any(p in leaving or places[p] > places[task] for p in line.predecessors[task]):
                leaving.add(task)
        arcs = line.edges.tolist()
        on_a_u = all(places[a] >= places[b] for a, b in arcs if a in leaving)
        return on_a_u if line.layout == "u" else not leaving

    tasks = range(len(line))
    needs = {load: need(load) for size in tasks for load in combinations(tasks, size + 1)}
    for places in product(range(count), repeat=len(line)):
        if (
            all(places[at[task]] + 1 == pin for task, pin in line.pinned.items())
            and all(places[at[a]] == places[at[b]] for a, b in line.together)
            and all(places[at[a]] != places[at[b]] for a, b in line.apart)
            and in_order(places)
        ):
            loads = (tuple(t for t in tasks if places[t] == k) for k in range(max(places) + 1))
            found.add(tuple(map(needs.get, loads)))
    return [row for row in found if math.inf not in row]


def fewest(line, rows, cycle_time):
    counts = []
    for row in rows:
        copies = [max(1, math.ceil(need / cycle_time)) for need in row if need is not None]
        if max(copies) <= line.parallel:
            counts.append(sum(copies) if line.parallel > 1 else len(row))
    return min(counts, default=None)


def shortest(line, rows, count):
    cycles = {need / k for row in rows for need in row if need for k in range(1, line.parallel + 1)}
    return next((c for c in sorted(cycles) if (fewest(line, rows, c) or 99) <= count), None)


def by_beam_alone(line, cycle_time=None, count=None):
    with limited(1, 100_000) as budget:
        problem = Problem(line)
        search = Search(problem, budget, cycle_time and problem.capacity(cycle_time), count)
        team = [(engine, 1) for engine in beam.engines(search, generators(0, 1))[0][:-1]]
        take_turns(team, budget, lambda: search.closed)
    assert search.closed
    return search.best and (search.upper if cycle_time else problem.time(search.upper))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kinds", SETS)
def test_both_questions_equal_brute_force(kinds, seed):
    line = drawn(kinds, seed)
    rows, cycle_time, count = all_needs(line), 13.5 if line.parallel == 1 else 5.5, 3 + seed % 2
    count += 2 * (line.parallel > 1)
    given = {"workers" if line.parallel > 1 else "stations": count}
    for goal, alone, best in (
        ({"cycle_time": cycle_time}, (cycle_time,), fewest(line, rows, Fraction(cycle_time))),
        (given, (None, count), shortest(line, rows, count)),
    ):
        expected = best and math.ceil(best * 10**6) / 10**6
        assert by_beam_alone(line, *alone) == expected
        for method in ("auto", "cp-sat"):
            result = solve(line, **goal, method=method, iterations=100_000, polish=seed < 2)
            assert (result.status, result.value) == ("optimal" if best else "infeasible", expected)
            assert not best or not check(result.best, **goal)


@pytest.mark.parametrize("kinds", SETS)
def test_no_bound_passes_the_optimum_that_cp_sat_proves(kinds):
    line = drawn(kinds, 0, size=11)
    cycle_time = 16 if line.parallel == 1 else 7.5
    best = solve(line, cycle_time=cycle_time, method="cp-sat", iterations=300_000)
    assert best.status == "optimal"
    with limited(1, 100_000) as budget:
        problem = Problem(line)
        search = Search(problem, budget, problem.capacity(cycle_time), None)
        known = {}
        take_turns([(prices.pricing(search, known), 1)], budget, lambda: False)
    simple = Bounds(problem).positions(problem.capacity(cycle_time))
    assert best.value - 2 <= max(search.lower, simple) <= best.value
    assert by_beam_alone(line, cycle_time) == best.value
    for row, station in product(known.values(), best.best.stations):
        load = problem.number[[line.index[task] for task in station.all_tasks]]
        assert row[load].sum() <= station.copies + 1e-9


def test_the_stated_chances_agree_with_a_simulation():
    line = drawn("parallel+confidence", 1, size=9).replace(
        confidence=0.8, models=(), times=range(3, 12)
    )
    balance = solve(line, workers=7, iterations=5_000).best
    draws = np.random.default_rng(0).normal(line.times, line.deviations, (200_000, len(line)))
    in_time = np.array(
        [
            draws[:, [line.index[task] for task in station.all_tasks]].sum(axis=1)
            <= station.copies * balance.cycle_time
            for station in balance.stations
        ]
    )
    assert balance.chances() == pytest.approx(in_time.mean(axis=1), abs=0.004)
    assert balance.chance() == pytest.approx(in_time.all(axis=0).mean(), abs=0.004)
    assert min(balance.chances()) == pytest.approx(0.8, abs=1e-5)


def test_check_names_each_restriction():
    line = Line("ab", [[4, 10], [4, 4]], models=[Model("A", 3), Model("B", 1)], deviations=[3, 4])
    line = line.replace(amounts={"area": [0.1, 0.2]})

    def faults(copies=1, cycle_time=14, **changes):
        balance = Balance(line.replace(**changes), [Station(1, "ab", copies=copies)])
        return [fault.message for fault in check(balance, cycle_time=cycle_time, workers=2)]

    assert not faults() + faults(cycle_time=9.5, mix="average", limits={"area": 0.3})
    assert not faults(2, 7, parallel=2)
    assert faults(2) == ["station 1 has 2 copies, but may have 1"]
    assert faults(3, parallel=3) == ["the balance has 3 workers, but 2 are allowed"]
    assert "needs 7 with 2 copies" in faults(2, 6.999999, parallel=2)[0]
    assert "needs 9.5 for the average mix" in faults(1, 9.4, mix="average")[0]
    assert "needs 22.224269 at a confidence of 0.95" in faults(confidence=0.95)[0]
    assert faults(limits={"area": 0.25}) == ["station 1 has 0.3 area; the limit is 0.25"]
    average = Balance(line.replace(mix="average"), [Station(1, "ab")])
    assert average.overruns() == {"A": (0,), "B": (4.5,)}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"confidence": 95, "deviations": [1, 1]}, "for 95%, write 0.95"),
        ({"confidence": 0.9}, "needs the deviations"),
        ({"deviations": [1, -1]}, "deviations: task 'b' has -1"),
        ({"limits": {"area": 1}}, "a limit on 'area' needs such a column"),
        ({"mix": "average"}, "their demands"),
        ({"parallel": 0}, "at least 1"),
        ({"parallel": 2, "layout": "two-sided"}, "cannot be combined with the two-sided layout"),
        ({"parallel": 2, "workers": [Worker("w")]}, "cannot be combined with a pool"),
    ],
)
def test_nonsense_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        Line("ab", [1, 2], **changes)


def test_what_cannot_honour_copies_refuses_them():
    line = Line("ab", [1, 2], parallel=2, current={"a": 1, "b": 1})
    for call in (
        lambda: pareto(line, "stations"),
        lambda: rebalance(line, 2),
        lambda: solve(line, stations=2),
        lambda: solve(line, cycle_time=2, method="comsoal"),
        lambda: priorities(line, cycle_time=2),
    ):
        with pytest.raises(InputError, match="parallel stations"):
            call()


@pytest.mark.parametrize("kinds", ["confidence", "limits", "mix", "confidence+limits+mix"])
def test_fronts_and_rebalancing_honour_the_other_three(kinds):
    line = drawn(kinds, 0)
    rows, front = all_needs(line), pareto(line, "stations", iterations=100_000)
    expected = {shortest(line, rows, count) for count in range(1, 6)} - {None}
    assert [b.cycle_time for b in front.balances] == pytest.approx(sorted(expected), abs=1e-6)
    moved = rebalance(line.replace(current=dict.fromkeys(line.tasks, 1)), 14, iterations=100_000)
    assert moved.status == "optimal" and moved.value and not check(moved.best, cycle_time=14)


def test_limits_and_the_mix_work_with_a_pool_setups_and_a_rule():
    class Lonely(albp.Rule):
        def violations(self, balance):
            return ["c"] * any("c" in s.tasks and len(s.tasks) > 1 for s in balance.stations)

        def constrain(self, model):
            for other in "ab":
                model.cp.add(model.position(other) != model.position("c"))

    line = Line("abc", [[1, 4]] * 3, models=[Model("A", 2), Model("B", 1)], mix="average")
    assert solve(line, stations=1).value == 6
    assert solve(line.replace(parallel=3, rules=[Lonely()]), workers=4).value == 2
    assert solve(line.replace(backward_setups=np.ones((3, 3))), stations=1).value == 7
    line = line.replace(workers=[Worker(name) for name in "uvw"], amounts={"area": [2, 2, 2]})
    assert solve(line.replace(limits={"area": 3}), cycle_time=6).value == 3

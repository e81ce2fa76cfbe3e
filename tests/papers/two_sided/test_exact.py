from itertools import product

import pytest
from hypothesis import given, settings

from albp import Balance, InputError, Line, Model, Station, Worker, check, solve
from albp.io.datasets import classic, published
from albp.papers import two_sided
from albp.papers.two_sided.data import SIZES
from tests.papers.waiting_brute import balances, two_sided_lines

CAPACITY = 12


def most_profit(balance):
    line = balance.line
    loads = [[sum(s.finish - s.start for s in slots) for slots in m] for m in balance.timelines]
    return max(
        sum(q * model.profit for q, model in zip(mix, line.models, strict=True))
        for mix in product(*(range(model.demand + 1) for model in line.models))
        if all(
            sum(q * t for q, t in zip(mix, side, strict=True)) <= CAPACITY * line.scale
            for side in zip(*loads, strict=True)
        )
    )


def test_the_21_published_profits_follow_from_their_quantities():
    table = published("two_sided_table2")
    assert list(table["problem"]) == list(two_sided.problems())
    for row, line in zip(table.to_dict("records"), two_sided.problems().values(), strict=True):
        first, second = (model.profit for model in line.models)
        for rule in ("rule1", "rule2"):
            assert first * row[f"q1_{rule}"] + second * row[f"q2_{rule}"] == row[f"profit_{rule}"]
        most = (max(row[f"{what}_rule1"], row[f"{what}_rule2"]) for what in ("stations", "mated"))
        assert tuple(most) == SIZES[len(line)][:2]


@given(two_sided_lines())
def test_both_models_and_the_bounds_agree_with_brute_force(line):
    best = min(balance.cycle_time for balance in balances(line, line.stations))
    for model in (two_sided.exact, two_sided.milp):
        result = model(line, time_limit=None)
        assert (result.status, result.value, result.lower_bound) == ("optimal", best, best)
        assert not check(result.best, cycle_time=best, stations=line.stations)
    bounds = two_sided.bounds(line)
    assert max(bounds.sound_lc1, bounds.sound_lc2) <= best


@settings(max_examples=25)
@given(two_sided_lines(most=3))
def test_the_most_profitable_agrees_with_brute_force(line):
    best = two_sided.most_profitable(line, capacity=CAPACITY, time_limit=None)
    assert best.status == "optimal"
    assert best.profit == best.upper_bound == max(map(most_profit, balances(line, line.stations)))


@given(two_sided_lines(most=7))
def test_the_mixes_agree_with_brute_force(line):
    balance = two_sided.heuristic(line, horizon=CAPACITY).balance
    best = most_profit(balance)
    assert two_sided.exact_mix(balance, CAPACITY).profit == best
    assert (
        two_sided.Production(balance, two_sided.milp_mix(balance, CAPACITY), CAPACITY).profit
        == best
    )
    assert two_sided.toc_mix(balance, CAPACITY).profit <= best


def two_bottlenecks():
    models = [Model("x", 10, 10), Model("y", 10, 10)]
    line = Line("ab", [[1, 3], [3, 0.5]], sides="LR", models=models)
    return Balance(line, [Station(1, "a", side="left"), Station(1, "b", side="right")])


def test_the_theory_of_constraints_misses_the_best_mix_with_two_bottlenecks():
    assert two_sided.toc_mix(two_bottlenecks(), 12).quantities == (4, 0)
    assert two_sided.exact_mix(two_bottlenecks(), 12).quantities == (3, 3)


def test_equation_3_as_printed_overloads_a_station():
    mix = two_sided.milp_mix(two_bottlenecks(), 12, as_printed=True)
    assert mix == (4, 4) and two_sided.workloads(two_bottlenecks(), mix).tolist() == [16, 14]
    with pytest.raises(InputError, match="capacity"):
        two_sided.Production(two_bottlenecks(), mix, 12)


def test_as_printed_no_side_may_stay_empty():
    line = two_sided.generate(Line("abc", [2, 3, 4]), 3)
    assert two_sided.milp(line, as_printed=True).reason == "the model as printed has no solution"
    assert two_sided.milp(
        line.replace(workers=line.workers[:2], worker_times=None), 1, as_printed=True
    ).balances


def test_the_printed_bounds_by_their_formulas_and_a_line_that_beats_both():
    models = [Model("x", 30), Model("y", 18)]
    times = [[8, 1], [1, 8], [1, 8], [8, 1]]
    line = Line("abcd", times, sides="LREE", models=models, workers=[Worker("v"), Worker("w")])
    assert two_sided.bounds(line) == (12, 16, 9, 9)  # L = R = 4, E = 8
    assert two_sided.bounds(line, horizon=960).lc2 == 20
    assert two_sided.bounds(line.replace(sides="LLRE")).lc1 == 14  # 8 + 4 - (4 - 8) / 2
    assert two_sided.bounds(line.replace(sides="LLRE"), bars=True).lc1 == 10
    assert two_sided.exact(line, time_limit=None).value == 9


def test_a_search_cut_short_claims_no_proof():
    line = two_sided.problems()["P39D3"]
    assert two_sided.exact(line, work=0.001).status == "feasible"
    best = two_sided.most_profitable(line, work=0.001)
    assert best.status == "feasible"
    assert two_sided.heuristic(line).profit <= best.profit < best.upper_bound


@pytest.mark.parametrize("graph, operators", [("p9", 3), ("p12", 4), ("p16", 4)])
def test_exact_agrees_with_solve_on_the_classic_graphs(graph, operators):
    line = two_sided.generate(classic(graph), operators)
    other = solve(line, iterations=2000, method="cp-sat")
    assert other.lower_bound <= two_sided.exact(line, time_limit=None).value <= other.value

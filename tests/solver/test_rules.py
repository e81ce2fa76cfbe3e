"""A restriction that a user writes is obeyed, and solved to a proof."""

from collections import Counter
from dataclasses import fields

import pytest

import albp
from albp import InputError, Line, check
from albp.io import random_line
from albp.solver import pareto, rebalance, solve
from tests.solver import brute
from tests.solver.test_brute_force import (
    WORK,
    agrees,
    front_agrees,
    polish_agrees,
    rebalance_agrees,
    solve_agrees,
)
from tests.solver.test_portfolio import NoisyLine


class AtMostThree(albp.Rule):
    def violations(self, balance):
        for station in balance.stations:
            if len(station.tasks) > 3:
                yield f"station {station.position} has more than three tasks"

    def constrain(self, model):
        for position in model.positions:
            model.cp.add(sum(model.at(task, position) for task in model.line.tasks) <= 3)


class LeaveTheFirstEmpty(albp.Rule):
    def violations(self, balance):
        return ["station 1 is in use"] * any(s.position == 1 for s in balance.stations)

    def constrain(self, model):
        for task in model.line.tasks:
            model.cp.add_bool_and(~model.at(task, 1))


def fullest(balance):
    return max(Counter(s.position for s in balance.stations for _ in s.all_tasks).values())


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("layout", brute.LAYOUTS)
def test_a_rule_equals_brute_force(layout, seed):
    """Its `constrain` counts a whole position, which is stricter where that has two lanes."""
    line = brute.random_line(seed, layout, [["models"], ["workers"]][seed], 5 - seed)
    line = line.replace(rules=[AtMostThree()], current=dict.fromkeys(line.tasks, 1))
    balances = [balance for balance in brute.all_balances(line, 2) if fullest(balance) <= 3]
    assert balances
    solve_agrees(line, 2, balances, seed)
    rebalance_agrees(line, 2, balances, seed)
    front_agrees(line, 2, balances, "cost" if line.workers else "stations")
    polish_agrees(line, 2, balances, seed)


@pytest.mark.parametrize("layout", brute.LAYOUTS)
def test_a_rule_binds_on_a_larger_line(layout):
    line = random_line(20).replace(layout=layout, rules=[AtMostThree()])
    agrees(solve(line, cycle_time=line.total_time, iterations=WORK, polish=False), [7])


def test_a_rule_may_keep_a_position_empty():
    line = Line("ab", [1, 1], rules=[LeaveTheFirstEmpty()], current={"a": 1, "b": 2})
    assert solve(line, cycle_time=1).value == 3
    assert solve(line, stations=2).value == 2
    assert rebalance(line, 1).value == 1
    front = pareto(line, "stations", stations=3, iterations=WORK)
    assert [(b.cycle_time, b.positions) for b in front.balances] == [(1, 3), (2, 2)]


def test_an_impossible_rule_is_named():
    result = solve(Line("abcd", [1] * 4, rules=[AtMostThree()]), stations=1)
    assert result.status == "infeasible"
    assert "the rule AtMostThree; the nearest balance found has 2 stations" in result.reason


class OnlyChecked(albp.Rule):
    violations = AtMostThree.violations


class TooLax(AtMostThree):
    def constrain(self, model):
        pass


class Misspelt(AtMostThree):
    def constrain(self, model):
        model.at("z", 1)


@pytest.mark.parametrize(
    ("rule", "method", "message"),
    [
        (OnlyChecked(), "auto", "OnlyChecked has no method constrain"),
        (TooLax(), "auto", "allows what violations forbids, in the rule TooLax: station 1 has"),
        (Misspelt(), "auto", "Misspelt names the unknown task 'z'"),
        (AtMostThree(), "comsoal", "does not cover the rule AtMostThree"),
    ],
)
def test_a_rule_that_cannot_be_honoured_is_refused_by_name(rule, method, message):
    with pytest.raises(InputError, match=message):
        solve(Line("abcd", [1] * 4, rules=[rule]), cycle_time=9, method=method)


def test_a_field_that_the_solver_does_not_know_is_refused():
    plain = Line("ab", [1, 1], current={"a": 1})
    line = NoisyLine(
        **{field.name: getattr(plain, field.name) for field in fields(plain)}, noise=85
    )
    with pytest.raises(InputError, match="does not cover noise"):
        solve(line, stations=2)
    with pytest.raises(InputError, match="does not cover noise"):
        pareto(line, "stations")
    with pytest.raises(InputError, match="does not cover noise"):
        rebalance(line, 2)


@pytest.mark.parametrize(
    ("restriction", "kind", "stations", "cycle_time"),
    [
        ({"pinned": {"a": 1, "b": 1}}, "pinned", ["ac", "bd"], 7),
        ({"together": ["ab"]}, "together", ["ac", "bd"], 7),
        ({"apart": ["ac"]}, "apart", ["ac", "bd"], 6),
    ],
)
def test_each_built_in_rule_binds_in_both_of_its_methods(restriction, kind, stations, cycle_time):
    line = Line("abcd", [4, 3, 1, 2], **restriction)
    best_without = albp.Balance(line, [albp.Station(*s) for s in enumerate(stations, 1)])
    assert [violation.kind for violation in check(best_without)] == [kind]
    assert solve(line, stations=2, method="cp-sat").value == cycle_time

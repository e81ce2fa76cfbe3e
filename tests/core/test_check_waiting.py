"""What `check` must see where workers share a product."""

import pytest

from albp import Balance, Line, Model, Station, check


def kinds(balance, cycle_time=None):
    return [violation.kind for violation in check(balance, cycle_time=cycle_time)]


def pair(line, first, second):
    sides = ("left", "right") if line.layout == "two-sided" else (None, None)
    return Balance(line, [Station(1, first, side=sides[0]), Station(1, second, side=sides[1])])


@pytest.mark.parametrize("layout", ["two-sided", "multi-manned"])
def test_both_loads_fit_but_the_waiting_does_not(layout):
    balance = pair(Line("ab", [4, 4], [("a", "b")], layout=layout), "a", "b")
    assert balance.loads == (4, 4)
    assert kinds(balance, 7) == ["overload"]
    assert "4 of it waiting" in str(check(balance, cycle_time=7)[0])
    assert kinds(balance, 8) == []


@pytest.mark.parametrize("layout", ["two-sided", "multi-manned"])
@pytest.mark.parametrize("time", [0, 1])
def test_two_sides_wait_for_each_other(layout, time):
    line = Line("abcd", [time] * 4, [("b", "c"), ("d", "a")], layout=layout)
    assert kinds(pair(line, "ab", "cd")) == ["deadlock", "deadlock"]
    assert kinds(pair(line, "ba", "cd")) == []


def test_a_task_on_the_wrong_side():
    line = Line("abc", [1, 1, 1], sides="LRE")
    (violation,) = check(pair(line, "ab", "c"))
    assert violation.kind == "side" and "task b belongs on the right" in violation.message
    assert kinds(pair(line, "ac", "b")) == kinds(pair(line, "a", "bc")) == []


def test_a_model_overruns_while_the_average_fits():
    models = [Model("small", demand=9), Model("large", demand=1)]
    balance = pair(Line("abc", [[1, 4], [1, 4], [2, 2]], sides="EEE", models=models), "ab", "c")
    assert balance.line.times[:2].sum(axis=0).mean() < 6
    (violation,) = check(balance, cycle_time=6)
    assert violation.kind == "overload" and "needs 8 for model large" in violation.message

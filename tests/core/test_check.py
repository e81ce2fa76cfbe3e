import numpy as np
import pytest

from albp import Balance, Line, Result, Station, Worker, check

LINE = Line(["cut", "bend", "weld"], [0.1, 0.2, 0.3], [("cut", "bend"), ("bend", "weld")])
GOOD = [Station(1, ["cut", "bend"]), Station(2, ["weld"])]


def faults(line, stations, /, **limits):
    return {v.kind: v.message for v in check(Balance(line, stations), **limits)}


def test_feasibility_is_exact():
    assert not faults(LINE, GOOD, cycle_time=0.3, stations=2)
    assert set(faults(LINE, GOOD, cycle_time=0.299999, stations=1)) == {"overload", "stations"}


def test_every_violation_is_named_at_once():
    stations = [Station(1, ["bend", "cut", "cut"]), Station(2, ["glue"])]
    found = faults(LINE, stations, cycle_time=0.3)
    assert set(found) == {"missing", "repeated", "unknown", "precedence", "overload"}
    assert "weld" in found["missing"]
    assert "glue" in found["unknown"]
    assert found["precedence"] == "task cut at station 1 must come before task bend at station 1"


def test_a_u_line_comes_back_along_the_exit_side():
    stations = [Station(1, ["cut"], ["weld"]), Station(2, ["bend"])]
    assert not faults(LINE.replace(layout="u"), stations)
    assert set(faults(LINE, stations)) == {"layout"}
    backwards = [Station(1, ["cut"], ["bend"]), Station(2, [], ["weld"])]
    assert set(faults(LINE.replace(layout="u"), backwards)) == {"precedence"}


@pytest.mark.parametrize(
    ("station", "setups"),
    [
        (Station(1, "abc"), 1 + 5 + 600),
        (Station(1, "", "abc"), 1 + 5 + 600),
        (Station(1, "ab", "c"), 1 + 500 + 600),
        (Station(1, "a", "bc"), 100 + 5 + 600),
        (Station(1, "b"), 400),
    ],
)
def test_setups_round_a_station(station, setups):
    forward = np.arange(9).reshape(3, 3)
    line = Line("abc", [0, 0, 0], layout="u", forward_setups=forward, backward_setups=100 * forward)
    assert Balance(line, [station]).loads == (setups,)


def test_workers():
    line = Line(
        "ab", [1, 1], workers=[Worker("v", 3), Worker("w", 4)], worker_times=[[2, np.inf], [5, 6]]
    )
    good = Balance(line, [Station(1, "a", worker="v"), Station(2, "b", worker="w")])
    assert (check(good), good.cycle_time, good.cost) == ([], 6, 7)
    assert "cannot do task b" in faults(line, [Station(1, "ab", worker="v")])["ability"]
    assert "no worker" in faults(line, [Station(1, "ab")])["worker"]
    assert "no such worker" in faults(line, [Station(1, "ab", worker="x")])["worker"]
    twice = [Station(1, "a", worker="w"), Station(2, "b", worker="w")]
    assert "has 2 stations" in faults(line, twice)["worker"]


@pytest.mark.parametrize(
    ("kind", "kept", "broken"),
    [
        ("pinned", {"weld": 2}, {"weld": 1}),
        ("together", [("cut", "bend")], [("bend", "weld")]),
        ("apart", [("cut", "weld")], [("cut", "weld", "bend")]),
    ],
)
def test_zoning(kind, kept, broken):
    assert not faults(LINE.replace(**{kind: kept}), GOOD)
    assert set(faults(LINE.replace(**{kind: broken}), GOOD)) == {kind}


def test_a_straight_line_has_one_worker_a_position():
    assert "room for 1" in faults(LINE, [GOOD[0], Station(1, ["weld"])])["layout"]


def test_a_result_takes_only_valid_balances():
    with pytest.raises(RuntimeError, match="weld is at no station"):
        Result("feasible", "stations", [Balance(LINE, GOOD[:1])])
    result = Result("feasible", "stations", [Balance(LINE, GOOD)], lower_bound=1)
    assert (result.value, result.gap, result.to_dict()["format"]) == (2, 0.5, 1)
    with pytest.raises(LookupError, match="too long"):
        _ = Result("infeasible", "stations", reason="too long").best

import pytest

from albp import InputError, Line
from albp.planning import cycle_time_for, what_if

CHAIN = Line("abc", [3, 6, 3], ["ab", "bc"], unit="s")


def test_a_u_joins_the_ends_of_a_chain():
    table = what_if(CHAIN, time_limit=60).pivot(index="stations", columns="layout")
    assert table["cycle_time"].to_dict("list") == {"straight": [12, 9, 6], "u": [12, 6, 6]}
    assert table["efficiency"]["u"].tolist() == [1, 1, 0.667]


def test_stations_for_cycle_times():
    table = what_if(CHAIN, cycle_times=["0.1min", 5], layouts=["straight"], time_limit=60)
    assert table["status"].tolist() == ["optimal", "infeasible"]
    assert table["stations"].fillna(0).tolist() == [3, 0]
    with pytest.raises(InputError, match="not both"):
        what_if(CHAIN, stations=[1], cycle_times=[9])


def test_a_takt_is_rounded_down_so_that_the_demand_is_met():
    assert cycle_time_for(CHAIN, 200, demand=3) == 66.666666
    assert cycle_time_for(CHAIN, 0.3, demand=3) == 0.1
    assert cycle_time_for(CHAIN.replace(unit="min"), "7h 30min", demand=100) == 4.5

import pytest

from albp import InputError, encodings, solve
from albp.algorithms import random_search
from albp.io import Case, benchmark, random_line
from albp.io.cases import SETS


@pytest.fixture
def nothing_fetched(tmp_path, monkeypatch):
    monkeypatch.setenv("ALBP_DATA", str(tmp_path))


def test_filters(nothing_fetched):
    assert len(benchmark("SALBP-1")) == 269
    assert {len(case.line) for case in benchmark("salbp-2", min_tasks=30, max_tasks=35)} == {
        30,
        32,
        35,
    }
    names = [case.name for case in benchmark("ualbp-1", names=["BOWMAN", "mansoor u c=48"])]
    assert names == ["Bowman U c=20 stand-in", "Mansoor U c=48 stand-in"]
    for options in ({"names": "nobody"}, {"max_tasks": 6}):
        with pytest.raises(InputError, match="no case of that size and name"):
            benchmark("salbp-1", **options)
    with pytest.raises(InputError, match="unknown set 'salbp-3'; choose from salbp-1"):
        benchmark("salbp-3")
    with pytest.raises(InputError, match="albp data fetch scholl"):
        benchmark("salbp-1", stand_ins=False)


@pytest.mark.parametrize("name", sorted(SETS.keys() - {"otto-1000"}))
def test_stand_ins_are_labelled_of_their_kind_and_solvable(nothing_fetched, name):
    kind = {"ua": "u", "al": "workers", "su": "setups", "ta": "two-sided"}.get(name[:2], "straight")
    for case in benchmark(name, max_tasks=100, sample=6):
        assert case.name.endswith("stand-in") and case.line.name.endswith("stand-in")
        assert case.best_known is None and kind in case.line.features
        assert case.objective == ("cycle_time" if name.endswith("2") else "stations")
        run = random_search(encodings.priorities(case.line), evaluations=5, seed=0)
        assert case.value(run.best) == run.front[0, 0]


@pytest.mark.parametrize(
    "name", ["salbp-1", "salbp-2", "ualbp-1", "alwabp-2", "sualbp-2", "sualbp-1"]
)
def test_a_sample_contradicts_no_known_value(benchmarks, name):
    for case in benchmark(name, max_tasks=100, sample=8):
        result = solve(case.line, iterations=300, polish=False)
        assert case.source and len(case.line) <= 100
        assert result.lower_bound <= case.best_known and result.value >= case.lower_bound


def test_a_case_of_ones_own_takes_its_goal_or_the_lines():
    line = random_line(5).replace(cycle_time=30)
    assert Case("a", line).goal == {"cycle_time": 30}
    case = Case("b", line, stations=2, best_known=25)
    assert (case.goal, case.line.stations, case.line.cycle_time) == ({"stations": 2}, 2, None)
    for arguments in ({"line": random_line(5)}, {"line": line, "stations": 2, "cycle_time": 9}):
        with pytest.raises(InputError, match="either a cycle time or"):
            Case("c", **arguments)

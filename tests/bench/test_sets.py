"""`albp bench` for the solver, the plans that beat the table, and the didppy peer."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from albp import InputError, check, solve
from albp.bench import peers, plans, sets
from albp.cli import app
from albp.io import random_line

RESULTS = sorted((Path(__file__).parents[2] / "instances/better_plans").glob("*.jsonl"))
JACKSON = "11\n6\n2\n5\n7\n1\n2\n3\n6\n5\n5\n4\n1,2\n2,6\n6,8\n-1,-1\n"


@pytest.fixture
def own_set(tmp_path, monkeypatch):
    """Three instances of a small line. The table is too high for one of them."""
    (tmp_path / "line.IN2").write_text(JACKSON)
    monkeypatch.setenv("ALBP_DATA", str(tmp_path))
    chosen = [
        sets.Instance("line.IN2", "UALBP-1", given, lower, upper)
        for given, lower, upper in [(46, 1, 1), (23, 2, 4), (16, 3, 3)]
    ]
    monkeypatch.setattr(sets, "instances", lambda name, sample: chosen)
    return tmp_path


def test_the_sets_have_their_known_sizes():
    sizes = [len(sets.instances(name)) for name in sets.SETS]
    assert sizes[:7] == [269, 302, 269, 25, 240, 468, 40]
    assert len(set(sets.instances("salbp-1", 10))) == 10


def test_a_run_resumes_and_keeps_its_better_plans(own_set):
    def bench(*options):
        run = CliRunner().invoke(app, ["bench", "ualbp-1", "--out", str(own_set), *options])
        assert run.exit_code == 0, run.output
        return run.stdout

    store = own_set / "ualbp-1.jsonl"
    assert "paused after 1 of 3" in bench("--pause-after", "0")
    store.write_text(store.read_text() + '\n{"format": 1, "fi')  # as a kill leaves it
    figures = dict(line.strip().rsplit(maxsplit=1) for line in bench().splitlines()[1:])
    assert (figures["proven"], figures["better"], figures["mean gap %"]) == ("3", "1", "-16.667")
    assert store.read_text().count('"plan"') == 3
    bench("--seed", "1")
    assert store.read_text().count('"plan"') == 6

    ((instance, value, balance),) = plans.load(own_set / "ualbp-1-better.jsonl")
    assert (instance.given, value, balance.positions) == (23, 2, 2)
    assert check(balance, cycle_time=23) == []


def test_an_unknown_set_or_store_is_refused(tmp_path):
    with pytest.raises(InputError, match="salbp-1"):
        sets.instances("salbp-3")
    (tmp_path / "rows").write_text(json.dumps({"format": 2}))
    with pytest.raises(InputError, match="format 1"):
        sets.stored([], tmp_path / "rows")


@pytest.mark.parametrize("name", ["salbp-1", "salbp-2", "alwabp-2", "sualbp-2", "sualbp-1"])
def test_a_sample_contradicts_no_published_figure(benchmarks, name):
    for instance in sets.instances(name, 10):
        result = solve(instance.line(), **instance.goal, iterations=300)
        assert result.lower_bound <= instance.upper
        assert result.value >= instance.lower


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: path.stem)
def test_the_saved_plans_are_valid_and_beat_the_table(benchmarks, path):
    known = sets.instances(path.stem.removesuffix("-better"))
    for instance, value, balance in plans.load(path):
        assert instance in known
        assert check(balance, **instance.goal) == []
        reached = balance.cycle_time if "stations" in instance.goal else balance.positions
        assert reached == value < instance.upper


@pytest.mark.parametrize("seed", range(5))
def test_didppy_proves_the_same_optimum(seed):
    pytest.importorskip("didppy")
    line = random_line(25, 0.5, (0, 30), seed=seed)
    theirs, ours = (f(line, cycle_time=33, time_limit=600) for f in (peers.cabs, solve))
    assert (theirs.status, theirs.value) == (ours.status, ours.value)
    with pytest.raises(InputError, match="straight line"):
        peers.cabs(line.replace(layout="u"), cycle_time=33, time_limit=1)

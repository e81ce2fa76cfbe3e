"""`albp bench` for the solver, the plans that beat the table, and the two peers."""

import json
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from albp import InputError, check, encodings, solve
from albp.bench import sets
from albp.cli import app
from albp.io import Case, datasets, random_line
from albp.study import peers

RESULTS = sorted((Path(__file__).parents[2] / "instances/better_plans").glob("*.jsonl"))
JACKSON = "11\n6\n2\n5\n7\n1\n2\n3\n6\n5\n5\n4\n1,2\n2,6\n6,8\n-1,-1\n"


@pytest.fixture
def own_set(tmp_path, monkeypatch):
    """Three instances of a small line. The table is too high for one of them."""
    (tmp_path / "scholl").mkdir()
    (tmp_path / "scholl/JACKSON.IN2").write_text(JACKSON)
    monkeypatch.setenv("ALBP_DATA", str(tmp_path))
    same = {"file": "scholl/JACKSON.IN2", "problem": "UALBP-1", "source": ""}
    rows = [
        same | {"given": given, "lower": lower, "upper": upper}
        for given, lower, upper in [("46", "1", "1"), ("23", "2", "4"), ("16", "3", "3")]
    ]
    usual = datasets.rows_of
    monkeypatch.setattr(datasets, "rows_of", lambda name: rows if "best" in name else usual(name))
    return tmp_path


def test_a_run_resumes_and_keeps_its_better_plans(own_set):
    def bench(*options):
        run = CliRunner().invoke(app, ["bench", "ualbp-1", "--out", str(own_set), *options])
        assert run.exit_code == 0, run.output
        return run.stdout

    assert "paused after 1 of 3" in bench("--pause-after", "0")
    assert "paused after 2 of 3" in bench("--pause-after", "0")
    figures = dict(line.strip().rsplit(maxsplit=1) for line in bench().splitlines()[1:])
    assert (figures["proven"], figures["better"], figures["mean gap %"]) == ("3", "1", "-16.667")
    assert len(list(own_set.glob("ualbp-1/*"))) == 3
    bench("--seed", "1")
    assert len(list(own_set.glob("ualbp-1/*"))) == 6

    rows = [json.loads(row) for row in (own_set / "ualbp-1.jsonl").read_text().split("\n")[1:]]
    assert [(row["given"], row["value"]) for row in rows] == [(46, 1), (23, 2), (16, 3)] * 2
    assert [len(row["plan"]["stations"]) for row in rows] == [1, 2, 3] * 2

    ((case, value, balance),) = sets.load_better(own_set / "ualbp-1-better.jsonl")
    assert (case.cycle_time, value, balance.positions) == (23, 2, 2)
    assert check(balance, cycle_time=23) == []


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: path.stem)
def test_the_saved_plans_are_valid_and_beat_the_published_values(benchmarks, path):
    for case, value, balance in sets.load_better(path):
        assert check(balance, **case.goal) == []
        assert case.lower_bound is None or case.lower_bound <= value
        assert case.value(balance) == value < case.best_known + case.source.startswith("albp")


@pytest.mark.parametrize("seed", range(5))
def test_didppy_proves_the_same_optimum(seed):
    pytest.importorskip("didppy")
    line = random_line(25, 0.5, (0, 30), seed=seed).replace(cycle_time=33)
    theirs, ours = peers.cabs(Case("it", line), 600), solve(line, time_limit=600, polish=False)
    assert (theirs.status, theirs.value) == (ours.status, ours.value)
    with pytest.raises(InputError, match="the u layout"):
        peers.cabs(Case("it", line.replace(layout="u")), 1)


def test_the_decoder_for_pymoo_does_the_same_work():
    pytest.importorskip("pymoo")
    from albp.bench.pymoo_peer import Priorities

    line = random_line(40)
    ours, theirs = encodings.priorities(line, cycle_time=25), Priorities(line, 25)
    for keys in np.random.default_rng(0).random((20, 40)):
        assert ours.decode(keys).positions == theirs.stations(keys.tolist())

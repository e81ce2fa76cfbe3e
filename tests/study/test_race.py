"""A race catches every kind of bad entrant, and resumes."""

import json
import os
import subprocess
import sys
import time
from functools import partial

import numba
import pandas as pd
import psutil
import pytest
from distributed import LocalCluster
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from albp import Balance, InputError, Line, Station, Worker, check, encodings, solve, study
from albp.algorithms import ga, nsga2, random_search
from albp.io import Case, random_line, read_plan
from albp.study.answers import stations_of

CASES = [Case(f"n{n}", random_line(n, seed=n), cycle_time=30) for n in (12, 20)]
ONE = CASES[:1]


def one_each(case, seed, seconds):
    return {case.line.tasks[task]: position for position, task in enumerate(case.line.order, 1)}


def race(cases, entrants, **options):
    return study.race(cases, entrants, **{"repeats": 1, "seconds": 20, "jobs": 1} | options)


def python(code, *words):
    return study.program([sys.executable, "-S", "-c", code, *words])


def test_cheats_and_crashers_are_recorded_and_ranked_last():
    def other_line(case, seed, seconds):
        easy = case.line.replace(times=0 * case.line.times)
        return Balance(easy, [Station(1, [easy.tasks[task] for task in easy.order])])

    def edits_the_case(case, seed, seconds):
        object.__setattr__(case, "cycle_time", 1e6)
        return dict.fromkeys(case.line.tasks, 1)

    entrants = {
        "other line": other_line,
        "edits": edits_the_case,
        "leaves out": lambda case, seed, seconds: {"1": 1},
        "claims": lambda case, seed, seconds: 1,
        "raises": lambda case, seed, seconds: 1 / 0,
        "exits": lambda case, seed, seconds: sys.exit(3),
        "dies": lambda case, seed, seconds: os._exit(1),
        "program fails": python("import sys; sys.exit('no licence')"),
        "program chats": python("print('hello')"),
        "honest": one_each,
    }
    with pytest.warns(RuntimeWarning, match="9 of 10 runs failed"):
        done = race(ONE, entrants)
    reasons = ["cycle time is 30", "cycle time is 30", "at no station", "must give a Balance"]
    reasons += ["division by zero (line", "SystemExit", "killed its", "no licence", "but 'hello'"]
    for reason, run in zip(reasons, done.runs.itertuples(), strict=False):
        assert reason in run.error and not run.valid and pd.isna(run.value)
    assert done.table["mean_rank"].tolist() == [1] + [6] * 9
    assert (done.table.index[0], done.table["failed"].sum()) == ("honest", 9)


def test_a_sleeper_overruns_and_what_never_ends_is_stopped(tmp_path):
    def sleeper(case, seed, seconds):
        time.sleep(seconds + 0.2)
        return one_each(case, seed, seconds)

    @numba.njit
    def spin(x):
        while x != 0:
            x |= 1
        return x

    endless = (
        "import os, sys\nopen(sys.argv[1], 'w').write(str(os.getpid()))\nwhile 1: print('1 1')"
    )
    entrants = {"sleeper": sleeper, "spins": lambda case, seed, seconds: spin(1)}
    entrants["endless"] = python(endless, tmp_path / "pid")
    with pytest.warns(RuntimeWarning, match="3 of 3"):
        runs = race(ONE, entrants, seconds=0.3).runs
    assert runs["overran"].all() and runs["valid"].tolist() == [True, False, False]
    assert runs["error"].str.startswith("stopped after 1.6 s").tolist() == [False, True, True]
    assert _has_ended((tmp_path / "pid").read_text())


def _has_ended(pid):
    try:
        for _ in range(200):
            if psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE:
                return True
            time.sleep(0.05)
    except psutil.NoSuchProcess:
        return True
    return False


def test_compiling_and_importing_are_off_the_clock(tmp_path):
    (tmp_path / "slow_to_load.py").write_text("import time; time.sleep(1)")

    def compiles(case, seed, seconds):
        began = time.perf_counter()
        sys.path.append(str(tmp_path))
        import slow_to_load  # noqa: F401

        numba.njit(lambda x: x + 1)(1)
        calls.append(time.perf_counter() - began)
        with (tmp_path / "calls").open("a") as file:
            print(len(calls), file=file)
        return one_each(case, seed, seconds)

    calls = []
    (run,) = race(ONE, {"it": compiles}, seconds=0.5).runs.itertuples()
    assert run.valid and not run.overran
    # It ran once more, with its clock intact, and with nothing left over from the first time.
    assert (tmp_path / "calls").read_text().split() == ["1", "1"]


def test_every_kind_of_entrant_and_answer():
    def yields(case, seed, seconds):
        yield one_each(case, seed, seconds)
        yield solve(case.line, iterations=100, polish=False).best

    def greedy(case, seed, evaluations):
        return ga(encodings.priorities(case.line), seed=seed, evaluations=3 * evaluations)

    entrants = {"ga": partial(ga, population=20), "solver": study.solver, "yields": yields}
    entrants |= {"rule": "positional-weight", "positional": lambda c, s, t: one_each(c, s, t)}
    with pytest.warns(RuntimeWarning, match="greedy on n12, repeat 0: made 600 evaluations"):
        done = race(CASES, entrants | {"greedy": greedy}, seconds=None, evaluations=200, repeats=2)
    runs = done.runs.set_index(["algorithm", "instance", "repeat"])
    assert runs["valid"].all() and (runs["seed"].unstack("algorithm").nunique(axis=1) == 1).all()
    for case in CASES:
        optimum = solve(case.line, iterations=100, polish=False).value
        assert done.best(case.name).positions == optimum
        assert runs.loc[("positional", case.name, 0), "gap"] == pytest.approx(
            100 * (len(case.line) / optimum - 1)
        )
        history = runs.loc[("yields", case.name, 0), "history"]
        assert [value for _, value in history] == [len(case.line), optimum]
    seed = int(runs.loc[("ga", "n20", 1), "seed"])
    alone = ga(encodings.priorities(CASES[1].line), population=20, evaluations=200, seed=seed)
    assert runs.loc[("ga", "n20", 1), "value"] == alone.front[0, 0]


def test_programs_number_the_tasks_and_the_workers():
    line = Line(["cut", "bend", "weld"], [2, 3, 4], [("weld", "cut")])
    staffed = line.replace(
        workers=[Worker("Ann"), Worker("Bo")], worker_times=[[2, 3, 4], [1, 1, float("inf")]]
    )
    cases = [Case("U", line.replace(layout="u"), stations=2)]
    reads = "import sys; assert '3,1' in open(sys.argv[2]).read() and sys.argv[1] == 'u 20';"
    entrants = {
        "lines": python(reads + r"print('3 9\nbetter:\n1 1\n2 1\n3 2')", "{layout} {seconds}")
    }
    entrants["json"] = python("print('[[3], [2, 1]]')")
    done = race(cases, entrants)
    assert done.runs["value"].tolist() == [5, 5]
    assert done.best("U").stations[0] == Station(1, ["bend"], ["cut"])
    reads = "import json, sys; assert json.load(open(sys.argv[1]))['worker_times'][1][2] is None;"
    entrants = {
        "json": python(reads + r"print('3 1 1\n1 2 2\n2 2 2')", "{json}"),
        "alb": python(""),
    }
    with pytest.warns(RuntimeWarning, match="cannot hold workers; give the program {json}"):
        assert race([Case("staffed", staffed)], entrants).best("staffed").cycle_time == 4


@given(st.integers(0, 999), st.sampled_from(["straight", "u", "two-sided"]))
def test_positions_alone_give_the_balance_back(seed, layout):
    line = random_line(15, seed=seed).replace(layout=layout)
    balance = random_search(
        encodings.priorities(line, cycle_time=40), evaluations=1, seed=seed
    ).best
    places = {
        t: (s.position, s.side) if s.side else s.position
        for s in balance.stations
        for t in s.all_tasks
    }
    if layout != "two-sided":  # there the order of work matters
        places = dict(sorted(places.items()))
    again = Balance(line, [Station(**station) for station in stations_of(places, line)])
    assert check(again, cycle_time=40) == [] and again.loads == balance.loads


def test_fronts_are_measured_by_us(tmp_path):
    def idle(balance):
        return balance.positions * balance.cycle_time - sum(balance.loads)

    entrants = {"NSGA-II": partial(nsga2, population=30), "one point": one_each}
    cases = [Case("n20", CASES[1].line, stations=20)]
    done = race(
        cases, entrants, evaluations=600, repeats=2, objectives=["cycle_time", "stations", idle]
    )
    assert done.runs["front"].iloc[-1] == [[20, 20, 400 - cases[0].line.total_time]]
    assert done.table.index[0] == "NSGA-II" and done.table["mean_gap"].is_monotonic_increasing
    assert (done.save(tmp_path).parent / "figures" / "attainment_1.pdf").exists()


def test_a_plan_that_beats_the_best_known_is_saved(tmp_path):
    cases = [
        Case(name, ONE[0].line, best_known=best) for name, best in (("../low", 12), ("../high", 13))
    ]
    race(cases, {"it": one_each}).save(tmp_path)
    (path,) = (tmp_path / "better").iterdir()
    assert json.loads(path.read_text())["instance"] == "../high"
    assert check(read_plan(ONE[0].line, path), cycle_time=30, stations=12) == []


SCRIPT = """
import os, sys, time
from albp import encodings, study
from albp.algorithms import ga
from albp.io import Case, random_line

def mine(case, seed, evaluations):
    with open("calls", "a") as file:
        print(os.getpid(), file=file)
    while len(os.listdir("store")) >= 3 and os.path.exists("stall"):
        time.sleep(0.05)
    return ga(encodings.priorities(case.line), population=10, seed=seed, evaluations=evaluations)

cases = [Case(f"n{n}", random_line(n, seed=n), stations=7) for n in (30, 40)]
race = study.race(cases, {"mine": mine}, repeats=4, evaluations=50, store="store", jobs=1)
race.table.to_json("table.json", double_precision=15)
"""


def test_a_killed_race_resumes_to_the_table_of_threads_and_of_dask(tmp_path):
    calls, command = tmp_path / "calls", [sys.executable, "-c", SCRIPT]
    calls.touch()
    (tmp_path / "stall").touch()
    with subprocess.Popen(command, cwd=tmp_path) as process:
        while len(calls.read_text().split()) < 4 and process.poll() is None:
            time.sleep(0.05)
        process.kill()
    assert _has_ended(calls.read_text().split()[0])
    (tmp_path / "stall").unlink()
    subprocess.run(command, cwd=tmp_path, check=True)
    assert len(calls.read_text().split()) == 4 + 5

    cases = [Case(f"n{n}", random_line(n, seed=n), stations=7) for n in (30, 40)]
    again = partial(
        study.race, cases, {"mine": partial(ga, population=10)}, repeats=4, evaluations=50
    )
    table = again(jobs=2).table
    resumed = pd.read_json(tmp_path / "table.json").rename_axis("algorithm")
    assert_frame_equal(table, resumed, check_dtype=False)
    assert table.loc["mine", "mean_gap"] > 0
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    with LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        assert_frame_equal(again(scheduler=cluster.scheduler_address).table, table)


@pytest.mark.parametrize(
    ("cases", "entrants", "options", "message"),
    [
        ([CASES[0].line], {"a": one_each}, {}, "albp.io.Case"),
        (ONE * 2, {"a": one_each}, {}, "two cases are named 'n12'"),
        (ONE, [one_each], {}, "must be a dict"),
        (ONE, {"a": "best"}, {}, "one of auto, positional-weight"),
        (ONE, {"a": lambda a, b, c, d: 0}, {}, r"must take \(case, seed, seconds\)"),
        (ONE, {"a": one_each}, {"seconds": 0}, "seconds"),
        (
            ONE,
            {"a": one_each},
            {"objectives": ["stations", lambda plan, data, rng: 0]},
            "a balance alone",
        ),
    ],
)
def test_bad_input(cases, entrants, options, message):
    with pytest.raises(InputError, match=message):
        race(cases, entrants, **options)


def test_a_missing_program_is_named():
    with pytest.raises(InputError, match="no program './not-built'"):
        study.program(["./not-built"])


def test_tuning_finds_the_setting_and_reports_on_other_graphs():
    def wasteful(case, seed, seconds, skipped=9, kind="bad"):
        if kind == "broken":
            raise ValueError("no")
        gap = abs(skipped - 3) + 5 * (kind == "bad")
        return {task: position + gap for task, position in one_each(case, seed, seconds).items()}

    cases = [Case(f"{c.name} {t}", c.line, cycle_time=t) for c in CASES for t in (30, 40)]
    space = {"skipped": (1, 5), "kind": ["bad", "broken", "good"]}
    tuning = study.tune(cases, wasteful, space, trials=30, repeats=1, seconds=20, jobs=1)
    assert tuning.best == {"skipped": 3, "kind": "good"}
    assert tuning.trials["mean_gap"].isna().equals(tuning.trials["kind"] == "broken")
    assert (tuning.tuned_on, tuning.race.instances) == (["n12 30", "n12 40"], ["n20 30", "n20 40"])
    assert tuning.race.runs["value"].tolist() == [20, 31] * 2
    for bad, message in (({"speed": (1, 2)}, "'speed'"), ({"skipped": (2, 1)}, "list of choices")):
        with pytest.raises(InputError, match=message):
            study.tune(cases, wasteful, bad)
    with pytest.raises(InputError, match="every trial failed.*ValueError: no"):
        study.tune(cases, wasteful, {"kind": ["broken"]}, trials=1, jobs=1)

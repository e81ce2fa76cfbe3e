import json
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numba
import pandas as pd
import pytest
from distributed import LocalCluster
from pandas.testing import assert_frame_equal

from albp import InputError, study
from albp.algorithms import nsga2
from albp.io.generator import random_line
from albp.papers import u_line
from albp.study import runner

PROBLEMS = {f"n{n}": u_line.problem(u_line.generate(random_line(n), 3)) for n in (8, 12)}
SETTINGS = [{"population": 10, "generations": 5}]
CELL = """
import os, signal, time
import numba
from albp.algorithms import nsga2
from albp.papers import u_line

MOVES = 2

@numba.njit
def mutation(genome, data, rng):
    for _ in range(MOVES):
        u_line.move_task(genome, data, rng)

def mine(problem, seed, **settings):
    return nsga2(problem, mutation=mutation, seed=seed, **settings)

def dies_once(problem, seed, **settings):
    try:
        os.mkdir(MARK)
    except FileExistsError:
        return mine(problem, seed, **settings)
    os.kill(os.getpid(), signal.SIGKILL)

def dies(problem, seed, **settings):
    os.kill(os.getpid(), signal.SIGKILL)
"""


def cell(**variables):
    """Functions as a notebook would define them."""
    scope = {"__name__": "__main__", **variables}
    exec(CELL, scope)
    return scope


def table(algorithm=nsga2, problems=PROBLEMS, settings=SETTINGS, **options):
    options = {"repeats": 3, "jobs": 1} | options
    return study.run(problems, {"it": algorithm}, settings, **options).drop(columns="seconds")


def test_seeds_come_from_a_runs_identity():
    whole, part = table(), table(problems={"n12": PROBLEMS["n12"]}, repeats=2)
    assert_frame_equal(whole[3:5].reset_index(drop=True), part)
    assert whole["seed"].is_unique
    assert not set(whole["seed"]) & set(table(seed=1)["seed"])


def test_one_worker_two_workers_and_dask_agree_even_if_a_worker_is_killed(tmp_path):
    scope = cell(MARK=str(tmp_path / "killed"))
    expected = table(scope["mine"])
    assert_frame_equal(table(scope["mine"], jobs=2), expected)
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        assert_frame_equal(table(scope["mine"], scheduler=cluster.scheduler_address), expected)
        assert_frame_equal(table(scope["dies_once"], scheduler=cluster.scheduler_address), expected)
    assert (tmp_path / "killed").exists()


def test_a_run_that_fails_or_crashes_loses_no_others():
    algorithms = {"raises": lambda *_, **__: 1 / 0, "dies": cell()["dies"], "good": nsga2}
    with pytest.warns(RuntimeWarning, match="(?s)2 of 3 runs failed.*raises on n8.*ZeroDivision"):
        runs = study.run({"n8": PROBLEMS["n8"]}, algorithms, SETTINGS, jobs=2)
    assert runs["error"].tolist()[1:] == ["the run killed its process", ""]
    assert runs["value"].notna().tolist() == [False, False, True]


def test_the_store_gives_runs_back_but_never_stale_ones(tmp_path, monkeypatch):
    scope = cell()

    def new_runs(**changes):
        before = len(list(tmp_path.iterdir()))
        table(scope["mine"], store=tmp_path, repeats=1, **changes)
        return len(list(tmp_path.iterdir())) - before

    assert (new_runs(), new_runs()) == (2, 0)
    assert new_runs(settings=[SETTINGS[0] | {"generations": 6}]) == 2
    assert new_runs(problems=PROBLEMS | {"n8": PROBLEMS["n12"]}) == 1
    scope["MOVES"] = 3
    assert new_runs() == 2
    scope["mutation"] = numba.njit(lambda genome, data, rng: None)
    assert new_runs() == 2
    changed = runner.versions() | {"source": "edited"}
    for module in ("runner", "backends"):
        monkeypatch.setattr(f"albp.study.{module}.versions", lambda: changed)
    assert new_runs() == 2


def test_stored_runs_are_versioned_json_and_a_damaged_one_is_redone(tmp_path):
    expected = table(store=tmp_path)
    path = next(tmp_path.iterdir())
    record = json.loads(path.read_text())
    assert (record["format"], record["parameters"]) == (1, SETTINGS[0])
    assert {"data_hash", "versions", "seed"} <= set(record)
    path.write_text("{")
    assert_frame_equal(table(store=tmp_path), expected)
    path.write_text(json.dumps(record | {"format": 2}))
    with pytest.raises(InputError, match="format 2"):
        table(store=tmp_path)


def test_two_studies_share_a_store(tmp_path):
    with ThreadPoolExecutor(2) as pool:
        short, long = pool.map(lambda repeats: table(store=tmp_path, repeats=repeats), (10, 20))
    assert_frame_equal(long, table(repeats=20))
    assert_frame_equal(short, table(repeats=10))
    assert len(list(tmp_path.iterdir())) == 40


def test_an_interrupted_run_is_not_stored(tmp_path):
    def impatient(problem, seed, **settings):
        def start(genome, data, rng):
            u_line.start(genome, data, rng)
            if not pressed:
                pressed.append(signal.raise_signal(signal.SIGINT))

        pressed = []
        return {"value": nsga2(problem, start=start, seed=seed, **settings).front[0, 0]}

    with pytest.raises(KeyboardInterrupt):
        table(impatient, store=tmp_path)
    assert not list(tmp_path.iterdir())


SCRIPT = """
import os, sys, time
from albp import study
from albp.algorithms import nsga2
from albp.io.generator import random_line
from albp.papers import u_line

def logged(problem, seed):
    print(seed, flush=True)
    while len(os.listdir("store")) >= 5 and os.path.exists("stall"):
        time.sleep(0.05)
    return nsga2(problem, population=10, generations=5, seed=seed)

problems = {f"n{n}": u_line.problem(u_line.generate(random_line(n), 3)) for n in (8, 12)}
study.run(problems, {"it": logged}, repeats=6, store="store", jobs=1).to_json("table.json")
"""


def test_a_killed_study_resumes(tmp_path):
    (tmp_path / "stall").touch()
    command = [sys.executable, "-c", SCRIPT]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE) as process:
        try:
            assert all(process.stdout.readline() for _ in range(6))
        finally:
            process.kill()
    (tmp_path / "stall").unlink()
    resumed = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    assert len(resumed.stdout.split()) == 12 - 5
    ours = pd.read_json(tmp_path / "table.json", precise_float=True)
    assert ours["front"].tolist() == table(repeats=6)["front"].tolist()


def test_compare_takes_dicts_and_names_what_it_cannot_use():
    def giving(**result):
        return lambda problem, seed, evaluations: result

    table = study.compare({"p": 0}, {"a": giving(value=2), "b": giving(value=1)}, jobs=1)
    assert table[["gain", "verdict"]].to_numpy().tolist() == [[1, "better"]]
    with pytest.raises(InputError, match="a dict with a value"):
        study.compare({"p": 0}, {"a": giving(cost=2), "b": giving(cost=1)}, jobs=1)
    with pytest.raises(InputError, match="p is a Line.*study.race"):
        study.compare({"p": random_line(5)}, {"a": nsga2, "b": nsga2})


def test_compare_tells_better_from_worse():
    def starved(problem, seed, evaluations):
        return nsga2(problem, population=2, mutation_rate=0.5, generations=0, seed=seed)

    algorithms = {"base": nsga2, "starved": starved, "same": nsga2}
    verdicts = study.compare(PROBLEMS, algorithms, evaluations=2000, repeats=12, jobs=1)["verdict"]
    assert verdicts.tolist() == ["worse"] * 2 + ["inconclusive"] * 2

"""The two promises: programs written for a release keep working, and its files keep opening.

Each folder here is named after a released commit, and holds what that release offered and stored.
"""

import inspect
import json
import re
import shutil
import subprocess
import sys
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest
import typer

import albp
from albp._files import shipped
from albp.cli import app
from albp.io import read_plan
from albp.study.store import Store
from albp.workbook import baselines, pages, record, shelf

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def loaded(path):
    return json.loads(path.read_text(encoding="utf-8"))


def command(folder, *arguments):
    words = [sys.executable, "-m", "albp", *map(str, arguments)]
    return subprocess.run(words, cwd=folder, capture_output=True, text=True)


def resolve_name(name):
    """An attribute goes before a module of the same name, as in `from ... import`."""
    parent, _, last = name.rpartition(".")
    return (getattr(resolve_name(parent), last, None) if parent else None) or import_module(name)


@cache
def signature(name):
    thing = resolve_name(name)
    return inspect.signature(getattr(thing, "py_func", thing)).parameters


def is_kept(entry):
    """Whether a name, argument, command, flag or notebook parameter is still there."""
    if " -p " in entry:
        notebook, parameter = entry.split(" -p ")
        return parameter in shelf.defaults(shipped("notebooks") / f"{notebook}.ipynb")
    if entry.split()[0] == "albp":
        found = typer.main.get_command(app)
        for word in entry.split()[1:]:
            if word.startswith("-"):
                return any(word in option.opts for option in found.params)
            found = found.commands.get(word)
        return found is not None
    name, argument, how = re.fullmatch(r"([\w.]+)(?:\((\w+)(.*)\))?", entry).groups()
    try:
        resolve_name(name)
    except ImportError:
        return False
    if argument is None or argument not in signature(name):
        return argument is None
    found = signature(name)[argument]
    if how == " optional":
        return found.default is not found.empty
    if how == "=":
        return found.kind is not found.POSITIONAL_ONLY
    place = list(signature(name)).index(argument)
    return found.kind is not found.KEYWORD_ONLY and how == f" at {place}"


def test_every_released_name_argument_flag_and_parameter_is_kept(release):
    assert [entry for entry in loaded(release / "surface.json") if not is_kept(entry)] == []
    gone = ["albp.lost", "albp.solve(lost=)", "albp.solve(line at 1)", "albp solve --lost"]
    assert not any(map(is_kept, [*gone, "albp.solve(line optional)", "00_start_here -p lost"]))


def test_no_released_function_has_a_new_required_argument(release):
    entries = set(loaded(release / "surface.json"))
    for name in {entry.partition("(")[0] for entry in entries if "(" in entry}:
        for argument, found in signature(name).items():
            if found.default is found.empty and "VAR" not in found.kind.name:
                assert f"{name}({argument}=)" in entries


@pytest.mark.filterwarnings("ignore::albp.io.InputWarning")
def test_stored_lines_and_plans_mean_what_they_meant(release):
    folder = release / "stored"
    for name, meaning in loaded(folder / "contents.json").items():
        if "_plan." in name:
            plan = read_plan(albp.read(folder / f"{name.split('_plan')[0]}.xlsx"), folder / name)
            places = [[s.position, s.side, s.worker, s.tasks, s.exit_tasks] for s in plan.stations]
            now = [places, plan.cycle_time, len(albp.check(plan))]
        else:
            line = albp.read(folder / name)
            now = [line.tasks, line.times.tolist(), sorted(line.arcs), line.layout]
        assert json.loads(json.dumps(now)) == meaning, name


def test_stored_runs_records_and_baselines_open(release, tmp_path):
    out = Path(shutil.copytree(release / "workbook", tmp_path / "out"))
    for run in (out / "store").glob("*.json"):
        assert Store(out / "store").load(run.stem) == loaded(run)["result"]
    [name] = [path.stem for path in (out / "records").glob("*.json")]
    assert baselines.differences(out / f"{name}.ipynb", out) == []
    made = record.load(out, name)
    pages.write_book(out, [pages.Chapter(name, name, [], made)], {})
    index = (out / "index.html").read_text(encoding="utf-8")
    assert all(item["name"] in index for item in made["items"])


def test_stored_benchmark_rows_open_and_stay(release, benchmarks, tmp_path):
    rows = Path(shutil.copytree(release / "workbook/bench", tmp_path / "bench")) / "salbp-1.jsonl"
    before = rows.read_text(encoding="utf-8")
    options = ["--sample", 1, "--time-limit", 1, "--out", rows.parent]
    done = command(tmp_path, "bench", "salbp-1", *options)
    assert done.returncode == 0, done.stderr
    assert rows.read_text(encoding="utf-8").startswith(before)
    old, *_, new = map(json.loads, rows.read_text(encoding="utf-8").strip().splitlines())
    assert old["source"] != new["source"]
    assert (set(old), set(old["plan"])) == (set(new), set(new["plan"]))


def test_released_notebooks_run(release, tmp_path):
    folder = Path(shutil.copytree(release / "notebooks", tmp_path / "mine"))
    done = command(tmp_path, "reproduce", *folder.glob("*.ipynb"), "--jobs", 1)
    assert done.returncode == 0, done.stderr
    assert len(list((tmp_path / "runs/quick/records").glob("*.json"))) == 3

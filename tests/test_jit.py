import errno
import importlib
import os
import pickle
import subprocess
import sys
from pathlib import Path

import cloudpickle
import pytest
from numba.core import event
from numba.core.compiler import CompileResult

from albp import _jit
from albp._files import PACKAGE
from albp.papers import u_line

RUN = """
from numba.core import event
import albp
from albp.algorithms import ga, nsga2, spea2
from albp.io.generator import random_line
from albp.papers import u_line

problem = u_line.problem(u_line.generate(random_line(9), 3))
with event.install_recorder("numba:compile") as compiled:
    for algorithm in (ga, nsga2, spea2):
        algorithm(problem, population=10, generations=40, seed=0)
print(len(compiled.buffer))
"""


def python(code, cwd=None, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code],
        cwd=cwd,
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_a_second_process_compiles_nothing():
    python(RUN)
    assert python(RUN) == "0"


def test_a_worker_gets_kernels_by_name_and_so_finds_them_cached():
    assert len(cloudpickle.dumps(u_line.start)) < 100
    assert pickle.loads(cloudpickle.dumps(u_line.start)) is u_line.start


def test_kernels_stay_in_bounds():
    tests = ["tests/papers/u_line/test_encoding.py", "tests/algorithms/test_survival.py"]
    code = f"{RUN}\nimport pytest, sys\nsys.exit(pytest.main({['-q', *tests]}))"
    assert "passed" in python(code, PACKAGE.parent, NUMBA_BOUNDSCHECK="1")


OUTER = """
from albp._jit import inlined, kernel
import parts
from parts import Pair, first

@inlined
def scaled(pair):
    return first(pair) * parts.FACTOR

@kernel
def outer(pair):
    return scaled(pair) + pair.b
"""
PARTS = """
from typing import NamedTuple
from albp._jit import kernel

FACTOR = 10

class Pair(NamedTuple):
    a: int
    b: int

@kernel
def first(pair):
    return pair.a
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Import two modules of kernels afresh, as a new process would: (result, whether compiled)."""
    monkeypatch.setenv("ALBP_CACHE", str(tmp_path / "cache"))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def run(parts=PARTS, newline="\n"):
        for name, text in (("parts", parts), ("outer", OUTER)):
            (tmp_path / f"{name}.py").write_text(text, newline=newline)
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        module = importlib.import_module("outer")
        with event.install_recorder("numba:compile") as compiled:
            return module.outer(module.Pair(1, 2)), bool(compiled.buffer)

    yield run
    del sys.modules["parts"], sys.modules["outer"]


@pytest.mark.parametrize(
    ("old", "new", "result"),
    [
        ("return pair.a", "return -pair.a", -8),
        ("FACTOR = 10", "FACTOR = 20", 22),
        ("a: int\n    b: int", "b: int\n    a: int", 21),
    ],
)
def test_the_cache_notices_a_change_in_another_file(run, old, new, result):
    assert run() == (12, True)
    assert run(PARTS.replace(old, new)) == (result, True)


def test_line_ends_and_comments_are_no_change(run):
    assert run() == (12, True)
    assert run(f"# a comment\n{PARTS}", newline="\r\n") == (12, False)


@pytest.mark.parametrize(
    "damage",
    [
        lambda stored: b"",
        lambda stored: stored[: len(stored) // 2],
        lambda stored: stored[:400] + bytes(600) + stored[1000:],  # still a sound pickle
    ],
)
def test_a_damaged_file_is_made_anew(run, tmp_path, damage):
    run()
    for file in (tmp_path / "cache" / "kernels").iterdir():
        file.write_bytes(damage(file.read_bytes()))
    assert [run(), run()] == [(12, True), (12, False)]


def test_without_a_usable_folder_nothing_is_cached_anywhere(run, tmp_path, capsys):
    (tmp_path / "cache").write_text("a file in the folder's place")
    assert [run(), run()] == [(12, True), (12, True)]
    assert {path.name for path in tmp_path.rglob("*")} == {"cache", "outer.py", "parts.py"}
    assert capsys.readouterr().err.count("set ALBP_CACHE") == 1


def test_a_full_disk_costs_only_the_cache(run, tmp_path, monkeypatch, capsys):
    def full(path, data):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert run() == (12, True)
    assert not list((tmp_path / "cache" / "kernels").iterdir())
    assert "cannot write" in capsys.readouterr().err


def test_numba_still_has_the_options_that_make_parts_lean():
    assert _jit.inlined(lambda: 0).targetoptions.items() >= _jit._LEAN.items()


def test_kernels_work_without_numbas_private_names(run, monkeypatch):
    run()
    monkeypatch.setattr(_jit, "_LEAN", {"_gone": True})
    monkeypatch.delattr(CompileResult, "_rebuild")
    monkeypatch.delattr(CompileResult, "_reduce")
    assert [run(), run()] == [(12, True), (12, True)]


def test_help_imports_nothing_heavy():
    code = "import sys, albp.cli; print({'numpy', 'numba', 'pandas'} & set(sys.modules))"
    assert python(code) == "set()"

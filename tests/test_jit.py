import os
import pickle
import shutil
import subprocess
import sys

import cloudpickle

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


def test_the_cache_notices_a_change_in_another_file(tmp_path):
    package = tmp_path / "albp"
    package.mkdir()
    for name in ("__init__.py", "_jit.py", "_files.py"):
        shutil.copy(PACKAGE / name, package)
    head = "from albp._jit import kernel\n"
    (package / "outer.py").write_text(f"{head}from albp.inner import f\ng = kernel(lambda: f())\n")
    for value in ("1", "22"):
        (package / "inner.py").write_text(f"{head}f = kernel(lambda: {value})\n")
        code = "from albp.outer import g; print(g())"
        assert python(code, tmp_path, ALBP_CACHE=str(tmp_path / "cache")) == value


def test_help_imports_nothing_heavy():
    code = "import sys, albp.cli; print({'numpy', 'numba', 'pandas'} & set(sys.modules))"
    assert python(code) == "set()"

"""A small line is solved before anything is compiled, with the same answer."""

import os
import subprocess
import sys

from albp._files import PACKAGE

# Each engine works alone, on 50 tasks and 20 workers so that bitsets reach their sign bit.
EVERY_ENGINE = """
import numpy as np
from albp.solver.base.budget import limited
from albp.solver.base.problem import Problem
from albp.solver.base.search import Search, take_turns
from albp.solver.engines import portfolio
from albp.solver.engines.first_run import without_waiting
from tests.solver.brute import FEATURES, LAYOUTS, random_line

lines = [random_line(1, layout, features, 20, 99) for layout in LAYOUTS[::-1]
         for features in (FEATURES, ["workers"], ["setups"], ["models"])]
lines.insert(0, random_line(1, size=50, longest=99))
lines[0] = lines[0].replace(workers=[albp.Worker(str(n)) for n in range(20)],
                            worker_times=lines[0].times + np.arange(20)[:, None])
for name, method in vars(portfolio).items():
    if isinstance(method, portfolio.Method) and method is not portfolio.CP_SAT:
        left = 2
        for line in lines:
            with without_waiting(line) if IMPATIENT else nullcontext(), limited(1, 25) as budget:
                search, rng = Search(Problem(line), budget, None, 16), np.random.default_rng(0)
                if left and method.takes(search):
                    left -= 1
                    portfolio.start(search, rng)
                    search.upper += 1
                    engine = method.engines(search, [rng])[0][0]
                    take_turns([(engine, 1)], budget, lambda: False)
                    plan = [part.tolist() for part in search.best or ()]
                    print(name, search.lower, search.upper, budget.spent, rng.random(), plan)
"""
HAND_OVER = """
import time
from albp.io import random_line
from albp.solver.base import problem

_interpret.PATIENCE, deadline = 0, time.monotonic() + 120
with _interpret.impatient("albp.solver"):
    while not problem._reached.signatures and time.monotonic() < deadline:
        chains = problem.Problem(random_line(9)).chains
        time.sleep(0.05)
assert problem._reached.signatures and _interpret._compiler.seconds > 0
"""


def python(code, cache=None):
    """What the code prints, and whether it compiled anything."""
    program = (
        "from contextlib import nullcontext; from numba.core import event\n"
        "import albp; from albp import _interpret; _interpret.PATIENCE = float('inf')\n"
        "compiled = event.RecordingListener(); event.register('numba:compile', compiled)\n"
        f"{code}\nprint(bool(compiled.buffer))"
    )
    done = subprocess.run(
        [sys.executable, "-c", program],
        cwd=PACKAGE.parent,
        env=os.environ | ({"ALBP_CACHE": str(cache)} if cache else {}),
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert done.returncode == 0, done.stderr
    *printed, compiled = done.stdout.splitlines()
    return printed, compiled == "True"


def test_every_engine_does_the_same_as_python_and_as_machine_code(tmp_path):
    as_python, compiled = python(f"IMPATIENT = True\n{EVERY_ENGINE}", tmp_path)
    assert not compiled
    assert as_python == python(f"IMPATIENT = False\n{EVERY_ENGINE}")[0]
    assert len({row.split()[0] for row in as_python}) >= 9


def test_solve_and_rebalance_compile_nothing_for_a_small_line(tmp_path):
    code = (
        "from albp.io import random_line; from albp.solver import rebalance\n"
        "line = random_line(12); best = albp.solve(line, stations=4, iterations=200).best\n"
        "today = {task: s.position for s in best.stations for task in s.tasks}\n"
        "moved = rebalance(line.replace(current=today), 0.8 * best.cycle_time, iterations=20)\n"
        "print(best.stations, moved.best.stations)"
    )
    patient = "from albp.solver.engines import first_run; first_run.SMALL = 0\n"
    patient += "first_run.SLICE //= 10\n"  # as for a small line
    assert python(code, tmp_path) == (python(patient + code)[0], False)


def test_a_child_compiles_what_is_used_for_long(tmp_path):
    assert python(HAND_OVER, tmp_path) == ([], False)


def test_what_no_child_can_cache_is_compiled_here(tmp_path):
    (tmp_path / "file").touch()
    assert python(HAND_OVER, tmp_path / "file") == ([], True)

"""PSA's evaluations a second, compiled and not, and its memory."""

import os
import subprocess
import sys
import tracemalloc

from albp.algorithms import Problem, psa
from albp.io.datasets import classic
from albp.papers import setups

TEMPERATURES = 300
UNCOMPILED_SECONDS = 1.0


def rows() -> list[tuple[str, float, str]]:
    """(what was measured, value, unit)."""
    name, found = classic("arc111").name, []
    for stations in (5, 27):
        run = psa(_problem(stations), generations=TEMPERATURES, seed=1, progress=False)
        rate, plain = run.evaluations / run.seconds, _in_plain_python(stations)
        what = f"PSA on {name}, {stations} stations"
        found += [
            (what, rate, "evaluations/s"),
            (f"{what}, the same code uncompiled", plain, "evaluations/s"),
            (f"{what}, compiled over uncompiled", rate / plain, "times"),
        ]
    for evaluations in (20_000, 200_000):
        found.append(
            (f"PSA's peak memory over {evaluations:,} evaluations", _peak(evaluations), "kB")
        )
    return found


def _problem(stations: int) -> Problem:
    return setups.problem(setups.generate(classic("arc111"), stations, longest_setup=0.75))


def _in_plain_python(stations: int) -> float:
    """numba can be switched off only before it is imported, so this takes another process."""
    command = [sys.executable, "-m", __spec__.name, str(stations)]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    return float(
        subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout
    )


def _peak(evaluations: int) -> float:
    problem = _problem(27)
    tracemalloc.start()  # it sees numba's allocations too
    try:
        psa(problem, evaluations=evaluations, seed=1, progress=False)
        return tracemalloc.get_traced_memory()[1] / 1000
    finally:
        tracemalloc.stop()


if __name__ == "__main__":
    slow = psa(_problem(int(sys.argv[1])), seconds=UNCOMPILED_SECONDS, seed=1, progress=False)
    print(slow.evaluations / slow.seconds)

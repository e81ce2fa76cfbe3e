"""NSGA-II on 89 tasks: beside pymoo, and with operators as a notebook cell would give them."""

import statistics
import time
from importlib.util import find_spec
from types import FunctionType
from typing import Any

import numba

from albp.algorithms import nsga2
from albp.io.datasets import classic
from albp.papers import u_line

SEEDS = range(15)


def rows() -> list[tuple[str, float, str]]:
    line = u_line.generate(classic("lutz2"), stations=23, seed=0)
    problem = u_line.problem(line)

    def seconds(seed: int, generations: int = 200, **operators: Any) -> float:
        began = time.perf_counter()
        nsga2(problem, population=200, generations=generations, seed=seed, **operators)
        return time.perf_counter() - began

    seconds(0)
    cells = {role: _as_from_a_cell(getattr(u_line, role)) for role in ("mutation", "crossover")}
    ready = {role: seconds(0, 1, **{role: cell}) for role, cell in cells.items()}
    # Taken in turns, so that a change in the machine's load hits all alike.
    variants = {role: {role: cell} for role, cell in cells.items()}
    variants["built-in"] = {}
    times = [{name: seconds(seed, **ops) for name, ops in variants.items()} for seed in SEEDS]
    ours = statistics.median(taken["built-in"] for taken in times)
    measured = [(f"NSGA-II, 200 x 200, {line.name}, 23 stations", ours, "s")]
    for role in cells:
        ratio = statistics.median(taken[role] / taken["built-in"] for taken in times)
        measured.append((f"  with a {role} from a cell", ratio, "x built-in"))
        measured.append((f"  that {role} is ready in", ready[role], "s"))
    if find_spec("pymoo") is None:
        return [*measured, ('  pymoo is missing: install the extra "peers"', float("nan"), "")]
    from albp.bench import pymoo_peer

    pymoo_peer.nsga2(problem, 200, 2, 0)
    theirs = statistics.median(pymoo_peer.nsga2(problem, 200, 200, s).exec_time for s in range(3))
    return [*measured, ("  pymoo, the same", theirs, "s"), ("  speed-up", theirs / ours, "x pymoo")]


def _as_from_a_cell(operator: Any) -> Any:
    """The same code, but not known as ours: it is compiled afresh, with bounds checking."""
    source = operator.py_func
    return numba.njit(FunctionType(source.__code__, source.__globals__ | {"__name__": "__main__"}))

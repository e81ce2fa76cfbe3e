"""`albp bench operators`: the speed of the algorithms and of a race, warm and on one core."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from statistics import median
from types import FunctionType
from typing import Any

import numba
import pandas as pd

from albp import encodings, study
from albp.algorithms import Run, ga, krill_herd, nsga2, psa, tournament
from albp.io import Case, benchmark
from albp.io.datasets import classic
from albp.papers import learning, motorcycle, setups, two_sided, u_line

Rows = Iterator[tuple[str, float, str]]
SEEDS = range(5)


def run() -> pd.DataFrame:
    cases = benchmark("otto", min_tasks=100, max_tasks=100, sample=5)
    rows = [*_against_pymoo(cases), *_race(cases[0]), *_from_a_cell(), *_papers()]
    table = pd.DataFrame(rows, columns=["measure", "value", "unit"])
    return table.assign(value=[f"{float(f'{value:.3g}'):,.10g}" for value in table["value"]])


def _against_pymoo(cases: list[Case]) -> Rows:
    """Every child is mutated, so that none takes its parent's value without being decoded."""
    options: Any = {"breeding": "chances", "selection": tournament, "mutation_rate": 1}

    def ours(case: Case, seed: int) -> Run:
        return ga(encodings.priorities(case.line), generations=200, seed=seed, **options)

    ours(cases[0], 0)
    yield "GA on priorities, 100 tasks", median(_rate(ours(c, 0)) for c in cases), "evaluations/s"
    if find_spec("pymoo") is None:
        yield '  pymoo is missing: install the extra "peers"', float("nan"), ""
        return
    from albp.bench import pymoo_peer

    for case in cases:  # in turns, so that a change in the machine's load hits both alike
        results = (pymoo_peer.ga(case.line, case.goal["cycle_time"], 200, 20, s) for s in range(3))
        ratios = [
            _rate(ours(case, seed)) * theirs.exec_time / theirs.algorithm.evaluator.n_eval
            for seed, theirs in enumerate(results)
        ]
        yield f"  against pymoo on {case.name}", median(ratios), "times"


def _race(case: Case, repeats: int = 300) -> Rows:
    plan = study.solver(case, method="positional-weight").best
    entrants = {
        "at once": partial(_answer, {t: s.position for s in plan.stations for t in s.tasks})
    }
    race = partial(study.race, [case], entrants, jobs=1, progress=False)
    yield "a race's process starts in", _seconds(partial(race, repeats=1)), "s"
    yield "a race adds to a run", 1000 * _seconds(partial(race, repeats=repeats)) / repeats, "ms"


def _answer(answer: Any, case: Case) -> Any:
    return answer


def _from_a_cell() -> Rows:
    line = u_line.generate(classic("lutz2"), stations=23, seed=0)
    search = partial(nsga2, u_line.problem(line), population=200, generations=200)
    search(generations=1)
    # The same code, but not known as ours: it is compiled afresh, with bounds checking.
    source = u_line.mutation.py_func  # type: ignore[attr-defined]
    cell = numba.njit(FunctionType(source.__code__, source.__globals__ | {"__name__": "__main__"}))
    ready = _seconds(partial(search, generations=1, mutation=cell))
    pairs = [(search(seed=s).seconds, search(seed=s, mutation=cell).seconds) for s in SEEDS]
    yield f"NSGA-II, 200 x 200, U-line {line.name}", median(ours for ours, _ in pairs), "s"
    yield "  with the mutation from a cell", median(b / a for a, b in pairs), "times as long"
    yield "  which is ready in", ready, "s"


def _papers() -> Rows:
    window = motorcycle.takt_time(30), motorcycle.takt_time(26)
    searches: dict[str, Any] = {
        "PSA, setups, 111 tasks": (psa, setups.problem(setups.generate(classic("arc111"), 27))),
        "krill herd, learning, Ex12": (
            krill_herd,
            learning.problem(learning.as_printed(learning.table2_plants()["Ex12"])),
        ),
        "GA, motorcycle plant": (
            ga,
            motorcycle.problem(motorcycle.plant("by area"), cycle_times=window),
        ),
    }
    for name, (algorithm, problem) in searches.items():
        runs = (algorithm(problem, seconds=0.2, seed=seed) for seed in SEEDS)
        yield name, median(map(_rate, runs)), "evaluations/s"
    line = two_sided.generate(classic("p205"), 14, horizon=28_800)
    calls = [_seconds(partial(two_sided.heuristic, line, horizon=28_800)) for _ in SEEDS]
    yield "two-sided heuristic, 205 tasks", 1000 * median(calls), "ms"


def _rate(run: Run) -> float:
    return run.evaluations / run.seconds


def _seconds(call: Callable[[], object]) -> float:
    began = time.perf_counter()
    call()
    return time.perf_counter() - began

"""`albp bench restrictions`: Scholl's cases with drawn data for each of a plant's restrictions."""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from albp.bench.whole_runs import whole
from albp.core import Line, Model, Result
from albp.io import Case, benchmark
from albp.solver import solve

KINDS = ("parallel", "confidence", "limits", "mix")
MOST_TASKS = 150
PEER_TIME = 6  # CP-SAT alone gets so many times the solver's limit


def restrict(case: Case, kind: str, rng: Generator) -> Line:
    """The case's line with one restriction, at a cycle time that every task fits alone."""
    line, times, cycle_time = case.line, case.line.times, case.cycle_time or 0
    if kind == "parallel":
        return line.replace(parallel=3, cycle_time=math.ceil(0.4 * cycle_time))
    if kind == "confidence":
        deviations = np.round(times * rng.uniform(0, 0.25, len(times)), 2)
        cycle_time = max(cycle_time, math.ceil((times + 1.645 * deviations).max()))
        return line.replace(deviations=deviations, confidence=0.95, cycle_time=cycle_time)
    if kind == "limits":  # area needs about as many stations as time does, so that both count
        areas = rng.integers(1, 21, len(times))
        limit = max(20, math.ceil(areas.sum() * cycle_time / times.sum()))
        return line.replace(amounts={"area": areas}, limits={"area": limit})
    demands = (5, 3, 2)
    by_model = np.round(times[:, None] * rng.uniform(0.5, 1.5, (len(times), len(demands))))
    longest = math.ceil(np.average(by_model, axis=1, weights=demands).max())
    models = [Model(name, demand) for name, demand in zip("ABC", demands, strict=True)]
    cycle_time = max(cycle_time, longest)
    return line.replace(times=by_model, models=models, mix="average", cycle_time=cycle_time)


def run(
    sample: int | None = None, seed: int = 0, time_limit: float = 10.0, **settings: Any
) -> pd.DataFrame:
    """A row for each case and restriction. CP-SAT is asked only where no proof settles it."""
    rows = []
    for case in benchmark("salbp-1", max_tasks=MOST_TASKS, sample=sample, stand_ins=False):
        for kind in KINDS:
            line = restrict(case, kind, np.random.default_rng([seed, *case.name.encode()]))
            ours, peer = _solve(line, time_limit=time_limit, seed=seed, **settings), None
            if ours.status != "optimal":
                alone = settings | {"method": "cp-sat", "time_limit": PEER_TIME * time_limit}
                peer = _solve(line, seed=seed, **alone).value
            figures = ours.value, ours.lower_bound, peer, round(ours.seconds, 2)
            rows.append((case.name, kind, *figures))
    columns = ["case", "kind", "workers", "bound", "cp_sat", "seconds"]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[2:], float))


def _solve(line: Line, **settings: Any) -> Result:
    return whole(solve(line, polish=False, **settings))


def summary(table: pd.DataFrame) -> dict[str, float]:
    """The figures of a `run`, for each restriction."""
    gap = table["workers"] - table["bound"]
    counts = {
        "cases": table["kind"].notna(),
        "no plan": table["workers"].isna(),
        "proven": gap == 0,
        "within one": gap <= 1,
        "CP-SAT ahead": table["cp_sat"] < table["workers"],
    }
    return {
        f"{kind}: {figure}": int(holds[table["kind"] == kind].sum())
        for kind in KINDS
        for figure, holds in counts.items()
    }

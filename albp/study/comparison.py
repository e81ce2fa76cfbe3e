"""A fair comparison of variants of an algorithm, in one call."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from albp._errors import InputError
from albp.core import Line
from albp.study.evidence import ALPHA, holm, within
from albp.study.metrics import score_fronts
from albp.study.runner import failures, run


def compare(
    problems: Mapping[str, Any],
    algorithms: Mapping[str, Callable[..., Any]],
    *,
    repeats: int = 10,
    evaluations: int = 40_000,
    **options: Any,
) -> pd.DataFrame:
    """Judge each algorithm against the first, on the same seeds and at equal evaluations.

    The measure is the hypervolume for several objectives, and else the objective itself. `gain` is
    the mean paired improvement, `low` and `high` its 95% interval, `effect` Cohen's d_z, and `p`
    is corrected for the number of rows. `options` go to `run`.
    """
    if len(algorithms) < 2:
        raise InputError("a comparison needs a baseline and at least one other algorithm")
    for name, problem in problems.items() if isinstance(problems, Mapping) else ():
        if isinstance(problem, Line):
            raise InputError(
                f"{name} is a Line: give albp.encodings.priorities(line, cycle_time=...), "
                "or use study.race to compare whole algorithms"
            )
    runs = run(problems, algorithms, [{"evaluations": evaluations}], repeats=repeats, **options)
    if report := failures(runs):
        raise InputError(report)
    has_fronts = "front" in runs and runs["front"].notna().all() and len(runs["front"][0][0]) > 1
    if not has_fronts and ("value" not in runs or runs["value"].isna().any()):
        raise InputError("each run must give a Run, a Result, or a dict with a value or a front")
    measure, sign = ("hypervolume", 1) if has_fronts else ("value", -1)
    scored = score_fronts(runs) if measure == "hypervolume" else runs
    values = scored.pivot(index=["instance", "repeat"], columns="algorithm", values=measure)
    baseline, *rivals = algorithms
    rows = []
    for rival in rivals:
        for instance in problems:
            pairs = values.loc[instance]
            test = within(sign * (pairs[rival] - pairs[baseline]), low=0)
            rows.append(
                {
                    "algorithm": rival,
                    "instance": instance,
                    "measure": measure,
                    "baseline": pairs[baseline].mean(),
                    "mean": pairs[rival].mean(),
                    "gain": test.estimate,
                    "low": test.low,
                    "high": test.high,
                    "effect": test.effect,
                    "p": test.p if test.estimate else 1.0,
                }
            )
    table = pd.DataFrame(rows)
    table["p"] = holm(table["p"])
    direction = (table["gain"] > 0).map({True: "better", False: "worse"})
    return table.assign(verdict=direction.where(table["p"] < ALPHA, "inconclusive"))

"""`albp bench study`: the U-line paper's Table 7 on one worker and on two."""

import time
from typing import Any

import pandas as pd

from albp import study
from albp.algorithms import nsga2, spea2
from albp.io.datasets import classic, published
from albp.papers import u_line

GRAPHS = {21: "mitchell", 28: "heskia", 89: "lutz2"}


def run() -> pd.DataFrame:
    problems = {
        str(row.Index): u_line.problem(
            u_line.generate(classic(GRAPHS[row.tasks]), row.stations, row.Index)
        )
        for row in published("u_line_table7").itertuples()
    }
    algorithms = {"NSGA-II": nsga2, "SPEA2": spea2}

    def seconds(workers: int, **options: Any) -> float:
        began = time.perf_counter()
        study.run(problems, algorithms, jobs=workers, progress=False, **options)
        return time.perf_counter() - began

    start_up = {workers: seconds(workers, repeats=1) for workers in (1, 2)}
    # Taken in turns, so that a change in the machine's load hits both alike.
    rounds = [{workers: seconds(workers, repeats=10) for workers in (1, 2)} for _ in range(3)]
    table = pd.DataFrame({"warm_up_seconds": start_up, "seconds": pd.DataFrame(rounds).median()})
    return table.assign(speed_up=table["seconds"][1] / table["seconds"]).reset_index(
        names="workers"
    )

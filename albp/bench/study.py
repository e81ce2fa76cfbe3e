"""`albp bench study`: the U-line paper's Table 7 on one worker and on two."""

import time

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
    rows = []
    for workers in (1, 2):
        began = time.perf_counter()
        study.run(problems, algorithms, [{"generations": 1}], jobs=workers)
        warm = time.perf_counter()
        runs = study.run(problems, algorithms, repeats=10, jobs=workers)
        rows.append((workers, len(runs), warm - began, time.perf_counter() - warm))
    table = pd.DataFrame(rows, columns=["workers", "runs", "start_up_seconds", "seconds"])
    return table.assign(speed_up=table["seconds"][0] / table["seconds"])

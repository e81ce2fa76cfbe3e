import numpy as np
import pandas as pd
import pytest

from albp import solve
from albp.bench import restrictions
from albp.io import Case, random_line


@pytest.mark.parametrize("kind", restrictions.KINDS)
def test_each_drawn_line_has_its_restriction_and_a_plan(kind):
    line = random_line(14)
    case = Case("tight", line, cycle_time=line.times.max())
    drawn = restrictions.restrict(case, kind, np.random.default_rng(0))
    assert kind in drawn.features
    assert solve(drawn, iterations=20_000, polish=False).status == "optimal"


def test_the_summary_counts_each_kind_of_failure():
    rows = [(5, 5, None), (6, 5, 6), (7, 5, 6), (None, 5, None)]
    table = pd.DataFrame(rows, columns=["workers", "bound", "cp_sat"]).assign(kind="limits")
    figures = restrictions.summary(table)
    assert [n for name, n in figures.items() if name.startswith("limits")] == [4, 1, 1, 2, 1]
    assert figures["mix: cases"] == 0

import pandas as pd
import pytest

from albp import check, solve
from albp.bench import planted


@pytest.mark.parametrize("kind", [*planted.KINDS, "u+setups+models+workers"])
def test_a_planted_plan_is_valid_and_tight(kind):
    balance = planted.plant(kind, 60, seed=1)
    assert check(balance, cycle_time=planted.CYCLE_TIME) == []
    assert balance.cycle_time > 0.92 * planted.CYCLE_TIME
    assert balance.line == planted.plant(kind, 60, seed=1).line != planted.plant(kind, 60).line


def test_a_run_asks_each_line_its_questions():
    table = planted.run(sample=4, iterations=20)
    assert table["objective"].tolist() == ["stations", "cycle_time"] * 3 + ["moves"]
    assert planted.summary(table)["wrong"] == 0


def test_the_summary_counts_each_kind_of_failure():
    rows = [
        ("stations", "feasible", 12, 13, 12),
        ("moves", "unknown", 4, None, 1),
        ("cycle_time", "feasible", 1000, 1015, 1001),
        ("stations", "infeasible", 12, None, None),
    ]
    table = pd.DataFrame(rows, columns=["objective", "status", "planted", "value", "bound"])
    assert list(planted.summary(table).values()) == [4, 2, 1, 1.5, 2]


@pytest.mark.parametrize(
    ("kind", "size"),
    [
        ("u+pins+zoning", 150),  # pairs that must be together join the two legs
        ("two-sided+pins+zoning", 150),
        ("straight+setups+workers", 60),  # every worker is needed, each in the right place
        ("two-sided+models", 150),
    ],
)
def test_the_solver_finds_the_planted_stations(kind, size):
    balance = planted.plant(kind, size)
    result = solve(balance.line, cycle_time=1000, iterations=30_000, polish=False)
    assert result.value == balance.positions

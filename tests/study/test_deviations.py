import numpy as np
import pytest

from albp import InputError
from albp.study import deviation_metrics

FRONTS = {"a": [(100, 14), (103, 11), (112, 10)], "b": [(100, 14), (104, 12)]}


def test_metrics_of_a_worked_example():
    table = deviation_metrics(FRONTS)
    distances = [40, np.hypot(3, 10), 12]
    gaps = [np.hypot(3, 30), np.hypot(9, 10)]
    expected = [np.mean(distances), np.std(distances, ddof=1), 2 / 3, np.std(gaps, ddof=1), 3]
    assert table.loc["a", ["mid", "sns", "psn", "mss", "onvg"]].tolist() == pytest.approx(expected)
    assert table.loc["b", ["psn", "mss", "onvg"]].tolist() == [0, 0, 2]


def test_shared_points_may_count():
    assert deviation_metrics(FRONTS, shared_survive=True)["psn"].tolist() == [1, 0.5]


def test_a_best_of_zero_gives_finite_metrics():
    assert deviation_metrics({"a": [(5, 0)], "b": [(5, 2)]})["mid"].tolist() == [0, 100]
    assert deviation_metrics({"a": [(5, 0)]})["mid"].tolist() == [0]


def test_an_empty_front_is_named():
    with pytest.raises(InputError, match="'b'"):
        deviation_metrics({"a": [(1, 2)], "b": []})

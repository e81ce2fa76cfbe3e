import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.indicators.hv import HV
from pymoo.indicators.igd_plus import IGDPlus
from scipy import stats

from albp import study
from albp.study import taguchi
from albp.study.evidence import conjoin, holm


@given(st.integers(0, 999), st.floats(-1, 1))
def test_a_paired_claim_is_the_paired_t_test(seed, shift):
    first, second = np.random.default_rng(seed).normal([[shift], [0]], 1, (2, 12))
    ours, theirs = study.lower(first, second), stats.ttest_rel(first, second)
    assert ours.p == pytest.approx(theirs.pvalue)
    assert (ours.low, ours.high) == pytest.approx(tuple(theirs.confidence_interval()))
    assert ours.effect == pytest.approx(theirs.statistic / np.sqrt(12))
    expected = "holds" if ours.high < 0 else "does not hold" if ours.low > 0 else "inconclusive"
    assert ours.verdict == expected


def test_alike_needs_evidence_not_just_a_lack_of_it():
    noise = np.random.default_rng(0).normal(size=400)
    assert study.alike(noise[:4], np.zeros(4), 0.3).verdict == "inconclusive"
    assert study.alike(noise, np.zeros(400), 0.3).verdict == "holds"
    assert study.alike(noise + 1, np.zeros(400), 0.3).verdict == "does not hold"


def test_values_without_spread():
    assert study.higher([2] * 3, [1] * 3).verdict == "inconclusive"
    assert study.higher([2] * 8, [1] * 8).verdict == "holds"
    assert study.higher([1] * 8, [1] * 8).verdict == "does not hold"


@given(st.integers(0, 20))
def test_a_share_is_the_binomial_test(wins):
    ours = study.share([True] * wins + [False] * (20 - wins), low=0.5)
    assert ours.p == pytest.approx(stats.binomtest(wins, 20).pvalue)
    assert (ours.verdict == "holds", ours.verdict == "does not hold") == (wins >= 15, wins <= 5)


def test_a_claim_needs_all_its_parts():
    true, false, unsure = study.fact(1, low=1), study.fact(0, low=1), study.within([-1, 1], low=0)
    verdicts = [
        conjoin(parts)[0] for parts in ([true, true], [true, unsure], [true, unsure, false])
    ]
    assert verdicts == ["holds", "inconclusive", "does not hold"]


def test_holm():
    assert holm([0.04, 0.01, 0.03, 0.5]) == pytest.approx([0.09, 0.04, 0.09, 0.5])


def test_front_metrics():
    fronts = {"a": [[10, 300], [20, 100], [20, 100]], "b": [[10, 300], [15, 200], [20, 150]]}
    table = study.front_metrics(fronts)
    assert table["nps"].tolist() == [2, 3]
    assert table["qm"].tolist() == pytest.approx([1.5 / 3, 1.5 / 3])
    assert table.loc["a", ["mid", "dm"]].tolist() == pytest.approx([1, 2**0.5])
    scaled, best = np.array([[0, 1], [0.5, 0.5], [1, 0.25]]), np.array([[0, 1], [0.5, 0.5], [1, 0]])
    assert table.loc["b", "hypervolume"] == pytest.approx(HV(ref_point=[1.1, 1.1])(scaled))
    assert table.loc["b", "igd_plus"] == pytest.approx(IGDPlus(best)(scaled))
    assert study.front_metrics({"a": [[1, 1]], "b": [[1, 1]]})["qm"].tolist() == [0.5, 0.5]


def test_l9_is_orthogonal_and_finds_an_additive_optimum():
    levels = {"a": [1, 2, 3], "b": [0.1, 0.2, 0.4], "c": [5, 6, 7], "d": ["x", "y", "z"]}
    runs = pd.DataFrame(taguchi.l9(levels))
    for pair in itertools.combinations(levels, 2):
        assert not runs.duplicated(list(pair)).any()
    runs["y"] = runs.a / runs.b * (1 + abs(runs.c - 6)) * runs.d.map({"x": 2, "y": 3, "z": 1})
    effects = taguchi.effects(runs, list(levels), "y")
    assert taguchi.best_levels(effects) == {"a": 1, "b": 0.4, "c": 6, "d": "z"}
    assert type(taguchi.best_levels(effects)["a"]) is int
    assert taguchi.predicted_sn_ratio(effects) == pytest.approx(-20 * np.log10(1 / 0.4))

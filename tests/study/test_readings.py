"""Planted effects must get their verdicts."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from albp import InputError, study

GAPS = {"archive": [50, 100], "noise": [0.5, 1.0]}


def trial(seed, archive, noise):
    base, *errors = np.random.default_rng(seed).normal(size=5)
    leads = {"effect": 1, "none": 0, "reversed": 1 if archive == 50 else -1, "gone": archive == 50}
    pairs = zip(leads.items(), errors, strict=True)
    return {"base": base} | {name: base + lead + noise * error for (name, lead), error in pairs}


def finding(column, draws=150, negligible=0.4):
    trials = study.trials(trial, GAPS, draws=draws, seed=1, jobs=1)
    return trials.judge(lambda rows: study.higher(rows[column], rows["base"], negligible))


@pytest.mark.parametrize(
    ("column", "verdict", "gap"),
    [
        ("effect", "holds", ""),
        ("none", "does not hold", ""),
        ("reversed", "depends", "archive"),
        ("gone", "depends", "archive"),
    ],
)
def test_a_planted_effect_gets_its_verdict(column, verdict, gap):
    found = finding(column)
    assert (found.verdict, found.decided_by, found.readings) == (verdict, gap, 4)


def test_support_beside_no_effect_depends_even_without_a_negligible_size():
    assert str(finding("gone", negligible=0)).startswith("depends on archive")


def test_too_few_draws_say_how_many_would_do():
    few = finding("effect", draws=3, negligible=0)
    assert few.verdict == "inconclusive"
    assert f"about {few.draws_needed} draws" in str(few)
    assert finding("effect", draws=few.draws_needed, negligible=0).verdict == "holds"


def test_every_reading_sees_the_same_fresh_draws():
    runs = study.trials(trial, GAPS, draws=5, jobs=1).runs
    assert runs["base"].nunique() == 5
    assert (runs.groupby("draw")["base"].nunique() == 1).all()


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.lists(st.floats(0, 1).map(lambda share: round(share, 6)), min_size=1, max_size=9))
def test_the_interval_of_a_share_stays_within_0_and_1(shares):
    evidence = study.share(shares, low=0.5)
    assert 0 <= evidence.low <= evidence.estimate + 1e-9 <= evidence.high + 2e-9 <= 1 + 2e-9


def test_bad_gaps_and_failed_trials_are_named():
    with pytest.raises(InputError, match="the gap 'archive' needs a list"):
        study.trials(trial, {"archive": 50}, draws=2)
    with pytest.raises(InputError, match="noise"), pytest.warns(RuntimeWarning):
        study.trials(trial, {"archive": [50]}, draws=2, jobs=1)

"""A race's statistics against SciPy and scikit-posthocs, and its report."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import scikit_posthocs
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from albp import InputError, plots, study

# Seconds to round first base in three ways: Hollander and Wolfe, Nonparametric Statistical Methods.
_ROWS = """
540 585 520 555 590 545 540 545 525 585 525 565 560 505 550 545 555 545 550 565 570 630
550 570 560 550 585 555 540 550 515 580 520 555 535 500 550 555 555 550 545 560 565 630
555 575 550 540 570 560 535 535 500 570 510 545 545 495 540 550 535 555 525 540 555 625
"""
BASES = pd.DataFrame(
    np.array(_ROWS.split(), float).reshape(3, -1).T / 100, columns=["round", "narrow", "wide"]
)


def test_the_textbook_table():
    race = study.Race(BASES)
    assert race.p == pytest.approx(stats.friedmanchisquare(*BASES.T.to_numpy()).pvalue)
    assert stats.chi2.isf(race.p, 2) == pytest.approx(11.143, abs=1e-3)
    assert (22 * race.table["mean_rank"]).tolist() == pytest.approx([32, 47, 53])
    long = BASES.melt()
    theirs = scikit_posthocs.posthoc_wilcoxon(long, "value", "variable", p_adjust="holm")
    for pair in race.pairs.itertuples():
        assert pair.p == pytest.approx(stats.wilcoxon(BASES[pair.first], BASES[pair.second]).pvalue)
        assert pair.p_holm == pytest.approx(theirs.loc[pair.first, pair.second])
    two = BASES.iloc[:, 1:]
    assert study.Race(two).p == pytest.approx(stats.wilcoxon(*two.T.to_numpy()).pvalue)


@given(st.integers(0, 9999))
def test_tests_are_over_each_instances_means(seed):
    values = np.random.default_rng(seed).integers(10, 14, (6, 4, 3))
    rows = [(f"i{i}", f"a{a}", v, 11) for (i, a, _), v in np.ndenumerate(values)]
    race = study.Race(pd.DataFrame(rows, columns=["Instance", "Algorithm", "Value", "Best known"]))
    assert race.p == pytest.approx(stats.friedmanchisquare(*values.mean(axis=2).T).pvalue)
    table = race.table.sort_index()
    assert table["mean_gap"].tolist() == pytest.approx(100 * (values.mean(axis=(0, 2)) / 11 - 1))
    assert table["at_best"].tolist() == pytest.approx((values <= 11).mean(axis=(0, 2)))
    assert race.by_instance["deviation"].tolist() == pytest.approx(
        values.std(axis=2, ddof=1).ravel()
    )


def test_one_failure_ranks_behind_any_mean_and_a_missing_result_last():
    rows = [("i", "lucky", 1), ("i", "lucky", None), ("i", "steady", 900), ("j", "absent", 1)]
    race = study.Race(pd.DataFrame(rows, columns=["instance", "algorithm", "value"]))
    assert race.scores.loc["i"].rank().to_dict() == {"steady": 1, "lucky": 2, "absent": 3}
    assert study.Race(pd.DataFrame({"a": [1, 2], "b": [1, 2], "c": [1, 2]})).p == 1


def test_a_report_of_results_made_elsewhere(tmp_path):
    names = ["<b>x</b>", r"$\bad{%_", "=1+1"]
    table = BASES.set_axis(names, axis=1).assign(tasks=range(20, 130, 5), seconds=0.5)
    table.iloc[0, 0] = np.nan
    table.rename(index="line {}".format).to_csv(tmp_path / "results.csv", sep=";")
    race = study.Race(tmp_path / "results.csv")
    assert race.by_size["instances"].tolist() == [2] * 3 + [5] * 3 + [10] * 3 + [5] * 3
    folder = tmp_path / "report"
    page = race.save(folder).read_text(encoding="utf-8")
    assert "<b>x" not in page and "&lt;b&gt;x" in page and "no valid result" in page
    assert ",'=1+1," in (folder / "runs.csv").read_text(encoding="utf-8")
    assert {p.stem for p in folder.glob("figures/*.pdf")} == {
        "ranks",
        "gap_against_time",
        "targets",
    }
    assert study.Race(folder / "runs.csv").p == race.p
    if shutil.which("pdflatex"):
        command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "report.tex"]
        log = subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout
        assert b"Overfull" not in log
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(InputError, match="not part of a report"):
        race.save(tmp_path)


def test_the_curves_over_time():
    runs = pd.DataFrame(
        {"instance": "i", "algorithm": "a", "value": [100, 104, None], "seconds": 8}
    )
    runs["history"] = [[[1, 120], [4, 100]], [[2, 104]], None]
    race = study.Race(runs)
    for name, expected in (
        ("gap_against_time", [np.nan, 12, 2]),
        ("targets", [0, 200 / 15, 700 / 15]),
    ):
        x, y = race.figure(name).axes[0].lines[0].get_data()
        assert y[np.searchsorted(x, [1.5, 3, 6])] == pytest.approx(expected, nan_ok=True)


def test_the_median_attainment_surface():
    fronts = [[[1, 5], [3, 1]], [[2, 4], [4, 2]], [[3, 6], [5, 3]]]
    x, y = plots.attainment({"a": fronts}, ["f", "g"]).axes[0].lines[0].get_data()
    assert dict(zip(x[1:5], y[1:5], strict=True)) == {2: 5, 3: 4, 4: 2, 5: 2}
    assert len(plots.fronts({"a": np.eye(4)}).axes) == 6


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"instance": ["i"], "algorithm": ["a"], "result": [1]}, "no column value"),
        (
            {"instance": ["i"], "algorithm": ["a"], "value": ["n.a."]},
            "value of a on i is not a finite",
        ),
        ({"instance": [None], "algorithm": ["a"], "value": [1]}, "row 1 .* no instance"),
        ({}, "at least one row"),
    ],
)
def test_a_bad_table(table, message):
    with pytest.raises(InputError, match=message):
        study.Race(pd.DataFrame(table))

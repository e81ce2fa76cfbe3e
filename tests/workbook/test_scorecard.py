"""One verdict for each claim, wherever it is shown."""

import pandas as pd
import pytest

from albp import InputError, study
from albp.workbook import Notebook, record, scorecard

UP, DOWN = [1, 2, 3, 2, 1, 2], [-1, -2, -3, -2, -1, -2]


@pytest.fixture
def claims(tmp_path):
    book = Notebook("12_u_line_comparison", out=tmp_path)
    split = study.judge(
        lambda archive_size, rate: study.within(UP if archive_size == 50 else DOWN, low=0),
        {"archive_size": [50, 100], "rate": [0.1, 0.2]},
    )
    theirs = {"lead": study.fact(3, low=0)}
    book.claim(2, "A_1 *wins*.", "3%", split, theirs=theirs, needs="the archive size")
    book.claim(1, "Weakly so.", "1", {"lead": study.within([1] * 6, low=0)})
    book.claim(3, "It is quick.", "2 s", None, untestable="we lack their code", theirs="no table")
    book.close()
    return scorecard.corrected(scorecard.tabulate([record.load(tmp_path, book.name)])["claim"])


def test_the_scorecard_repeats_the_notebooks_verdicts(claims, tmp_path):
    assert claims["verdict"].tolist() == ["holds", "depends", "not testable"]
    assert claims["p_holm"][0] == pytest.approx(2 * 0.5**6)
    assert claims["readings"].tolist() == [1, 4, 0]
    assert claims["decided_by"].tolist() == ["", "archive_size", ""]
    assert claims["from_their_numbers"].tolist() == ["", "follows", "no table"]
    texts = [text.get_text() for text in scorecard.picture(claims).axes[0].texts]
    assert "depends on archive size" in " ".join(texts).replace("\n", " ")
    assert (tmp_path / "figures/u_line_claim_2.pdf").is_file()


def test_the_summary_says_what_stood_and_what_is_needed(claims):
    text = scorecard.summary(claims)
    assert "1 holds, 1 depends on a gap in our copy and 1 is not testable" in text
    assert r"*A\_1 \*wins\*.* This depends on a gap in our copy: archive size." in text
    assert text.endswith("we would need from the authors: the archive size.")


def test_a_claim_needs_evidence_or_a_reason(tmp_path):
    with pytest.raises(InputError, match="needs evidence"):
        Notebook("mine", out=tmp_path).claim(1, "So.", "1", None)


def test_a_renamed_copy_spares_the_tables_of_its_original(tmp_path):
    for name, value in (("original", 1), ("mine", 2), ("original", 3)):
        Notebook(name, out=tmp_path).table(pd.DataFrame({"x": [value]}), "numbers", "Numbers")
    assert pd.read_csv(tmp_path / "tables/numbers.csv")["x"].tolist() == [3]
    assert pd.read_csv(tmp_path / "tables/mine/numbers.csv")["x"].tolist() == [2]

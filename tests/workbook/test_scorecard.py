from dataclasses import asdict

import pandas as pd
import pytest

from albp import study
from albp.study.evidence import judge
from albp.workbook import scorecard


def claim(number, evidence):
    verdict, p = judge([evidence])
    row = {"paper": "U-line", "name": number, "text": "So.", "verdict": verdict, "p": p}
    return row | {"parts": {"measure": asdict(evidence)}}


def test_a_weak_verdict_does_not_survive_the_correction():
    weak, strong = study.within([1] * 6, low=0), study.within([1] * 20, high=0)
    parts = [weak, weak, strong, study.fact(3, low=3)]
    claims = scorecard.corrected(pd.DataFrame([claim(*pair) for pair in enumerate(parts)]))
    assert claims["uncorrected"].tolist() == ["holds", "holds", "does not hold", "holds"]
    assert claims["verdict"].tolist() == ["inconclusive", "inconclusive", "does not hold", "holds"]
    assert claims["p_holm"].tolist() == pytest.approx([2 * weak.p, 2 * weak.p, 3 * strong.p, 0])
    texts = [text.get_text() for text in scorecard.picture(claims).axes[0].texts]
    assert texts.count("inconclusive") == 2

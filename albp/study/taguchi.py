"""Taguchi tuning: the L9 orthogonal array, signal-to-noise ratios and main effects."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from albp._errors import InputError

__all__ = ["best_levels", "effects", "l9", "predicted_sn_ratio", "sn_ratio"]

_L9 = ("0000", "0111", "0222", "1012", "1120", "1201", "2021", "2102", "2210")


def l9(levels: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    """Nine settings for up to four factors of three levels; each pair of levels meets once."""
    if not 2 <= len(levels) <= 4 or any(len(values) != 3 for values in levels.values()):
        raise InputError("an L9 design takes two to four factors, each with three levels")
    return [
        {factor: values[int(row[column])] for column, (factor, values) in enumerate(levels.items())}
        for row in _L9
    ]


def sn_ratio(responses: ArrayLike, larger_is_better: bool = False) -> float:
    """-10 log10 of the mean of y^2, or of 1 / y^2 if larger is better. Higher is always better."""
    squares = np.asarray(responses, float) ** 2
    with np.errstate(divide="ignore"):
        return float(-10 * np.log10(np.mean(1 / squares if larger_is_better else squares)))


def effects(
    runs: pd.DataFrame, factors: Sequence[str], response: str, larger_is_better: bool = False
) -> pd.DataFrame:
    """For each level of each factor, the mean of its trials' means and of their S/N ratios."""
    trials = runs.groupby(list(factors))[response].agg(
        mean="mean", sn_ratio=lambda values: sn_ratio(values, larger_is_better)
    )
    rows = [
        (factor, level, *means)
        for factor in factors
        for level, *means in trials.groupby(factor).mean().itertuples()
    ]
    table = pd.DataFrame(rows, columns=["factor", "level", "mean", "sn_ratio"], dtype=object)
    return table.astype({"mean": float, "sn_ratio": float})


def best_levels(effects: pd.DataFrame) -> dict[str, Any]:
    """The level of each factor with the highest S/N ratio; in a tie, the lowest."""
    ratios = effects["sn_ratio"].round(9).groupby(effects["factor"], sort=False)
    return {factor: effects.loc[row, "level"] for factor, row in ratios.idxmax().items()}


def predicted_sn_ratio(effects: pd.DataFrame) -> float:
    """The S/N ratio at the best levels if effects add up; a confirmation run tests that."""
    overall = effects["sn_ratio"].mean()
    return float(overall + (effects.groupby("factor")["sn_ratio"].max() - overall).sum())

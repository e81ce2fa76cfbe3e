"""The setups paper's five metrics (its equations 20-24), on percentage deviations."""

from collections.abc import Mapping
from typing import Any

import moocore
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from albp._errors import InputError


def deviation_metrics(
    fronts: Mapping[Any, ArrayLike], shared_survive: bool = False
) -> pd.DataFrame:
    """A row a front, with each objective as its percentage above the best in any of the fronts.

    mid, sns: the mean and the sample standard deviation of the points' distances from the origin.
    psn: the share of the front that survives in the merged front. A point that another front also
    holds counts only if `shared_survive`. onvg: the distinct points. mss: the sample standard
    deviation of the distances between neighbours. A deviation of fewer than two values is 0.
    Where an objective's best is 0, percentages are of its least positive value.
    """
    points = {name: np.unique(np.asarray(front, float), axis=0) for name, front in fronts.items()}
    for name, front in points.items():
        if front.ndim != 2 or not front.size or not (np.isfinite(front) & (front >= 0)).all():
            raise InputError(f"the front {name!r} must have a row a point, of numbers from 0 up")
    union, holders = np.unique(np.vstack(list(points.values())), axis=0, return_counts=True)
    unit = np.where(union > 0, union, np.inf).min(axis=0)
    counted = moocore.is_nondominated(union) & (shared_survive | (holders == 1))
    survivors = set(map(tuple, union[counted]))
    rows = {}
    for name, front in points.items():
        percent = 100 * (front - union.min(axis=0)) / unit
        distances = np.linalg.norm(percent, axis=1)
        rows[name] = {
            "mid": distances.mean(),
            "sns": _deviation(distances),
            "psn": np.mean([tuple(point) in survivors for point in front]),
            "mss": _deviation(np.linalg.norm(np.diff(percent, axis=0), axis=1)),
            "onvg": len(front),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def _deviation(values: np.ndarray) -> float:
    return float(values.std(ddof=1)) if len(values) > 1 else 0.0

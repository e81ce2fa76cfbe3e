"""How good a front is, beside the fronts that it is compared with. Objectives are minimised."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import moocore
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from albp._errors import InputError

REFERENCE = 1.1  # the hypervolume's corner, in scaled objectives


def front_metrics(fronts: Mapping[Any, ArrayLike]) -> pd.DataFrame:
    """A row a front, with each objective scaled to 0..1 by its range over all the fronts.

    nps: the distinct points. mid: their mean distance from the ideal point (lower is better).
    dm: the diagonal of their bounding box. qm: the front's share of the non-dominated union; a
    point that several fronts hold is split evenly among them, so the shares add up to 1.
    hypervolume: up to (1.1, 1.1). igd_plus: from the non-dominated union (lower is better).
    """
    points = {name: np.unique(np.asarray(front, float), axis=0) for name, front in fronts.items()}
    for name, front in points.items():
        if front.ndim != 2 or not front.size:
            raise InputError(f"the front {name!r} must have a row a point, and at least one")
    union, holders = np.unique(np.vstack(list(points.values())), axis=0, return_counts=True)
    ideal, span = union.min(axis=0), np.ptp(union, axis=0)
    span[span == 0] = 1
    best = moocore.is_nondominated(union)
    credit = {tuple(point): 1 / n for point, n in zip(union[best], holders[best], strict=True)}
    rows = {}
    for name, front in points.items():
        scaled = (front - ideal) / span
        rows[name] = {
            "nps": len(front),
            "mid": np.linalg.norm(scaled, axis=1).mean(),
            "dm": np.linalg.norm(np.ptp(scaled, axis=0)),
            "qm": sum(credit.get(tuple(point), 0) for point in front) / len(credit),
            "hypervolume": moocore.hypervolume(scaled, ref=[REFERENCE] * len(ideal)),
            "igd_plus": moocore.igd_plus(scaled, ref=(union[best] - ideal) / span),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def score_fronts(
    runs: pd.DataFrame,
    by: Sequence[str] = ("instance", "repeat"),
    metrics: Callable[[Mapping[Any, ArrayLike]], pd.DataFrame] = front_metrics,
) -> pd.DataFrame:
    """A study's table with each run's metrics, among the runs that share the columns `by`."""
    runs = runs.reset_index(drop=True)
    groups = runs.dropna(subset="front").groupby(list(by), sort=False)
    return runs.join(pd.concat(metrics(dict(group["front"])) for _, group in groups))

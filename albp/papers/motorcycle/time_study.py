"""From stopwatch readings to a standard time, and from a shift to a takt time."""

import math
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from albp._errors import InputError
from albp.core.validation import positive_number

# Lowry, Maynard and Stegemerten's tables. A is the best grade, D the average and F the worst.
_FINE = ("A1", "A2", "B1", "B2", "C1", "C2", "D", "E1", "E2", "F1", "F2")
_COARSE = ("A", "B", "C", "D", "E", "F")
_PERCENTS = {
    "skill": dict(zip(_FINE, (15, 13, 11, 8, 6, 3, 0, -5, -10, -16, -22), strict=True)),
    "effort": dict(zip(_FINE, (13, 12, 10, 8, 5, 2, 0, -4, -8, -12, -17), strict=True)),
    "conditions": dict(zip(_COARSE, (6, 4, 2, 0, -3, -7), strict=True)),
    "consistency": dict(zip(_COARSE, (4, 3, 1, 0, -2, -4), strict=True)),
}


def sample_size(readings: ArrayLike, precision: float = 0.05, confidence: float = 0.95) -> int:
    """How many readings in all put the mean within `precision` of the truth, as a share of it.

    n = (t s / (precision x mean))^2, rounded up, where s and Student's t come from `readings`.
    """
    from scipy import stats

    sample = _readings(readings, 2)
    for name, share in (("precision", precision), ("confidence", confidence)):
        if positive_number(share, name) >= 1:
            raise InputError(f"{name} is a share below 1, such as 0.05 or 0.95, not {share}")
    t = stats.t.ppf((1 + confidence) / 2, len(sample) - 1)
    return max(1, math.ceil((t * sample.std(ddof=1) / (precision * sample.mean())) ** 2))


def westinghouse(
    skill: str = "D", effort: str = "D", conditions: str = "D", consistency: str = "D"
) -> float:
    """A worker's rating, 1 for the average D. Skill and effort run A1 to F2, the others A to F."""
    percent = 100
    for (factor, table), grade in zip(
        _PERCENTS.items(), (skill, effort, conditions, consistency), strict=True
    ):
        if (key := str(grade).strip().upper()) not in table:
            raise InputError(f"{factor} has no grade {grade!r}; choose from {', '.join(table)}")
        percent += table[key]
    return percent / 100


def allowance(basic_fatigue: float = 0.04, variable: float = 0.0, special: float = 0.0) -> float:
    """The share to add to a normal time. Personal needs come off the shift, as in `takt_time`."""
    parts = {"basic_fatigue": basic_fatigue, "variable": variable, "special": special}
    return round(sum(_share(share, name) for name, share in parts.items()), 12)


def standard_time(readings: ArrayLike, rating: float = 1.0, allowance: float = 0.0) -> float:
    """The mean reading x rating x (1 + allowance). Without an allowance, the normal time."""
    if positive_number(rating, "rating") > 3:
        raise InputError(f"rating is a factor, such as 1.1 for 110%, not {rating}")
    return float(_readings(readings, 1).mean() * rating * (1 + _share(allowance, "allowance")))


def takt_time(demand: float, shift_minutes: float = 480, break_minutes: float = 55) -> float:
    """The seconds that each product may take. The defaults are the plant's day."""
    useful = positive_number(shift_minutes, "shift_minutes")
    if break_minutes != 0:
        useful -= positive_number(break_minutes, "break_minutes")
    if useful <= 0:
        raise InputError(f"breaks of {break_minutes} leave nothing of a shift of {shift_minutes}")
    return 60 * useful / positive_number(demand, "demand")


def _share(value: Any, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < 1:
        raise InputError(f"{name} is a share from 0 to below 1, such as 0.04 for 4%, not {value!r}")
    return float(value)


def _readings(readings: ArrayLike, least: int) -> NDArray[np.float64]:
    try:
        sample = np.atleast_1d(np.asarray(readings, float))
    except (TypeError, ValueError) as error:
        raise InputError(f"readings must be numbers: {error}") from None
    if sample.ndim > 1 or len(sample) < least:
        raise InputError(f"give one element's readings, at least {least}, as a flat list")
    for place, reading in enumerate(sample.tolist(), 1):
        positive_number(reading, f"reading {place}")
    return sample

"""Times as whole ticks, so that 0.1 + 0.2 fits a cycle time of 0.3."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

DECIMALS = 6


def ticks_per_unit(*arrays: ArrayLike) -> int:
    """The least power of ten that makes every finite value whole, at six decimals at most."""
    values = np.concatenate([np.ravel(array) for array in arrays]).astype(float)
    fractions = values[np.isfinite(values)] % 1
    finest = np.rint(fractions[fractions > 0] * 10**DECIMALS).astype(np.int64)
    return next(10**d for d in range(DECIMALS + 1) if not (finest % 10 ** (DECIMALS - d)).any())


def ticks_within(limit: float, scale: int) -> int:
    """The most whole ticks that fit in `limit`."""
    return math.floor(Decimal(f"{limit:.{DECIMALS}f}") * scale)


def exactly(value: float) -> Fraction:
    """A number as its six decimals say it."""
    return Fraction(f"{value:.{DECIMALS}f}")


def rounded_up(time: Fraction) -> float:
    """The first time with six decimals that is long enough."""
    return math.ceil(time * 10**DECIMALS) / 10**DECIMALS


def number(value: float) -> str:
    """A time as a person writes it: 22.5, or 1000000."""
    return f"{value:.{DECIMALS}f}".rstrip("0").rstrip(".")

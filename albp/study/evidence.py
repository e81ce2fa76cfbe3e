"""Claims put to the test. A claim says that a mean lies in some range.

It *holds* if the mean's 95% interval lies inside the range, *does not hold* if the interval lies
outside, and is *inconclusive* otherwise. For "lower" and "higher" that is the two-sided paired
t-test; for "alike" it is the two one-sided tests of equivalence.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from albp._errors import InputError

ALPHA = 0.05
SIGN_TEST_DRAWS = 6  # the fewest equal values that are significant
HOLDS, FAILS, INCONCLUSIVE = "holds", "does not hold", "inconclusive"


@dataclass(frozen=True)
class Evidence:
    """An estimate with its 95% interval, against the range that a claim puts it in.

    Attributes:
        claimed: the range; an end may be infinite.
        p_holds, p_fails: small if the mean is inside the range, or outside it.
        effect: the mean over its standard deviation; for paired differences, Cohen's d_z.
        n: the observations; 0 for a fact that was computed, not sampled.
        negligible: a mean that is less than this far inside the range counts as no effect.
    """

    estimate: float
    low: float
    high: float
    claimed: tuple[float, float]
    p_holds: float
    p_fails: float
    effect: float
    n: int
    negligible: float = 0.0

    @property
    def p(self) -> float:
        return min(self.p_holds, self.p_fails)

    @property
    def verdict(self) -> str:
        return conjoin([self])[0]

    @property
    def draws_needed(self) -> float:
        """The observations that would settle it four times in five, were the estimate the truth."""
        depth = min(self.estimate - self.claimed[0], self.claimed[1] - self.estimate)
        distance = max(depth, self.negligible - depth)
        if not distance:
            return math.inf
        reach = (self.high - self.low) / 2 * (1 + stats.norm.ppf(0.8) / stats.norm.isf(ALPHA / 2))
        return max(self.n + 1, SIGN_TEST_DRAWS, math.ceil(self.n * (reach / distance) ** 2))

    def __str__(self) -> str:
        if not self.n:
            return f"{self.estimate:.6g} (computed)"
        effect = f", d = {self.effect:.2f}" if math.isfinite(self.effect) else ""
        interval = f"[{self.low:.3g}, {self.high:.3g}]"
        return f"{self.estimate:.3g} {interval}{effect}, p = {self.p:.2g}, n = {self.n}"


def within(values: ArrayLike, low: float = -math.inf, high: float = math.inf) -> Evidence:
    """The claim that the mean of `values` lies strictly between `low` and `high`."""
    sample = np.asarray(values, float).ravel()
    if not sample.size or not np.isfinite(sample).all():
        raise InputError("a test needs at least one value, and only finite ones")
    n, mean = len(sample), float(sample.mean())
    depth = min(mean - low, high - mean)  # negative outside the range
    if np.ptp(sample) <= 1e-12 * max(1.0, abs(mean)):
        # Without spread a t-test would be certain at once; the sign test is honest about small n.
        p = min(1.0, 2 * 0.5**n)
        inside, outside = (p, 1.0) if depth > 0 else (1.0, p)
        return Evidence(mean, mean, mean, (low, high), inside, outside, math.nan, n)
    deviation = float(sample.std(ddof=1))
    error = deviation / math.sqrt(n)
    half = float(stats.t.ppf(1 - ALPHA / 2, n - 1)) * error
    inside, outside = (min(1.0, 2 * float(stats.t.sf(d / error, n - 1))) for d in (depth, -depth))
    return Evidence(
        mean, mean - half, mean + half, (low, high), inside, outside, mean / deviation, n
    )


def lower(first: ArrayLike, second: ArrayLike, negligible: float = 0.0) -> Evidence:
    """The claim that `first` is lower than `second`, pair by pair. See `higher`."""
    return _lead(_differences(first, second), -1, negligible)


def higher(first: ArrayLike, second: ArrayLike, negligible: float = 0.0) -> Evidence:
    """The claim that `first` is higher than `second`, pair by pair.

    No number of draws shows that a lead is exactly 0. So the claim also fails if no lead is shown
    and the interval rules out one of the size `negligible`.
    """
    return _lead(_differences(first, second), 1, negligible)


def alike(first: ArrayLike, second: ArrayLike, margin: float) -> Evidence:
    """The claim that the paired values differ by less than `margin` on average."""
    return within(_differences(first, second), -margin, margin)


def share(successes: ArrayLike, low: float = -math.inf, high: float = math.inf) -> Evidence:
    """The claim that a share lies between `low` and `high`. Its interval stays within 0 and 1.

    `successes` has a truth value for each draw (the exact binomial test), or each draw's own share.
    """
    values = np.asarray(successes, float).ravel()
    if not values.size:
        raise InputError("a test needs at least one value")
    if ((values > 0) & (values < 1)).any():
        if not ((values >= 0) & (values <= 1)).all():
            raise InputError("shares lie from 0 to 1")
        return _mean_share(values, low, high)
    sample = values.astype(bool)
    k, n = int(sample.sum()), len(sample)
    interval = stats.binomtest(k, n).proportion_ci(1 - ALPHA)

    def tails(chance: float) -> tuple[float, float]:
        """The p-values that the true chance is above, and below, this one."""
        if not math.isfinite(chance):
            return (0.0, 1.0) if chance < 0 else (1.0, 0.0)
        return 2 * stats.binom.sf(k - 1, n, chance), 2 * stats.binom.cdf(k, n, chance)

    (above_low, below_low), (above_high, below_high) = tails(low), tails(high)
    inside, outside = min(1.0, max(above_low, below_high)), min(1.0, below_low, above_high)
    ends = float(interval.low), float(interval.high)
    return Evidence(k / n, *ends, (low, high), float(inside), float(outside), math.nan, n)


def fact(value: float, low: float = -math.inf, high: float = math.inf) -> Evidence:
    """The claim that a figure which involves no chance lies from `low` to `high`, ends included."""
    value = float(value)
    true = low <= value <= high
    return Evidence(value, value, value, (low, high), float(not true), float(true), math.nan, 0)


def conjoin(parts: Sequence[Evidence]) -> tuple[str, float]:
    """The verdict, and its p-value, on a claim that is true only if all its parts are."""
    inside = max(part.p_holds for part in parts)
    # Any one part can refute the claim, so several parts are several chances (Bonferroni).
    outside = min(1.0, len(parts) * min(part.p_fails for part in parts))
    p = min(inside, outside)
    return INCONCLUSIVE if p >= ALPHA else HOLDS if inside < outside else FAILS, p


def holm(p_values: ArrayLike) -> np.ndarray:
    """p-values corrected for their number (Holm 1979)."""
    p = np.asarray(p_values, float)
    order = np.argsort(p, kind="stable")
    corrected = np.empty(len(p))
    corrected[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(corrected, 1)


def _lead(differences: np.ndarray, sign: int, negligible: float) -> Evidence:
    """The claim that the mean has this sign. It fails if the mean falls short of `negligible`."""
    if not negligible >= 0:
        raise InputError(f"negligible is a size, 0 or more, not {negligible!r}")
    end = "low" if sign > 0 else "high"
    some, enough = (within(differences, **{end: sign * size + 0}) for size in (0, negligible))
    # A lead that is proven but tiny is still a lead.
    p_fails = some.p_fails if some.p_holds < ALPHA else enough.p_fails
    return replace(some, p_fails=p_fails, negligible=negligible)


def _mean_share(shares: np.ndarray, low: float, high: float) -> Evidence:
    """A t-test on the log-odds of the mean (the delta method), so the interval stays in 0 to 1."""
    mean = float(shares.mean())
    odds = special.logit(mean) + (shares - mean) / (mean * (1 - mean))
    test = within(odds, *special.logit(np.clip([low, high], 0, 1)))
    least, most = special.expit([test.low, test.high]).tolist()
    return replace(test, estimate=mean, claimed=(low, high), effect=math.nan, low=least, high=most)


def _differences(first: ArrayLike, second: ArrayLike) -> np.ndarray:
    one, other = np.asarray(first, float), np.asarray(second, float)
    if one.shape != other.shape:
        raise InputError(f"a paired test needs equal shapes, not {one.shape} and {other.shape}")
    return one - other

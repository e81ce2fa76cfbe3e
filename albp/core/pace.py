"""The cycle time that a station needs, given its copies, the mix and the spread of its times.

With k copies, each has k cycles for a product. At a confidence P, a station keeps z standard
deviations in reserve, where z is the normal quantile of P. Sums are exact fractions.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from statistics import NormalDist

from albp.core.line import Line
from albp.core.precision import exactly, rounded_up
from albp.core.station import Station


def means(line: Line, ticks: Sequence[int]) -> list[Fraction]:
    """The times that must fit, given one for each model: all of them, or their weighted mean."""
    times = [Fraction(time, line.scale) for time in ticks]
    if line.mix == "each":
        return times
    demands = [exactly(model.demand) for model in line.models]
    return [sum(d * time for d, time in zip(demands, times, strict=True)) / Fraction(sum(demands))]


def deviation(line: Line, station: Station) -> float:
    """The standard deviation of the station's time for one product."""
    if line.deviations is None:
        return 0.0
    return math.hypot(*(line.deviations[line.index[task]] for task in station.all_tasks))


def reserve(line: Line, station: Station) -> float:
    """The time that the station keeps free so as to meet the line's confidence."""
    return NormalDist().inv_cdf(line.confidence or 0.5) * deviation(line, station)


def pace(line: Line, station: Station, ticks: Sequence[int]) -> float:
    """The shortest cycle time, to six decimals, that the station can keep."""
    needed = max(means(line, ticks)) + Fraction(reserve(line, station))
    return rounded_up(needed / station.copies)


def chances(line: Line, station: Station, ticks: Sequence[int], cycle_time: float) -> list[float]:
    """For each of `means`, the chance that the station finishes a product in time."""
    spread = deviation(line, station)
    slacks = [station.copies * exactly(cycle_time) - mean for mean in means(line, ticks)]
    return [NormalDist().cdf(slack / spread) if spread else float(slack >= 0) for slack in slacks]

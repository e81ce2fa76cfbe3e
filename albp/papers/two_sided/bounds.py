"""The paper's two bounds on the cycle time (equations 19-23), and sound ones beside them."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from albp._errors import InputError
from albp.core import Line
from albp.core.precision import number
from albp.core.validation import positive_number
from albp.papers.two_sided.data import HORIZON, accepted
from albp.papers.two_sided.mix import demands


class Bounds(NamedTuple):
    """`lc1` and `lc2` as printed, which a line may beat; `sound_lc1` and `sound_lc2` it cannot."""

    lc1: float
    lc2: float
    sound_lc1: float
    sound_lc2: float


def bounds(
    line: Line,
    stations: int | None = None,
    *,
    horizon: float = HORIZON,
    step: float | None = None,
    bars: bool = False,
) -> Bounds:
    """The paper's two bounds on the cycle time, and a sound one beside each.

    Args:
        stations: the most mated stations; by default the line's.
        horizon: the planning period, which gives LC2 its takt time.
        step: the printed bounds are rounded up to this; by default to the line's precision.
        bars: read right less left in (22) as an absolute value, whose bars a scan may have lost.
    """
    line, stations = accepted(line, stations)
    as_printed = printed(line, demands(line), horizon, step_ticks(line, step), bars)
    return Bounds(*(ticks / line.scale for ticks in (*as_printed, *sound(line, stations))))


def step_ticks(line: Line, step: float | None) -> int:
    if step is None:
        return 1
    ticks = line.capacity(positive_number(step, "step"))
    if not ticks or not math.isclose(ticks, step * line.scale):
        raise InputError(f"step must be a multiple of {number(1 / line.scale)}, not {step}")
    return ticks


def printed(
    line: Line, quantities: Sequence[int], horizon: float, step: int, bars: bool = False
) -> tuple[int, int]:
    """LC1 and LC2 in ticks. With nothing to make there is no takt time, so LC2 goes without."""
    times, operators = line.durations.min(axis=0).max(axis=0), len(line.workers)
    sides = np.array(line.sides or ["E"] * len(line))
    left, right, either = (Fraction(int(times[sides == s].sum()), operators) for s in "LRE")
    uneven = abs(right - left) if bars else right - left  # of (19) to (21)
    lc1 = max(left, right) + max(Fraction(0), either - uneven / operators)  # (22)
    available = line.capacity(positive_number(horizon, "horizon"))
    takt = Fraction(available, sum(quantities)) if any(quantities) else Fraction(0)
    lc2 = max(left + right + either, Fraction(int(times.max())), takt)  # (23)
    return math.ceil(lc1 / step) * step, math.ceil(lc2 / step) * step


def sound(line: Line, stations: int) -> tuple[int, int]:
    """Bounds in ticks that take each model alone, and leave out the takt time.

    The first tries every split of the operators between the sides. The second is the longest
    task, or the work over the operators' joint pace, of which the most skilled has 1.
    """
    quickest = line.durations.min(axis=0)
    sides = np.array(line.sides or ["E"] * len(line))
    staff = min(len(line.workers), 2 * stations)
    on_left, on_right = (int(quickest[:, sides == side].sum(axis=1).max()) for side in "LR")
    total = int(quickest.sum(axis=1).max())
    by_sides = min(
        max(_share(on_left, left), _share(on_right, staff - left), _share(total, staff))
        for left in range(staff - stations, stations + 1)
    )
    by_pace = int(quickest.max())
    for best, times in zip(quickest, line.durations.transpose(1, 0, 2), strict=True):
        if best.any():
            paces = np.sort((best[best > 0] / times[:, best > 0]).max(axis=1))
            by_pace = max(by_pace, math.ceil(best.sum() / paces[-staff:].sum() * (1 - 1e-12)))
    return int(by_sides), by_pace


def _share(work: int, operators: int) -> float:
    return -(-work // operators) if operators else math.inf if work else 0

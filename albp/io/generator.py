"""Seeded random lines with a chosen order strength."""

import numpy as np
from numpy.typing import NDArray

from albp._errors import InputError
from albp.core import Line
from albp.core.validation import whole_number

MOST_TASKS = 2000  # the closure is held as a matrix


def random_line(
    tasks: int,
    order_strength: float = 0.5,
    times: tuple[int, int] = (1, 20),
    *,
    mean_time: float | None = None,
    seed: int = 0,
) -> Line:
    """A line of tasks "1" to "n" in which about `order_strength` of all pairs are ordered.

    Times are whole numbers that span the range `times`, about `mean_time` on average (by default
    the middle). No arc is implied by the others.
    """
    if whole_number(tasks, "tasks") > MOST_TASKS:
        raise InputError(f"a random line has at most {MOST_TASKS} tasks, not {tasks}")
    if not 0 <= order_strength <= 1:
        raise InputError(f"order_strength must lie between 0 and 1, not {order_strength}")
    least, most = times
    mean = (least + most) / 2 if mean_time is None else mean_time
    if not 0 <= least <= mean <= most:
        raise InputError(f"times {times} must rise from 0 or more, and hold the mean {mean}")
    rng = np.random.default_rng(whole_number(seed, "seed", 0))
    arcs = _arcs(tasks, round(order_strength * tasks * (tasks - 1) / 2), rng)
    return Line(
        [str(task + 1) for task in range(tasks)],
        _times(tasks, least, most, mean, rng),
        [(str(before + 1), str(after + 1)) for before, after in arcs],
        name=f"random {tasks}",
    )


def _arcs(tasks: int, target: int, rng: np.random.Generator) -> list[tuple[int, int]]:
    # Near neighbours are tried first, which gives the chains and bundles of real products.
    tails, heads = np.triu_indices(tasks, 1)
    candidates = np.argsort((heads - tails + 1) * rng.exponential(size=len(tails)) ** 0.5)
    reach = np.eye(tasks, dtype=bool)
    arcs, ordered = [], 0
    for tail, head in zip(tails[candidates].tolist(), heads[candidates].tolist(), strict=True):
        if ordered >= target:
            break
        if not reach[tail, head]:
            block = np.ix_(reach[:, tail], reach[head])
            gained = np.count_nonzero(~reach[block])
            if ordered + gained <= target:
                reach[block] = True
                ordered += int(gained)
                arcs.append((tail, head))
    return sorted(arc for arc in arcs if np.count_nonzero(reach[arc[0]] & reach[:, arc[1]]) == 2)


def _times(
    tasks: int, least: int, most: int, mean: float, rng: np.random.Generator
) -> NDArray[np.float64]:
    shares = rng.random(tasks)
    if tasks > 1:
        shares = (shares - shares.min()) / np.ptp(shares)
    # Bend the shares by the power that gives the wanted mean; both ends stay where they are.
    powers = np.geomspace(0.02, 50, 400)[:, None]
    options = np.rint(least + (most - least) * shares**powers)
    return options[np.abs(options.mean(axis=1) - mean).argmin()]

"""The random data that the paper did not publish, and what its models accept."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from albp._errors import InputError
from albp.core import NEVER, Line, Model, Worker
from albp.core.validation import positive_number, whole_number
from albp.io.generator import random_line
from albp.papers.scope import refuse

HORIZON = 480.0
LEVELS = ("high", "medium", "low")
DEMAND_SHARES = {"D1": (0.75, 0.25), "D2": (0.25, 0.75), "D3": (0.5, 0.5)}
# By tasks: the most stations and mated stations in Table 2, and the profits that it implies.
SIZES = {
    8: (3, 2, (90, 50)),
    9: (4, 2, (90, 50)),
    12: (5, 3, (90, 50)),
    14: (5, 3, (70, 50)),
    20: (7, 4, (90, 50)),
    25: (6, 3, (70, 50)),
    39: (6, 3, (70, 50)),
}


def generate(
    line: Line,
    operators: int,
    stations: int | None = None,
    seed: int = 0,
    *,
    shares: Sequence[float] = (0.5, 0.5),
    profits: Sequence[float] = (90, 50),
    slowdowns: Sequence[float] = (1.25, 1.5),
    model_spread: float = 0.3,
    either_share: float = 0.4,
    pressure: float = 1.0,
    horizon: float = HORIZON,
) -> Line:
    """Give a line's tasks models, demands, operators and, if they have none, sides.

    A model's time is the task's x (1 +- model_spread), at the line's own precision. The operators
    are high, medium and low in turn; the last two are slower by `slowdowns`. The total demand,
    split by `shares`, is `pressure` times what as many highly skilled operators could make in the
    horizon if they were never idle. `stations` are mated ones, by default just enough.
    """
    refuse(line, "the two-sided recipe", "models", "workers")
    operators = whole_number(operators, "operators")
    if len(shares) != len(profits) or min(shares, default=-1) < 0 or not sum(shares) > 0:
        raise InputError(
            "shares and profits need one entry a model; shares are 0 or more, not all 0"
        )
    if len(slowdowns) != 2 or not 1 <= slowdowns[0] <= slowdowns[1] < math.inf:
        raise InputError(f"slowdowns must be two rising factors of at least 1, not {slowdowns}")
    if not (0 <= model_spread <= 1 and 0 <= either_share <= 1 and 0 <= pressure < math.inf):
        raise InputError("model_spread and either_share lie from 0 to 1, and pressure is 0 or more")
    rng = np.random.default_rng(whole_number(seed, "seed", 0))
    factors = rng.uniform(1 - model_spread, 1 + model_spread, (len(line), len(shares)))
    times = np.rint(line.ticks(line.times)[:, None] * factors) / line.scale
    one_side = (1 - either_share) / 2
    drawn = rng.choice(list("LRE"), len(line), p=[one_side, one_side, either_share])
    mix = np.array(shares) / sum(shares)
    work = times.sum(axis=0) @ mix
    total = pressure * positive_number(horizon, "horizon") * operators / work if work else 0
    staff = sorted((number % 3, number // 3 + 1) for number in range(operators))
    return line.replace(
        layout="two-sided",
        times=times,
        sides=line.sides or drawn.tolist(),
        stations=math.ceil(operators / 2) if stations is None else stations,
        cycle_time=None,
        models=[Model(str(m + 1), math.ceil(total * mix[m]), profits[m]) for m in range(len(mix))],
        workers=[Worker(f"{LEVELS[level]} {number}") for level, number in staff],
        worker_times=np.array([times * (1, *slowdowns)[level] for level, _ in staff]),
    )


def problems(
    seed: int = 0, *, order_strength: float = 0.4, times: tuple[int, int] = (1, 10), **recipe: Any
) -> dict[str, Line]:
    """Table 2's 21 problems, P8D1 to P39D3, on random graphs. `recipe` goes to `generate`.

    The three problems of one size differ in their demands alone.
    """
    lines = {}
    for tasks, (operators, stations, profits) in SIZES.items():
        graph_seed = 100 * whole_number(seed, "seed", 0) + tasks
        graph = random_line(tasks, order_strength, times, seed=graph_seed)
        for pattern, shares in DEMAND_SHARES.items():
            name = f"P{tasks}{pattern}"
            given: dict[str, Any] = {"shares": shares, "profits": profits} | recipe
            # A seed of its own, or the models' times would repeat the draws that made the graph.
            line = generate(graph, operators, stations, graph_seed + 50, **given)
            lines[name] = line.replace(name=name)
    return lines


def accepted(line: Line, stations: int | None) -> tuple[Line, int]:
    """The line as a two-sided one, and its mated stations; or why the paper cannot take it."""
    refuse(line, "the two-sided paper's model", "has_setups", "pinned", "together", "apart")
    if not line.workers:
        raise InputError("the line has no operators; two_sided.generate(line, 4) gives it four")
    if (line.durations == NEVER).any():
        raise InputError("in the two-sided paper's model every operator can do every task")
    if len(line.workers) == 1 and {"L", "R"} <= set(line.sides or ()):
        assert line.sides is not None
        left, right = (line.tasks[line.sides.index(side)] for side in "LR")
        raise InputError(
            f"too few operators: task {left} is on the left and task {right} on the right, "
            "but there is only one operator"
        )
    given = line.stations if stations is None else stations
    count = len(line.workers) if given is None else whole_number(given, "stations")
    two_sided = line if line.layout == "two-sided" else line.replace(layout="two-sided")
    return two_sided, min(count, len(line.workers))

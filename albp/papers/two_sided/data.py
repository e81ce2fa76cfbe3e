"""The random data that our copy of the paper lacks, and what its models accept."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from albp._errors import InputError
from albp.core import NEVER, Line, Model, Worker
from albp.core.validation import positive_number, whole_number
from albp.io.generator import random_line
from albp.papers.scope import announce, refuse, set_aside

HORIZON = 480.0
LEVELS = ("high", "medium", "low")
NOT_COVERED = ("has_setups", "pinned", "together", "apart")
DEMAND_SHARES = {"D1": (0.75, 0.25), "D2": (0.25, 0.75), "D3": (0.5, 0.5)}
# By tasks: the most stations and mated stations in Table 2, the profits that it implies, and the
# mean task time at which the mean profit of both rules together is as large as there.
SIZES = {
    8: (3, 2, (90, 50), 1.8),
    9: (4, 2, (90, 50), 1.3),
    12: (5, 3, (90, 50), 1.15),
    14: (5, 3, (70, 50), 2.35),
    20: (7, 4, (90, 50), 1.7),
    25: (6, 3, (70, 50), 3.6),
    39: (6, 3, (70, 50), 1.9),
}


def generate(
    line: Line,
    operators: int | None = None,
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
    spare: int = 0,
) -> Line:
    """Make a line two-sided, and draw those of its sides, models and operators that it lacks.

    For a user's own table, a warning names what was drawn and what was set aside.

    Args:
        operators: how many to draw, high, medium and low in turn. By default the line keeps its
            own if each can do every task, or else gets four.
        stations: the most mated stations; by default just enough.
        shares, profits: each drawn model's part of the demand, and what a unit earns.
        slowdowns: how many times slower medium and low skill are.
        model_spread: a model's time is the task's x (1 +- this), at the line's own precision.
        either_share: of tasks that suit either side.
        pressure: the demand, as a share of what as many highly skilled operators could make in
            the `horizon` if they were never idle.
        spare: further operators to draw, who raise neither the demand nor the mated stations.
    """
    if len(shares) != len(profits) or min(shares, default=-1) < 0 or not sum(shares) > 0:
        raise InputError(
            "shares and profits need one entry a model; shares are 0 or more, not all 0"
        )
    if len(slowdowns) != 2 or not 1 <= slowdowns[0] <= slowdowns[1] < math.inf:
        raise InputError(f"slowdowns must be two rising factors of at least 1, not {slowdowns}")
    if not (0 <= model_spread <= 1 and 0 <= either_share <= 1 and 0 <= pressure < math.inf):
        raise InputError("model_spread and either_share lie from 0 to 1, and pressure is 0 or more")
    other_pool = ["workers"] if operators is not None or (line.durations == NEVER).any() else []
    own, aside = set_aside(line, *NOT_COVERED, *other_pool)
    count = whole_number((len(own.workers) or 4) if operators is None else operators, "operators")
    rng = np.random.default_rng(whole_number(seed, "seed", 0))
    factors = rng.uniform(1 - model_spread, 1 + model_spread, (len(own), len(shares)))
    one_side = (1 - either_share) / 2
    sides = own.sides or rng.choice(list("LRE"), len(own), p=[one_side, one_side, either_share])

    def by_model(times: Any) -> Any:
        if own.models or times is None:
            return times
        return np.rint(own.ticks(times)[..., None] * factors) / own.scale

    times, workers, worker_times = by_model(own.times), own.workers, by_model(own.worker_times)
    if not workers:
        staff = sorted((n % 3, n // 3 + 1) for n in range(count + whole_number(spare, "spare", 0)))
        workers = [Worker(f"{LEVELS[level]} {number}") for level, number in staff]
        worker_times = np.array([times * (1, *slowdowns)[level] for level, _ in staff])
    work = pressure * positive_number(horizon, "horizon") * count
    made = own.replace(
        layout="two-sided",
        times=times,
        sides=list(map(str, sides)),
        stations=math.ceil(count / 2) if stations is None else stations,
        cycle_time=None,
        models=_models(own.models, times.sum(axis=0), work, shares, profits),
        workers=workers,
        worker_times=worker_times,
    )
    had = {
        "the tasks' sides": own.sides,
        f"{len(shares)} models": own.models,
        "demands": any(model.demand for model in own.models),
        "profits": any(model.profit for model in own.models),
        f"{len(workers)} operators of three skills": own.workers,
    }
    is_benchmark = line.sides and not (line.unit or line.descriptions or own.models or own.workers)
    if aside or not is_benchmark:
        drawn = [what for what in had if not had[what]]
        announce("the two-sided recipe", line, made, drawn, aside)
    return made


def _models(
    own: Sequence[Model], times: Any, work: float, shares: Sequence[float], profits: Sequence[float]
) -> list[Model]:
    """The models, with demands that add up to `work` and with `profits`, where they have none."""
    models = own or [Model(str(m + 1)) for m in range(len(shares))]
    mix = np.array(shares if len(shares) == len(models) else [1] * len(models))
    demands = [model.demand for model in models]
    if not any(demands) and times @ mix:
        demands = [math.ceil(units) for units in work * mix / (times @ mix)]
    earned = [model.profit for model in models]
    if not any(earned):
        earned = [profits[m % len(profits)] for m in range(len(models))]
    return [Model(m.name, *pair) for m, *pair in zip(models, demands, earned, strict=True)]


def problems(
    seed: int = 0,
    *,
    order_strength: float = 0.4,
    times: tuple[int, int] | None = None,
    pressure: float = 0.9,
    **recipe: Any,
) -> dict[str, Line]:
    """Table 2's 21 problems, P8D1 to P39D3. The three of one size differ in their demands alone.

    Args:
        order_strength: of the random graphs.
        times: the range of whole task times. By default they run from 1 to 10, and are then scaled
            so that each size earns about what it does in Table 2.
        pressure: as for `generate`. The default gives about as many bottlenecks as Table 2 has.
        recipe: goes to `generate`.
    """
    lines = {}
    for tasks, (operators, stations, profits, mean_time) in SIZES.items():
        graph_seed = 100 * whole_number(seed, "seed", 0) + tasks
        graph = random_line(tasks, order_strength, times or (1, 10), seed=graph_seed)
        if times is None:
            graph = graph.replace(times=(graph.times * mean_time / graph.times.mean()).round(1))
        for pattern, shares in DEMAND_SHARES.items():
            name = f"P{tasks}{pattern}"
            given: dict[str, Any] = {"shares": shares, "profits": profits, "pressure": pressure}
            # A seed of its own, or the models' times would repeat the draws that made the graph.
            lines[name] = generate(
                graph.replace(name=name), operators, stations, graph_seed + 50, **(given | recipe)
            )
    return lines


def accepted(line: Line, stations: int | None) -> tuple[Line, int]:
    """The line as a two-sided one, and its mated stations; or why the paper cannot take it."""
    refuse(line, "the two-sided paper's model", *NOT_COVERED)
    if not line.workers:
        raise InputError("the line has no operators; two_sided.generate(line) gives it four")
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

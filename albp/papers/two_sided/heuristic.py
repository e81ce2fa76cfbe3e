"""The paper's two-phase heuristic (Figures 1 and 2)."""

from collections.abc import Sequence
from itertools import combinations

import numba
import numpy as np
from numba import types

from albp._errors import InputError
from albp._jit import kernel
from albp.algorithms import operators as ops
from albp.algorithms.problem import Function
from albp.core import Line
from albp.core.check import require_valid
from albp.core.validation import frozen
from albp.papers.two_sided.bounds import printed, sound, step_ticks
from albp.papers.two_sided.data import HORIZON, accepted
from albp.papers.two_sided.mix import Production, Round, by_constraints, demands, profit, room
from albp.papers.two_sided.rules import most_skilled, most_successors
from albp.papers.waiting import (
    DONE,
    NEAR_MISS,
    NOBODY,
    Data,
    Integers,
    Schedule,
    blank,
    clear,
    fill,
    finishes,
    pack,
    to_balance,
)

EXCHANGES = ("clears the line", "clears a side", "helps")
EITHER = ("earliest", "staffed")


def heuristic(
    line: Line,
    stations: int | None = None,
    *,
    operator_rule: Function = most_skilled,
    priority: Function = most_successors,
    horizon: float = HORIZON,
    capacity: float | None = None,
    step: float | None = None,
    either: str = "earliest",
    exchange: str = "clears the line",
    idle: bool = False,
) -> Production:
    """Balance and staff the line, relieve its bottlenecks, set the mix, and start again.

    It stops when no bottleneck is left, or when a trial cycle time comes round again. As
    published, it gives its last round, which need not be its most profitable.

    Args:
        stations: the most mated stations; by default the line's, or else no limit.
        operator_rule: `(left, task, data)` picks one of the operators left, who are sorted from
            the most skilled down, for an empty side that the task is about to open.
        priority: `(task, data)` gives a number; the highest goes first. Ties go to the shortest
            time, then to the shortest mean time over models and operators.
        horizon, capacity: the planning period, and the time that a side has (by default the same).
        step: by how much a trial cycle time that fails is raised. The paper's is 1; the default is
            the line's precision. Trials that would fail in the same way are skipped.
        either: an either-side task goes to the side where it starts `earliest`, or by preference
            to one that is `staffed` already.
        exchange: the paper moves operators only if that removes the bottleneck. That may mean that
            it `clears the line` of them, or `clears a side` and overloads no other. Keeping every
            exchange that `helps` is our own variant.
        idle: whether operators without a side may take part in an exchange.
    """
    for name, given, choices in (("either", either, EITHER), ("exchange", exchange, EXCHANGES)):
        if given not in choices:
            raise InputError(f"{name} must be {' or '.join(map(repr, choices))}, not {given!r}")
    line, stations = accepted(line, stations)
    capacity = horizon if capacity is None else capacity
    planned, stride = demands(line), step_ticks(line, step)
    data = _pack(line)._replace(staffed_first=either == "staffed")
    balance_from = _first_phase(line, data, stations, operator_rule, priority, stride)
    least = -(-max(sound(line, stations)) // stride) * stride  # every trial below it fails
    rounds: dict[int, Round] = {}
    while True:
        trial, fresh = balance_from(max(least, *printed(line, planned, horizon, stride)))
        if trial in rounds:
            break
        schedule, available = fresh, room(line, capacity)
        places = np.flatnonzero(schedule.worker != NOBODY)
        work = data.times @ (schedule.place[:, None] == places)  # by operator, model and side
        needs = np.einsum("wms,m->ws", work, np.array(planned, float))
        sides = np.arange(len(places))
        bottlenecks = int((needs[schedule.worker[places], sides] > available).sum())
        excess = (needs - available).clip(0).tolist()
        exchanges = _exchange(data, schedule, excess, trial, exchange, idle)
        staff = schedule.worker[places]
        relieved = needs[staff, sides].max() <= available
        mix = planned
        if not relieved:
            mix = by_constraints(line, work[staff, :, sides].tolist(), planned, available)
        figures = trial / line.scale, len(places), bottlenecks, exchanges
        rounds[trial] = Round(planned, *figures, mix, profit(line, mix))
        planned = mix
        if relieved:
            break
    balance = to_balance(line, schedule.order.tolist(), schedule.place, schedule.worker)
    passes = tuple(rounds.values())
    require_valid(balance, cycle_time=passes[-1].trial_cycle_time, stations=stations)
    order = tuple(line.tasks[task] for task in schedule.order)
    return Production(balance, planned, capacity, rounds=passes, order=order)


def _pack(line: Line) -> Data:
    data = pack(line)
    if len(line.workers) == 1 and not data.allowed[:, 0].all():
        # The only operator is needed on the right, so no either-side task may open the left.
        return data._replace(allowed=frozen(data.allowed & [False, True]))
    return data


def _ranking(line: Line, data: Data, priority: Function) -> Integers:
    rule = ops.prepare(priority, "priority rule", types.float64(types.int64, numba.typeof(data)))
    try:
        scores = np.array([float(rule.function(task, data)) for task in range(len(line))])
    except Exception as error:
        raise ops.raised(rule, error) from error
    if np.isnan(scores).any():
        task = line.tasks[np.isnan(scores).argmax()]
        raise ops.OperatorError(f"{rule.title} gave nan for task {task}")
    return np.lexsort((data.times.sum(axis=(0, 1)), data.standard, -scores))


def _first_phase(
    line: Line, data: Data, stations: int, operator_rule: Function, priority: Function, step: int
) -> Function:
    """A function from the first trial cycle time to the first that works, with its schedule."""
    signature = types.int64(ops.INDICES, types.int64, numba.typeof(data))
    rule = ops.prepare(operator_rule, "operator rule", signature)
    by_skill = np.argsort(data.times.sum(axis=(1, 2)), kind="stable")
    given = (data, _ranking(line, data, priority), np.full(stations, 2), by_skill, step)
    driver = ops.link(_try_cycle_times, [rule], *given, blank(data, stations), 0)

    def balance_from(trial: int) -> tuple[int, Schedule]:
        schedule = blank(data, stations)
        try:
            return driver(*given, schedule, trial), schedule
        except Exception as error:
            raise ops.raised(rule, error) from error

    return balance_from


def _try_cycle_times(
    operator_rule: Function,
    data: Data,
    ranking: Integers,
    crews: Integers,
    by_skill: Integers,
    step: int,
    schedule: Schedule,
    trial: int,
) -> int:
    # This ends: once the trial is long enough, the first mated station takes every task.
    while True:
        clear(data, schedule, NOBODY)
        task = fill(data, schedule, ranking, crews, trial)
        while task >= 0:
            left = _left(by_skill, schedule.worker)
            chosen = operator_rule(left.copy(), task, data) if len(left) else NOBODY
            if len(left) and chosen not in left:
                raise ValueError("it must return one of the operators in `left`")
            schedule.offer[task] = chosen
            task = fill(data, schedule, ranking, crews, trial)
        if task == DONE:
            return trial
        # Until a task that was turned away fits, every trial would go exactly as this one did.
        trial = int(-(-schedule.progress[NEAR_MISS] // step) * step)


@kernel
def _left(by_skill: Integers, placed: Integers) -> Integers:
    left, count = np.empty(len(by_skill), np.int64), 0
    for operator in by_skill:
        if operator not in placed:
            left[count] = operator
            count += 1
    return left[:count]


def _exchange(
    data: Data,
    schedule: Schedule,
    excess: Sequence[Sequence[float]],
    limit: int,
    rule: str,
    idle: bool,
) -> int:
    """Let operators change places in pairs, as `rule` allows. Gives the exchanges made.

    `excess` is the overload by operator and side. An exchange must lower the larger of the pair's
    overloads, or else the smaller, and every model must still fit in `limit`.
    """
    workers, places = schedule.worker.copy(), np.flatnonzero(schedule.worker != NOBODY)
    staff, sides = workers[places].tolist(), len(places)
    staff += [operator for operator in range(len(excess)) if idle and operator not in staff]

    def overloads(*pairs: tuple[int, int]) -> list[float]:
        return sorted((excess[staff[who]][at] for who, at in pairs if at < sides), reverse=True)

    exchanges, before = 0, -1
    while before < exchanges:
        before = exchanges
        for a, b in combinations(range(len(staff)), 2):
            after = overloads((b, a), (a, b))
            if after < overloads((a, a), (b, b)) and not (rule == "clears a side" and any(after)):
                changed = staff.copy()
                changed[a], changed[b] = staff[b], staff[a]
                workers[places] = changed[:sides]
                if finishes(data, schedule.order, schedule.place, workers).max() <= limit:
                    staff[:] = changed
                    exchanges += 1
    if rule == "clears the line" and any(excess[staff[at]][at] for at in range(sides)):
        return 0
    schedule.worker[places] = staff[:sides]
    return exchanges

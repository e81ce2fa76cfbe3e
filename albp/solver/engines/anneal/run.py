"""One cooling, and the ways to get a plan to start it from."""

from collections.abc import Callable
from collections.abc import Generator as Steps

import numpy as np
from numpy.random import Generator

from albp.solver.base.budget import SLICE
from albp.solver.base.plan import Plan, make_plan
from albp.solver.base.problem import FREE, Floats, Ints, Problem
from albp.solver.engines.anneal.archive import new_archive
from albp.solver.engines.anneal.moves import Aim, anneal
from albp.solver.engines.anneal.state import new_state
from albp.solver.engines.support import CREWS, ONE_WORKER, ZONING, require

SUPPORTS = ONE_WORKER | CREWS | ZONING | {"workers", "models", "setups"}
THRIFT = (0.05, 0.2)
HEAT = (0.06, 0.8)  # at the start, in mean task times
MARGIN = (0.01, 0.1)  # likewise
LOYALTY = (3, 9)  # in temperatures
COOLING = 25


def between(ends: tuple[float, float], rng: Generator) -> float:
    """A draw that is even on the logarithmic scale."""
    return float(ends[0] * (ends[1] / ends[0]) ** rng.random())


def cool(
    problem: Problem,
    plan: Plan,
    moves: int,
    goal: Callable[[], int],
    found: Callable[[Plan], None],
    rng: Generator,
    *,
    floor: int = 0,
    loyal: bool = False,
    trading: Callable[[int, int], bool] | None = None,
) -> Steps[float, None, None]:
    """Anneal towards a cycle, and below it down to `floor`, passing on the plans that meet it.

    The staff stays as it is. With `trading`, which says whether a cycle and a total of setups are
    of interest, setups are saved at that cycle, and plans on either side of it are passed on.
    If `loyal`, the cycle stays, and few tasks are to leave today's position.
    """
    require(problem, SUPPORTS, "annealing")
    data = problem.data
    state, archive = new_state(problem, plan), new_archive(64 if trading else 1, problem.size)
    mean = max(1.0, float(problem.work.mean()))
    heat, thrift = mean * between(HEAT, rng), between(THRIFT, rng)
    margin = int(mean * between(MARGIN, rng))
    if problem.kinds > 1:  # time is also saved by giving each task to one who is quick at it
        thrift, margin = 3 * thrift, 5 * margin
    if trading is not None:  # setups may be tiny beside task times, and must still be felt
        setup = float(data.forward.mean() + data.backward.mean()) / 2
        thrift = between((0.1, max(1.0, 0.5 * mean / setup)), rng)
        heat = between((0.3 * thrift * setup, max(thrift * setup, 0.2 * mean)), rng)
    # Loyalty falls with the heat: first all tasks go home, then overload drives out a few.
    loyalty, cooling = (between(LOYALTY, rng), 4 * COOLING) if loyal else (0.0, COOLING)
    penalty = problem.models * (1 + thrift) * (mean + float(data.times.max()))
    a_position = problem.models * problem.size // len(plan.staff)
    stages = max(32 if loyal else 8, moves * (10 + a_position) // SLICE)
    below = goal()
    for stage in range(stages):
        below = int(min(below, goal()))
        slack = max(0, min(margin, below - floor))
        now = heat * cooling ** (-stage / (stages - 1))
        aim = Aim(below, int(floor), int(slack), thrift, penalty, loyalty * now, bool(trading))
        below, steps = anneal(data, state, archive, aim, now, moves // stages + 1, rng)
        if below < floor or stage % 8 == 7 or stage == stages - 1:
            for entry in np.flatnonzero(archive.points[:, 0] != FREE):
                if trading is None or trading(*archive.points[entry].tolist()):
                    rank, position, lane = archive.places[entry]
                    found(make_plan(problem, rank, position, lane, plan.staff))
                    steps += 5_000
            archive.points.fill(FREE)
        yield steps + 1_500
        if below < floor:
            return


def paces(problem: Problem) -> Floats:
    """How much work each kind does in a step of time, less for each task that it cannot do."""
    data = problem.data
    done = (problem.least.sum(axis=0) + 1e-9) * data.able
    share = done.sum(axis=1) / (problem.least.sum() + 1e-9 * problem.size)
    return share * done.sum(axis=1) / (data.times.sum(axis=(1, 2)) + 1e-9 * problem.size)


def fully_staffed(problem: Problem, staff: Ints, stations: int) -> Ints:
    """The staff of so many positions, with the quickest unused workers in the empty seats."""
    full = np.full((stations, problem.data.seats), problem.kinds)
    full[: len(staff)] = staff
    if not problem.pooled:
        return np.zeros_like(full)
    bench = unused(problem, full)
    bench = bench[np.argsort(-paces(problem)[bench], kind="stable")]
    by_seat = full.T.ravel()  # a worker for every position before any gets a second
    empty = np.flatnonzero(by_seat == problem.kinds)[: len(bench)]
    by_seat[empty] = bench[: len(empty)]
    return np.ascontiguousarray(by_seat.reshape(-1, stations).T)


def unused(problem: Problem, staff: Ints) -> Ints:
    """The kind of each worker of the pool who has no seat."""
    left = problem.data.stock - np.bincount(staff.ravel(), minlength=problem.kinds + 1)
    return np.repeat(np.arange(problem.kinds), left[:-1])


def dealt(problem: Problem, order: Ints, staff: Ints, rng: Generator) -> Plan:
    """Cut an order of the tasks into a piece for each zone, in proportion to its workers' pace."""
    data, stations = problem.data, len(staff)
    pace = paces(problem)[staff] + 1e-12
    shares = pace.sum(axis=1)
    if data.u_shaped:
        shares = np.concatenate([shares, shares[::-1]])
    work = problem.work[order] + 1e-3
    zone = np.empty(problem.size, np.int64)
    middles = (work.cumsum() - work / 2) / work.sum()
    zone[order] = np.searchsorted(shares.cumsum()[:-1] / shares.sum(), middles)
    position = np.minimum(zone, 2 * stations - 1 - zone)
    lane = (pace[position] * rng.random((problem.size, data.seats))).argmax(axis=1)
    lane = zone // stations if data.u_shaped else np.where(data.side == FREE, lane, data.side)
    return Plan(order, position, lane, staff)

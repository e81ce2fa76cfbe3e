"""One cooling, and the ways to get a plan to start it from."""

from collections.abc import Callable
from collections.abc import Generator as Steps

import numpy as np
from numpy.random import Generator

from albp.solver.base.plan import Plan, make_plan
from albp.solver.base.problem import FREE, Data, Floats, Ints, Problem
from albp.solver.engines.anneal.archive import new_archive
from albp.solver.engines.anneal.moves import Aim, anneal
from albp.solver.engines.anneal.state import new_state
from albp.solver.engines.first_run import slice_of
from albp.solver.engines.support import CREWS, ONE_WORKER, ZONING, require

SUPPORTS = ONE_WORKER | CREWS | ZONING | {"workers", "models", "setups"}
# Each cooling draws its settings from these ranges.
BUSY_COST = (0.05, 0.2)
HEAT = (0.06, 0.8)  # at the start, in mean task times
MARGIN = (0.01, 0.1)  # likewise
FAULT_COST = (0.3, 1.0)  # likewise; it rises until no saving in time can pay for a fault
MOVE_COST = (3, 9)  # in temperatures
COOLING = 25  # the first temperature over the last
# Tight lines without setups do best with a narrower choice, which most of their coolings get.
NARROW_HEAT, NARROW_MARGIN, NARROW_COOLING, NARROW_SHARE = (0.08, 0.25), (0.01, 0.03), 9, 0.7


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
    hiring: bool = False,
    saving_moves: bool = False,
    trading: Callable[[int, int], bool] | None = None,
) -> Steps[float, None, None]:
    """Anneal towards a cycle, and then below it, passing on the plans that meet it.

    Args:
        problem: the line.
        plan: the start. It must keep to precedence and sides, but may break any other rule.
        moves: how many to try.
        goal: gives the longest cycle that is still of use.
        found: is given the plans.
        rng: for all random choices.
        floor: the shortest cycle that is of use.
        hiring: workers without a seat may replace the plan's. Else those only change places.
        saving_moves: the cycle stays, and few tasks are to leave today's position.
        trading: says whether a cycle and a total of setups are of interest. With it, setups are
            saved at the goal, and plans on either side of that are passed on.
    """
    require(problem, SUPPORTS, "annealing")
    data = _with_slow_times(problem)
    reserve = unused(problem, plan.staff).tolist() if hiring and problem.kinds > 1 else []
    state = new_state(problem, data, plan, reserve)
    archive = new_archive(64 if trading else 1, state)
    first, last = _ends(problem, floor, saving_moves, trading is not None, rng)
    a_position = problem.models * problem.size // len(plan.staff)
    stages = max(32 if saving_moves else 8, moves * (10 + a_position) // slice_of(problem))
    below = goal()
    for stage in range(stages):
        below = int(min(below, goal()))
        aim = _midway(first, last, stage / (stages - 1), below)
        if problem.kinds == 1:  # else a target below the floor still draws tasks to quick workers
            aim = aim._replace(margin=max(0, min(aim.margin, below - int(floor))))
        below, steps = anneal(data, state, archive, aim, moves // stages + 1, rng)
        if below < floor or stage % 8 == 7 or stage == stages - 1:
            for entry in np.flatnonzero(archive.points[:, 0] != FREE):
                if trading is None or trading(*archive.points[entry].tolist()):
                    rank, position, lane = archive.places[entry]
                    staff = archive.staff[entry].reshape(plan.staff.shape)
                    found(make_plan(problem, rank, position, lane, staff))
                    steps += 5_000
            archive.points.fill(FREE)
        yield steps + 1_500
        if below < floor:
            return


def _ends(
    problem: Problem, floor: int, saving_moves: bool, trading: bool, rng: Generator
) -> tuple[Aim, Aim]:
    """The settings at the start and at the end of a cooling."""
    data, mean = problem.data, max(1.0, float(problem.work.mean()))
    narrow = not (problem.has_setups or saving_moves) and rng.random() < NARROW_SHARE
    heat, busy_cost = mean * between(NARROW_HEAT if narrow else HEAT, rng), between(BUSY_COST, rng)
    margin = int(mean * between(NARROW_MARGIN if narrow else MARGIN, rng))
    if problem.kinds > 1:  # time is also saved by giving each task to one who is quick at it
        busy_cost, margin = 3 * busy_cost, 5 * margin
    if trading:  # setups may be tiny beside task times, and must still be felt
        setup = float(data.forward.mean() + data.backward.mean()) / 2
        busy_cost = between((0.1, max(1.0, 0.5 * mean / setup)), rng)
        heat = between((0.3 * busy_cost * setup, max(busy_cost * setup, 0.2 * mean)), rng)
    # The cost of a move falls with the heat: first all tasks go home, then overload drives out few.
    move_cost = heat * between(MOVE_COST, rng) if saving_moves else 0.0
    cooling = 4 * COOLING if saving_moves else NARROW_COOLING if narrow else COOLING
    # While faults are cheap, tasks that are tied together can travel one after the other.
    cheap = max(problem.models * mean * between(FAULT_COST, rng), heat, move_cost)
    dear = problem.models * (1 + busy_cost) * (mean + float(data.times.max()))
    first = Aim(heat, 0, int(floor), margin, busy_cost, cheap, move_cost, trading, problem.zoned)
    last = first._replace(heat=heat / cooling, fault_cost=dear, move_cost=move_cost / cooling)
    return first, last


def _midway(first: Aim, last: Aim, done: float, goal: int) -> Aim:
    cooled = (last.heat / first.heat) ** done
    return first._replace(
        heat=first.heat * cooled,
        goal=goal,
        fault_cost=first.fault_cost * (last.fault_cost / first.fault_cost) ** done,
        move_cost=first.move_cost * cooled,
    )


def _with_slow_times(problem: Problem) -> Data:
    """The arrays, with the slowest worker's time for whoever cannot do a task.

    A worker may thus take over a seat first, and shed such tasks afterwards.
    """
    data = problem.data
    return data._replace(times=np.where(data.able[:, None], data.times, data.times.max(axis=0)))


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
    reserve = unused(problem, full)
    reserve = reserve[np.argsort(-paces(problem)[reserve], kind="stable")]
    by_seat = full.T.ravel()  # a worker for every position before any gets a second
    empty = np.flatnonzero(by_seat == problem.kinds)[: len(reserve)]
    by_seat[empty] = reserve[: len(empty)]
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

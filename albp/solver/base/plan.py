"""`Plan`: a balance as the engines pass it round."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from albp._jit import kernel
from albp.core.balance import Balance
from albp.core.station import Station
from albp.solver.base.problem import BEFORE, FREE, Data, Ints, Problem


class Plan(NamedTuple):
    """Where each task is done, when and by whom."""

    order: Ints  # all tasks, in an order in which the product can meet them
    position: Ints  # of each task, from 0
    lane: Ints  # of each task
    staff: Ints  # [position, seat]: a kind of worker. Parallel stations have a seat for each copy

    @property
    def length(self) -> int:
        return int(self.position.max()) + 1


def make_plan(problem: Problem, rank: Ints, position: Ints, lane: Ints, staff: Ints) -> Plan:
    """A plan whose tasks follow `rank` at each position, with nobody in the seats without tasks."""
    u_shaped = problem.data.u_shaped
    zone = np.where(lane == 1, 2 * len(staff) - position, position) if u_shaped else position
    seat = np.zeros_like(lane) if u_shaped else lane
    busy = np.full((position.max() + 1, problem.data.seats), problem.kinds)
    busy[position, seat] = staff[position, seat]
    return Plan(np.lexsort((rank, zone)), position.copy(), lane.copy(), busy)


def without_gaps(problem: Problem, plan: Plan, fixed: int = 0) -> Plan:
    """Close up the empty positions beyond the first `fixed` and beyond the last pin."""
    if problem.line.rules:  # a rule may need them
        return plan
    kept = plan.staff.min(axis=1) < problem.kinds
    kept[: max(fixed, problem.last_pin)] = True
    return plan._replace(position=(kept.cumsum() - 1)[plan.position], staff=plan.staff[kept])


def headcount(problem: Problem, plan: Plan) -> int:
    return int((plan.staff < problem.kinds).sum())


def extent(problem: Problem, plan: Plan) -> int:
    """What a search limits as its stations: the positions, or with parallel stations the copies."""
    return headcount(problem, plan) if problem.parallel > 1 else plan.length


def with_copies(problem: Problem, plan: Plan, copies: Ints) -> Plan:
    """The plan with so many copies at each position that has tasks, and at least one."""
    hired = (np.arange(problem.parallel) < copies.clip(1)[:, None]) & (plan.staff[:, :1] == 0)
    return plan._replace(staff=np.where(hired, 0, problem.kinds))


def needs(problem: Problem, plan: Plan) -> Ints:
    """The time that each position needs for a product, with its reserve."""
    squares = np.bincount(plan.position, problem.squared_reserves, len(plan.staff))
    return finishes(problem.data, *plan)[0][:, 0] + np.ceil(np.sqrt(squares)).astype(np.int64)


def cycle_of(problem: Problem, plan: Plan) -> int:
    if problem.parallel > 1 or problem.line.confidence:
        return int((-(-needs(problem, plan) // (plan.staff == 0).sum(axis=1).clip(1))).max())
    return int(finishes(problem.data, *plan)[0].max())


@kernel
def finishes(data: Data, order: Ints, position: Ints, lane: Ints, staff: Ints) -> tuple[Ints, int]:
    """When each seat is ready for the next product, and the setups of all seats together."""
    ready = np.zeros(staff.shape, np.int64)
    finish = np.zeros(len(order), np.int64)
    setups = 0
    for model in range(data.times.shape[1]):
        clock = np.zeros(staff.shape, np.int64)
        first = np.full(staff.shape, FREE)
        last = np.full(staff.shape, FREE)
        setups = 0
        for task in order:
            at, seat = position[task], 0 if data.u_shaped else lane[task]
            start, previous = clock[at, seat], last[at, seat]
            if previous == FREE:
                first[at, seat] = task
            elif len(data.forward):
                matrix = data.forward if lane[previous] == lane[task] else data.backward
                start += matrix[previous, task]
                setups += matrix[previous, task]
            for link in range(data.link_start[BEFORE, task], data.link_start[BEFORE, task + 1]):
                if position[data.links[BEFORE, link]] == at:
                    start = max(start, finish[data.links[BEFORE, link]])
            finish[task] = clock[at, seat] = start + data.times[staff[at, seat], model, task]
            last[at, seat] = task
        for at in range(len(staff)):
            for seat in range(data.seats):
                if len(data.forward) and last[at, seat] != FREE:
                    clock[at, seat] += data.backward[last[at, seat], first[at, seat]]
                    setups += data.backward[last[at, seat], first[at, seat]]
                ready[at, seat] = max(ready[at, seat], clock[at, seat])
    return ready, setups


def to_balance(problem: Problem, plan: Plan) -> Balance:
    line = problem.line
    lanes = defaultdict(list)
    for task in plan.order.tolist():
        lanes[int(plan.position[task]), int(plan.lane[task])].append(problem.name(task))
    unused = [iter(alike) for alike in problem.members]
    stations = []
    for at, seat in np.argwhere(plan.staff[:, : problem.data.seats] < problem.kinds).tolist():
        kind = plan.staff[at, seat]
        stations.append(
            Station(
                at + 1,
                lanes[at, seat],
                lanes[at, 1] if problem.data.u_shaped else (),
                ("left", "right")[seat] if line.layout == "two-sided" else None,
                line.workers[next(unused[kind])].name if problem.pooled else None,
                int((plan.staff[at] == kind).sum()) if problem.parallel > 1 else 1,
            )
        )
    return Balance(line, stations)

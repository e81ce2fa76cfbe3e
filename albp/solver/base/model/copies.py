"""Loads on a line with parallel stations or a confidence: k cycles hold the work and a reserve."""

from collections.abc import Callable
from typing import Any

import numpy as np

from albp.solver.base.model.frame import Frame, total, weighted
from albp.solver.base.model.places import Places
from albp.solver.base.model.staff import Staff
from albp.solver.base.plan import Plan, needs, with_copies

ROOTS = 2_000  # the steps in which a reserve is measured, so that its square stays small


class Copies:
    """Everything is rounded down, so no true plan is lost; `overruns` finds what slips through.

    Attributes:
        chosen: for each position, a flag for each number of copies from 1.
        workers: the copies of all positions.
    """

    def __init__(self, frame: Frame, places: Places, staff: Staff) -> None:
        self.frame, self.places = frame, places
        cp, counts = frame.cp, range(1, frame.copies + 1)
        self.chosen = [[frame.flag() for _ in counts] for _ in places.seated]
        rounded = int(frame.grid > 1)  # k cycles may hold k - 1 steps more than k rounded ones
        for (seat, tasks), flags in zip(
            frame.each(places.seated.items()), self.chosen, strict=True
        ):
            cp.add(total(flags) == staff.used[seat])
            reserve = self._reserve(tasks)
            for times in frame.times[0]:
                need = weighted(tasks.values(), times[list(tasks)]) + reserve
                cp.add(need <= weighted(flags, [k * (frame.longest + rounded) for k in counts]))
                for k, flag in zip(counts, flags, strict=True):
                    cp.add(need <= k * frame.cycle + (k - 1) * rounded).only_enforce_if(flag)
        self.workers = frame.number(frame.extent, total(weighted(f, counts) for f in self.chosen))
        work = int(frame.times[0].sum(axis=1).max())
        work = min(work, frame.extent * (frame.longest + 1) + 1)
        cp.add(work <= self.workers * (frame.longest + rounded))
        cp.add(work <= frame.extent * (frame.cycle + rounded))

    def _reserve(self, tasks: dict[int, Any]) -> Any:
        """The root of the tasks' summed squared reserves, on the grid."""
        frame, squares = self.frame, self.frame.problem.squared_reserves
        if not squares.any():
            return 0
        most = min(np.sqrt(squares.sum()) + 1, frame.copies * frame.capacity) // frame.grid
        unit = int(most) // ROOTS + 1
        root, square = frame.number(ROOTS), frame.number((ROOTS + 1) ** 2)
        frame.cp.add_multiplication_equality(square, root + 1, root + 1)
        parts = (squares[list(tasks)] / (unit * frame.grid) ** 2).clip(max=2 * ROOTS**2)
        frame.cp.add(weighted(tasks.values(), parts.astype(int)) <= square)
        return unit * root

    def staffed(self, plan: Plan, value: Callable[[Any], int]) -> Plan:
        """The plan with the copies of a solution, less those that its cycle can do without."""
        need = needs(self.frame.problem, plan)
        copies = np.array([np.argmax(list(map(value, flags))) + 1 for flags in self.chosen])
        cycle = max(1, (-(-need // copies[: len(need)])).max())
        return with_copies(self.frame.problem, plan, -(-need // cycle))

    def overruns(self, plan: Plan) -> list[list[Any]]:
        """Each set of tasks that is too much for its copies, at any position."""
        capacity, causes = self.frame.capacity, []
        copies = (plan.staff == 0).sum(axis=1).tolist()
        for position, need in enumerate(needs(self.frame.problem, plan).tolist()):
            if need > copies[position] * capacity:
                tasks = np.flatnonzero(plan.position == position).tolist()
                causes += [
                    [flag, *(here[task] for task in tasks)]
                    for here, flags in zip(self.places.seated.values(), self.chosen, strict=True)
                    for k, flag in enumerate(flags, 1)
                    if need > k * capacity and here.keys() >= set(tasks)
                ]
        return causes

"""`Front`: the plans that no other beats on both the cycle and a second figure."""

import threading
from bisect import bisect_left
from typing import NamedTuple

from albp.solver.base.budget import Budget
from albp.solver.base.plan import Plan, cycle_of, finishes, without_gaps
from albp.solver.base.problem import Problem


class Point(NamedTuple):
    cycle: int
    price: int  # wages, setups or positions
    plan: Plan


class Front:
    """`points` runs from the shortest cycle to the lowest price."""

    def __init__(self, problem: Problem, against: str, stations: int, budget: Budget) -> None:
        self.problem, self.against, self.stations = problem, against, stations
        self.points: list[Point] = []
        self.proven = False  # no point is missing and none can be bettered
        self._budget, self._lock = budget, threading.Lock()

    def offer(self, plan: Plan) -> None:
        plan = without_gaps(self.problem, plan)
        setups = finishes(self.problem.data, *plan)[1]
        wages = self.problem.data.wages[plan.staff].sum()
        price = {"cost": wages, "setups": setups, "stations": plan.length}[self.against]
        new = Point(cycle_of(self.problem, plan), int(price), plan)
        with self._lock:
            if plan.length <= self.stations and self.wants(new.cycle, new.price):
                kept = [
                    old for old in self.points if old.cycle < new.cycle or old.price < new.price
                ]
                self.points = sorted([*kept, new], key=lambda point: point.cycle)
                self._budget.keep_back(len(self.points) * self.problem.size)

    def wants(self, cycle: int, price: int) -> bool:
        return cycle < self.cycle_at(price)

    def best_at(self, price: float) -> Point | None:
        """The point with the shortest cycle for at most this price."""
        points = self.points
        index = bisect_left(points, -price, key=lambda point: -point.price)
        return points[index] if index < len(points) else None

    def cycle_at(self, price: float) -> int:
        point = self.best_at(price)
        return self.problem.longest_cycle + 1 if point is None else point.cycle

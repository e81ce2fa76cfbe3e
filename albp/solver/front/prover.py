"""Prove a front by the epsilon-constraint method, one point after another."""

import math

from numpy.random import Generator

from albp.solver.base import exact
from albp.solver.base.budget import Budget
from albp.solver.base.search import Search
from albp.solver.front.front import Front


class Prover:
    """It starts at the shortest cycle, and then caps the price just below each point's.

    Attributes:
        shortest: no plan has a shorter cycle.
    """

    def __init__(self, front: Front, rng: Generator, threads: int = 1) -> None:
        self.front, self.rng, self.threads = front, rng, threads
        self.shortest = 0
        self._cap = math.inf  # all points that cost more are proven
        self._lower = 0  # on the cycle within the cap

    def attempt(self, budget: Budget) -> bool:
        """Go on from the last proven point. Says whether more time could help."""
        front = self.front
        while not front.proven:
            search = Search(front.problem, budget, None, front.stations)
            if self._cap < math.inf:
                search.caps[front.against] = int(self._cap)
            if point := front.best_at(self._cap):
                search.offer(point.plan)
            search.prove(self._lower)
            hopeful = exact.improve(search, budget, self.rng, self.threads)
            if search.best is not None:
                front.offer(search.best)
            self._lower = search.lower
            if self._cap == math.inf:
                self.shortest = search.lower
            point = front.best_at(self._cap)
            if not search.closed or (point and point.cycle < search.lower):
                return hopeful
            if point is None or point.price == 0:
                front.proven = True
            else:
                self._cap = point.price - 1
        return False

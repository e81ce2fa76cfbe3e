"""`Search`: the best plan and bound so far, and the turns that engines take at improving them."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from albp.solver.base.budget import Budget
from albp.solver.base.figures import figure
from albp.solver.base.plan import Plan, cycle_of, extent, headcount, without_gaps
from albp.solver.base.problem import Problem

# An engine works for a moment, yields the steps that this took, and ends when it can do no more.
# By yielding negative steps it passes its turn for that long, at no cost to the budget.
Engine = Iterator[float]
Team = Sequence[tuple[Engine, float]]  # each with its share of the work


class Search:
    """Minimise the positions for a given `capacity`, or the cycle for given `stations`.

    With parallel stations, each copy counts as one; see `extent`.

    Attributes:
        objective: the `figure` to minimise.
        upper: the value of `best`, or one more than any plan can have.
        lower: no plan has a smaller value.
        refuted: a plan has beaten a bound, so no bound counts any more.
        caps: the most that other figures may be.
        fixed_positions: how many at the start of the line may stay empty.
    """

    def __init__(
        self, problem: Problem, budget: Budget, capacity: int | None, stations: int | None
    ) -> None:
        self.problem = problem
        self.budget = budget
        self.fewest_stations = stations is None
        self.objective = "stations" if stations is None else "cycle"
        self.caps: dict[str, int] = {}
        self._capacity = capacity or 0
        self._stations = min(stations or 0, 10**6 if problem.line.rules else problem.most_positions)
        self.best: Plan | None = None
        self.lower = int(self.fewest_stations)
        self.upper = 1 + (problem.most_positions if stations is None else problem.longest_cycle)
        self.refuted = False
        self.fixed_positions = 10**6 if problem.line.rules else problem.last_pin
        self.history: list[tuple[float, int]] = []
        self._lock = threading.Lock()

    @property
    def closed(self) -> bool:
        """Whether `best` is proven optimal, or proven not to exist."""
        return self.lower >= self.upper

    @property
    def over(self) -> bool:
        return self.closed or self.budget.over

    def limits(self, value: int) -> tuple[int, int]:
        """The capacity and the positions that a plan of this value may use."""
        return (self._capacity, value) if self.fewest_stations else (value, self._stations)

    def offer(self, plan: Plan) -> None:
        """Keep a plan that obeys the line's rules, if it is within the limits and better."""
        problem = self.problem
        plan = without_gaps(problem, plan, self.fixed_positions)
        cycle = cycle_of(problem, plan)
        value = cycle if self.objective == "cycle" else figure(problem, plan, self.objective)
        capacity, stations = self.limits(value)
        if cycle > capacity or extent(problem, plan) > stations:
            return
        if any(figure(problem, plan, name) > cap for name, cap in self.caps.items()):
            return
        with self._lock:
            if value < self.upper:
                self.best, self.upper = plan, value
                self.history.append((self.budget.watch.seconds, value))
            elif value == self.upper and self.best is not None:
                self.best = min(self.best, plan, key=self._tie_break)
        self.prove(0)

    def _tie_break(self, plan: Plan) -> tuple[int, ...]:
        return (headcount(self.problem, plan),) if self.problem.data.seats > 1 else ()

    def prove(self, lower: int) -> None:
        """Take an engine's word that no plan is below `lower`, unless a plan says otherwise."""
        with self._lock:
            lower = max(self.lower, lower)
            self.refuted |= self.best is not None and lower > self.upper
            self.lower = int(self.fewest_stations) if self.refuted else min(lower, self.upper)


class SearchWithin(Search):
    """Minimise another `figure`, within both a capacity and a number of positions.

    `most` is the largest value that is of interest.
    """

    def __init__(
        self, problem: Problem, budget: Budget, limits: tuple[int, int], objective: str, most: int
    ) -> None:
        super().__init__(problem, budget, *limits)
        self.objective, self.upper, self._limits = objective, most + 1, limits

    def limits(self, value: int) -> tuple[int, int]:
        return self._limits

    def _tie_break(self, plan: Plan) -> tuple[int, ...]:
        return figure(self.problem, plan, "moves"), plan.length


def take_turns(team: Team, budget: Budget, done: Callable[[], bool]) -> None:
    """Always run the engine that is furthest behind its share. Ctrl-C ends the budget."""
    used = dict.fromkeys(range(len(team)), 0.0)
    with budget.interruptible():
        while used and not budget.over and not done():
            turn = min(used, key=used.__getitem__)
            engine, share = team[turn]
            steps = next(engine, None)
            if steps is None:
                del used[turn]
            else:
                used[turn] += abs(steps) / share
                budget.spend(max(steps, 0))


def in_threads(teams: Sequence[Team], budget: Budget, done: Callable[[], bool]) -> None:
    """A thread for each team. The first is the caller's, which is where Ctrl-C arrives."""

    def work(team: Team) -> None:
        try:
            take_turns(team, budget, done)
        except BaseException:
            budget.stop()
            raise

    with ThreadPoolExecutor(len(teams)) as executor:
        others = [executor.submit(work, team) for team in teams[1:]]
        work(teams[0])
        while not all(other.done() for other in others):
            with budget.interruptible():
                wait(others, 0.05)  # on Windows, a wait without an end does not hear Ctrl-C
    for other in others:
        other.result()


def generators(seed: int, threads: int) -> list[np.random.Generator]:
    return np.random.default_rng(seed).spawn(threads)

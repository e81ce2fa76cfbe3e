"""`rebalance`: reach a cycle time from today's balance, moving the fewest tasks."""

import threading
from typing import Any

import numpy as np
from numpy.random import Generator

from albp._errors import InputError
from albp.core.check import require_valid
from albp.core.line import Line
from albp.core.result import Result
from albp.core.validation import positive_number, whole_number
from albp.solver.base import exact
from albp.solver.base.budget import Budget, limited
from albp.solver.base.plan import Plan, to_balance, without_gaps
from albp.solver.base.problem import FREE, Problem, refuse_far_positions
from albp.solver.base.reasons import evident_reason, searched_reason
from albp.solver.base.search import Engine, Search, in_threads
from albp.solver.engines.anneal.engine import starting_plan
from albp.solver.engines.anneal.run import cool
from albp.solver.engines.construct import construct
from albp.solver.engines.portfolio import optimise, start
from albp.solver.solving import NOT_FOUND, checked_generators, with_layout


def rebalance(
    line: Line,
    cycle_time: float,
    *,
    stations: int | None = None,
    layout: str | None = None,
    time_limit: float = 10.0,
    iterations: int | None = None,
    threads: int = 1,
    seed: int = 0,
) -> Result:
    """A balance for `cycle_time` in which the fewest tasks leave their position in `line.current`.

    A task without a current position goes anywhere for nothing, and so do changes of order, side
    or worker. `stations` is the most that the line may have; by default any number will do.
    The other arguments are those of `solve`.

    Returns:
        A `Result` with the objective moves: its value, its lower bound and "optimal" all speak of
        the number of tasks moved. Fewer stations are only a tie-break.
    """
    line = with_layout(line, layout)
    cycle_time = positive_number(cycle_time, "the cycle time")
    if stations is not None:
        stations = whole_number(stations, "the number of stations")
    if not line.current:
        raise InputError("rebalancing needs the current station of the tasks; the line has none")
    refuse_far_positions(line.current, len(line), "now at")
    rngs = checked_generators(seed, threads)
    with limited(time_limit, iterations) as budget:
        problem = Problem(line)
        if reason := evident_reason(problem, cycle_time, stations):
            return Result("infeasible", "moves", seconds=budget.watch.seconds, reason=reason)
        moves = _Moves(problem, problem.capacity(cycle_time), stations, budget)
        with budget.interruptible():
            moves.find_any(rngs)
            moves.find_fewest(rngs)
    seconds = budget.watch.seconds
    if moves.best is None and moves.lower > problem.size:
        reason = searched_reason(problem, cycle_time, stations)
        return Result("infeasible", "moves", seconds=seconds, reason=reason)
    if moves.best is None:
        return Result("unknown", "moves", (), moves.lower, seconds, budget.remark or NOT_FOUND)
    balance = to_balance(problem, moves.best)
    require_valid(balance, cycle_time=cycle_time, stations=stations)
    status = "optimal" if moves.lower >= moves.upper else "feasible"
    return Result(status, "moves", [balance], moves.lower, seconds, budget.remark, moves.history)


class _Moves:
    """The plan with the fewest moves so far, and a bound on them."""

    def __init__(
        self, problem: Problem, capacity: int, stations: int | None, budget: Budget
    ) -> None:
        self.problem, self.capacity, self.budget = problem, capacity, budget
        self.today = problem.today
        self.last = max(int(self.today.max()) + 1, problem.last_pin)
        self.stations = min(stations or self.last + problem.size, self.last + problem.size)
        self.best: Plan | None = None
        self.lower, self.upper = self._must_move(), problem.size + 1
        self.history: list[tuple[float, float]] = []
        self._lock = threading.Lock()

    def offer(self, plan: Plan | None) -> None:
        if plan is None or plan.length > self.stations:
            return
        plan = without_gaps(self.problem, plan, self.last)
        moves = int(((self.today != FREE) & (self.today != plan.position)).sum())
        with self._lock:
            if moves < self.upper:
                self.history.append((self.budget.watch.seconds, moves))
            if self.best is None or (moves, plan.length) < (self.upper, self.best.length):
                self.best, self.upper = plan, moves

    def find_any(self, rngs: list[Generator]) -> None:
        """Keep what fits where it is and push the rest on; failing that, balance afresh."""
        problem, work = self.problem, self.problem.work / (self.problem.work.max() + 1)
        for staying_first in (work, -work, 0 * work):
            priority = np.array([staying_first - 2.0 * self.today] * 2)
            for earliest in (self.today, None):
                plan, steps = construct(
                    problem, self.capacity, self.stations, priority, 0, rngs[0], earliest
                )
                self.offer(plan)
                self.budget.spend(steps)
        if self.best is None:
            search = Search(problem, self.budget.part(0.5), self.capacity, None)
            search.upper = min(search.upper, self.stations + 1)
            start(search, rngs[0])
            optimise(search, rngs, lambda: search.best is not None)
            self.offer(search.best)
            if search.best is None and search.closed:
                self.lower = self.upper

    def find_fewest(self, rngs: list[Generator]) -> None:
        teams = [[(self._annealing(rng), 0.5)] for rng in rngs]
        prover = exact.in_rounds(
            self.problem, self._longest, lambda part: self._prove(part, rngs[-1]), self.budget, 0.1
        )
        teams[-1].append((prover, 0.5))
        in_threads(teams, self.budget, lambda: self.lower >= self.upper)

    def _must_move(self) -> int:
        """Tasks that cannot stay, and the fewest that must leave each position for it to fit."""
        problem, pinned = self.problem, self.problem.data.pinned
        placed = self.today != FREE
        out = placed & ((self.today >= self.stations) | ((pinned != FREE) & (pinned != self.today)))
        room, count = self.capacity * problem.data.seats, int(out.sum())
        for at in np.unique(self.today[placed]):
            loads = np.sort(problem.least[:, (self.today == at) & ~out]).cumsum(axis=1)
            count += int((loads > room).sum(axis=1).max())
        return count

    def _annealing(self, rng: Generator) -> Engine:
        problem, moves = self.problem, 100 * self.problem.size
        while True:
            best = self.best
            length = max(self.last, best.length if best else 0) + int(rng.integers(3))
            stations = min(self.stations, length)
            plan = starting_plan(
                problem, best, stations, problem.kinds > 1 and rng.random() < 0.3, rng
            )
            goal = self.capacity
            yield from cool(
                problem, plan, moves, goal.__int__, self.offer, rng, floor=goal, loyal=True
            )
            moves = min(int(1.3 * moves), 10_000 * problem.size)

    def _longest(self) -> int:
        """Each position that is added holds a task that has moved, or that had no position."""
        added = max(0, self.upper - 1) + int((self.today == FREE).sum())
        return min(self.stations, self.last + added)

    def _prove(self, budget: Budget, rng: Generator) -> float:
        """Let CP-SAT look for fewer moves. Gives the steps."""
        stations, lower, upper = self._longest(), self.lower, self.upper

        def objective(line_model: Any) -> Any:
            moves = int((self.today != FREE).sum()) - sum(
                chosen
                for at, places in zip(self.today.tolist(), line_model.at, strict=True)
                for (position, _), chosen in places.items()
                if position == at
            )
            line_model.model.add(moves < upper)
            line_model.model.add(moves >= lower)
            return moves * (stations + 1) + line_model.length

        outcome = exact.minimise(
            self.problem,
            (self.capacity, stations),
            objective,
            self.offer,
            budget,
            rng,
            hint=self.best,
            done=lambda: self.lower >= self.upper,
        )
        self.lower = max(lower, min(outcome.bound // (stations + 1), upper))
        return outcome.steps

"""`rebalance`: reach a cycle time from today's balance, moving the fewest tasks."""

import numpy as np
from numpy.random import Generator

from albp._errors import InputError
from albp.core.line import Line
from albp.core.result import Result
from albp.core.validation import positive_number, whole_number
from albp.solver.base import exact
from albp.solver.base.bounds import Bounds
from albp.solver.base.budget import Budget, limited
from albp.solver.base.plan import Plan
from albp.solver.base.problem import FREE, Problem, refuse_far_positions
from albp.solver.base.reasons import evident_reason
from albp.solver.base.search import Engine, Search, SearchWithin, in_threads
from albp.solver.engines.anneal.engine import starting_plan
from albp.solver.engines.anneal.run import cool
from albp.solver.engines.construct import construct
from albp.solver.engines.first_run import without_waiting
from albp.solver.engines.portfolio import ANNEALING, PRIORITY_RULES, optimise, start
from albp.solver.explaining import explained, nearest
from albp.solver.searching import (
    checked_generators,
    learn_from,
    result_of,
    with_layout,
    without_rules,
)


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
    line.require_only(line.features - {"parallel"}, "rebalancing", "solve does")
    cycle_time = positive_number(cycle_time, "the cycle time")
    if stations is not None:
        stations = whole_number(stations, "the number of stations")
    if not line.current:
        raise InputError("rebalancing needs the current station of the tasks; the line has none")
    refuse_far_positions(line.current, len(line), "now at")
    rngs = checked_generators(seed, threads)
    with without_waiting(line), limited(time_limit, iterations) as budget:
        problem = Problem(line)
        if reason := evident_reason(problem, cycle_time, stations):
            result = Result("infeasible", "moves", reason=reason)
            return explained(result, problem, cycle_time, stations, budget, rngs)
        budget.keep_back(problem.size)
        search = _Moves(problem, budget, problem.capacity(cycle_time), stations)
        with budget.interruptible():
            if line.rules:
                relaxed = _Moves(without_rules(problem), budget.part(0.1, 0.5), *search.most)
                _lessen(relaxed, rngs)
                learn_from(relaxed, search)
            _lessen(search, rngs)
            _shorten(search, rngs[0])
        result = result_of(search, cycle_time, stations)
        return explained(result, problem, cycle_time, stations, budget, rngs, search.near)


class _Moves(SearchWithin):
    """The search for the fewest moves.

    Attributes:
        most: the capacity and the positions that any plan may use.
        last: the furthest position of today's line, or of a pin.
        near: the search for the nearest balance, if it came to that.
    """

    def __init__(
        self, problem: Problem, budget: Budget, capacity: int, stations: int | None
    ) -> None:
        self.last = max(int(problem.today.max()) + 1, problem.last_pin)
        enough = self.last + problem.size
        if problem.line.rules:
            enough = stations or max(enough, problem.most_positions)
        self.most = capacity, min(stations or enough, enough)
        super().__init__(problem, budget, self.most, "moves", problem.size)
        self.fixed_positions = max(self.fixed_positions, self.last)
        self.near: Search | None = None
        self.prove(self._must_move())

    def limits(self, value: int) -> tuple[int, int]:
        """Each position that is added holds a task that has moved, or that had no position."""
        if self.problem.line.rules:  # or is left empty for a rule
            return self.most
        added = max(0, value) + int((self.problem.today == FREE).sum())
        return self.most[0], min(self.most[1], self.last + added)

    def _must_move(self) -> int:
        """Tasks that cannot stay, and the fewest that must leave each position for it to fit."""
        problem, (capacity, stations) = self.problem, self.most
        today, pinned = problem.today, problem.data.pinned
        placed = today != FREE
        out = placed & ((today >= stations) | ((pinned != FREE) & (pinned != today)))
        count = int(out.sum())
        for at in np.unique(today[placed]):
            loads = np.sort(problem.least[:, (today == at) & ~out]).cumsum(axis=1)
            count += int((loads > capacity * problem.data.seats).sum(axis=1).max())
        return count


def _lessen(search: _Moves, rngs: list[Generator]) -> None:
    if PRIORITY_RULES.takes(search):
        _first_plans(search, rngs)
    teams = [[(_annealing(search, rng), 0.5)] if ANNEALING.takes(search) else [] for rng in rngs]
    teams[-1].append((exact.engine(search, rngs[-1]), 0.5))
    in_threads(teams, search.budget, lambda: search.closed)


def _first_plans(search: _Moves, rngs: list[Generator]) -> None:
    """Keep what fits where it is and push the rest on; failing that, balance afresh."""
    problem, (capacity, stations) = search.problem, search.most
    work = problem.work / (problem.work.max() + 1)
    for staying_first in (work, -work, 0 * work):
        priority = np.array([staying_first - 2.0 * problem.today] * 2)
        for earliest in (problem.today, None):
            plan, steps = construct(problem, capacity, stations, priority, 0, rngs[0], earliest)
            search.budget.spend(steps)
            if plan is not None:
                search.offer(plan)
    if search.best is None:
        afresh = Search(problem, search.budget.part(0.3), capacity, None)
        afresh.upper = min(afresh.upper, stations + 1)
        start(afresh, rngs[0])
        optimise(afresh, rngs, lambda: afresh.best is not None)
        if afresh.best is not None:
            search.offer(afresh.best)
        elif afresh.closed:
            search.prove(search.upper)
        else:
            given = stations if stations <= search.last else None
            search.near = nearest(problem, capacity, given, search.budget.part(0.4), rngs)
            if search.near.best is not None:
                search.offer(search.near.best)


def _annealing(search: _Moves, rng: Generator) -> Engine:
    """Coolings on about the best plan's length, and on the least, which that may have outgrown."""
    problem, (capacity, most) = search.problem, search.most
    moves, least = 100 * problem.size, max(search.last, Bounds(problem).positions(capacity))
    while True:
        best = search.best
        length = max(search.last, best.length if best else 0) + int(rng.integers(3))
        stations = min(most, least if rng.random() < 0.3 else length)
        plan = starting_plan(problem, best, stations, False, rng)
        if not problem.data.u_shaped and rng.random() < 0.5:
            plan = _as_today(problem, plan)
        yield from cool(
            problem,
            plan,
            moves,
            capacity.__int__,
            search.offer,
            rng,
            floor=capacity,
            hiring=True,
            saving_moves=True,
        )
        moves = min(int(1.3 * moves), 10_000 * problem.size)


def _as_today(problem: Problem, plan: Plan) -> Plan:
    """The plan with each task at today's position, or as soon after as precedence allows."""
    position = problem.today.clip(0, len(plan.staff) - 1)
    for before, after in sorted(problem.edges.tolist()):
        position[after] = max(position[after], position[before])
    return plan._replace(order=position.argsort(kind="stable"), position=position)


def _shorten(search: _Moves, rng: Generator) -> None:
    """Of the plans with the fewest moves, look briefly for one with fewer new stations."""
    problem, best, budget = search.problem, search.best, search.budget.part(1, 0.5)
    if best is None or best.length <= search.last:
        return
    shorter = SearchWithin(problem, budget, (search.most[0], best.length), "stations", best.length)
    shorter.caps, shorter.fixed_positions = {"moves": search.upper}, search.fixed_positions
    shorter.offer(best)
    if exact.affordable(problem, best.length, budget) is not None:
        exact.improve(shorter, budget, rng)
        search.offer(shorter.best or best)

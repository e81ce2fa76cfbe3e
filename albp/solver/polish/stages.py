"""Improve one figure after another, each within what those before it have reached."""

from dataclasses import dataclass, field
from importlib import import_module

from numpy.random import Generator

from albp.solver.base import exact
from albp.solver.base.bounds import Bounds
from albp.solver.base.budget import Budget
from albp.solver.base.figures import figure
from albp.solver.base.plan import Plan, cycle_of, extent, headcount
from albp.solver.base.problem import Problem
from albp.solver.base.reasons import evident_reason
from albp.solver.base.search import Engine, Search, SearchWithin, take_turns
from albp.solver.engines.anneal.engine import shaken
from albp.solver.engines.anneal.run import cool
from albp.solver.engines.portfolio import ANNEALING, optimise, start
from albp.solver.engines.support import features
from albp.solver.polish import branching, levelling
from albp.solver.searching import begin

SECONDS = 1.0  # for all stages together
SHARE = 0.1  # of the limit, if that is less and the search itself needs all that it can get
SMALL = 14  # the most tasks for which CP-SAT is asked for the evenest loads
MEDIUM = 60  # and for fewer workers or moves


def todays_plan(problem: Problem, budget: Budget, rngs: list[Generator]) -> Plan | None:
    """The quickest plan found with the tasks at their current positions."""
    line = problem.line
    if not line.current or max(line.current.values()) > len(line) + 10_000:
        return None
    pins = {**line.current, **line.pinned}
    held, stations = Problem(line.replace(pinned=pins, rules=())), max(pins.values())
    if evident_reason(held, None, stations):
        return None
    search = Search(held, budget, None, stations)
    start(search, rngs[0])
    choices = problem.data.seats > 1 or problem.has_setups or problem.kinds > 1
    if search.best is None or choices or len(pins) < len(line):
        optimise(search, rngs)
    return search.best if search.best and exact.obeys_rules(problem, search.best, budget) else None


def polish_best(search: Search, today: Plan | None, rngs: list[Generator]) -> None:
    """Replace `search.best` by a plan whose value is no worse.

    In this order, it has the fewest workers, the shortest cycle, the evenest loads and the fewest
    moves that can be found in about a second.
    """
    problem, line = search.problem, search.problem.line
    if search.best is None:
        return
    crews, moves = problem.data.seats > 1, bool(line.current) and not _is_plain(problem)
    wants_cp_sat = problem.size <= (MEDIUM if crews or moves else SMALL) and not _is_plain(problem)
    if wants_cp_sat and search.budget.left > 2 * SECONDS:
        import_module("ortools.sat.python.cp_model")  # or loading it would take the whole second
    budget = search.budget.part(1, SECONDS)
    stages = _Stages(problem, rngs, search.best, today, *search.limits(search.upper))
    with budget.interruptible():
        if crews:
            stages.fewest_workers(budget.part(0.4))
        if search.fewest_stations:
            stages.shortest_cycle(budget.part(0.8))
        if line.parallel == 1 and line.confidence is None:  # or equal loads are not equally full
            stages.evenest_loads(budget.part(0.7 if moves else 1))
        if moves:
            stages.fewest_moves(budget)
    search.offer(stages.plan)
    search.best = stages.plan


def _is_plain(problem: Problem) -> bool:
    return features(problem) <= branching.SUPPORTS and problem.size <= branching.MOST_TASKS


@dataclass
class _Stages:
    """The plan so far, and the limits and caps that the next stage must keep."""

    problem: Problem
    rngs: list[Generator]
    plan: Plan
    today: Plan | None
    capacity: int
    stations: int
    caps: dict[str, int] = field(default_factory=dict)

    def fewest_workers(self, budget: Budget) -> None:
        """The portfolio has annealed for this already."""
        search = self._search("workers", budget)
        search.prove(Bounds(self.problem).workers(self.capacity))
        self._end(search, MEDIUM)
        self.caps["workers"] = search.upper

    def shortest_cycle(self, budget: Budget) -> None:
        problem, search = self.problem, self._search("cycle", budget)
        seats = min(self.stations * problem.data.seats, problem.workers)
        if self.caps.get("workers", seats) >= seats and not budget.over:
            search.caps = {}
            begin(search, self.rngs)
            optimise(search, self.rngs)
        elif ANNEALING.takes(search):  # the other engines would fill the empty seats
            part = budget.part(0.3 if problem.size <= SMALL else 0.6 if problem.size <= 30 else 1)
            take_turns([(_same_headcount(search, self.rngs[0]), 1)], part, lambda: search.closed)
        self._end(search, MEDIUM if search.caps else 0)
        self.capacity, self.stations = search.upper, extent(problem, self.plan)
        if self.caps:
            self.caps["workers"] = headcount(problem, self.plan)

    def evenest_loads(self, budget: Budget) -> None:
        problem, search = self.problem, self._search("unevenness", budget)
        plain = _is_plain(problem)
        if features(problem) <= levelling.SUPPORTS:
            part = budget.part(0.2 if problem.size <= SMALL else 0.5 if plain else 1)
            team = [(levelling.levelling(search, self.rngs[0]), 1)]
            take_turns(team, part, lambda: search.closed)
        if plain:
            take_turns([(branching.branching(search), 1)], budget, lambda: False)
        self._end(search, MEDIUM if problem.line.rules else 0 if plain else SMALL)
        self.caps["unevenness"] = search.upper
        self.capacity = cycle_of(problem, self.plan)

    def fewest_moves(self, budget: Budget) -> None:
        self._end(self._search("moves", budget), MEDIUM)

    def _search(self, objective: str, budget: Budget) -> Search:
        if objective == "cycle":
            search = Search(self.problem, budget, None, self.stations)
        else:
            limits, most = (
                (self.capacity, self.stations),
                figure(self.problem, self.plan, objective),
            )
            search = SearchWithin(self.problem, budget, limits, objective, most)
        search.caps = dict(self.caps)
        for plan in filter(None, [self.today, self.plan]):
            search.offer(plan)
        return search

    def _end(self, search: Search, most_tasks: int) -> None:
        """Give the rest of the stage to CP-SAT, if the line is small enough, and keep the best."""
        wanted = self.problem.size <= most_tasks and not search.over
        if wanted and exact.affordable(self.problem, self.stations, search.budget) is not None:
            exact.improve(search, search.budget, self.rngs[0])
        assert search.best is not None
        self.plan = search.best


def _same_headcount(search: Search, rng: Generator) -> Engine:
    """Anneal for a shorter cycle, at times with a worker in another seat."""
    problem, moves = search.problem, 300 * search.problem.size
    search.prove(int(problem.least.max()))
    while (plan := search.best) is not None:
        staff = shaken(problem, plan.staff, rng) if rng.random() < 0.3 else plan.staff
        if (staff < problem.kinds).sum() == headcount(problem, plan):
            plan = plan._replace(staff=staff)
        yield from cool(
            problem, plan, moves, lambda: search.upper - 1, search.offer, rng, floor=search.lower
        )
        moves = int(1.3 * moves)

"""Which engines work on which line: the table `PORTFOLIO`.

To add an engine, write a generator as `Engine` describes, wrap it in a `Method` with the features
that it supports, and give it a share in a row.
"""

from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import NamedTuple

from numpy.random import Generator

from albp.solver.base import exact
from albp.solver.base.bounds import prove_bounds
from albp.solver.base.problem import FEATURES
from albp.solver.base.search import Engine, Search, Team, in_threads, take_turns
from albp.solver.engines import construct, staffing
from albp.solver.engines.anneal import long_lines, run
from albp.solver.engines.anneal.engine import annealing, fewer_workers, workers_can_swap
from albp.solver.engines.beam import by_tasks
from albp.solver.engines.beam.by_crews import CrewBeam
from albp.solver.engines.beam.by_loads import LoadBeam, SeatBeam
from albp.solver.engines.beam.by_tasks import TaskBeam
from albp.solver.engines.beam.engine import beams
from albp.solver.engines.plant import beam as plant
from albp.solver.engines.support import ZONING, features

Threads = list[list[Engine]]  # the engines that each thread is to run


class Method(NamedTuple):
    """An engine as the portfolio sees it."""

    supports: frozenset[str]  # of `Line.features`; "rules" stands for any rule of a user's
    engines: Callable[[Search, list[Generator]], Threads]  # given a generator for each thread
    suits: Callable[[Search], bool] = lambda search: True

    def takes(self, search: Search) -> bool:
        """Whether it knows every feature of the line, and is of use for this search."""
        needed = {"rules" if f.startswith("the rule ") else f for f in features(search.problem)}
        return needed <= self.supports and self.suits(search)


class Row(NamedTuple):
    """Methods that work together, each with its share of the work."""

    shares: dict[Method, float]
    unless: frozenset[str] = frozenset()  # with any of these features, a later row does better


def in_each_thread(
    engine: Callable[[Search, Generator], Engine], search: Search, rngs: list[Generator]
) -> Threads:
    return [[engine(search, rng)] for rng in rngs]


def _cp_sat(search: Search, rngs: list[Generator]) -> Threads:
    return [[] for _ in rngs[1:]] + [[exact.engine(search, rngs[-1])]]


PRIORITY_RULES = Method(construct.SUPPORTS, partial(in_each_thread, construct.first_plans))
STAFFING = Method(staffing.SUPPORTS, partial(in_each_thread, staffing.climbing), staffing.suits)
LOAD_BEAM = Method(LoadBeam.supports, partial(beams, LoadBeam))
TASK_BEAM = Method(TaskBeam.supports, partial(beams, TaskBeam), by_tasks.suits)
CREW_BEAM = Method(CrewBeam.supports, partial(beams, CrewBeam))
SEAT_BEAM = Method(SeatBeam.supports, partial(beams, SeatBeam))
ANNEALING = Method(run.SUPPORTS, partial(in_each_thread, annealing))
# On a larger line whose workers can swap, annealing does far better than the others.
RESTAFFING = ANNEALING._replace(suits=lambda s: s.problem.size > 50 and workers_can_swap(s))
CONSOLIDATION = Method(run.SUPPORTS, partial(in_each_thread, long_lines.consolidating))
PLANT_BEAM = Method(plant.SUPPORTS, plant.engines)
CP_SAT = Method(FEATURES | {"rules"}, _cp_sat)

# A line gets the first row whose methods all take it.
PORTFOLIO = [
    Row({LOAD_BEAM: 0.5, RESTAFFING: 0.5}, unless=ZONING | {"models", "setups"}),
    Row({LOAD_BEAM: 1}, unless=ZONING | {"models", "setups"}),
    Row({LOAD_BEAM: 0.1, RESTAFFING: 0.85, CP_SAT: 0.05}),
    Row({LOAD_BEAM: 0.6, ANNEALING: 0.3, CP_SAT: 0.1}, unless=frozenset({"setups"})),
    Row({TASK_BEAM: 0.85, ANNEALING: 0.15}),
    Row({LOAD_BEAM: 0.05, ANNEALING: 0.7, CP_SAT: 0.25}),
    Row({CREW_BEAM: 0.5, ANNEALING: 0.3, CP_SAT: 0.2}, unless=frozenset({"models"})),
    Row({SEAT_BEAM: 0.25, CREW_BEAM: 0.05, ANNEALING: 0.6, CP_SAT: 0.1}),
    Row({RESTAFFING: 0.9, CP_SAT: 0.1}),
    Row({ANNEALING: 0.7, CP_SAT: 0.3}),
    Row({PLANT_BEAM: 0.9, CP_SAT: 0.1}),
    Row({CP_SAT: 1}),
]


def start(search: Search, rng: Generator) -> None:
    """The bounds and a first plan. However small the budget, the rules get to try for one."""
    prove_bounds(search)
    problem = search.problem
    # The very first plan is crude, and a few passes more take only a moment.
    grace = 0 if problem.huge else 5
    if STAFFING.takes(search):
        grace = 0
        for steps in islice(staffing.climbing(search, rng), 4):
            search.budget.spend(steps)
            if search.closed or (search.best is not None and search.budget.over):
                return
    if PRIORITY_RULES.takes(search):
        budget = search.budget.part(0.5 if problem.huge or problem.kinds > 1 else 0.2)
        for passes, steps in enumerate(construct.first_plans(search, rng)):
            budget.spend(steps)
            if search.closed or (search.best is not None and budget.over and passes >= grace):
                return
    elif PLANT_BEAM.takes(search) and not search.closed:
        plant.first_plan(search, rng)


def optimise(
    search: Search, rngs: list[Generator], enough: Callable[[], bool] = lambda: False
) -> None:
    """Run a team of engines in each thread, until the budget ends or the bound is met.

    Args:
        search: for the fewest stations or the shortest cycle.
        rngs: a generator for each thread.
        enough: says when to end sooner.
    """
    whole = search.budget
    has_crews = search.problem.data.seats > 1 and ANNEALING.takes(search)
    if has_crews:  # keep a little for the tie-break
        search.budget = whole.part(0.95)
    if not search.over:
        in_threads(_teams(search, rngs), search.budget, lambda: search.closed or enough())
    search.budget = whole
    if has_crews and search.best is not None:
        take_turns([(fewer_workers(search, rngs[0]), 1)], whole, enough)


def shares_for(search: Search) -> dict[Method, float]:
    """The methods that are to work on a search. There are none for a feature that none knows."""
    for shares, unless in PORTFOLIO:
        if not unless & features(search.problem) and all(m.takes(search) for m in shares):
            if CONSOLIDATION.takes(search) and (share := long_lines.share(search)):
                return shares | {CONSOLIDATION: share}
            return shares
    return {}


def _teams(search: Search, rngs: list[Generator]) -> list[Team]:
    teams: list[list[tuple[Engine, float]]] = [[] for _ in rngs]
    for method, share in shares_for(search).items():
        for team, engines in zip(teams, method.engines(search, rngs), strict=True):
            team += [(engine, share / len(engines)) for engine in engines]
    return list(teams)

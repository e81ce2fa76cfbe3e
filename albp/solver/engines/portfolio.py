"""Which engines work on which line."""

from collections.abc import Callable
from itertools import islice

from numpy.random import Generator

from albp.solver.base import exact
from albp.solver.base.bounds import prove_bounds
from albp.solver.base.problem import AFTER, BEFORE
from albp.solver.base.search import Engine, Search, in_threads, take_turns
from albp.solver.engines import staffing
from albp.solver.engines.anneal import long_lines
from albp.solver.engines.anneal.engine import annealing, fewer_workers
from albp.solver.engines.beam import by_crews, by_tasks
from albp.solver.engines.beam.by_loads import LoadBeam
from albp.solver.engines.beam.engine import Beam, widening
from albp.solver.engines.beam.sweep import BOTH_ENDS, Tables
from albp.solver.engines.construct import first_plans
from albp.solver.engines.subsets import engine as subsets

MEMORY = 600_000_000  # bytes for the states of all beams together


def start(search: Search, rng: Generator) -> None:
    """The bounds and a first plan. However small the budget, the rules get to try for one."""
    prove_bounds(search)
    problem = search.problem
    # The very first plan is crude, and a few passes more take only a moment.
    grace = 0 if problem.huge else 5
    if staffing.suits(search):
        grace = 0
        for steps in islice(staffing.climbing(search, rng), 4):
            search.budget.spend(steps)
            if search.closed or (search.best is not None and search.budget.over):
                return
    budget = search.budget.part(0.5 if problem.huge or problem.kinds > 1 else 0.2)
    for passes, steps in enumerate(first_plans(search, rng)):
        budget.spend(steps)
        if search.closed or (search.best is not None and budget.over and passes >= grace):
            return


def optimise(
    search: Search, rngs: list[Generator], enough: Callable[[], bool] = lambda: False
) -> None:
    """Run a team of engines in each thread, until the budget ends or the bound is met."""
    problem, whole = search.problem, search.budget
    if problem.data.seats > 1:  # keep a little for the tie-break
        search.budget = whole.part(0.95)
    if not search.over:
        in_threads(_teams(search, rngs), search.budget, lambda: search.closed or enough())
    search.budget = whole
    if problem.data.seats > 1 and search.best is not None:
        take_turns([(fewer_workers(search, rngs[0]), 1)], whole, enough)


def _teams(search: Search, rngs: list[Generator]) -> list[list[tuple[Engine, float]]]:
    problem = search.problem
    teams: list[list[tuple[Engine, float]]] = [[] for _ in rngs]

    def beams(beam: Beam, share: float) -> None:
        # On a very long line even the narrowest pass takes seconds, so there are fewer of them.
        directions = [BEFORE, AFTER, BOTH_ENDS][: 1 if problem.data.u_shaped else 3 - problem.huge]
        engines = max(len(directions), len(rngs))
        for turn in range(engines):
            thread, direction = turn % len(rngs), directions[turn % len(directions)]
            engine = widening(search, beam, direction, MEMORY // max(3, engines), rngs[thread])
            teams[thread].append((engine, share / -(-len(directions) // len(rngs))))

    def annealers(share: float) -> None:
        for team, rng in zip(teams, rngs, strict=True):
            team.append((annealing(search, rng), share))

    def cp_sat(share: float) -> None:
        engine = exact.in_rounds(
            problem,
            lambda: search.limits(search.upper - 1)[1],
            lambda budget: exact.improve(search, budget, rngs[-1]),
            search.budget,
            head_start=share * min(0.5, exact.model_size(problem, 4) * 1e-4),
        )
        teams[-1].append((engine, share))

    if by_crews.suits(problem):
        beams(by_crews.CrewBeam(Tables(problem)), 0.9 if problem.huge else 0.5)
        annealers(0.1 if problem.huge else 0.3)
        cp_sat(0.2)
    elif problem.data.seats > 1:
        annealers(0.7)
        cp_sat(0.3)
    elif by_tasks.suits(problem):
        beams(by_tasks.TaskBeam(Tables(problem)), 0.85)
        annealers(0.15)
    elif problem.has_setups:
        annealers(0.7)
        beams(LoadBeam(Tables(problem)), 0.05)
        cp_sat(0.25)
    elif problem.zoned or problem.models > 1:
        beams(LoadBeam(Tables(problem)), 0.6)
        annealers(0.3)
        cp_sat(0.1)
    else:
        beams(LoadBeam(Tables(problem)), 1)
    if share := subsets.share(search):
        teams[-1].append((subsets.enumerating(search), share))
    if share := long_lines.share(search):
        for team, rng in zip(teams, rngs, strict=True):
            team.append((long_lines.consolidating(search, rng), share))
    return teams

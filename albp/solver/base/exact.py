"""Run CP-SAT on a `LineModel` within a budget. OR-Tools is loaded only when it is needed."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TYPE_CHECKING, Any, NamedTuple

from numpy.random import Generator

from albp.solver.base.budget import STEPS_PER_SECOND, Budget
from albp.solver.base.plan import Plan
from albp.solver.base.problem import Problem
from albp.solver.base.search import Engine, Search

if TYPE_CHECKING:
    from albp.solver.base.model import LineModel

NO_PLAN = 1 << 62  # the bound of a model that has no solution
LARGEST_MODEL = 400_000  # by `model_size`; beyond it the model alone takes gigabytes
# What CP-SAT counts as a second of deterministic work takes about this long on our models.
SECONDS_PER_UNIT = 3.0


class Outcome(NamedTuple):
    bound: int  # on the objective
    steps: float


def model_size(problem: Problem, stations: int) -> int:
    """Roughly the number of constraints."""
    sequenced = problem.has_setups or (problem.data.seats > 1 and problem.models > 1)
    places = problem.size * stations * problem.lanes
    return places * (problem.kinds + sequenced) + 3 * problem.size**2 * sequenced * problem.models


def minimise(
    problem: Problem,
    limits: tuple[int, int],
    objective: Callable[[LineModel], Any],
    found: Callable[[Plan], None],
    budget: Budget,
    rng: Generator,
    *,
    hint: Plan | None = None,
    threads: int = 1,
    done: Callable[[], bool] = lambda: False,
) -> Outcome:
    """Minimise a whole-number `objective`, which may add constraints, passing on each plan."""
    if problem.longest_cycle * (limits[1] + 1) > 2**58:  # it would overflow
        return Outcome(0, 1)
    from ortools.sat.python import cp_model

    from albp.solver.base.model import LineModel, OutOfTime

    try:
        line_model = LineModel(problem, *limits, lambda: budget.over or done())
    except OutOfTime:
        return Outcome(0, 1)
    line_model.model.minimize(objective(line_model))
    if hint is not None:
        line_model.hint(hint)

    class Reporter(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            found(line_model.plan(self.value))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = threads
    solver.parameters.random_seed = int(rng.integers(2**31))
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_memory_in_mb = 2000
    if budget.timed:
        solver.parameters.max_time_in_seconds = max(budget.left, 0.0)
    else:
        solver.parameters.max_deterministic_time = max(budget.left, 0.0) / SECONDS_PER_UNIT

    # It runs beside this thread, which stays free to see Ctrl-C and what other threads prove.
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(solver.solve, line_model.model, Reporter())
        while not running.done():
            with budget.interruptible():
                wait([running], 0.02)
            if budget.stopped or (budget.timed and done()):
                solver.stop_search()
    status = running.result()
    building = 3_000 * model_size(problem, limits[1])
    steps = building + solver.deterministic_time * SECONDS_PER_UNIT * STEPS_PER_SECOND
    if status == cp_model.INFEASIBLE:
        return Outcome(NO_PLAN, steps)
    if status == cp_model.MODEL_INVALID:  # times so long and so fine that sums could overflow
        return Outcome(0, steps)
    # The bound comes as a float, which is exact only up to 2^53.
    return Outcome(math.ceil(solver.best_objective_bound * (1 - 2e-16) - 1e-6), steps)


def improve(search: Search, budget: Budget, rng: Generator, threads: int = 1) -> float:
    """Look for a plan below `search.upper`, or prove that there is none. Gives the steps taken."""
    lower, upper = search.lower, search.upper
    if lower >= upper:
        return 0

    def objective(line_model: LineModel) -> Any:
        value = line_model.length if search.fewest_stations else line_model.cycle
        line_model.model.add(value >= lower)
        return value

    outcome = minimise(
        search.problem,
        search.limits(upper - 1),
        objective,
        search.offer,
        budget,
        rng,
        hint=search.best,
        threads=threads,
        done=lambda: search.closed,
    )
    search.prove(min(outcome.bound, upper))
    return outcome.steps


def affordable(problem: Problem, stations: int, budget: Budget) -> float | None:
    """The seconds that it takes to build and presolve the model, if the budget has them."""
    size = model_size(problem, stations)
    loading = budget.timed and "ortools.sat.python.cp_model" not in sys.modules
    seconds = size * 5e-5
    return seconds if size <= LARGEST_MODEL and seconds + loading <= budget.left else None


def in_rounds(
    problem: Problem,
    stations: Callable[[], int],
    attempt: Callable[[Budget], float],
    budget: Budget,
    head_start: float,
) -> Engine:
    """CP-SAT as one engine of a team. It cannot pause, so it starts afresh with ever more time."""
    yield -head_start * STEPS_PER_SECOND
    seconds = 1.0
    while (needed := affordable(problem, stations(), budget)) is not None:
        if needed <= seconds:
            yield attempt(budget.part(1, seconds + needed))
        else:
            yield -seconds * STEPS_PER_SECOND
        seconds *= 3

"""Run the papers' exact models under limits, and say what was proven."""

import math
import signal
from contextlib import suppress
from datetime import timedelta
from typing import Any

from albp.core import Line, Result
from albp.core.precision import ticks_within
from albp.core.validation import positive_number, whole_number
from albp.solver.base import exact, runner
from albp.solver.base.budget import Budget
from albp.solver.base.problem import Problem
from albp.solver.base.runner import STEPS_PER_WORK, Outcome
from albp.solver.base.search import Search, generators
from albp.solver.base.stopwatch import Stopwatch
from albp.solver.engines.portfolio import optimise, start
from albp.solver.searching import result_of

# SCIP takes a variable within 1e-6 of a whole number as whole, so a larger coefficient hides ticks.
SOUND_FOR_SCIP = 1e6


class Limits(Budget):
    """A `Budget` in the terms of the papers' functions.

    `work` is deterministic: CP-SAT's own measure of time, or a MILP's branch-and-bound nodes.
    On one thread it gives the same answer on any machine, provided that `seconds` is not reached.
    """

    def __init__(
        self, seconds: float | None = None, work: float | None = None, threads: int = 1
    ) -> None:
        seconds, self.work = (
            math.inf if limit is None else positive_number(limit, name)
            for name, limit in (("time_limit", seconds), ("work", work))
        )
        self.rngs = generators(0, whole_number(threads, "threads"))
        super().__init__(Stopwatch(), seconds, self.work * STEPS_PER_WORK)

    @property
    def elapsed(self) -> float:
        return self.watch.seconds


def optimum(
    line: Line,
    limits: Limits,
    stations: int,
    cycle_time: float | None = None,
    max_cost: float | None = None,
) -> Result:
    """Solve the solver's CP-SAT model, from the best that its other engines find in a moment.

    On at most `stations`, it seeks the shortest cycle; or given `cycle_time`, the fewest of them.
    """
    problem, rngs = Problem(line, priced=max_cost is not None), limits.rngs
    goal = (None, stations) if cycle_time is None else (problem.capacity(cycle_time), None)
    search = Search(problem, limits.part(0.2, 0.004 * len(line)), *goal)
    if cycle_time is not None:
        search.upper = min(search.upper, stations + 1)
    if max_cost is not None:
        search.caps["cost"] = ticks_within(max_cost, 10**6)
    with limits.watch.running(), limits.interruptible():
        if not search.caps:  # which only CP-SAT heeds
            start(search, rngs[0])
            optimise(search, rngs[:1])
        exact.improve(search, limits, rngs[0], len(rngs))
    return result_of(search, cycle_time, stations)


def solve_cp_sat(model: Any, limits: Limits, **parameters: Any) -> Outcome:
    """Solve a `CpModel` of a paper's own. Ctrl-C stops the search and gives the best so far."""
    return runner.run(model, limits, num_workers=len(limits.rngs), random_seed=0, **parameters)


def solve_milp(model: Any, limits: Limits) -> Outcome:
    """Solve a MathOpt model with SCIP, to a gap of zero. Ctrl-C gives the best so far."""
    from ortools.math_opt.python import mathopt

    seconds = max(0.0, limits.seconds_left)
    parameters = mathopt.SolveParameters(
        time_limit=None if seconds == math.inf else timedelta(seconds=seconds),
        node_limit=None if limits.work == math.inf else math.ceil(limits.work),
        random_seed=0,
        relative_gap_tolerance=0,
    )
    parameters.gscip.bool_params["misc/catchctrlc"] = True  # MathOpt's interrupter upsets SCIP
    result = mathopt.solve(model, mathopt.SolverType.GSCIP, params=parameters)
    if result.termination.limit == mathopt.Limit.INTERRUPTED:
        limits.stop()
        with suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)  # SCIP kept it to itself, and a study must hear it
    reason = result.termination.reason.name
    status = reason.lower() if reason in ("OPTIMAL", "FEASIBLE", "INFEASIBLE") else "unknown"
    outcome = Outcome(
        status, result.termination.objective_bounds.dual_bound, result.variable_values
    )
    coefficients = model.export_model().linear_constraint_matrix.coefficients
    return (
        outcome if max(map(abs, coefficients), default=0) < SOUND_FOR_SCIP else outcome.unproven()
    )

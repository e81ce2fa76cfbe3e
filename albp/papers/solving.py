"""Run the papers' exact models under limits, and say what was proven."""

from __future__ import annotations

import math
import signal
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any, NamedTuple

from albp.core.validation import positive_number, whole_number


class Outcome(NamedTuple):
    """`status` as on a `Result`, the objective's `bound`, and a reader of variables' values."""

    status: str
    bound: float
    value: Callable[[Any], Any]

    @property
    def found(self) -> bool:
        return self.status in ("optimal", "feasible")


@dataclass
class Limits:
    """What one or several solves may spend together.

    `work` is deterministic: CP-SAT's own measure of time, or a MILP's branch-and-bound nodes.
    On one thread it gives the same answer on any machine, provided that `seconds` is not reached.
    """

    seconds: float | None = None
    work: float | None = None
    threads: int = 1
    seed: int = 0
    began: float = field(default_factory=time.perf_counter)

    def __post_init__(self) -> None:
        for name, limit in (("time_limit", self.seconds), ("work", self.work)):
            if limit is not None:
                positive_number(limit, name)
        whole_number(self.threads, "threads")

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.began

    @property
    def left(self) -> float:
        return math.inf if self.seconds is None else max(0.0, self.seconds - self.elapsed)


def solve_cp_sat(model: Any, limits: Limits, **parameters: Any) -> Outcome:
    """Solve a `CpModel`. Ctrl-C stops the search and gives the best so far."""
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    settings = {
        "max_time_in_seconds": limits.left,
        "max_deterministic_time": math.inf if limits.work is None else max(0.0, limits.work),
        "num_workers": limits.threads,
        "random_seed": limits.seed % 2**31,
        "catch_sigint_signal": False,  # its own handler would replace Python's for good
    }
    for name, value in (settings | parameters).items():
        setattr(solver.parameters, name, value)
    code = _interruptible(lambda: solver.solve(model), solver.stop_search, limits)
    if code == cp_model.MODEL_INVALID:
        raise RuntimeError(f"invalid CP-SAT model: {model.validate()}")
    if limits.work is not None:
        limits.work -= solver.deterministic_time
    return Outcome(solver.status_name(code).lower(), solver.best_objective_bound, solver.value)


def solve_milp(model: Any, limits: Limits) -> Outcome:
    """Solve a MathOpt model with SCIP, to a gap of zero. Ctrl-C gives the best so far."""
    from ortools.math_opt.python import mathopt

    parameters = mathopt.SolveParameters(
        time_limit=None if limits.seconds is None else timedelta(seconds=limits.left),
        node_limit=None if limits.work is None else math.ceil(limits.work),
        random_seed=limits.seed % 2**31,
        relative_gap_tolerance=0,
    )
    parameters.gscip.bool_params["misc/catchctrlc"] = True  # MathOpt's interrupter upsets SCIP
    result = mathopt.solve(model, mathopt.SolverType.GSCIP, params=parameters)
    if result.termination.limit == mathopt.Limit.INTERRUPTED:
        limits.seconds = 0
        with suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)  # SCIP kept it to itself, and a study must hear it
    reason = result.termination.reason.name
    status = reason.lower() if reason in ("OPTIMAL", "FEASIBLE", "INFEASIBLE") else "unknown"
    return Outcome(status, result.termination.objective_bounds.dual_bound, result.variable_values)


def _interruptible(solve: Callable[[], Any], stop: Callable[[], None], limits: Limits) -> Any:
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(solve)
        try:
            return future.result()
        except KeyboardInterrupt:
            limits.seconds = 0  # later solves under these limits end at once
            while not wait([future], timeout=0.05).done:
                stop()
            return future.result()

"""Run any CP-SAT model within a budget and a limit on memory, and say what is proven."""

import math
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

from albp.solver.base.budget import STEPS_PER_SECOND, Budget

# CP-SAT's presolve has given false proofs on numbers from 6e8 up (google/or-tools issue 5293).
# It is believed only on a model whose numbers are all below this.
SOUND = 100_000_000
_TOO_LARGE = re.compile(rf": -?\d{{{len(str(SOUND))},18}}\b")  # 19 digits stand for infinity
MEMORY = 2_000_000_000  # bytes that a run may add to the process
STEPS_PER_WORK = 3 * STEPS_PER_SECOND  # a unit of CP-SAT's deterministic time, on our models


class Outcome(NamedTuple):
    """What a run gave.

    Attributes:
        status: as on a `Result`.
        bound: on a minimised objective; minus infinity if nothing is proven.
        value: reads a variable in the best solution.
        finished: the solver ended by itself, even if we do not take its word as a proof.
        swollen: it was stopped for the memory that it took.
    """

    status: str
    bound: float
    value: Callable[[Any], Any]
    finished: bool = False
    swollen: bool = False

    @property
    def found(self) -> bool:
        return self.status in ("optimal", "feasible")

    def unproven(self) -> "Outcome":
        return self._replace(status="feasible" if self.found else "unknown", bound=-math.inf)


def run(
    cp: Any,
    budget: Budget,
    *,
    found: Callable[[Callable[[Any], int]], None] | None = None,
    done: Callable[[], bool] = lambda: False,
    sound: bool = False,
    **parameters: Any,
) -> Outcome:
    """Solve a `CpModel`. Ctrl-C stops the budget and gives the best so far.

    Args:
        budget: limits the run, and is charged for it.
        found: is given a reader of each solution.
        done: says that another thread has settled the matter.
        sound: the caller has kept all numbers below `SOUND`, so they need no look.
        parameters: CP-SAT's own. A string names one of its constants.
    """
    from ortools.sat.python import cp_model

    class Reporter(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            try:
                if found:
                    found(self.value)
            except Exception as error:  # it must not pass through the solver's own code
                errors.append(error)
                self.stop_search()

    errors: list[Exception] = []
    sound = sound or not _TOO_LARGE.search(str(cp.proto))
    solver = cp_model.CpSolver()
    work = math.inf if budget.timed else budget.left * STEPS_PER_SECOND / STEPS_PER_WORK
    settings = {
        "num_workers": 1,
        "max_time_in_seconds": max(budget.seconds_left, 0.0),
        "max_deterministic_time": max(work, 0.0),
        "cp_model_presolve": sound,
        "catch_sigint_signal": False,  # its own handler would replace Python's for good
    }
    for name, setting in (settings | parameters).items():
        named = isinstance(setting, str)
        setattr(solver.parameters, name, getattr(cp_model, str(setting)) if named else setting)
    code, swollen = _watched(lambda: solver.solve(cp, Reporter()), solver.stop_search, budget, done)
    budget.spend(solver.deterministic_time * STEPS_PER_WORK)
    if errors:
        raise errors[0]
    if code == cp_model.MODEL_INVALID and sound:
        raise ValueError(f"CP-SAT refuses the model: {cp.validate()}")
    status = solver.status_name(code).lower()
    finished = status in ("optimal", "infeasible")
    outcome = Outcome(status, solver.best_objective_bound, solver.value, finished, swollen)
    return outcome if sound else outcome.unproven()


def _watched(
    solve: Callable[[], Any], stop: Callable[[], None], budget: Budget, done: Callable[[], bool]
) -> tuple[Any, bool]:
    """Solve beside this thread, which stays free to see Ctrl-C and the memory in use.

    CP-SAT does not enforce its own `max_memory_in_mb` (google/or-tools issue 1944).
    """
    import psutil

    process = psutil.Process()
    most = process.memory_info().rss + min(MEMORY, psutil.virtual_memory().available // 2)
    swollen = False
    with ThreadPoolExecutor(1) as executor:
        running = executor.submit(solve)
        while not running.done():
            with budget.interruptible():
                swollen = swollen or process.memory_info().rss > most
                if swollen or budget.stopped or (budget.timed and done()):
                    stop()
                wait([running], 0.02)  # on Windows, a wait without an end does not hear Ctrl-C
    return running.result(), swollen

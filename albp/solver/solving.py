"""`solve`: the fewest stations for a cycle time, or the shortest cycle time for some stations."""

from numpy.random import Generator

from albp._errors import InputError
from albp.core.line import Line
from albp.core.result import Result
from albp.core.validation import positive_number, whole_number
from albp.solver.base import exact
from albp.solver.base.bounds import prove_bounds
from albp.solver.base.budget import limited
from albp.solver.base.problem import Problem
from albp.solver.base.reasons import evident_reason
from albp.solver.base.search import Search, in_threads
from albp.solver.engines.construct import RULES, by_rule
from albp.solver.engines.first_run import without_waiting
from albp.solver.engines.portfolio import ANNEALING, PRIORITY_RULES, optimise
from albp.solver.explaining import explained, nearest
from albp.solver.polish.stages import SECONDS, SHARE, polish_best, todays_plan
from albp.solver.searching import (
    begin,
    checked_generators,
    default_stations,
    result_of,
    with_layout,
)

METHODS = ("auto", *RULES, "cp-sat")


def solve(
    line: Line,
    *,
    cycle_time: float | None = None,
    stations: int | None = None,
    workers: int | None = None,
    layout: str | None = None,
    time_limit: float = 10.0,
    iterations: int | None = None,
    threads: int = 1,
    seed: int = 0,
    method: str = "auto",
    polish: bool = True,
) -> Result:
    """Balance a line. The search ends at a proof, at the limit or at Ctrl-C.

    Args:
        line: what to balance. All of its rules are heeded.
        cycle_time: find the fewest stations for this cycle time; with parallel stations, workers.
        stations: find the shortest cycle time for at most this many stations (positions).
            Without either, the line's own cycle time is used, else its stations, else a station
            for each worker of its pool.
        workers: find the shortest cycle time for at most this many, counting each copy.
        layout: straight, u, two-sided or multi-manned, in place of the line's own.
        time_limit: in seconds. Compiling on first use is not counted.
        iterations: a budget of work in place of the clock; about 10,000 take a second. With one
            thread, a seed then gives one result however busy the machine is.
        threads: how many cores to use.
        seed: for all random choices.
        method: auto, or a baseline: positional-weight, largest-candidate, comsoal or cp-sat.
        polish: whether auto goes on, for about a second within the limit, to choose among equally
            good balances: the fewest workers, then the shortest cycle time, then the evenest
            loads, then the fewest moves from `line.current`.

    Returns:
        A `Result`. If no balance exists, its status is infeasible and its reason says why.
        After Ctrl-C it holds the best so far, and its reason says that it was interrupted.
    """
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}; choose from {', '.join(METHODS)}")
    line = with_layout(line, layout)
    cycle_time, stations = _goal(line, cycle_time, stations, workers)
    rngs = checked_generators(seed, threads)
    with without_waiting(line, polish), limited(time_limit, iterations) as budget:
        problem = Problem(line)
        if reason := evident_reason(problem, cycle_time, stations):
            objective = problem.counted if stations is None else "cycle_time"
            result = Result("infeasible", objective, reason=reason)
            return explained(result, problem, cycle_time, stations, budget, rngs)
        capacity = None if cycle_time is None else problem.capacity(cycle_time)
        budget.keep_back(problem.size)
        search, near = Search(problem, budget, capacity, stations), None
        with budget.interruptible():
            if method == "auto":
                near = _auto(search, rngs, polish and not problem.huge)
            else:
                _baseline(search, method, rngs)
        search.budget = budget
        result = result_of(search, cycle_time, stations)
        return explained(result, problem, cycle_time, stations, budget, rngs, near)


def _goal(
    line: Line, cycle_time: float | None, stations: int | None, workers: int | None
) -> tuple[float | None, int | None]:
    """The cycle time, or else the count that a `Search` calls its stations."""
    if workers is not None:
        if cycle_time is not None or stations is not None:
            raise InputError("give a cycle time, or stations, or workers, but only one of them")
        may_be_empty = line.parallel == 1 and (line.pinned or line.rules)
        if may_be_empty or line.layout not in ("straight", "u"):
            raise InputError(
                "a station of this line need not have exactly one worker: give the stations"
            )
        return None, whole_number(workers, "the number of workers")
    if line.parallel > 1 and (stations is not None or not (cycle_time or line.cycle_time)):
        raise InputError("with parallel stations, give a cycle time or the number of workers")
    if cycle_time is not None and stations is not None:
        raise InputError("give a cycle time or a number of stations, not both")
    if cycle_time is not None:
        return positive_number(cycle_time, "the cycle time"), None
    if stations is not None:
        return None, whole_number(stations, "the number of stations")
    if line.cycle_time is not None:
        return line.cycle_time, None
    if default_stations(line) is None:
        raise InputError("the line has no cycle time and no number of stations: give one of them")
    return None, default_stations(line)


def _auto(search: Search, rngs: list[Generator], polish: bool) -> Search | None:
    """Our own method. Gives the search for the nearest balance, if it came to that."""
    problem, whole, near = search.problem, search.budget, None
    begin(search, rngs)
    if today := todays_plan(problem, whole.part(0.05, 0.2), rngs):
        search.offer(today)
    if search.best is None and search.fewest_stations and ANNEALING.takes(search):
        search.budget = whole.part(0.15)
        optimise(search, rngs, lambda: search.best is not None)
        if search.best is None and not search.closed:
            # Any plan will do as a start for shortening the cycle, so this often gets there.
            near = nearest(problem, search.limits(0)[0], None, whole.part(0.7), rngs)
            if near.best is not None:
                search.offer(near.best)
    search.budget = whole.part(1 - min(SHARE, SECONDS / max(whole.left, SECONDS)) * polish)
    optimise(search, rngs)
    search.budget = whole
    if search.best is None:
        optimise(search, rngs)
    if polish:
        polish_best(search, today, rngs)
    return near


def _baseline(search: Search, method: str, rngs: list[Generator]) -> None:
    prove_bounds(search)
    if method == "cp-sat":
        if PRIORITY_RULES.takes(search):
            _apply(search, RULES[0], rngs[0])
        size = exact.model_size(search.problem, search.limits(search.upper - 1)[1])
        if size > 5 * exact.LARGEST_MODEL:
            raise InputError("this line is too large for the method cp-sat; use auto")
        exact.improve(search, search.budget, rngs[0], len(rngs))
    elif method == "comsoal":
        teams = [[(by_rule(search, method, rng), 1.0)] for rng in rngs]
        in_threads(teams, search.budget, lambda: search.closed)
    else:
        _apply(search, method, rngs[0])


def _apply(search: Search, rule: str, rng: Generator) -> None:
    for _ in by_rule(search, rule, rng):
        if search.best is not None and search.budget.timed and search.budget.over:
            return

"""When there is no balance: what comes nearest, and which few restrictions clash."""

from dataclasses import replace
from typing import Any

from numpy.random import Generator

from albp.core.line import Line
from albp.core.precision import number
from albp.core.result import Result
from albp.solver.base.budget import Budget
from albp.solver.base.plan import extent
from albp.solver.base.problem import Problem
from albp.solver.base.reasons import counted, evident_reason, searched_reason
from albp.solver.base.search import Search
from albp.solver.engines.portfolio import optimise
from albp.solver.searching import begin

SECONDS = 1.0  # for each of the two questions

Restriction = tuple[str, Any]  # a field of `Line`, and one of its entries


def explained(
    result: Result,
    problem: Problem,
    cycle_time: float | None,
    stations: int | None,
    budget: Budget,
    rngs: list[Generator],
    near: Search | None = None,
) -> Result:
    """The result, with more in its reason if it has no balance. `near` is from `nearest`."""
    if result.balances:
        return result
    reason, line = result.reason, problem.line
    with budget.interruptible():
        if result.status == "infeasible" and not evident_reason(problem, cycle_time, stations):
            fewest = _clashing(line, cycle_time, stations, budget.part(0.5, SECONDS), rngs)
            reason = searched_reason(Problem(fewest), cycle_time, stations)
        restricted = problem.pooled or problem.has_setups or line.all_rules or stations
        if result.status == "infeasible" and restricted and near is None and not budget.over:
            capacity = None if cycle_time is None else problem.capacity(cycle_time)
            near = nearest(problem, capacity, stations, budget.part(1, SECONDS), rngs)
    if near is not None and near.best is not None and not budget.stopped:
        reason += f"; the nearest balance found has {counted(problem, extent(problem, near.best))}"
        if not near.fewest_stations:
            reason += f" and needs a cycle time of {number(problem.time(near.upper))}"
    return replace(result, reason=reason, seconds=budget.watch.seconds)


def nearest(
    problem: Problem,
    capacity: int | None,
    stations: int | None,
    budget: Budget,
    rngs: list[Generator],
) -> Search:
    """Ask the other question: how short a cycle can be had, or with how few stations any cycle.

    It ends early if it meets the capacity after all.
    """
    if capacity is None:
        search = Search(problem, budget, problem.longest_cycle, None)
    else:
        search = Search(problem, budget, None, stations or _ample_stations(problem, capacity))
    if not evident_reason(problem, None, None):
        begin(search, rngs)
        optimise(search, rngs, lambda: capacity is not None and search.upper <= capacity)
    return search


def _ample_stations(problem: Problem, capacity: int) -> int:
    """Room for the whole pool, or else for a tenth more than the work."""
    workers = problem.workers if problem.pooled else 1.1 * problem.work.sum() / max(capacity, 1) + 1
    needs = (problem.last_pin, *map(len, problem.line.apart))
    return max(-int(-workers // problem.data.seats), *needs)


def _clashing(
    line: Line,
    cycle_time: float | None,
    stations: int | None,
    budget: Budget,
    rngs: list[Generator],
) -> Line:
    """The line without the restrictions that the proof of infeasibility can do without.

    It drops ever smaller groups of them, and takes a group back unless the proof still holds.
    """

    def impossible(kept: list[Restriction]) -> bool:
        problem = Problem(_with_only(line, kept))
        if evident_reason(problem, cycle_time, stations):
            return True
        if cycle_time is None:
            search = Search(problem, budget.part(0.25), None, stations)
        else:
            search = Search(problem, budget.part(0.25), problem.capacity(cycle_time), None)
            search.upper = min(search.upper, (stations or search.upper) + 1)
        begin(search, rngs)
        optimise(search, rngs, lambda: search.best is not None)
        return search.closed and search.best is None

    kept: list[Restriction] = [("pinned", pin) for pin in line.pinned.items()]
    kept += [(f, entry) for f in ("together", "apart", "rules") for entry in getattr(line, f)]
    size = len(kept)
    while size and not budget.over:
        for first in reversed(range(0, len(kept), size)):
            fewer = kept[:first] + kept[first + size :]
            if not budget.over and impossible(fewer):
                kept = fewer
        size = 0 if size == 1 else (size + 1) // 2
    return _with_only(line, kept)


def _with_only(line: Line, kept: list[Restriction]) -> Line:
    fields: dict[str, Any] = {
        name: [entry for field, entry in kept if field == name]
        for name in ("pinned", "together", "apart", "rules")
    }
    return line.replace(**fields | {"pinned": dict(fields["pinned"])})

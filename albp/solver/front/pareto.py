"""`pareto`: what a shorter cycle time costs."""

from itertools import islice

from numpy.random import Generator

from albp._errors import InputError
from albp.core.line import Line
from albp.core.result import Result
from albp.core.validation import whole_number
from albp.solver.base import exact
from albp.solver.base.budget import Budget, limited
from albp.solver.base.plan import to_balance
from albp.solver.base.problem import Problem
from albp.solver.base.reasons import evident_reason
from albp.solver.base.search import Search, in_threads
from albp.solver.engines.portfolio import ANNEALING, optimise
from albp.solver.front.engines import saving_setups, saving_wages
from albp.solver.front.front import Front
from albp.solver.front.prover import Prover
from albp.solver.searching import (
    begin,
    checked_generators,
    default_stations,
    result_of,
    with_layout,
)

FIGURES = ("cost", "setups", "stations")


def pareto(
    line: Line,
    against: str = "cost",
    *,
    stations: int | None = None,
    layout: str | None = None,
    time_limit: float = 10.0,
    iterations: int | None = None,
    threads: int = 1,
    seed: int = 0,
) -> Result:
    """The balances that no other beats on both the cycle time and a second figure.

    Args:
        line: what to balance.
        against: cost (the wages of the workers in use), setups (their total) or stations.
        stations: the most that a balance may have. By default the line's own, else one for each
            worker of its pool; against stations, else as many as shorten the cycle time.
        layout, time_limit, iterations, threads, seed: as for `solve`. The limit is for the whole.

    Returns:
        A `Result` whose balances are the front, the shortest cycle time first. Its lower bound is
        on that cycle time. It is optimal only if the whole front is proven.
    """
    line = with_layout(line, layout)
    line.require_only(line.features - {"parallel"}, "a front", "what_if varies the workers")
    stations = default_stations(line) if stations is None else whole_number(stations, "stations")
    _refuse_nonsense(line, against, stations)
    rngs = checked_generators(seed, threads)
    with limited(time_limit, iterations) as budget:
        problem = Problem(line, priced=against == "cost")
        if reason := evident_reason(problem, None, stations):
            return Result("infeasible", "cycle_time", seconds=budget.watch.seconds, reason=reason)
        quickest = Search(problem, budget.part(0.15), None, stations or problem.most_positions)
        with budget.interruptible():
            begin(quickest, rngs)
        optimise(quickest, rngs)
        if quickest.best is None:
            quickest.budget = budget.part(0.8)
            optimise(quickest, rngs)
        if quickest.best is None:
            return result_of(quickest, None, stations)
        front = Front(problem, against, quickest.limits(0)[1], budget)
        front.offer(quickest.best)
        with budget.interruptible():
            (_by_stations if against == "stations" else _by_price)(front, quickest, budget, rngs)
    return Result(
        "optimal" if front.proven else "feasible",
        "cycle_time",
        [to_balance(problem, point.plan) for point in front.points],
        problem.time(front.points[0].cycle if front.proven else quickest.lower),
        budget.watch.seconds,
        budget.remark,
    )


def _refuse_nonsense(line: Line, against: str, stations: int | None) -> None:
    if against not in FIGURES:
        raise InputError(f"no front against {against!r}; choose from {', '.join(FIGURES)}")
    if against == "cost" and not line.workers:
        raise InputError("a front against cost needs workers with costs, and the line has none")
    if against == "setups" and not line.has_setups:
        raise InputError("a front against setups needs setup times, and the line has none")
    if stations is None and against != "stations":
        raise InputError("the line has no number of stations: give one")


def _by_stations(front: Front, quickest: Search, budget: Budget, rngs: list[Generator]) -> None:
    """A search for each length. All get a first plan before any gets more."""
    assert quickest.best is not None
    longest = quickest.best.length - 1 if quickest.closed else front.stations - 1
    searches = [quickest]
    for stations in range(max(1, front.problem.last_pin), longest + 1):
        if budget.over:
            break
        searches.append(Search(front.problem, budget.part(1), None, stations))
        searches[-1].prove(quickest.lower)
        begin(searches[-1], rngs)
        if searches[-1].best is not None:
            front.offer(searches[-1].best)
        if searches[-1].upper <= quickest.lower:  # more stations cannot help
            longest = stations
            break
    for share in (0.3, 1):  # the easy ones leave their time to the hard ones
        unproven = [search for search in searches if not search.closed]
        for turn, search in enumerate(unproven):
            search.budget = budget.part(share / (len(unproven) - turn))
            optimise(search, rngs)
    for search in searches:
        if search.best is not None:
            front.offer(search.best)
    all_started = len(searches) > longest - max(1, front.problem.last_pin) + 1
    front.proven = all_started and all(s.lower >= front.cycle_at(s.limits(0)[1]) for s in searches)


def _by_price(front: Front, quickest: Search, budget: Budget, rngs: list[Generator]) -> None:
    problem, first = front.problem, front.points[0]
    if not (problem.has_setups if front.against == "setups" else problem.data.wages.any()):
        quickest.budget = budget  # nothing costs anything, so the front is one point
        optimise(quickest, rngs)
        front.offer(quickest.best or first.plan)
        front.proven = quickest.closed
        return
    if not ANNEALING.takes(quickest):
        Prover(front, rngs[0], len(rngs)).attempt(budget)
        return
    explore = saving_wages if front.against == "cost" else saving_setups
    teams = [[(explore(front, budget, rng), 0.7)] for rng in rngs]
    # However small the budget, a front should span its range: a few short coolings are always run.
    for steps in islice(teams[0][0][0], 0 if problem.huge or budget.stopped else 40):
        budget.spend(steps)
    if exact.model_size(problem, front.stations) <= 10_000:  # or it would not prove a single point
        attempt = Prover(front, rngs[-1]).attempt
        teams[-1].append(
            (exact.in_rounds(problem, lambda: front.stations, attempt, budget, 0.05), 0.3)
        )
    in_threads(teams, budget, lambda: front.proven)

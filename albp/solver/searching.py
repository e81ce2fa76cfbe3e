"""What `solve`, `pareto` and `rebalance` share: their arguments, a search's start, its result."""

from numpy.random import Generator

from albp._errors import InputError
from albp.core.check import require_within
from albp.core.line import Line
from albp.core.result import Result
from albp.core.validation import whole_number
from albp.solver.base import exact, neighbours
from albp.solver.base.plan import to_balance
from albp.solver.base.problem import FEATURES, Problem
from albp.solver.base.reasons import searched_reason
from albp.solver.base.search import Search, generators, take_turns
from albp.solver.engines.portfolio import optimise, start

NOT_FOUND = "no balance was found within the limit, and none is proven impossible"


def with_layout(line: Line, layout: str | None) -> Line:
    """The line in this layout, if the solver knows all that it restricts."""
    if not isinstance(line, Line):
        raise InputError(f"expected a Line, not {type(line).__name__}; albp.read makes one")
    own_rules = {feature for feature in line.features if feature.startswith("the rule ")}
    line.require_only(FEATURES | own_rules, "the solver")
    return line if layout in (None, line.layout) else line.replace(layout=layout)


def checked_generators(seed: int, threads: int) -> list[Generator]:
    return generators(whole_number(seed, "the seed", 0), whole_number(threads, "threads"))


def default_stations(line: Line) -> int | None:
    return line.stations or len(line.workers) or None


def begin(search: Search, rngs: list[Generator]) -> None:
    """The bounds and, as a rule, a first plan.

    No fast engine knows a user's rules, so they get the line without them for a moment.
    """
    start(search, rngs[0])
    # CP-SAT settles a small line sooner than SciPy loads.
    if neighbours.suits(search) and search.problem.size > 15 and search.budget.left > 2:
        team = [(neighbours.pricing(search), 1)]
        take_turns(team, search.budget.part(0.1), lambda: search.closed)
    if search.problem.line.rules and not search.closed:
        capacity, stations = search.limits(0)
        goal = (capacity, None) if search.fewest_stations else (None, stations)
        relaxed = Search(without_rules(search.problem), search.budget.part(0.1, 0.5), *goal)
        start(relaxed, rngs[0])
        optimise(relaxed, rngs)
        learn_from(relaxed, search)


def without_rules(problem: Problem) -> Problem:
    return Problem(problem.line.replace(rules=()), problem.priced)


def learn_from(relaxed: Search, search: Search) -> None:
    """A search without the user's rules gives a true bound, and at times a plan."""
    search.prove(search.upper if relaxed.closed and relaxed.best is None else relaxed.lower)
    if relaxed.best is not None and exact.obeys_rules(search.problem, relaxed.best, search.budget):
        search.offer(relaxed.best)


def result_of(search: Search, cycle_time: float | None, stations: int | None) -> Result:
    """What a search has found and proven, in the user's terms."""
    problem, budget = search.problem, search.budget
    objective = "cycle_time" if search.objective == "cycle" else search.objective
    objective = problem.counted if objective == "stations" else objective
    shown = problem.time if search.objective == "cycle" else int
    seconds, bound = budget.watch.seconds, shown(search.lower)
    if search.best is None and search.closed:
        reason = searched_reason(problem, cycle_time, stations)
        return Result("infeasible", objective, seconds=seconds, reason=reason)
    if search.best is None:
        return Result("unknown", objective, (), bound, seconds, budget.remark or NOT_FOUND)
    balance = to_balance(problem, search.best)
    # `Result` checks all other rules.
    require_within(
        balance, cycle_time, *((None, stations) if problem.parallel > 1 else (stations,))
    )
    status = "optimal" if search.closed else "feasible"
    history = [(when, shown(value)) for when, value in search.history]
    return Result(status, objective, [balance], bound, budget.watch.seconds, budget.remark, history)

"""CP-SAT as an engine for any `Search`. OR-Tools is loaded only when it is needed."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from numpy.random import Generator

from albp._errors import InputError
from albp.core.check import violations_of
from albp.solver.base.budget import STEPS_PER_SECOND, Budget
from albp.solver.base.plan import Plan, to_balance
from albp.solver.base.problem import Problem
from albp.solver.base.runner import Outcome, run
from albp.solver.base.search import Engine, Search

if TYPE_CHECKING:
    from albp.solver.base.model.line_model import LineModel

LARGEST_MODEL = 400_000  # by `model_size`; beyond it the model alone takes gigabytes
STEPS_TO_BUILD = 3_000  # for each constraint
STEPS_TO_START = 100_000

Settings = dict[str, Any]  # CP-SAT's parameters


def model_size(problem: Problem, stations: int) -> int:
    """Roughly the number of constraints."""
    size, crews = problem.size, problem.data.seats > 1
    places = size * stations * problem.lanes
    pairs = 3 * size**2 * problem.has_setups * problem.models
    if crews and problem.models > 1 and not problem.has_setups:
        pairs = size**2 * problem.models + size * places // 8
    return places * (problem.kinds + problem.has_setups) + pairs


def improve(search: Search, budget: Budget, rng: Generator, threads: int = 1) -> bool:
    """Look for a plan below `search.upper`, or prove that there is none.

    Says whether more time could help.
    """
    from albp.solver.base.model.frame import OutOfTime

    with suppress(OutOfTime):
        _count_workers(search, budget.part(0.4))
    for settings, seconds in _turns(search):
        settings = settings | {"num_workers": threads}
        with suppress(OutOfTime):
            if not _close_the_gap(search, budget.part(1, seconds), rng, settings):
                return False
        if budget.over:
            break
    return True


def _turns(search: Search) -> Iterator[tuple[Settings, float]]:
    """CP-SAT's settings, each with the most seconds for it.

    The linear relaxation says little of loads and setups and slows the search, but it is what can
    count. Nothing says which a user's rule needs, so there the two take turns.
    """
    # For rules and moves there are many positions to spare, and probing them all takes long.
    brisk = {"cp_model_probing_level": 0, "symmetry_level": 0, "max_presolve_iterations": 1}
    if not search.problem.line.rules:
        counts = search.objective == "moves"
        yield (brisk if counts else {}) | {"linearization_level": int(counts)}, math.inf
        return
    seconds = 0.3 + 2e-4 * model_size(search.problem, search.limits(_reach(search))[1])
    while True:
        yield (
            brisk | {"linearization_level": 0, "search_branching": "PARTIAL_FIXED_SEARCH"},
            seconds,
        )
        yield brisk | {"linearization_level": 2}, seconds
        seconds *= 3


def _count_workers(search: Search, budget: Budget) -> None:
    """Bound the stations by the relaxation `by_worker`, where that is small."""
    from albp.solver.base.model.by_worker import workers_needed
    from albp.solver.base.model.frame import Frame

    problem, most = search.problem, search.upper - 1
    suits = search.fewest_stations and problem.kinds > 1 and problem.lanes == 1
    if suits and problem.workers**2 * (problem.size + len(problem.edges)) < 50_000:
        frame = Frame(problem, *search.limits(most), lambda: search.closed)
        frame.cp.minimize(workers_needed(frame))
        search.prove(_proven(run(frame.cp, budget, done=lambda: search.closed, sound=True), most))


def _proven(outcome: Outcome, most: int, unit: int = 1) -> int:
    """The bound from a model of the plans with a value up to `most`."""
    if outcome.status == "infeasible":
        return most + 1
    return min(most + 1, math.ceil(max(outcome.bound, 0) - 1e-6) * unit)


def _close_the_gap(search: Search, budget: Budget, rng: Generator, settings: Settings) -> bool:
    """Solve the model; and again for as long as that gives a better plan, bound or cut."""
    from albp.solver.base.model.cuts import cut_off

    model = None
    while not (search.closed or search.refuted):
        if budget.over:
            return True
        known = search.lower, search.upper
        if model is None:
            most = _reach(search)
            model, unit = _build(search, most, budget)
            budget.spend(STEPS_TO_BUILD * model_size(search.problem, model.frame.stations))
        outcome = _solve(model, search, budget, rng, settings)
        budget.spend(STEPS_TO_START)
        search.prove(_proven(outcome, most, unit))
        if not outcome.finished:
            return not outcome.swollen
        if search.upper <= most or not (outcome.found and cut_off(model, outcome.value)):
            if known == (search.lower, search.upper):
                break
            model = None
    return False


def _reach(search: Search) -> int:
    """The worst value to look at. Without a plan, the model grows by doubling."""
    if search.fewest_stations and search.best is None:
        return min(search.upper - 1, max(2 * search.lower, 2_000 // search.problem.size))
    if search.objective == "moves" and search.best is None:  # each move may add a position
        return min(search.upper - 1, 2 * search.lower + 8)
    return search.upper - 1


def _build(search: Search, most: int, budget: Budget) -> tuple[LineModel, int]:
    """The model of the plans with a value up to `most`, and the unit of its objective."""
    from albp.solver.base.model.frame import Frame
    from albp.solver.base.model.line_model import LineModel

    problem = search.problem
    model = LineModel(Frame(problem, *search.limits(most), lambda: budget.over or search.closed))
    model.staff.close_up(search.fixed_positions)
    if search.objective != "unevenness":  # which a slower worker may lessen
        model.staff.prefer_the_better()
    for name, cap in search.caps.items():
        model.figure(name, cap)
    objective, unit = model.figure(search.objective, most)
    if search.objective in ("cycle", "stations"):
        model.cp.add(objective >= search.lower // unit)
    model.cp.minimize(objective)
    if problem.line.rules:
        model.places.fill_from_the_front()
    if search.best is not None:
        model.hint(search.best)
    return model, unit


def _solve(
    model: LineModel, search: Search, budget: Budget, rng: Generator, settings: Settings
) -> Outcome:
    problem, rules = search.problem, search.problem.line.rules
    if rules and (fault := model.cp.validate()):
        raise InputError(f"CP-SAT cannot take {' or '.join(map(str, rules))}: {fault}")

    def found(value: Callable[[Any], int]) -> None:
        plan = model.plan(value)
        if rules and (broken := _broken_rule(problem, plan)):
            raise InputError(f"the method constrain allows what violations forbids, in {broken}")
        search.offer(plan)

    outcome = run(
        model.cp,
        budget,
        found=found,
        done=lambda: search.closed,
        sound=not rules and model.sound,
        random_seed=int(rng.integers(2**31)),
        **settings,
    )
    return outcome if model.sound else outcome.unproven()


def _broken_rule(problem: Problem, plan: Plan) -> str:
    balance = to_balance(problem, plan)
    broken = (f"{r}: {fault}" for r in problem.line.rules for fault in violations_of(r, balance))
    return next(broken, "")


def obeys_rules(problem: Problem, plan: Plan, budget: Budget) -> bool:
    """Whether a plan that was made without the user's rules meets both methods of each."""
    if not problem.line.rules or _broken_rule(problem, plan):
        return not problem.line.rules
    from albp.solver.base.model.frame import Frame
    from albp.solver.base.model.rules import RuleModel

    frame = Frame(problem, 0, plan.length, lambda: False)
    positions, chosen = plan.position.tolist(), frame.number(1, 1)
    at = [{(position, 0): chosen} for position in positions]
    RuleModel(frame, at, [frame.number(position, position) for position in positions])
    return not frame.cp.validate() and run(frame.cp, budget).found


def engine(search: Search, rng: Generator) -> Engine:
    """CP-SAT as one engine of a team. It gives the others a head start."""
    return in_rounds(
        search.problem,
        lambda: search.limits(_reach(search))[1],
        lambda budget: improve(search, budget, rng),
        search.budget,
        head_start=min(0.1, model_size(search.problem, 4) * 2e-5),
    )


def in_rounds(
    problem: Problem,
    stations: Callable[[], int],
    attempt: Callable[[Budget], bool],
    budget: Budget,
    head_start: float,
) -> Engine:
    """CP-SAT cannot pause, so it starts afresh with ever more time, while that could help."""
    yield -head_start * STEPS_PER_SECOND
    seconds, hopeful = 1.0, True
    while hopeful and (needed := affordable(problem, stations(), budget)) is not None:
        if problem.line.rules:  # no other engine waits for a turn
            seconds = math.inf
        if needed <= seconds:
            part = budget.part(1, seconds + needed).apart()
            hopeful = attempt(part)
            yield part.spent
        else:
            yield -seconds * STEPS_PER_SECOND
        seconds *= 3


def affordable(problem: Problem, stations: int, budget: Budget) -> float | None:
    """The seconds that it takes to build and presolve the model, if the budget has them."""
    size = model_size(problem, stations)
    if problem.line.rules:  # there is nothing else to try
        return 0.0 if size <= LARGEST_MODEL else None
    loading = budget.timed and "ortools.sat.python.cp_model" not in sys.modules
    seconds = size * 5e-5
    return seconds if size <= LARGEST_MODEL and seconds + loading <= budget.left else None

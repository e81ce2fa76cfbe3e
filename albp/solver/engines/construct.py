"""First plans, and the classic baselines, by priority rules.

They are the ranked positional weight (Helgeson and Birnie 1961), the largest candidate (Moodie and
Young 1965) and the random choice of COMSOAL (Arcus 1966).
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from albp.solver.base.plan import Plan, make_plan
from albp.solver.base.problem import Floats, Ints, Problem
from albp.solver.base.search import Engine, Search
from albp.solver.engines.filling import PLACED, STEPS, SUPPORTS, fill_line, new_draft

__all__ = ["RULES", "SUPPORTS", "by_rule", "construct", "first_plans"]

RULES = ("positional-weight", "largest-candidate", "comsoal")


def by_rule(search: Search, rule: str, rng: Generator, prompt: bool = False) -> Engine:
    """One of the classic rules. Only COMSOAL, which draws at random, goes on after one pass."""
    problem = search.problem
    if rule != "comsoal":
        weights = problem.chains[::-1] if rule == RULES[0] else np.array([problem.work] * 2)
        yield from _bisect(search, lambda: weights.astype(float), 0, rng, prompt)
        return
    while True:
        yield from _bisect(search, lambda: np.zeros((2, problem.size)), 1, rng)


def first_plans(search: Search, rng: Generator) -> Engine:
    """The two fixed rules, and a few random draws if neither finds a plan."""
    for rule in RULES[:2]:
        yield from by_rule(search, rule, rng, prompt=True)
    for _ in range(10):
        if search.best is None:
            yield from _bisect(search, lambda: np.zeros((2, search.problem.size)), 1, rng)


def _bisect(
    search: Search,
    priority: Callable[[], Floats],
    chance: int,
    rng: Generator,
    prompt: bool = False,
) -> Engine:
    """One pass for a given capacity; for given stations, passes that close in on the least."""
    low, stride = search.lower, max(1, int(search.problem.work.max()), search.lower // 16)
    while low < search.upper:
        value = search.upper - 1
        if not search.fewest_stations:
            value = min(low + stride, (low + value) // 2 if search.best else value)
        plan, steps = construct(
            search.problem, *search.limits(value), priority(), chance, rng, prompt=prompt
        )
        if plan is None:
            low, stride = value + 1, stride * 4
        else:
            search.offer(plan)
        yield steps
        if search.fewest_stations:
            return


def construct(
    problem: Problem,
    capacity: int,
    stations: int,
    priority: Floats,
    chance: int,
    rng: Generator,
    earliest: Ints | None = None,
    prompt: bool = False,
) -> tuple[Plan | None, int]:
    """A plan within the limits, if the rule finds one, and the steps taken.

    Args:
        problem: the line.
        capacity, stations: the limits.
        priority: a row for the entrance side and one for a U-line's exit side.
        chance: 1 to draw tasks and workers at random, else 0.
        rng: for those draws.
        earliest: the first position that each task may have.
        prompt: a crew takes the task that waits least, and the priority only breaks ties.
    """
    data, size = problem.data, problem.size
    draft = new_draft(problem, priority, bool(chance), prompt, earliest)
    staff = np.full((stations, data.seats), problem.kinds)
    fill_line(data, draft, staff, capacity, rng)
    if draft.counts[PLACED] < size:
        return None, int(draft.counts[STEPS])
    rank = np.argsort(draft.order)
    if data.u_shaped:  # the exit side is filled from its far end
        rank = np.where(draft.lane == 1, -rank, rank)
    return make_plan(problem, rank, draft.position, draft.lane, staff), int(draft.counts[STEPS])

"""Which engines work on which line."""

from numpy.random import Generator

from albp.solver import exact
from albp.solver.bounds import prove_bounds
from albp.solver.construct import first_plans
from albp.solver.search import Search, in_threads


def start(search: Search, rng: Generator) -> None:
    """The bounds and a first plan. However small the budget, the rules get to try for one."""
    prove_bounds(search)
    for steps in first_plans(search, rng):
        search.budget.spend(steps)
        if search.closed or (search.best is not None and search.budget.over):
            return


def optimise(search: Search, rngs: list[Generator]) -> None:
    in_threads([[(exact.in_rounds(search, rngs[0], 0), 1)]], search.budget, lambda: search.closed)

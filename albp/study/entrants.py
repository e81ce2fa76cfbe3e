"""Whatever may enter a race, as one kind of function: `(case, seed, seconds, evaluations)`."""

import inspect
from collections.abc import Callable, Sequence
from functools import partial
from importlib.util import find_spec
from typing import Any

from albp import algorithms, encodings
from albp._errors import InputError
from albp.core import Result
from albp.io import Case
from albp.solver import solve
from albp.solver.solving import METHODS
from albp.study.peers import cabs

Entrant = Callable[..., Any]


def solver(
    case: Case,
    seed: int = 0,
    seconds: float | None = None,
    evaluations: int | None = None,
    **options: Any,
) -> Result:
    """`albp.solve` as an entrant, without polishing. `options` go to it, such as `method`.

    A budget of evaluations becomes as many of its iterations, which are other units of work.
    """
    limit: dict[str, Any] = {} if seconds is None else {"time_limit": seconds}
    budget = limit if evaluations is None else {"iterations": evaluations}
    return solve(case.line, **case.goal, seed=seed, **{"polish": False} | budget | options)


def as_function(name: str, entrant: Any) -> Entrant:
    """The function behind an entrant, which may be named: a method of the solver, or the peer."""
    if isinstance(entrant, str) and entrant in METHODS:
        return partial(solver, method=entrant)
    if entrant == "didppy":
        if find_spec("didppy") is None:
            raise InputError('the entrant "didppy" needs the extra "peers"')
        return cabs
    if not callable(entrant):
        raise InputError(
            f"the entrant {name} must be a function, a study.program, or one of "
            f"{', '.join(METHODS)}, didppy; not {entrant!r}"
        )
    return entrant


def uniform(name: str, entrant: Any, objectives: Sequence[Any] | None) -> Entrant:
    function = inner = as_function(name, entrant)
    while isinstance(inner, partial):
        inner = inner.func
    if any(inner is getattr(algorithms, ours) for ours in algorithms.__all__):
        return partial(_on_priorities, function, objectives)
    signature = inspect.signature(getattr(function, "py_func", function))
    takes_all = any(p.kind is p.VAR_KEYWORD for p in signature.parameters.values())
    named = [
        n for n in ("seed", "seconds", "evaluations") if takes_all or n in signature.parameters
    ]
    counted = ["evaluations"] * ("evaluations" in named)
    for positional, keywords in (([], named), (["seed", "seconds"], counted), (["seed"], counted)):
        try:
            signature.bind("case", *positional, **dict.fromkeys(keywords))
        except TypeError:
            continue
        return partial(_called, function, positional, keywords)
    raise InputError(
        f"the entrant {name} must take (case, seed, seconds), and may take evaluations; "
        f"it takes {signature}"
    )


def _called(
    function: Entrant, positional: list[str], keywords: list[str], case: Case, **given: Any
) -> Any:
    """A budget that the race does not set is None, unless the function has a default for it."""
    parameters = inspect.signature(getattr(function, "py_func", function)).parameters
    needed = {name for name, p in parameters.items() if p.default is p.empty}
    options = {name: given[name] for name in keywords if given[name] is not None or name in needed}
    return function(case, *(given[name] for name in positional), **options)


def _on_priorities(algorithm: Entrant, objectives: Any, case: Case, **given: Any) -> Any:
    problem = encodings.priorities(case.line, **case.goal, objectives=objectives)
    return algorithm(problem, **{name: value for name, value in given.items() if value is not None})

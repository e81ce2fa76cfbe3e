"""What an engine supports. It lists the features that it knows, and gets no other line."""

from albp.solver.base.problem import Problem

ONE_WORKER = frozenset({"straight", "u"})
CREWS = frozenset({"two-sided", "multi-manned"})
ZONING = frozenset({"pinned", "together", "apart"})


def features(problem: Problem) -> frozenset[str]:
    """`Line.features`, less those that come to nothing, such as setups that are all zero."""
    found = set(problem.line.features)
    if not problem.has_setups:
        found.discard("setups")
    if problem.models == 1 and len(problem.line.models) <= 1:
        found.discard("models")
    if "mix" in found:  # a `Problem` has the mean as its one model
        found -= {"mix", "models"}
    if "multi-manned" in found and problem.data.seats == 1:
        found ^= {"multi-manned", "straight"}
    return frozenset(found)


def require(problem: Problem, supported: frozenset[str], who: str) -> None:
    """Raise an `InputError` that names the features which `who` would ignore."""
    needed = features(problem)
    if not needed <= supported:
        problem.line.require_only(supported | (problem.line.features - needed), who)

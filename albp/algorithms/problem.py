"""`Problem`: all that an algorithm knows about what it solves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from albp._errors import InputError

Genome = NDArray[Any]
Function = Callable[..., Any]


@dataclass(frozen=True, kw_only=True, repr=False)
class Problem:
    """An encoding, its objectives (all minimised) and its default operators.

    Attributes:
        objectives: their names.
        size, dtype: a genome is an array of this length and type.
        data: what every operator is handed: a named tuple of numbers and read-only arrays.
            If it has a field `rng`, each run puts its own generator there.
        evaluate: `(genome, data, objectives)` fills in the objectives, from the genome alone.
        valid: `(genome, data)` says whether a genome may be evaluated. It must stand any genome.
        explain: `(genome)` says, in the user's terms, why a genome is not valid.
        decode: `(genome)` gives the solution that a user sees.
        start: `(genome, data, rng)` fills a genome.
        crossover: `(first, second, data, rng)` turns copies of two parents into two children.
        mutation: `(genome, data, rng)` changes a genome.
    """

    objectives: Sequence[str]
    size: int
    dtype: type = np.int32
    data: Any
    evaluate: Function
    valid: Function
    explain: Callable[[Genome], str] = lambda genome: "it is not valid"
    decode: Callable[[Genome], Any] = np.copy
    start: Function | None = None
    crossover: Function | None = None
    mutation: Function | None = None

    def __repr__(self) -> str:
        return f"<Problem: {self.size} genes, minimise {' and '.join(self.objectives)}>"


def for_run(problem: Problem, rng: np.random.Generator) -> Problem:
    """What a user gave as the problem, ready for a run that draws from `rng`."""
    if not isinstance(problem, Problem):
        line = "case.line" if hasattr(problem, "line") else "line"
        raise InputError(
            f"an algorithm takes a Problem, not a {type(problem).__name__}: give it "
            f"albp.encodings.priorities({line}, cycle_time=...), or a paper's problem({line})"
        )
    if "rng" in getattr(problem.data, "_fields", ()):
        return replace(problem, data=problem.data._replace(rng=rng))
    return problem

"""`Problem`: all that an algorithm knows about what it solves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Genome = NDArray[Any]
Function = Callable[..., Any]


@dataclass(frozen=True, kw_only=True, repr=False)
class Problem:
    """An encoding, its objectives (all minimised) and its default operators.

    Attributes:
        objectives: their names.
        size, dtype: a genome is an array of this length and type.
        data: what every operator is handed: a named tuple of numbers and read-only arrays.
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

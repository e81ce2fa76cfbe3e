"""`Run`: what one run of an algorithm found."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import moocore
import numpy as np
from numpy.typing import NDArray

from albp.algorithms.budget import Budget
from albp.algorithms.problem import Problem

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """The distinct non-dominated points of a run, best first objective first.

    Attributes:
        front: a row a point, a column an objective.
        genomes: a genome for each point.
        history: a row for each improvement: the evaluations so far, then each objective's best.
        seconds: the time taken, without compilation.
        interrupted: whether Ctrl-C ended the run early.
    """

    algorithm: str
    problem: Problem
    front: NDArray[np.float64]
    genomes: NDArray[Any]
    history: NDArray[np.float64]
    generations: int
    evaluations: int
    seconds: float
    interrupted: bool

    @cached_property
    def solutions(self) -> list[Any]:
        """The decoded genomes. A line's encodings give checked `Balance`s."""
        return [self.problem.decode(genome) for genome in self.genomes]

    @property
    def best(self) -> Any:
        """The solution with the least first objective."""
        return self.problem.decode(self.genomes[0])

    def to_frame(self) -> pd.DataFrame:
        """The front, with the objectives' names."""
        import pandas as pd

        return pd.DataFrame(self.front, columns=list(self.problem.objectives))

    def __repr__(self) -> str:
        early = ", interrupted" if self.interrupted else ""
        return (
            f"<{self.algorithm}: {len(self.front)} points, best {self.problem.objectives[0]} "
            f"{self.front[0, 0]:g}, {self.evaluations} evaluations in {self.seconds:.3f} s{early}>"
        )


def undominated(points: NDArray[np.float64]) -> NDArray[np.int64]:
    """The rows of the distinct non-dominated points, in dictionary order."""
    order = np.lexsort(points.T[::-1])
    return order[:1] if points.shape[1] == 1 else order[moocore.is_nondominated(points[order])]


def collect(
    problem: Problem, genomes: NDArray[Any], objectives: NDArray[np.float64], budget: Budget
) -> Run:
    """End a run: keep the non-dominated among these genomes."""
    kept = undominated(objectives)
    return Run(
        algorithm=budget.name,
        problem=problem,
        front=objectives[kept],
        genomes=genomes[kept],
        history=np.array(budget.history),
        generations=budget.generations,
        evaluations=budget.evaluations,
        seconds=budget.seconds,
        interrupted=budget.interrupted,
    )

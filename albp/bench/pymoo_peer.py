"""The GA on `priorities` as a careful pymoo user would write it, with a decoder in plain Python."""

from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.optimize import minimize

from albp.core import Line


class Priorities(Problem):
    def __init__(self, line: Line, cycle_time: float) -> None:
        super().__init__(n_var=len(line), n_obj=1, xl=0, xu=1)
        self.times, self.capacity = line.durations[0, 0].tolist(), line.capacity(cycle_time)
        self.successors, self.waiting = line.successors, list(map(len, line.predecessors))
        self.sources = [task for task, count in enumerate(self.waiting) if not count]

    def _evaluate(self, genomes: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = np.array([self.stations(keys) for keys in genomes.tolist()], float)

    def stations(self, keys: list[float]) -> int:
        times, waiting, free = self.times, self.waiting.copy(), self.sources.copy()
        stations, room = 1, self.capacity
        while free:
            fitting = [task for task in free if times[task] <= room]
            if not fitting:
                stations, room, fitting = stations + 1, self.capacity, free
            task = max(fitting, key=keys.__getitem__)
            room -= times[task]
            free.remove(task)
            for after in self.successors[task]:
                waiting[after] -= 1
                if not waiting[after]:
                    free.append(after)
        return stations


class RedrawKeys(Mutation):
    def _do(self, problem: Any, genomes: np.ndarray, *_: Any, random_state: Any, **__: Any) -> Any:
        rows = np.repeat(np.arange(len(genomes)), random_state.geometric(0.25, len(genomes)))
        places = random_state.integers(0, problem.n_var, len(rows))
        genomes[rows, places] = random_state.random(len(rows))
        return genomes


def ga(line: Line, cycle_time: float, population: int, generations: int, seed: int) -> Any:
    """pymoo's result: binary tournaments, elitist survival, and no time spent on duplicates."""
    operators = {"crossover": UniformCrossover(prob=0.8), "mutation": RedrawKeys()}
    algorithm = GA(pop_size=population, eliminate_duplicates=False, **operators)
    ending = "n_gen", generations + 1  # pymoo counts the first population as a generation
    return minimize(
        Priorities(line, cycle_time), algorithm, ending, seed=seed, copy_algorithm=False
    )

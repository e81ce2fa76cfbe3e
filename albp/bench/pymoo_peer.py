"""The U-line problem as a careful pymoo user would write it: plain Python, on lists."""

import random
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from albp.algorithms import Problem as OurProblem


class ULine(Problem):
    def __init__(self, ours: OurProblem) -> None:
        super().__init__(n_var=ours.size, n_obj=2, vtype=int)
        self.line: Any = type(ours.data)(*(np.asarray(part).tolist() for part in ours.data))

    def _evaluate(self, genomes: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = np.array([self.objectives(genome) for genome in genomes.tolist()])

    def objectives(self, genome: list[int]) -> tuple[float, float]:
        line = self.line
        tasks, forward, backward = line.tasks, line.forward, line.backward
        zones: list[list[int]] = [[]]
        for gene in genome[: line.length]:
            if gene < tasks:
                zones[-1].append(gene)
            else:
                zones.append([])
        cycle_time = wages = 0
        for station, worker in enumerate(genome[line.length :]):
            sides = [zone for zone in (zones[station], zones[-1 - station]) if zone]
            times, load = line.times[worker], 0
            for number, zone in enumerate(sides):
                previous = zone[0]
                load += backward[sides[number - 1][-1]][previous] + times[previous]
                for task in zone[1:]:
                    load += forward[previous][task] + times[task]
                    previous = task
            wages += line.costs[worker] if sides else 0
            cycle_time = max(cycle_time, load)
        return cycle_time / line.scale, wages / line.cost_scale


class HeadAndTail(Crossover):
    def __init__(self, draw: random.Random) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=0.8)
        self.draw = draw

    def _do(self, problem: ULine, parents: np.ndarray, *_: Any, **__: Any) -> np.ndarray:
        length, children = problem.line.length, parents.copy()
        for mating, pair in enumerate(zip(*parents.tolist(), strict=True)):
            for side in (0, 1):
                cut = self.draw.randint(1, length)
                head = set(pair[side][:cut])
                tail = [gene for gene in pair[1 - side][:length] if gene not in head]
                children[side, mating, cut:length] = tail
        return children


class MoveTask(Mutation):
    def __init__(self, draw: random.Random) -> None:
        super().__init__()
        self.draw = draw

    def _do(self, problem: ULine, genomes: np.ndarray, *_: Any, **__: Any) -> np.ndarray:
        line = problem.line
        for row in (row for row in range(len(genomes)) if self.draw.random() < 0.2):
            string, task = genomes[row, : line.length].tolist(), self.draw.randrange(line.tasks)
            low = high = string.index(task)
            del string[low]
            while low > 0 and not line.precedes[string[low - 1]][task]:
                low -= 1
            while high < len(string) and not line.precedes[task][string[high]]:
                high += 1
            string.insert(self.draw.randint(low, high), task)
            genomes[row, : line.length] = string
        return genomes


def nsga2(ours: OurProblem, population: int, generations: int, seed: int) -> Any:
    """pymoo's result. It is given its first population, and spends no time on duplicates."""
    assert ours.start is not None
    first: np.ndarray = np.zeros((population, ours.size), ours.dtype)
    rng = np.random.default_rng(seed)
    for genome in first:
        ours.start(genome, ours.data, rng)
    draw = random.Random(seed)
    algorithm = NSGA2(
        pop_size=population,
        sampling=first,
        crossover=HeadAndTail(draw),
        mutation=MoveTask(draw),
        eliminate_duplicates=False,
    )
    # pymoo counts the first population as a generation.
    return minimize(
        ULine(ours), algorithm, ("n_gen", generations + 1), seed=seed, copy_algorithm=False
    )

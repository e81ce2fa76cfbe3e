"""From a `Line` to the algorithms' `Problem` and back, and the GA with the paper's stop rule."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from albp._errors import InputError
from albp.algorithms.budget import Budget, generator
from albp.algorithms.population import Population
from albp.algorithms.problem import Function, Problem
from albp.algorithms.ranking import survive_by_value
from albp.algorithms.run import Run, collect
from albp.algorithms.selection import roulette
from albp.core import Balance, Line
from albp.core.check import require_valid
from albp.core.validation import frozen
from albp.papers.motorcycle.data import adapted
from albp.papers.motorcycle.genome import Data, Genome, evaluate, places, valid
from albp.papers.motorcycle.numerical import ANY_CYCLE_TIME, ranking, solutions
from albp.papers.motorcycle.operators import crossover, mutation, start
from albp.papers.waiting import pack, to_balance


def problem(
    line: Line,
    most_workers: int = 6,
    *,
    cycle_times: tuple[float, float] = ANY_CYCLE_TIME,
    **options: Any,
) -> Problem:
    """The paper's encoding and operators. It runs `numerical`, which takes these arguments.

    The objective is the balance delay, 1 - efficiency.
    """
    line = adapted(line)
    found = solutions(line, most_workers, cycle_times, **options)
    if not found:
        raise InputError(
            "the numerical method finds no balance to start from; "
            "allow more workers or other cycle times, or set full_sweep"
        )
    packed = pack(line)
    starts = np.array([_encode(balance, most_workers) for balance in found], np.int32)
    low, high = (round(float(limit) * line.scale, 6) for limit in cycle_times)
    sizes = len(line), int(most_workers), line.workers_per_station
    data = Data(*sizes, low, high, packed, frozen(ranking(line, packed)), frozen(starts))
    return Problem(
        objectives=("balance_delay",),
        size=len(line) + most_workers,
        data=data,
        evaluate=evaluate,
        valid=valid,
        explain=partial(_explain, line, data),
        decode=partial(_decode, line, data),
        start=start,
        crossover=crossover,
        mutation=mutation,
    )


def genetic(
    problem: Problem,
    *,
    population: int = 100,
    generations: int = 200,
    crossover_rate: float = 0.8,
    mutation_rate: float = 0.8,
    selection: Function = roulette,
    crossover: Function | None = None,
    mutation: Function | None = None,
    seed: int | Generator | None = None,
    progress: bool = True,
) -> Run:
    """The paper's GA: it stops once it beats the numerical method, or else after `generations`.

    `algorithms.ga` is the same search without that stop.
    """
    if not isinstance(getattr(problem, "data", None), Data):
        raise InputError("genetic takes what motorcycle.problem(line) gives")
    pool = Population(problem, population, population, crossover_rate, mutation_rate)
    budget = _UntilBetter("GA", generations, progress=progress)
    evaluate(problem.data.starts[0].copy(), problem.data, budget.target)
    chosen = {
        "start": problem.start,
        "selection": selection,
        "crossover": crossover or problem.crossover,
        "mutation": mutation or problem.mutation,
    }
    pool.evolve(chosen, survive_by_value, budget, generator(seed))
    best = pool.rows[:1]
    return collect(problem, pool.genomes[best], pool.objectives[best], budget)


class _UntilBetter(Budget):
    """Ends with the first generation whose best is below `target`."""

    def __init__(self, name: str, generations: int, progress: bool) -> None:
        super().__init__(name, generations, progress=progress)
        self.target = np.zeros(1)

    def bursts(self, evaluations_each: int) -> Iterator[int]:
        while not self.spent and self.history[-1][1] >= self.target[0]:
            yield 1


def _encode(balance: Balance, workers: int) -> list[int]:
    worker_of = {task: at for at, station in enumerate(balance.stations) for task in station.tasks}
    stations = [station.position - 1 for station in balance.stations]
    spare = range(balance.positions, balance.positions + workers - len(stations))
    return [*(worker_of[task] for task in balance.line.tasks), *stations, *spare]


def _decode(line: Line, data: Data, genome: Genome) -> Balance:
    alike = np.zeros(data.workers * data.seats, np.int64)
    return require_valid(to_balance(line, data.ranking.tolist(), places(genome, data), alike))


def _explain(line: Line, data: Data, genome: Genome) -> str:
    workers, stations = genome[: data.tasks].tolist(), genome[data.tasks :].tolist()
    if wild := [gene for gene in genome.tolist() if not 0 <= gene < data.workers]:
        return f"workers and stations run from 0 to {data.workers - 1}, but one gene is {wild[0]}"
    if stations != sorted(stations):
        return f"the workers' stations must not fall, but they are {stations}"
    for before, after in line.edges.tolist():
        if stations[workers[before]] > stations[workers[after]]:
            return (
                f"it breaks precedence: task {line.tasks[before]} (gene {before}) is at a later "
                f"station than task {line.tasks[after]} (gene {after})"
            )
    return f"a station has room for {data.seats} workers, but their stations are {stations}"

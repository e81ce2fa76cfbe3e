"""Pareto simulated annealing (PSA), and MoSA, its rival with fixed weights."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from albp._errors import InputError
from albp.algorithms.agents import Agents
from albp.algorithms.budget import Budget, between, generator, whole
from albp.algorithms.operators import OperatorError
from albp.algorithms.problem import Function, Problem, for_run
from albp.algorithms.ranking import Floats
from albp.algorithms.rules import Pair, exponential, hyperbolic, repel, weighted_sum
from albp.algorithms.run import Run, collect
from albp.algorithms.sampling import Sampler

DEFAULT_STEPS = 500
DEFAULT_TEMPERATURES = ((0.1, 0.001), (0.1, 0.001))
SCALE_SAMPLES = 20


@dataclass(frozen=True, kw_only=True, repr=False)
class AnnealingProblem(Problem):
    """A `Problem` that brings its own defaults for these arguments of `psa` and `mosa`."""

    moves: Sequence[Function]
    starts: Sequence[Function]
    scales: Pair
    temperatures: Sequence[Pair]


def psa(
    problem: Problem,
    *,
    weights: Sequence[float] = (0.8, 0.2),
    repulsion: float = 0.00035,
    reweighting: Function = repel,
    generations: int | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    seed: int | Generator | None = None,
    progress: bool = True,
    **options: Any,
) -> Run:
    """Pareto simulated annealing (Czyzak and Jaszkiewicz 1998) for two objectives.

    A generation is one temperature. The run stops at the first of `generations`, `evaluations`
    and `seconds` (500 generations if none is given), or on Ctrl-C; the schedules are stretched
    over the first of these that is given.

    Args:
        weights: for each agent, its weight on the first objective; the second has the rest.
        repulsion, reweighting: `reweighting(weights, points, repulsion)` runs after each
            temperature; see `rules.repel`.

    Options:
        moves: operators `(genome, data, rng)` that take turns. By default the problem's mutation.
        patience: the temperatures without a new best in either objective that end a turn (5).
        starts, temperatures: two of each, for the agents that lean to the first objective and for
            the others. A start is `(genome, data, rng)`; temperatures are (first, last).
        scales: what divides each objective. By default its range over 20 starts.
        acceptance: `rules.weighted_sum`, or another such rule.
        cooling: the schedule of the temperatures (`rules.hyperbolic`).
        trials, growth: the neighbours that an agent tries at the first and the last temperature
            (100, 1200), and the schedule between them (`rules.exponential`).
        archive: the most points kept (500).
    """
    budget = Budget("PSA", generations, evaluations, seconds, progress)
    repulsion = between(repulsion, "repulsion", 0, 1)
    search = _Search(problem, weights, generator(seed), **options)
    agents = search.agents

    def reweigh() -> None:
        arguments = agents.weights.copy(), agents.points / agents.scales, repulsion
        fresh = _ask(reweighting, "reweighting", *arguments)
        if fresh.shape != agents.weights.shape or fresh.min() < 0 or not fresh.any(axis=1).all():
            raise OperatorError(
                f"{_title(reweighting, 'reweighting')} must give each agent two weights of 0 or "
                f"more, not both 0; it gave {fresh.tolist()}"
            )
        agents.weights[:] = fresh / fresh.sum(axis=1, keepdims=True)

    return search.run(budget, teams=1, after_each=reweigh)


def mosa(
    problem: Problem,
    *,
    weights: Sequence[float] = (0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1),
    generations: int | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    seed: int | Generator | None = None,
    progress: bool = True,
    **options: Any,
) -> Run:
    """One annealing run for each fixed weight, with the archives merged; arguments as for `psa`.

    The runs know nothing of each other. They advance side by side, so that an early stop leaves
    none of them out.
    """
    budget = Budget("MoSA", generations, evaluations, seconds, progress)
    search = _Search(problem, weights, generator(seed), **options)
    return search.run(budget, teams=len(weights), after_each=lambda: None)


class _Search:
    """The loop over temperatures. The agents of a team use the same move, and change together."""

    def __init__(
        self,
        problem: Problem,
        weights: Sequence[float],
        rng: Generator,
        *,
        moves: Sequence[Function] | None = None,
        patience: int = 5,
        starts: Sequence[Function] | None = None,
        temperatures: Sequence[Pair] | None = None,
        scales: Pair | None = None,
        acceptance: Function = weighted_sum,
        cooling: Function = hyperbolic,
        trials: tuple[int, int] = (100, 1200),
        growth: Function = exponential,
        archive: int = 500,
    ) -> None:
        problem = for_run(problem, rng)
        if len(problem.objectives) != 2:
            raise InputError(f"annealing needs two objectives, not {len(problem.objectives)}")

        def chosen(name: str, given: Any, otherwise: Any) -> Any:
            return getattr(problem, name, otherwise) if given is None else given

        first = np.array([between(w, "a weight", 0, 1) for w in _several(weights, "weights")])
        self.leanings = (first < 0.5).astype(int)
        self.moves = _several(chosen("moves", moves, [problem.mutation]), "moves")
        self.patience, self.cooling, self.growth = whole(patience, "patience", 1), cooling, growth
        self.trials = [whole(count, "trials", 1) for count in _several(trials, "trials", 2)]
        ranges = chosen("temperatures", temperatures, DEFAULT_TEMPERATURES)
        self.temperatures = _positive(ranges, "temperatures", (2, 2)).tolist()
        starts = _several(chosen("starts", starts, [problem.start] * 2), "starts", 2)
        self.samplers = [Sampler(problem, SCALE_SAMPLES, start, rng) for start in starts]
        if (scales := chosen("scales", scales, None)) is None:
            spread = np.ptp(self.samplers[1].draw(SCALE_SAMPLES)[1], axis=0)
            scales = np.where(spread > 0, spread, 1).tolist()
        pairs, divisors = np.column_stack([first, 1 - first]), _positive(scales, "scales", (2,))
        room = whole(archive, "archive", 2)
        self.agents = Agents(problem, pairs, divisors, self.moves, acceptance, room, rng)

    def run(self, budget: Budget, teams: int, after_each: Function) -> Run:
        agents, count = self.agents, len(self.leanings)
        if (budget.max_evaluations or count) < count:
            raise InputError(f"evaluations must be at least the number of agents, {count}")
        turns, stale = np.zeros((2, teams), int)
        with budget:
            for agent, leaning in enumerate(self.leanings):
                genomes, points = self.samplers[leaning].draw(1)
                agents.place(agent, genomes[0], points[0])
            bests = agents.bests.reshape(teams, -1, 2).min(axis=1)
            budget.record(count, bests.min(axis=0), generations=0)
            for step, steps, trials in self._schedule(budget):
                heat = [
                    self._at(self.cooling, "cooling", step, steps, t) for t in self.temperatures
                ]
                agents.temperatures[:] = np.take(heat, self.leanings)
                moves = np.repeat(turns % len(self.moves), count // teams)
                for move in sorted(set(moves.tolist())):
                    agents.walk(move, trials * (moves == move))
                before, bests = bests, agents.bests.reshape(teams, -1, 2).min(axis=1)
                stale = np.where((bests < before).any(axis=1), 0, stale + 1)
                turns, stale = turns + stale // self.patience, stale % self.patience
                after_each()
                budget.record(count * trials, bests.min(axis=0))
        return collect(agents.problem, *agents.archive, budget)

    def _schedule(self, budget: Budget) -> Iterator[tuple[float, int, int]]:
        """(step, steps, trials an agent) until the budget is spent."""
        count, limit = len(self.leanings), budget.max_evaluations
        steps = budget.max_generations
        by_clock = steps is None and limit is None and budget.max_seconds is not None
        if steps is None and limit is not None:
            mean = np.mean([self._trials(step + 0.5, 100) for step in range(100)])
            steps = math.ceil(limit / count / mean)
        elif steps is None:
            steps = DEFAULT_STEPS
            budget.max_generations = None if by_clock else steps
        while not budget.spent:
            step = min(steps, 1 + (budget.share * steps if by_clock else budget.generations))
            trials = self._trials(step, steps)
            if limit is not None:
                trials = min(trials, (limit - budget.evaluations) // count)
            if not trials:
                return
            yield step, steps, trials

    def _trials(self, step: float, steps: int) -> int:
        return max(1, round(self._at(self.growth, "growth", step, steps, self.trials)))

    def _at(self, schedule: Function, role: str, step: float, steps: int, ends: Any) -> float:
        value = _ask(schedule, role, step, steps, *ends)
        if value.shape or value <= 0:
            raise OperatorError(
                f"{_title(schedule, role)} must give a number above 0, but at step {step:g} of "
                f"{steps} it gave {value.tolist()}"
            )
        return float(value)


def _title(rule: Any, role: str) -> str:
    return f"the {role} {getattr(rule, '__name__', repr(rule))!r}"


def _ask(rule: Function, role: str, *arguments: Any) -> Floats:
    """Call a rule that runs once a temperature, and so needs no compiling."""
    try:
        return np.asarray_chkfinite(rule(*arguments), float)
    except Exception as error:
        message = f"{_title(rule, role)} failed with {type(error).__name__}: {error}"
        raise OperatorError(message) from error


def _several(values: Any, name: str, count: int | None = None) -> list[Any]:
    items = list(values) if isinstance(values, Sequence | np.ndarray) else []
    if not items or len(items) != (count or len(items)):
        raise InputError(f"{name} must be a list of {count or 'one or more'}, not {values!r}")
    return items


def _positive(values: Any, name: str, shape: tuple[int, ...]) -> Floats:
    try:
        array = np.array(values, float)
    except (TypeError, ValueError):
        array = np.zeros(0)
    if array.shape != shape or not ((array > 0) & np.isfinite(array)).all():
        what = "two numbers" if len(shape) == 1 else "two pairs of numbers"
        raise InputError(f"{name} must be {what} above 0, not {values!r}")
    return array

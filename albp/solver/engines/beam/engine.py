"""Beam search: fill one position after another, and keep only the best partial plans.

Passes grow ever wider, each aimed just below the best value so far. One that drops no state is a
proof (complete anytime beam search: Zhang 1998; for lines, Kuroiwa and Beck 2023). They start from
the front, from the back, or from whichever end has fewer choices (Scholl and Klein 1997).
"""

from collections.abc import Callable
from collections.abc import Generator as Steps
from typing import Protocol

from numpy.random import Generator

from albp.solver.base.problem import AFTER, BEFORE
from albp.solver.base.search import Engine, Search
from albp.solver.engines.beam.sweep import BOTH_ENDS, Answer, Bias, Pass, Sweep, Tables

MEMORY = 600_000_000  # bytes for the states of all beams together
GROWTH = 2
SPREAD = 2.5  # each pass draws its bias within this factor of the beam's own


class Beam(Protocol):
    def bias(self, capacity: int) -> Bias: ...

    def bytes_per_width(self, job: Pass) -> int: ...

    def sweep(self, job: Pass) -> Sweep: ...


def beams(
    kind: Callable[[Tables], Beam], search: Search, rngs: list[Generator]
) -> list[list[Engine]]:
    """For each thread its engines: all directions are searched, and every thread has one."""
    problem, beam = search.problem, kind(Tables(search.problem))
    # On a very long line even the narrowest pass takes seconds, so there are fewer of them.
    directions = [BEFORE, AFTER, BOTH_ENDS][: 1 if problem.data.u_shaped else 3 - problem.huge]
    count = max(len(directions), len(rngs))
    return [
        [
            widening(search, beam, directions[turn % len(directions)], MEMORY // max(3, count), rng)
            for turn in range(thread, count, len(rngs))
        ]
        for thread, rng in enumerate(rngs)
    ]


def widening(search: Search, beam: Beam, direction: int, memory: int, rng: Generator) -> Engine:
    """Keeps its states within `memory` bytes. On a relaxation, it ends once that is solved."""
    width = 1 if search.problem.huge else 4
    growth = GROWTH**2 if search.problem.huge else GROWTH  # there, width costs less than a pass
    reached = search.upper  # by this beam, whether or not its plans are real
    stride = (search.upper - search.lower) // 2

    def attempt(value: int, proof_only: bool = False) -> Steps[float, None, Answer]:
        nonlocal reached
        capacity, stations = search.limits(value)
        bias = Bias(*(t * SPREAD ** rng.uniform(-1, 1) for t in beam.bias(capacity)))
        job = Pass(capacity, stations, width, direction, bias, rng, proof_only)
        job = job._replace(width=max(1, min(width, memory // beam.bytes_per_width(job))))
        answer = yield from _while_useful(search, beam.sweep(job), value)
        if answer.plan is not None:
            search.offer(answer.plan)
            reached = min(reached, value)
        elif answer.whole:
            search.prove(value + 1)
        yield 20_000
        return answer

    while search.lower < (top := min(reached, search.upper)):
        stride = 1 if search.fewest_stations else max(1, min(stride, (top - search.lower) // 2))
        answer = yield from attempt(top - stride)
        if search.upper <= top - stride or answer.plan is not None:
            stride *= 2
            if search.fewest_stations:
                width *= growth
        elif stride > 1:
            stride //= 4
        else:
            # Far below the best value, passes prune so well that narrow ones are proofs.
            rise = 1
            while (value := search.lower + rise - 1) < min(reached, search.upper) - 1:
                if not (yield from attempt(value, proof_only=True)).whole:
                    break
                rise *= 2
            width = min(width * growth, memory)


def _while_useful(search: Search, sweep: Sweep, value: int) -> Steps[float, None, Answer]:
    """Drop a pass whose question another engine has answered. Spare stations do a pass no harm."""
    try:
        while value >= search.lower and (search.fewest_stations or value < search.upper):
            yield next(sweep)
    except StopIteration as end:
        return end.value
    return Answer(None, False)

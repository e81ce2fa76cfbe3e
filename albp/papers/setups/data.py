"""The paper's example, the recipe for its random setups, and what its models accept."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from albp._errors import InputError
from albp.algorithms.budget import between
from albp.core import Balance, Line, Station
from albp.core.check import require_valid
from albp.core.validation import whole_number
from albp.papers.scope import announce, refuse, set_aside

UNCOVERED = ("models", "workers", "pinned", "together", "apart")
_TIMES = (6, 2, 5, 7, 1, 2, 3, 6, 5, 5, 4)
_ARCS = "1-2 1-3 1-4 1-5 2-6 3-7 4-7 5-7 6-8 7-9 8-10 9-11 10-11"
_FIGURES = {
    "2a": "1 2 5, 6 8, 10 3, 4 7, 9 11",
    "2b": "1 2 6, 8, 3 10, 5 4 7, 9 11",
    "3a": "1, 2 5 4, 6 8, 10 3, 7 9, 11",
    "3b": "1 2 5, 4, 6 8, 10, 3 7, 9 11",
}
# One of the many choices, in hundredths, that give the loads printed in Figures 2 and 3. The last
# two keep task 6 from fitting beside task 4, as Figure 3b implies.
_FITTED = (
    "1-2-13 2-5-5 5-1-12 2-6-16 6-1-15 5-4-4 4-2-5 4-7-10 7-4-16 7-5-7 6-8-10 8-6-9 10-3-5 3-10-6 "
    "9-11-16 11-9-16 7-9-8 9-7-7 3-7-12 7-3-11 4-6-17 6-4-17"
)


def with_matrix(line: Line, matrix: ArrayLike, stations: int | None = None) -> Line:
    """The line with one matrix for all setups. Its diagonal is ignored: a lone task has none."""
    setups = np.array(line.replace(forward_setups=matrix).forward_setups)
    np.fill_diagonal(setups, 0)
    goal = {} if stations is None else {"stations": stations, "cycle_time": None}
    return line.replace(forward_setups=setups, backward_setups=setups, **goal)


def generate(
    line: Line, stations: int | None = None, seed: int = 0, *, longest_setup: float | None = None
) -> Line:
    """Lay a line out straight, and draw the setups that it lacks, to two decimals.

    An `InputWarning` names what is drawn for a user's table, and what is set aside because the
    paper does not cover it.

    Args:
        stations: by default the line's own, or else the fewest that its cycle time allows.
        longest_setup: setups lie between 0 and this share of the shortest task time. The paper's
            low setups are 0.25, the default, and its high ones 0.75. If it is given, the line's
            own setups are drawn anew.
    """
    share = between(0.25 if longest_setup is None else longest_setup, "longest_setup", 0, 1000)
    rng = np.random.default_rng(whole_number(seed, "seed", 0))
    stations = _stations(line, stations)
    if longest_setup is not None:
        line = line.replace(forward_setups=None, backward_setups=None)
    own, aside = set_aside(line, *UNCOVERED, "sides")
    if line.cycle_time:
        aside.append(f"the cycle time, which is now to be minimised on {stations} stations")
    made = own.replace(layout="straight", stations=stations, cycle_time=None)
    if not own.has_setups:
        shortest = min(own.times[own.times > 0], default=0)  # a dummy task takes no time
        made = with_matrix(made, rng.uniform(0, share * shortest, (len(own), len(own))).round(2))
    announce("the setups recipe", line, made, [] if own.has_setups else ["setups"], aside)
    return made


def jackson(seed: int = 0) -> Line:
    """The line of Figure 1, with a reconstruction of Table 1, which is illegible.

    Twenty-two setups are fitted to Figures 2 and 3; the others are drawn from `seed`.
    """
    tasks = [str(task) for task in range(1, len(_TIMES) + 1)]
    arcs = [(before, after) for before, after in (arc.split("-") for arc in _ARCS.split())]
    line = Line(tasks, np.array(_TIMES, float), arcs, name="Jackson, setups reconstructed")
    matrix = np.array(generate(line, 5, seed).forward_setups)
    for before, after, hundredths in (map(int, entry.split("-")) for entry in _FITTED.split()):
        matrix[before - 1, after - 1] = hundredths / 100
    return with_matrix(line, matrix, 5)


def jackson_balances(line: Line) -> dict[str, Balance]:
    """The balances of Figures 2a, 2b, 3a and 3b, for the line that `jackson` gives."""
    return {
        figure: to_balance(line, ([line.index[t] for t in s.split()] for s in text.split(",")))
        for figure, text in _FIGURES.items()
    }


def to_balance(line: Line, stations: Iterable[Sequence[int]]) -> Balance:
    """The checked balance with these task indices at its stations; empty ones are left out."""
    used = [[line.tasks[task] for task in tasks] for tasks in stations if len(tasks)]
    return require_valid(Balance(line, [Station(k, tasks) for k, tasks in enumerate(used, 1)]))


def accepted(line: Line, stations: int | None) -> tuple[Line, int]:
    """The line with setups, and the stations that it can use; or why the paper cannot take it."""
    advice = "setups.generate(line) sets that aside, and albp.solve heeds it"
    refuse(line, "the setups paper's model", *UNCOVERED, advice=advice)
    if line.layout != "straight":
        raise InputError(
            f"the setups paper's model needs a straight line, not {line.layout}; "
            "setups.generate(line) makes one"
        )
    count = _stations(line, stations)
    if not line.has_setups:
        line = with_matrix(line, np.zeros((len(line), len(line))))
    return line, min(count, len(line))


def _stations(line: Line, stations: int | None) -> int:
    if stations is None and line.stations is None:
        if line.cycle_time is None:
            raise InputError(f"{line.name} gives no stations and no cycle time; pass stations=")
        return max(1, math.ceil(line.total_time / line.cycle_time))
    return whole_number(line.stations if stations is None else stations, "stations")

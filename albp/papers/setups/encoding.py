"""From a `Line` to the algorithms' `Problem`, and from a task order back to a `Balance`."""

from functools import partial

import numpy as np

from albp._errors import InputError
from albp.algorithms.annealing import AnnealingProblem
from albp.algorithms.problem import Function
from albp.core import Balance, Line
from albp.core.validation import whole_number
from albp.papers.setups import operators
from albp.papers.setups.data import accepted, to_balance
from albp.papers.setups.genome import FORWARD, Data, Genome, pack, valid
from albp.papers.setups.splitting import best_split, by_best_split, by_figure6, figure6

SPLITS = {"figure6": (figure6, by_figure6), "exact": (best_split, by_best_split)}


def problem(
    line: Line,
    stations: int | None = None,
    *,
    split: str = "figure6",
    samples: int = 20,
    much_variation: float = 20.0,
    repair: str = "figure5",
) -> AnnealingProblem:
    """The paper's encoding, with its starts, moves, scaling and temperatures as the defaults.

    Args:
        split: how an order is cut into stations: figure6, or exact.
        samples: CTmax is the worst cycle time of this many random orders.
        much_variation: the standard deviation of the task times from which Table 2's
            temperatures for much variation apply.
        repair: figure5 scans on after each task that it takes; prose starts again at the first
            place, as the text of section 5.8 has it.
    """
    if split not in SPLITS:
        raise InputError(f"unknown split {split!r}; choose from {', '.join(SPLITS)}")
    if repair not in ("figure5", "prose"):
        raise InputError(f"unknown repair {repair!r}; choose from figure5, prose")
    line, stations = accepted(line, stations)
    data = pack(line, stations)._replace(restart=repair == "prose")
    cut, evaluate = SPLITS[split]
    longest, spread = _longest_cycle(data, whole_number(samples, "samples")), _setup_range(data)
    temperatures = ((1.5 / longest, 0.1 / longest), (0.1, 0.2 / spread))
    if line.times.std() >= much_variation:
        temperatures = ((200 / longest, 2.2 / longest), (0.1, 0.1 / spread))
    return AnnealingProblem(
        objectives=("cycle_time", "total_setup"),
        size=data.tasks,
        data=data,
        evaluate=evaluate,
        valid=valid,
        explain=partial(_explain, line),
        decode=partial(_decode, line, data, cut),
        start=operators.random_order,
        crossover=operators.crossover,
        mutation=operators.mutation,
        moves=(operators.move_one, operators.swap, operators.move_two),
        starts=(operators.longest_first, operators.random_order),
        scales=(longest, spread),
        temperatures=temperatures,
    )


def _longest_cycle(data: Data, samples: int) -> float:
    """CTmax. The seed is fixed, because the scale belongs to the instance and not to a run."""
    rng, genome = np.random.default_rng(0), np.zeros(data.tasks, np.int32)
    longest = 1
    for _ in range(samples):
        operators.random_order(genome, data, rng)
        longest = max(longest, figure6(genome, data, np.empty(data.stations, np.int64))[0])
    return longest / data.scale


def _setup_range(data: Data) -> float:
    """STmax - STmin, and at least a tick."""
    if data.tasks == 1:
        return 1 / data.scale
    others = data.setups[FORWARD][~np.eye(data.tasks, dtype=bool)].reshape(data.tasks, -1)
    least = np.sort(others.min(axis=1))[: data.tasks - data.stations + 1]
    return max(1, int(others.max(axis=1).sum() - least.sum())) / data.scale


def _decode(line: Line, data: Data, cut: Function, genome: Genome) -> Balance:
    order = np.array(genome, np.int32)
    if not valid(order, data):
        raise InputError(f"this is no order of the line's tasks: {_explain(line, order)}")
    ends = np.empty(data.stations, np.int64)
    cut(order, data, ends)
    return to_balance(line, (part.tolist() for part in np.split(order, ends)))


def _explain(line: Line, genome: Genome) -> str:
    place_of = {gene: place for place, gene in enumerate(genome.tolist())}
    for gene, task in enumerate(line.tasks):
        if gene not in place_of:
            return f"it lost task {task} (gene {gene})"
    for before, after in line.edges.tolist():
        if place_of[before] > place_of[after]:
            return (
                f"it breaks precedence: task {line.tasks[before]} (gene {before}) must come before "
                f"task {line.tasks[after]} (gene {after}); setups.repair(genome, data) mends that"
            )
    return f"it has {len(genome)} genes for {len(line)} tasks"

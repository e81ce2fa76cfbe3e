"""A `Line` as the engines see it: whole numbers in arrays."""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from albp._errors import InputError
from albp._jit import kernel
from albp.core.line import BASIC_FEATURES, NEVER, PLANT_FEATURES, Line
from albp.core.precision import DECIMALS, exactly, rounded_up
from albp.core.rules import Limited

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

BEFORE, AFTER = 0, 1  # the rows of `Data.link_start` and `Data.links`
FREE = -1  # no side, no pin, no place yet
FEATURES = BASIC_FEATURES | PLANT_FEATURES  # of `Line.features`, those that the CP-SAT model knows


class Data(NamedTuple):
    """What kernels are given. Tasks are numbered so that every arc runs upward.

    A position has `seats` places for workers. A task's lane is its seat, or on a U-line its side
    of the one seat: 0 for the entrance and 1 for the exit. Workers who are alike form a kind; the
    last kind is nobody, who can do nothing and sits in every empty seat.
    """

    times: Ints  # [kind, model, task]; 0 where unable
    able: Flags  # [kind, task]
    stock: Ints  # the workers of each kind
    wages: Ints  # of each kind, in millionths
    forward: Ints  # empty without setups
    backward: Ints
    link_start: Ints  # a task's neighbours are links[way, link_start[way, task] : ...]
    links: Ints
    side: Ints  # the lane that a task must have, or FREE
    pinned: Ints  # the position, from 0, that a task must have, or FREE
    tie_start: Ints  # a task's zoning partners are ties[tie_start[task] : ...]
    ties: Ints  # rows of (partner, 1 if together or 0 if apart)
    seats: int
    u_shaped: bool


class Problem:
    """The arrays of a line, with the way back to its ids and units.

    Times count in steps of the greatest common divisor of all ticks, which tightens every bound.
    Under the average mix there is one model, the mean. Copies and reserves need finer steps.
    `priced` keeps workers of different cost in different kinds.
    """

    def __init__(self, line: Line, priced: bool = False) -> None:
        refuse_far_positions(line.pinned, len(line), "pinned to")
        if priced and sum(worker.cost for worker in line.workers) > 1e12:
            raise InputError("the workers' costs add up to more than 1e12; give them in thousands")
        self.line, self.priced = line, priced
        self.size = len(line)
        self.original = np.array(line.order)
        self.number = np.argsort(self.original)
        self.members = _kinds(line, priced)
        self.pooled = bool(line.workers)

        durations = line.durations[[alike[0] for alike in self.members]][:, :, self.original]
        durations = np.concatenate([durations, np.full_like(durations[:1], NEVER)])
        able = (durations != NEVER).all(axis=1)
        times = durations * able[:, None]
        forward, backward = (
            np.zeros((0, 0), np.int64)
            if matrix is None
            else line.ticks(matrix)[np.ix_(self.original, self.original)]
            for matrix in (line.forward_setups, line.backward_setups)
        )
        arrays = (times, forward, backward)
        self.step = int(np.gcd.reduce([np.gcd.reduce(a.ravel()) for a in arrays])) or 1
        self.unit = Fraction(self.step, line.scale)  # the user's time in a step
        times, forward, backward = (array // self.step for array in arrays)
        if line.is_paced:
            weights, parts = _finer(
                line, self.unit, sum(float(a.sum(dtype=float)) for a in (times, forward, backward))
            )
            self.unit /= parts
            times, forward, backward = weights @ times, forward * parts, backward * parts
        self.has_setups = bool(forward.any() or backward.any())
        if not self.has_setups:
            forward = backward = np.zeros((0, 0), np.int64)

        self.edges = self.number[line.edges]
        seats = {"two-sided": 2, "multi-manned": line.workers_per_station}.get(line.layout, 1)
        if line.layout == "multi-manned":
            seats = min(seats, self.size, len(line.workers) or self.size)
        stock = [len(alike) if self.pooled else self.size for alike in self.members]
        costs = [line.workers[alike[0]].cost if priced else 0 for alike in self.members]
        link_start, links = self._links()
        tie_start, ties = self._ties()
        self.data = Data(
            times=np.ascontiguousarray(times),
            able=np.ascontiguousarray(able),
            stock=np.array([*stock, 0]),
            wages=np.array([round(cost * 1e6) for cost in [*costs, 0]], np.int64),
            forward=np.ascontiguousarray(forward),
            backward=np.ascontiguousarray(backward),
            link_start=link_start,
            links=links,
            side=self._sides(),
            pinned=np.array([line.pinned.get(self.name(t), 0) - 1 for t in range(self.size)]),
            tie_start=tie_start,
            ties=ties,
            seats=seats,
            u_shaped=line.layout == "u",
        )
        self.kinds = len(self.members)
        self.models = times.shape[1]
        self.lanes = 2 if self.data.u_shaped else seats
        self.workers = int(self.data.stock.sum())
        self.last_pin = int(self.data.pinned.max()) + 1
        self.huge = self.size > 2_000
        self.parallel = line.parallel
        self.counted = "workers" if line.parallel > 1 else "stations"  # by a search's "stations"
        self.limits = [rule for rule in line.all_rules if isinstance(rule, Limited)]
        self.zoned = bool(self.last_pin or len(ties))

    def name(self, task: int) -> str:
        return self.line.tasks[self.original[task]]

    def capacity(self, cycle_time: float) -> int:
        """The steps that fit in a cycle time."""
        return min(exactly(cycle_time) // self.unit, self.longest_cycle)

    def time(self, steps: int) -> float:
        """Steps in the user's unit."""
        return rounded_up(int(steps) * self.unit)

    @cached_property
    def most_positions(self) -> int:
        """If there is any balance, there is one as short as this, counting each copy.

        A user's rule may call for empty positions. Nothing says how many, so this is then only as
        far as we look, and a reason for infeasibility names it.
        """
        if self.line.rules:
            return (self.last_pin + 2 * self.size + 10) * self.parallel
        return (self.last_pin + min(self.size, self.workers)) * self.parallel

    @cached_property
    def longest_cycle(self) -> int:
        """No balance has a longer cycle."""
        data = self.data
        setups = np.maximum(data.forward, data.backward).max(axis=1, initial=0).sum()
        reserve = math.ceil(math.sqrt(self.squared_reserves.sum()) * (1 + 1e-12))
        return int(data.times.max(axis=0).sum(axis=1).max() + setups) + reserve

    @cached_property
    def squared_reserves(self) -> Floats:
        """For each task. To meet the confidence, a station keeps the root of their sum free."""
        line = self.line
        if line.confidence is None or line.deviations is None:
            return np.zeros(self.size)
        quantile = NormalDist().inv_cdf(line.confidence)
        return (quantile * line.deviations[self.original] / float(self.unit)) ** 2

    @cached_property
    def amounts(self) -> list[tuple[Ints, int]]:
        """For each of `limits`, what each task takes, and what a station has."""
        steps = (rule.in_steps for rule in self.limits)
        return [(np.array(sizes)[self.original], room) for sizes, room in steps]

    @cached_property
    def today(self) -> Ints:
        """Each task's current position, from 0, or FREE."""
        current = self.line.current
        return np.array([min(current.get(self.name(t), 0), 1 << 40) - 1 for t in range(self.size)])

    @cached_property
    def least(self) -> Ints:
        """[model, task]: the time of the quickest worker who can do it."""
        data = self.data
        times = np.where(data.able[:, None], data.times, data.times.max())
        return times.min(axis=0)

    @cached_property
    def work(self) -> Ints:
        """`least` for the model that has the most work."""
        return self.least[self.least.sum(axis=1).argmax()]

    @cached_property
    def chains(self) -> Ints:
        """[way, task]: its `work` and that of all tasks before it, or after it."""
        return self.summed_along(self.work)

    def summed_along(self, values: Ints) -> Ints:
        """[way, task]: its value and those of all tasks before it, or after it."""
        data = self.data
        ways = (BEFORE, AFTER)
        return np.array([_reached(values, data.link_start[w], data.links[w], w) for w in ways])

    @cached_property
    def precedes(self) -> Flags:
        """[i, j]: i comes before j, directly or not."""
        return np.ascontiguousarray(self.line.closure[np.ix_(self.original, self.original)])

    @cached_property
    def may_follow(self) -> tuple[Flags, Flags]:
        """[i, j]: whether a worker can go from i to j by a forward, and by a backward setup."""
        forward = ~self.precedes.T & ~np.eye(self.size, dtype=bool)
        if self.data.seats == 1:  # a task that lies between the two has nowhere else to go
            paths = self.precedes.astype(np.float32)
            forward &= paths @ paths == 0
        return forward, ~self.precedes | self.data.u_shaped

    def _links(self) -> tuple[Ints, Ints]:
        ways = [_grouped(self.edges[:, 1 - w], self.edges[:, w], self.size) for w in (0, 1)]
        return np.array([way[0] for way in ways]), np.array([way[1] for way in ways])

    def _ties(self) -> tuple[Ints, Ints]:
        rows = [
            (self.line.index[one], self.line.index[other], together)
            for together, groups in enumerate((self.line.apart, self.line.together))
            for group in groups
            for at, one in enumerate(group)
            # Being together is transitive, so a large group needs no tie for every pair.
            for other in (group[max(0, at - 20) : at + 21] if together else group)
            if one != other
        ]
        table = np.array(rows, np.int64).reshape(-1, 3)
        table[:, :2] = self.number[table[:, :2]]
        return _grouped(table[:, 0], table[:, 1:], self.size)

    def _sides(self) -> Ints:
        if self.line.layout != "two-sided" or self.line.sides is None:
            return np.full(self.size, FREE)
        return np.array(["LR".find(self.line.sides[task]) for task in self.original])


def refuse_far_positions(positions: Mapping[str, int], tasks: int, relation: str) -> None:
    """Every position up to the furthest takes memory, and such a number is surely a slip."""
    for task, position in positions.items():
        if position > tasks + 10_000:
            raise InputError(f"task {task} is {relation} station {position}, far beyond any line")


def _finer(line: Line, unit: Fraction, total: float) -> tuple[Ints, int]:
    """Into how many parts to cut a step, so that means and loads over copies are whole numbers.

    With a reserve, or very many copies, the parts divide the sixth decimal instead. Also gives
    the matrix that takes the models' times in steps to the times that must fit, in parts.
    """
    weights = np.eye(max(1, len(line.models)), dtype=object)
    if line.mix == "average":
        weights = np.array([[int(exactly(m.demand) * 10**DECIMALS) for m in line.models]], object)
        weights //= math.gcd(*weights[0])
    mean = int(weights[0].sum())
    parts = (unit / mean * 10**DECIMALS).numerator
    if line.confidence is None:
        parts = min(parts, math.lcm(*range(1, line.parallel + 1)))
    elif line.deviations is not None:
        total += 9 * line.deviations.sum() / unit
    if max(total, 1) * mean * parts * line.parallel > 2**53:
        advice = ", or the demands as smaller whole numbers" * (mean > 1)
        raise InputError(f"the times are too long to add up exactly; give a larger unit{advice}")
    return (weights * parts).astype(np.int64), mean * parts


def _kinds(line: Line, priced: bool) -> list[list[int]]:
    """The rows of `line.durations` in groups that are alike, the cheapest worker first."""
    kinds: dict[tuple[bytes, float], list[int]] = {}
    for row, worker in sorted(enumerate(line.workers), key=lambda entry: entry[1].cost):
        key = line.durations[row].tobytes(), worker.cost if priced else 0
        kinds.setdefault(key, []).append(row)
    return list(kinds.values()) or [[0]]


def _grouped(keys: Ints, values: Ints, size: int) -> tuple[Ints, Ints]:
    order = np.argsort(keys, kind="stable")
    return np.searchsorted(keys[order], np.arange(size + 1)), np.ascontiguousarray(values[order])


@kernel
def _reached(work: Ints, start: Ints, links: Ints, way: int) -> Ints:
    """Sum `work` over all that each task reaches, 56 tasks at a time to keep memory linear."""
    size = len(work)
    total = np.zeros(size, np.int64)
    reach = np.zeros(size, np.int64)
    sums = np.zeros((7, 256), np.int64)
    for base in range(0, size, 56):
        for bit in range(min(56, size - base)):
            low = 1 << bit % 8
            for byte in range(low):
                sums[bit // 8, low + byte] = sums[bit // 8, byte] + work[base + bit]
        for step in range(size):
            task = step if way == BEFORE else size - 1 - step
            bits = 1 << task - base if base <= task < base + 56 else 0
            for link in range(start[task], start[task + 1]):
                bits |= reach[links[link]]
            reach[task] = bits
            for part in range(7):
                total[task] += sums[part, bits >> 8 * part & 255]
    return total

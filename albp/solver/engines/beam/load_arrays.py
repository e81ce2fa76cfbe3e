"""The arrays that the kernels of `LoadBeam` work with."""

from typing import NamedTuple

import numpy as np

from albp.solver.base.problem import Flags, Floats, Ints

PARENT, KIND, WEIGHTS = 0, 1, 2  # a state's columns after its key
LARGEST_SUM = 16_383  # in the table of subset sums


class Setting(NamedTuple):
    """What holds for a whole pass."""

    capacity: int
    times: Ints  # [kind, model, task]
    sizes: Ints  # [kind, task]: summed over the models; more than fits where the kind cannot do it
    order: Ints  # see `by_weight`
    bias: Floats  # [way, task]: how much a step of its time counts in the score
    aptitude: Floats  # [kind, task]: 1 / time^2, if workers are counted; see `_appraise`
    first_bit: Ints  # a kind's workers are the key's bits from here to the next kind's, if counted
    may_skip: bool  # nobody gets a turn, since pins may call for an empty position
    paired: bool  # a crew of two, whose second worker may wait for the first
    loose: Flags  # no zoning rule names the task
    dominates: Flags  # [way, dominated, dominating]; empty where the rule does not hold
    weights: Ints  # [task, row], and
    limits: Ints  # the most of each row that one station can carry


class Candidates(NamedTuple):
    """The tasks that could be in one load, in the order of the search."""

    task: Ints
    way: Ints
    waiting: Ints  # for so many of its neighbours
    size_from: Ints  # totals over the candidates from each one on
    worth_from: Floats
    rate_from: Floats  # the best worth a step
    sums_from: Ints  # bitsets of the subset sums
    slot: Ints  # [way, task]: its place among the candidates, or FREE
    chain: Ints  # [task]: the least load that holds it
    worth: Floats  # [task]: what placing it takes off the score
    least: Ints  # [task]: its time for the quickest worker of the stations to come
    due: Flags  # [task]: no later station can take it
    optional: Flags  # [task]: a load counts as maximal without it, even if it would fit


class Load(NamedTuple):
    """The load that is being built."""

    parent: Ints  # the state without it
    before: Ints  # the bitset of the tasks at earlier positions; in a crew, less than `parent`
    child: Ints  # the state with it
    path: Ints  # [depth]: a candidate taken, and the idle limit and the skips before it
    skipped: Ints  # the candidates that would have fitted
    spent: Ints  # [model]
    linked: Ints  # room for the tasks that tie a pair of workers together
    is_linked: Flags


class Reserve(NamedTuple):
    """The workers that a state has not used."""

    unused: Ints  # [kind]
    quickest: Ints  # [0 and 1, task]: its two least times among them; [2, task]: who has the least
    aptitude: Floats  # [task]: summed over them


class Workspace(NamedTuple):
    candidates: Candidates
    load: Load
    reserve: Reserve


def new_workspace(setting: Setting, columns: int) -> Workspace:
    kinds, models, size = setting.times.shape
    most, words = 2 * size + 1, min(setting.capacity * models, LARGEST_SUM) // 64 + 1

    def ints(*shape: int) -> Ints:
        return np.zeros(shape, np.int64)

    candidates = Candidates(
        task=ints(most),
        way=ints(most),
        waiting=ints(most),
        size_from=ints(most),
        worth_from=np.zeros(most),
        rate_from=np.zeros(most),
        sums_from=ints(most, words),
        slot=ints(2, size),
        chain=ints(size),
        worth=np.zeros(size),
        least=ints(size),
        due=np.zeros(size, bool),
        optional=~setting.loose,
    )
    parent, before, child = ints(3, columns)
    path, skipped, spent, linked = ints(most, 3), ints(most), ints(models), ints(size)
    load = Load(parent, before, child, path, skipped, spent, linked, np.zeros(size, bool))
    return Workspace(candidates, load, Reserve(ints(kinds) + 1, ints(3, size), np.zeros(size)))

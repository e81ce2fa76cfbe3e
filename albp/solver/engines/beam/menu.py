"""The arrays that the kernels of `LoadBeam` work with."""

from typing import NamedTuple

import numpy as np

from albp.solver.base.problem import Flags, Floats, Ints

PARENT, KIND, WEIGHTS = 0, 1, 2  # a state's columns after its key
LARGEST_SUM = 16_383  # in the table of subset sums


class Rules(NamedTuple):
    """What holds for a whole pass."""

    capacity: int
    times: Ints  # [kind, model, task]
    sizes: Ints  # [kind, task]: summed over the models; more than fits where the kind cannot do it
    order: Ints  # see `by_weight`
    bias: Floats  # [way, task]: how much a step of its time counts in the score
    pull: Floats  # [kind, task]: 1 / time^2, if workers are counted; see `_appraise`
    first_bit: Ints  # a kind's workers are the key's bits from here to the next kind's, if counted
    may_skip: bool  # nobody gets a turn, since pins may call for an empty position
    loose: Flags  # no zoning rule names the task
    dominates: Flags  # [way, dominated, dominating]; empty where the rule does not hold
    weights: Ints  # [task, row], and
    limits: Ints  # the most of each row that one station can carry


class Level(NamedTuple):
    """What holds for one station."""

    first_way: int  # it takes tasks from the front (BEFORE), from the back (AFTER) or from both
    last_way: int
    allowed: Flags
    due: Flags
    left: int  # the stations after it
    variety: int  # beyond so many candidates, only ever fewer are listed
    patience: int  # the most steps for one state and kind


class Menu(NamedTuple):
    """The candidates for one load in the order of the search, and room for that search."""

    task: Ints
    way: Ints
    waiting: Ints
    slot: Ints  # [way, task]: its place among the candidates, or FREE
    chain: Ints  # [task]: the least load that holds it
    worth: Floats  # [task]: what placing it takes off the score
    least: Ints  # [task]: its time for the quickest worker of the stations to come
    due: Flags  # [task]
    size_from: Ints  # totals over the candidates from each one on
    worth_from: Floats
    rate_from: Floats  # the best worth a step
    sums_from: Ints  # bitsets of the subset sums
    path: Ints  # [depth]: a candidate taken, and the idle limit and the skips before it
    skipped: Ints
    spent: Ints  # by model
    child: Ints


class Crew(NamedTuple):
    """The workers that a state has not used."""

    unused: Ints  # [kind]
    quickest: Ints  # [0 and 1, task]: its two least times among them; [2, task]: who has the least
    pull: Floats  # [task]: summed over them


def new_menu(rules: Rules, columns: int) -> Menu:
    _, models, size = rules.times.shape
    room, sums = 2 * size + 1, min(rules.capacity * models, LARGEST_SUM) // 64 + 1
    return Menu(
        np.zeros(room, np.int64),
        np.zeros(room, np.int64),
        np.zeros(room, np.int64),
        np.zeros((2, size), np.int64),
        np.zeros(size, np.int64),
        np.zeros(size),
        np.zeros(size, np.int64),
        np.zeros(size, bool),
        np.zeros(room, np.int64),
        np.zeros(room),
        np.zeros(room),
        np.zeros((room, sums), np.int64),
        np.zeros((room, 3), np.int64),
        np.zeros(room, np.int64),
        np.zeros(models, np.int64),
        np.zeros(columns, np.int64),
    )

"""Give each state of a level its children: a worker and a load for the next station."""

import math

import numpy as np

from albp._jit import ONE, ZERO, inlined, kernel
from albp.solver.base.problem import FREE, Data, Ints
from albp.solver.engines.beam.load_arrays import (
    KIND,
    PARENT,
    Candidates,
    Load,
    Reserve,
    Setting,
    Workspace,
)
from albp.solver.engines.beam.loads import Rest, Root, try_loads
from albp.solver.engines.beam.scope import Scope, passed_over, scope_of
from albp.solver.engines.beam.shortlist import Shortlist, flip, has
from albp.solver.engines.beam.sweep import Level


@kernel
def expand(
    data: Data,
    setting: Setting,
    level: Level,
    space: Workspace,
    parents: tuple[Ints, Ints],
    begin: int,
    shortlist: Shortlist,
) -> tuple[int, int, bool]:
    """Expand states from `begin` on. Gives the next one, the steps, and whether none was cut.

    `parents` are the states, and for each the tasks at the positions before this one.
    """
    states, before = parents
    # Where workers differ, even what a far task is worth depends on the state.
    scope = scope_of(states, level, setting.order, setting.sizes[0], len(setting.aptitude) > 0)
    space.candidates.slot.fill(FREE)
    steps, whole = len(setting.loose) + states.size // 8, True
    most = max(level.slice, 8 * steps)
    for parent in range(begin, len(states)):
        if steps > most:
            return parent, steps, whole
        _copy(states[parent], space.load.parent)
        _copy(before[parent], space.load.before)
        taken, uncut = _children(data, setting, level, space, scope, parent, shortlist)
        steps, whole = steps + taken, whole and uncut
    return len(states), steps, whole


@inlined
def _copy(source: Ints, target: Ints) -> None:
    for column in range(len(source)):
        target[column] = source[column]


@inlined
def _children(
    data: Data,
    setting: Setting,
    level: Level,
    space: Workspace,
    scope: Scope,
    parent: int,
    shortlist: Shortlist,
) -> tuple[int, bool]:
    """Try each unused kind of worker. Gives the steps, and whether all loads were tried."""
    candidates, load, reserve = space
    kinds, counted = len(setting.sizes), len(setting.aptitude) > 0
    steps, whole = ZERO, True
    if counted:
        _survey(setting, load.parent, reserve)
        steps += setting.sizes.size // 8
    for kind in range(kinds - 1 + setting.may_skip):
        if reserve.unused[kind] == 0:
            continue
        _copy(load.parent, load.child)
        load.child[shortlist.key + PARENT], load.child[shortlist.key + KIND] = parent, kind
        for model in range(len(load.spent)):
            load.spent[model] = 0
        if counted and kind < kinds - 1:
            flip(load.child, setting.first_bit[kind + 1] - reserve.unused[kind])
        rest = _appraise(setting, level, space, scope, kind)
        count, listed_all = _list_candidates(data, setting, level, space, scope, kind)
        root = Root(kind, setting.sizes[kind], count, level.first_way != level.last_way)
        taken = try_loads(data, setting, level, space, root, rest, shortlist)
        steps += taken + 30 + 2 * len(scope.tasks)
        steps += count * (4 + candidates.sums_from.shape[1] // 3)
        whole = whole and listed_all and taken <= level.most_steps
    return steps, whole


@inlined
def _survey(setting: Setting, state: Ints, reserve: Reserve) -> None:
    """Fill in the `Reserve` of a state."""
    sizes, first_bit = setting.sizes, setting.first_bit
    unused, quickest, aptitude = reserve
    kinds, size = sizes.shape
    for task in range(size):
        quickest[0, task] = quickest[1, task] = setting.capacity * setting.times.shape[1] + 1
        aptitude[task] = 0.0
    for kind in range(kinds - 1):
        unused[kind] = 0
        for bit in range(first_bit[kind], first_bit[kind + 1]):
            unused[kind] += not has(state, bit)
        for task in range(size if unused[kind] else 0):
            time = sizes[kind, task]
            quickest[2, task] = kind if time < quickest[0, task] else quickest[2, task]
            quickest[1, task] = min(quickest[1, task], max(time, quickest[0, task]))
            quickest[0, task] = min(quickest[0, task], time)
            aptitude[task] += unused[kind] * setting.aptitude[kind, task]


@inlined
def _appraise(setting: Setting, level: Level, space: Workspace, scope: Scope, kind: int) -> Rest:
    """Price the tasks left, given this station's worker. Gives the rest beside an empty load.

    Where workers differ, a task is worth a soft minimum of its times for the unused ones. The
    plain minimum is a bound but a poor guide, since few tasks end up with their quickest worker.
    """
    candidates, load, reserve = space
    room, counted = setting.capacity * len(load.spent), len(setting.aptitude) > 0
    surplus = scope.beyond - np.floor(float(room) * level.left * (1 + 1e-12))
    score, owed = 0.0, ZERO
    for task in scope.tasks:
        if has(load.parent, task):
            continue
        least = setting.sizes[0, task]
        worth, due = float(least), level.due[task]
        if counted:
            gone = reserve.quickest[2, task] == kind and reserve.unused[kind] == 1
            least = reserve.quickest[int(gone), task]
            due |= least > room
            aptitude = max(reserve.aptitude[task] - setting.aptitude[kind, task], 1e-40)
            worth = 0.0 if due else 1 / math.sqrt(aptitude)
        candidates.worth[task] = worth * setting.bias[level.first_way, task]
        candidates.least[task], candidates.due[task] = least, due
        score, surplus, owed = score + candidates.worth[task], surplus + least, owed + due
    return Rest(room, score, surplus, owed)


@inlined
def _list_candidates(
    data: Data, setting: Setting, level: Level, space: Workspace, scope: Scope, kind: int
) -> tuple[int, bool]:
    """List the tasks that could be in the load. Gives their count, and whether that is all."""
    candidates, load, sizes = space.candidates, space.load, setting.sizes[kind]
    placed = load.parent if setting.paired else load.before
    room, count, listed_all = setting.capacity * len(load.spent), ZERO, True
    for way in range(level.first_way, level.last_way + 1):
        seen = 0
        for rank in range(scope.order.shape[1]):
            task = scope.order[way, rank]
            candidates.slot[way, task] = FREE
            if has(load.parent, task) or not level.allowed[task]:
                continue
            waiting, ahead = _waits_for(data, candidates, placed, sizes, way, task)
            candidates.chain[task] = ahead + sizes[task]
            if waiting == FREE or candidates.chain[task] > room:
                continue
            seen += 1
            if passed_over(seen, level.most_listed) and not candidates.due[task]:
                listed_all = False
            else:
                candidates.task[count], candidates.way[count] = task, way
                candidates.waiting[count], candidates.slot[way, task] = waiting, count
                count += 1
                if setting.paired:  # it may have to wait too long
                    candidates.optional[task] = _needs_first_worker(data, load, way, task)
    _add_up(candidates, sizes, count)
    return count, listed_all


@inlined
def _waits_for(
    data: Data, candidates: Candidates, placed: Ints, sizes: Ints, way: int, task: int
) -> tuple[int, int]:
    """How many neighbours must be in the load before it, or FREE if one cannot; and their time."""
    longest = direct = waiting = ZERO
    for link in range(data.link_start[way, task], data.link_start[way, task + 1]):
        other = data.links[way, link]
        if not has(placed, other):
            if candidates.slot[way, other] == FREE:
                return FREE + ZERO, ZERO
            longest, direct = max(longest, candidates.chain[other]), direct + sizes[other]
            waiting += 1
    return waiting, max(longest, direct)


@inlined
def _needs_first_worker(data: Data, load: Load, way: int, task: int) -> bool:
    needs = False
    for other in data.links[way, data.link_start[way, task] : data.link_start[way, task + 1]]:
        needs |= has(load.parent, other) and not has(load.before, other)
    return needs


@inlined
def _add_up(candidates: Candidates, sizes: Ints, count: int) -> None:
    """Fill in the totals that bound the search for loads."""
    size_from, worth_from = candidates.size_from, candidates.worth_from
    rate_from, sums = candidates.rate_from, candidates.sums_from
    size_from[count], worth_from[count], rate_from[count] = 0, 0.0, 1e-9
    for word in range(sums.shape[1]):
        sums[count, word] = word == 0
    for at in range(count - 1, -1, -1):
        size, worth = sizes[candidates.task[at]], candidates.worth[candidates.task[at]]
        size_from[at], worth_from[at] = size_from[at + 1] + size, worth_from[at + 1] + worth
        rate_from[at] = max(rate_from[at + 1], worth / (size + 1e-12))
        jump, shift, carry = size >> 6, size & 63, 0
        for word in range(min(jump, sums.shape[1])):
            sums[at, word] = sums[at + 1, word]
        for word in range(jump, sums.shape[1]):
            moved = sums[at + 1, word - jump]
            sums[at, word] = sums[at + 1, word] | moved << shift | carry
            carry = moved >> 1 >> 63 - shift & (ONE << shift) - 1

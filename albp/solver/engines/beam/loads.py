"""Enumerate the loads that one worker could take at the next station.

Only maximal loads are made, and none in which a task could give way to one that dominates it
(Jackson 1956). Both rules come down to a limit on the station's idle time, which a table of
subset sums enforces long before a load is complete.
"""

from typing import NamedTuple

from albp._jit import ONE, ZERO, inlined
from albp.solver.base.problem import FREE, Data, Ints
from albp.solver.engines.beam.load_arrays import (
    LARGEST_SUM,
    WEIGHTS,
    Candidates,
    Load,
    Setting,
    Workspace,
)
from albp.solver.engines.beam.shortlist import Shortlist, add, flip, has
from albp.solver.engines.beam.sweep import Level


class Root(NamedTuple):
    """What holds for all loads of one state and worker."""

    kind: int
    sizes: Ints  # the kind's row of `Setting.sizes`
    listed: int  # how many candidates there are
    two_ended: bool  # a U-line's station takes tasks from both ends


class Rest(NamedTuple):
    """What is left of the line beside the load so far."""

    room: int  # in the station, summed over the models
    score: float
    surplus: float  # of least times over what the stations to come can do; none may be left
    owed: int  # the due tasks; none may be left


@inlined
def try_loads(
    data: Data,
    setting: Setting,
    level: Level,
    space: Workspace,
    root: Root,
    rest: Rest,
    shortlist: Shortlist,
) -> int:
    """Take or skip each candidate depth first, and shortlist the loads. Gives the steps."""
    candidates, load, path = space.candidates, space.load, space.load.path
    idle = rest.room  # the most that the finished load may leave; below 0, the branch is dead
    if len(setting.aptitude) == 0 and rest.surplus > 0:  # alike workers must take the surplus
        idle -= int(min(rest.surplus, rest.room + 1.0))
    at = depth = skips = steps = ZERO
    while steps <= level.most_steps:
        alive, begin = idle >= 0, at
        while alive and at < root.listed and not _can_take(data, setting, space, root, rest, at):
            alive = root.two_ended or not candidates.due[candidates.task[at]]
            at += 1
        steps += 2 + (at - begin) // 4
        excess = rest.score - shortlist.cutoff[0]
        if alive and at == root.listed:
            if rest.room <= idle and excess < 0 and rest.owed == 0 and rest.surplus <= 0:
                steps += 5 + depth
                fits = _leaves_little(setting, level, space, shortlist.key, depth)
                fits = fits and _is_complete(data, setting, space, root, depth, skips)
                if fits and (not setting.paired or _can_wait(data, setting, level, space, depth)):
                    add(shortlist, load.child, rest.score)
        elif alive and _could_make_the_list(candidates, at, rest.room, idle, excess):
            path[depth, 0], path[depth, 1], path[depth, 2] = at, idle, skips
            idle = _undominated(setting, space, root, at, idle, skips)
            rest = _shift(data, setting, space, root, rest, at, 1)
            at, depth, steps = at + 1, depth + 1, steps + skips // 8
            continue
        if depth == 0:
            break
        depth -= 1
        at, idle, skips = path[depth, 0], path[depth, 1], path[depth, 2]
        rest = _shift(data, setting, space, root, rest, at, -1)
        idle, skips = _skip(setting, space, root, at, idle, skips)
        at += 1
    return steps


@inlined
def _can_take(
    data: Data, setting: Setting, space: Workspace, root: Root, rest: Rest, at: int
) -> bool:
    candidates, task = space.candidates, space.candidates.task[at]
    if candidates.waiting[at] or root.sizes[task] > rest.room:
        return False
    twin = candidates.slot[0, task] if root.two_ended and candidates.way[at] else FREE
    if twin != FREE and candidates.waiting[twin] == 0:  # the entrance side has first pick
        return False
    simple = len(space.load.spent) == 1 and setting.loose[task]
    return simple or _fits(data, setting, space.load, root.kind, task)


@inlined
def _fits(data: Data, setting: Setting, load: Load, kind: int, task: int) -> bool:
    """Whether the load has room for the task in every model, and holds none that it must avoid."""
    for model in range(len(load.spent)):
        if load.spent[model] + setting.times[kind, model, task] > setting.capacity:
            return False
    for tie in range(data.tie_start[task], data.tie_start[task + 1]):
        other = data.ties[tie, 0]
        if not data.ties[tie, 1] and has(load.child, other) and not has(load.before, other):
            return False
    return True


@inlined
def _could_make_the_list(
    candidates: Candidates, at: int, room: int, idle: int, excess: float
) -> bool:
    """Whether the candidates from `at` on could fill the room and take `excess` off the score."""
    rate = candidates.rate_from[at]
    if excess >= candidates.worth_from[at] or excess >= room * rate + 1e-9:
        return False
    need = max(room - idle, int(excess / rate) if excess > 0 else 0)
    return need <= candidates.size_from[at] and _reaches(candidates.sums_from, at, need, room)


@inlined
def _reaches(sums: Ints, at: int, low: int, high: int) -> bool:
    """Whether some of the candidates from `at` on could add up to between `low` and `high`."""
    if low <= 0 or high > LARGEST_SUM:
        return True
    for word in range(low >> 6, (high >> 6) + 1):
        bits = sums[at, word]
        if word == low >> 6:
            bits &= -ONE << (low & 63)
        if word == high >> 6:
            bits &= ~(-2 * ONE << (high & 63))
        if bits:
            return True
    return False


@inlined
def _undominated(
    setting: Setting, space: Workspace, root: Root, at: int, idle: int, skips: int
) -> int:
    """The idle limit under which no skipped task could replace this one, which it dominates."""
    candidates = space.candidates
    task, way = candidates.task[at], candidates.way[at]
    for skip in range(skips if len(setting.dominates) else 0):
        slot = space.load.skipped[skip]
        rival = candidates.task[slot]
        if setting.dominates[way, task, rival] and candidates.way[slot] == way:
            idle = min(idle, root.sizes[rival] - root.sizes[task] - 1)
    return idle


@inlined
def _shift(
    data: Data, setting: Setting, space: Workspace, root: Root, rest: Rest, at: int, sign: int
) -> Rest:
    """Put a candidate in the load, or with a `sign` of -1 take it out again."""
    candidates, load = space.candidates, space.load
    task, way = candidates.task[at], candidates.way[at]
    flip(load.child, task)
    for model in range(len(load.spent)):
        load.spent[model] += sign * setting.times[root.kind, model, task]
    for link in range(data.link_start[1 - way, task], data.link_start[1 - way, task + 1]):
        slot = candidates.slot[way, data.links[1 - way, link]]
        if slot != FREE:
            candidates.waiting[slot] -= sign
    return Rest(
        rest.room - sign * root.sizes[task],
        rest.score - sign * candidates.worth[task],
        rest.surplus - sign * candidates.least[task],
        rest.owed - sign * candidates.due[task],
    )


@inlined
def _skip(
    setting: Setting, space: Workspace, root: Root, at: int, idle: int, skips: int
) -> tuple[int, int]:
    """Go on without a candidate that fits. A maximal load must then leave no room for it."""
    task = space.candidates.task[at]
    if space.candidates.due[task] and (not root.two_ended or setting.loose[task]):
        return ZERO - 1, skips
    if space.candidates.optional[task]:
        return idle, skips
    space.load.skipped[skips] = at
    if len(space.load.spent) == 1:
        idle = min(idle, root.sizes[task] - 1)
    return idle, skips + 1


@inlined
def _leaves_little(setting: Setting, level: Level, space: Workspace, key: int, depth: int) -> bool:
    """Whether the packing bounds let the rest fit the stations to come. Notes its weights."""
    load, weights = space.load, setting.weights
    for row in range(weights.shape[1]):
        rest = load.parent[key + WEIGHTS + row]
        for step in range(depth):
            rest -= weights[space.candidates.task[load.path[step, 0]], row]
        if rest > float(setting.limits[row]) * level.left * (1 + 1e-14):
            return False
        load.child[key + WEIGHTS + row] = rest
    return True


@inlined
def _is_complete(
    data: Data, setting: Setting, space: Workspace, root: Root, depth: int, skips: int
) -> bool:
    """Whether a load splits no group and, with several models, has no room for a skipped task."""
    tasks, load = space.candidates.task, space.load
    for step in range(depth if len(data.ties) else 0):
        task = tasks[load.path[step, 0]]
        for tie in range(data.tie_start[task], data.tie_start[task + 1]):
            if data.ties[tie, 1] and not has(load.child, data.ties[tie, 0]):
                return False
    for skip in range(skips if len(load.spent) > 1 else 0):
        if _fits(data, setting, load, root.kind, tasks[load.skipped[skip]]):
            return False
    return True


@inlined
def _can_wait(data: Data, setting: Setting, level: Level, space: Workspace, depth: int) -> bool:
    """Whether a load fits beside that of a first worker, some of whose tasks it may need.

    The first does those first, and the second does last what needs them. So it is enough that
    these two sets of tasks fit one after the other.
    """
    load, count = space.load, ZERO
    start, links = data.link_start[level.first_way], data.links[level.first_way]
    for step in range(depth):
        task = space.candidates.task[load.path[step, 0]]
        for other in links[start[task] : start[task + 1]]:
            if load.is_linked[other] or (has(load.parent, other) and not has(load.before, other)):
                count = _link(load, task, count)
    done = 0
    while done < count:  # add the first worker's tasks that those need, directly or not
        task, done = load.linked[done], done + 1
        for other in links[start[task] : start[task + 1]]:
            if has(load.parent, other) and not has(load.before, other):
                count = _link(load, other, count)
    longest = 0
    for model in range(len(load.spent)):
        total = 0
        for task in load.linked[:count]:
            total, load.is_linked[task] = total + setting.times[0, model, task], False
        longest = max(longest, total)
    return longest <= setting.capacity


@inlined
def _link(load: Load, task: int, count: int) -> int:
    if load.is_linked[task]:
        return count
    load.linked[count], load.is_linked[task] = task, True
    return count + 1

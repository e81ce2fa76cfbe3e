"""Enumerate the loads that one worker could take at the next station.

Only maximal loads are made, and none in which a task could give way to one that dominates it
(Jackson 1956). Both rules come down to a limit on the station's idle time, which a table of
subset sums enforces long before a load is complete.
"""

from albp._jit import ZERO, inlined
from albp.solver.base.problem import FREE, Data, Ints
from albp.solver.engines.beam.menu import KIND, LARGEST_SUM, WEIGHTS, Level, Menu, Rules
from albp.solver.engines.beam.pool import Pool, add, flip, has


@inlined
def try_loads(
    data: Data,
    rules: Rules,
    level: Level,
    menu: Menu,
    state: Ints,
    pool: Pool,
    count: int,
    start: tuple[float, float, int],
) -> int:
    """Take or skip each candidate in turn, depth first. Gives the steps.

    A load lowers the `score`. It must hold the `owed` due tasks, and take away the `surplus` of
    least times over what the stations to come can do.
    """
    score, surplus, owed = start
    link_start, links, times, dominates = data.link_start, data.links, rules.times, rules.dominates
    tasks, ways, waiting, slot, _, worth, least, due = menu[:8]
    size_from, worth_from, rate_from, sums, path, skipped, spent, child = menu[8:]
    kind, models, cutoff, loose = child[pool.key + KIND], len(spent), pool.cutoff, rules.loose
    sizes, room = rules.sizes[kind], rules.capacity * models
    two_ended, idle = level.first_way != level.last_way, room
    if len(rules.pull) == 0 and surplus > 0:  # alike workers: the surplus limits the idle time
        idle -= int(min(surplus, room + 1.0))
    at = depth = skips = steps = ZERO
    for model in range(models):
        spent[model] = 0

    while steps <= level.patience:
        alive, begin = idle >= 0, at
        while alive and at < count:
            task = tasks[at]
            if waiting[at] == 0 and sizes[task] <= room:
                twin = slot[0, task] if two_ended and ways[at] else FREE
                proper = twin == FREE or waiting[twin] > 0  # the entrance side has first pick
                simple = models == 1 and loose[task]
                if proper and (simple or _fits(data, rules, menu, state, kind, task)):
                    break
            alive = two_ended or not due[task]
            at += 1
        steps += 2 + (at - begin) // 4
        excess = score - cutoff[0]
        if alive and at == count:
            if room <= idle and excess < 0 and owed == 0 and surplus <= 0:
                steps += 5 + depth
                if _admissible(data, rules, level, menu, state, pool.key, depth, skips):
                    add(pool, child, score)
        elif alive and excess < worth_from[at] and excess < room * rate_from[at] + 1e-9:
            need = max(room - idle, int(excess / rate_from[at]) if excess > 0 else 0)
            if need <= size_from[at] and _reaches(sums, at, need, room):
                path[depth, 0], path[depth, 1], path[depth, 2] = at, idle, skips
                depth += 1
                task, way = tasks[at], ways[at]
                for skip in range(skips if len(dominates) else 0):
                    rival = tasks[skipped[skip]]
                    if dominates[way, task, rival] and ways[skipped[skip]] == way:
                        idle = min(idle, sizes[rival] - sizes[task] - 1)
                steps += skips // 8
                room, score, owed = room - sizes[task], score - worth[task], owed - due[task]
                surplus -= least[task]
                flip(child, task)
                for model in range(models):
                    spent[model] += times[kind, model, task]
                for link in range(link_start[1 - way, task], link_start[1 - way, task + 1]):
                    if slot[way, links[1 - way, link]] != FREE:
                        waiting[slot[way, links[1 - way, link]]] -= 1
                at += 1
                continue
        if depth == 0:
            break
        depth -= 1
        at, idle, skips = path[depth, 0], path[depth, 1], path[depth, 2]
        task, way = tasks[at], ways[at]
        room, score, owed = room + sizes[task], score + worth[task], owed + due[task]
        surplus += least[task]
        flip(child, task)
        for model in range(models):
            spent[model] -= times[kind, model, task]
        for link in range(link_start[1 - way, task], link_start[1 - way, task + 1]):
            if slot[way, links[1 - way, link]] != FREE:
                waiting[slot[way, links[1 - way, link]]] += 1
        if due[task] and (not two_ended or loose[task]):
            idle = -1
        elif loose[task]:
            skipped[skips] = at
            skips += 1
            idle = min(idle, sizes[task] - 1) if models == 1 else idle
        at += 1
    return steps


@inlined
def _reaches(sums: Ints, at: int, low: int, high: int) -> bool:
    """Whether some of the candidates from `at` on could add up to between `low` and `high`."""
    if low <= 0 or high > LARGEST_SUM:
        return True
    for word in range(low >> 6, (high >> 6) + 1):
        bits = sums[at, word]
        if word == low >> 6:
            bits &= -1 << (low & 63)
        if word == high >> 6:
            bits &= ~(-2 << (high & 63))
        if bits:
            return True
    return False


@inlined
def _fits(data: Data, rules: Rules, menu: Menu, state: Ints, kind: int, task: int) -> bool:
    """Whether the load has room for the task in every model, and holds none that it must avoid."""
    for model in range(len(menu.spent)):
        if menu.spent[model] + rules.times[kind, model, task] > rules.capacity:
            return False
    for tie in range(data.tie_start[task], data.tie_start[task + 1]):
        other = data.ties[tie, 0]
        if not data.ties[tie, 1] and has(menu.child, other) and not has(state, other):
            return False
    return True


@inlined
def _admissible(
    data: Data,
    rules: Rules,
    level: Level,
    menu: Menu,
    state: Ints,
    key: int,
    depth: int,
    skips: int,
) -> bool:
    """Whether a finished load is maximal, splits no group, and leaves a rest that could fit."""
    child, weights = menu.child, rules.weights
    for row in range(weights.shape[1]):
        rest = state[key + WEIGHTS + row]
        for step in range(depth):
            rest -= weights[menu.task[menu.path[step, 0]], row]
        if rest > float(rules.limits[row]) * level.left * (1 + 1e-14):
            return False
        child[key + WEIGHTS + row] = rest
    for step in range(depth if len(data.ties) else 0):
        task = menu.task[menu.path[step, 0]]
        for tie in range(data.tie_start[task], data.tie_start[task + 1]):
            if data.ties[tie, 1] and not has(child, data.ties[tie, 0]):
                return False
    for skip in range(skips if len(menu.spent) > 1 else 0):
        task, kind = menu.task[menu.skipped[skip]], child[key + KIND]
        if _fits(data, rules, menu, state, kind, task):
            return False
    return True

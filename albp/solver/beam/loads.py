"""The kernels that give each state its children: every load that the next station could take.

Only maximal loads are made, and none in which a task could give way to one that dominates it
(Jackson 1956). Both rules come down to a limit on the station's idle time, which a table of
subset sums enforces long before a load is complete.
"""

from typing import NamedTuple

import numpy as np

from albp._jit import kernel
from albp.solver.beam.pool import Pool, add, flip, has
from albp.solver.budget import SLICE
from albp.solver.inner import inner
from albp.solver.problem import FREE, Data, Flags, Floats, Ints

PARENT, KIND, WEIGHTS = 0, 1, 2  # a state's columns after its key
LARGEST_SUM = 16_383  # in the table of subset sums


class Rules(NamedTuple):
    """What holds for a whole pass."""

    capacity: int
    times: Ints  # [kind, model, task]
    sizes: Ints  # [kind, task]: summed over the models; more than fits where the kind cannot do it
    order: Ints  # [way, rank]: by positional weight, so a task follows all that it waits for
    bias: Floats  # [way, task]: how much a step of its time counts in the score
    price: Floats  # of a step of each kind's time
    first_bit: Ints  # a kind's workers are the key's bits from here to the next kind's, if counted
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
    patience: int  # the most steps for one state and kind


class Menu(NamedTuple):
    """The candidates for one load in the order of the search, and room for that search."""

    task: Ints
    way: Ints
    waiting: Ints
    index: Ints  # [way, task]: its place among the candidates, or FREE
    chain: Ints  # [task]: the least load that holds it
    worth: Floats  # [task]: what placing it takes off the score
    due: Flags  # [task]
    size_from: Ints  # totals over the candidates from each one on
    worth_from: Floats
    rate_from: Floats  # the best worth a step
    sums_from: Ints  # bitsets of the subset sums
    path: Ints  # [depth]: a candidate taken, and the idle limit and the skips before it
    skipped: Ints
    spent: Ints  # by model
    child: Ints


def new_menu(rules: Rules, columns: int) -> Menu:
    _, models, size = rules.times.shape
    room, sums = 2 * size + 1, min(rules.capacity * models, LARGEST_SUM) // 64 + 1
    return Menu(
        *np.zeros((3, room), np.int64),
        np.zeros((2, size), np.int64),
        np.zeros(size, np.int64),
        np.zeros(size),
        np.zeros(size, bool),
        np.zeros(room, np.int64),
        *np.zeros((2, room)),
        np.zeros((room, sums), np.int64),
        np.zeros((room, 3), np.int64),
        np.zeros(room, np.int64),
        np.zeros(models, np.int64),
        np.zeros(columns, np.int64),
    )


@kernel
def expand(
    data: Data, rules: Rules, level: Level, menu: Menu, states: Ints, begin: int, pool: Pool
) -> tuple[int, int, bool]:
    """Expand states from `begin` on. Gives the next one, the steps, and whether none was cut."""
    sizes, price, first_bit, bias = rules.sizes, rules.price, rules.first_bit, rules.bias
    worth, due, child = menu.worth, menu.due, menu.child
    kinds, size = sizes.shape
    room = rules.capacity * len(menu.spent)
    counted = first_bit[-1] > size
    unused = np.ones(kinds, np.int64)
    cheapest = np.zeros((2, size))  # the least and second least price of each task
    cheapest_kind = np.zeros(size, np.int64)
    steps, whole = 0, True
    for parent in range(begin, len(states)):
        if steps > SLICE:
            return parent, steps, whole
        state = states[parent]
        if counted:
            steps += _appraise(rules, state, unused, cheapest, cheapest_kind)
        for kind in range(kinds):
            if unused[kind] == 0 or (kind == kinds - 1 and len(price) < kinds):
                continue
            for column in range(len(child)):
                child[column] = state[column]
            child[pool.key + PARENT], child[pool.key + KIND] = parent, kind
            score, work, owed, supply = 0.0, 0, np.int64(0), 0.0
            if counted:
                if kind < kinds - 1:
                    flip(child, first_bit[kind + 1] - unused[kind])
                seats = level.left
                for other in range(kinds - 1):  # the dearest first
                    hired = min(seats, unused[other] - (other == kind))
                    supply += hired * price[other] * room
                    seats -= hired
            for task in range(size):
                if not has(state, task):
                    due[task] = level.due[task]
                    if counted:
                        gone = cheapest_kind[task] == kind and unused[kind] == 1
                        worth[task] = cheapest[int(gone), task]
                        due[task] |= worth[task] == np.inf
                        if due[task]:
                            worth[task] = 0.0
                    else:
                        worth[task] = sizes[0, task] * bias[level.first_way, task]
                        work += sizes[0, task]
                    score += worth[task]
                    owed += due[task]
            # What is left must fit in the stations left: by price if workers differ, else by time.
            idle, ceiling = room, np.inf
            if counted:
                score, ceiling = score - supply, 1e-9 * (score + 1)
            else:
                idle = int(min(room, float(room) * (level.left + 1) - work + room // 2**40))
            count = _candidates(data, rules, level, menu, state, kind)
            steps += 30 + size + count * (4 + menu.sums_from.shape[1] // 6)
            taken = _search(
                data, rules, level, menu, state, pool, count, owed, idle, score, ceiling
            )
            steps += taken
            whole &= taken <= level.patience
    return len(states), steps, whole


@inner
def _appraise(rules: Rules, state: Ints, unused: Ints, cheapest: Floats, kind_of: Ints) -> int:
    """Count the unused workers, and find the two cheapest of them for each task."""
    sizes, first_bit = rules.sizes, rules.first_bit
    kinds, size = sizes.shape
    room = rules.capacity * rules.times.shape[1]
    for task in range(size):
        cheapest[0, task] = cheapest[1, task] = np.inf
    for kind in range(kinds - 1):
        unused[kind] = 0
        for bit in range(first_bit[kind], first_bit[kind + 1]):
            unused[kind] += not has(state, bit)
        price = rules.price[kind]
        for task in range(size if unused[kind] else 0):
            cost = price * sizes[kind, task] if sizes[kind, task] <= room else np.inf
            kind_of[task] = kind if cost < cheapest[0, task] else kind_of[task]
            cheapest[1, task] = min(cheapest[1, task], max(cost, cheapest[0, task]))
            cheapest[0, task] = min(cheapest[0, task], cost)
    return kinds * size // 8


@inner
def _candidates(data: Data, rules: Rules, level: Level, menu: Menu, state: Ints, kind: int) -> int:
    """List the tasks that could be in the load, with the totals that bound the search."""
    link_start, links, sizes, order = data.link_start, data.links, rules.sizes, rules.order
    index, chain, sums = menu.index, menu.chain, menu.sums_from
    room, count = rules.capacity * len(menu.spent), 0
    for way in range(level.first_way, level.last_way + 1):
        for rank in range(order.shape[1]):
            task = order[way, rank]
            index[way, task] = FREE
            if has(state, task) or not level.allowed[task]:
                continue
            longest, direct, waiting = 0, 0, 0
            for link in range(link_start[way, task], link_start[way, task + 1]):
                other = links[way, link]
                if not has(state, other):
                    if index[way, other] == FREE:
                        longest = room + 1
                        break
                    longest, direct = max(longest, chain[other]), direct + sizes[kind, other]
                    waiting += 1
            chain[task] = max(longest, direct) + sizes[kind, task]
            if chain[task] <= room:
                menu.task[count], menu.way[count], menu.waiting[count] = task, way, waiting
                index[way, task] = count
                count += 1

    menu.size_from[count], menu.worth_from[count], menu.rate_from[count] = 0, 0.0, 1e-9
    for word in range(sums.shape[1]):
        sums[count, word] = word == 0
    for at in range(count - 1, -1, -1):
        size, worth = sizes[kind, menu.task[at]], menu.worth[menu.task[at]]
        menu.size_from[at] = menu.size_from[at + 1] + size
        menu.worth_from[at] = menu.worth_from[at + 1] + worth
        menu.rate_from[at] = max(menu.rate_from[at + 1], worth / (size + 1e-12))
        jump, shift, carry = size >> 6, size & 63, 0
        for word in range(min(jump, sums.shape[1])):
            sums[at, word] = sums[at + 1, word]
        for word in range(jump, sums.shape[1]):
            moved = sums[at + 1, word - jump]
            sums[at, word] = sums[at + 1, word] | moved << shift | carry
            carry = moved >> 1 >> 63 - shift & (1 << shift) - 1
    return count


@inner
def _search(
    data: Data,
    rules: Rules,
    level: Level,
    menu: Menu,
    state: Ints,
    pool: Pool,
    count: int,
    owed: int,
    idle: int,
    score: float,
    ceiling: float,
) -> int:
    """Take or skip each candidate in turn, depth first. `owed` due tasks must be taken."""
    link_start, links, times, dominates = data.link_start, data.links, rules.times, rules.dominates
    tasks, ways, waiting, index, _, worth, due = menu[:7]
    size_from, worth_from, rate_from, sums, path, skipped, spent, child = menu[7:]
    kind, models, cutoff, loose = child[pool.key + KIND], len(spent), pool.cutoff, rules.loose
    sizes, room = rules.sizes[kind], rules.capacity * models
    two_ended = level.first_way != level.last_way
    at = depth = skips = steps = np.int64(0)
    for model in range(models):
        spent[model] = 0

    while steps <= level.patience:
        alive, begin = idle >= 0, at
        while alive and at < count:
            task = tasks[at]
            if waiting[at] == 0 and sizes[task] <= room:
                twin = index[0, task] if two_ended and ways[at] else FREE
                if twin == FREE or waiting[twin]:  # what can go in at the entrance goes in there
                    if (models == 1 and loose[task]) or _fits(data, rules, menu, state, kind, task):
                        break
            alive = two_ended or not due[task]
            at += 1
        steps += 2 + (at - begin) // 4
        excess = score - min(ceiling, cutoff[0])
        if alive and at == count:
            if room <= idle and excess < 0 and owed == 0:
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
                flip(child, task)
                for model in range(models):
                    spent[model] += times[kind, model, task]
                for link in range(link_start[1 - way, task], link_start[1 - way, task + 1]):
                    if index[way, links[1 - way, link]] != FREE:
                        waiting[index[way, links[1 - way, link]]] -= 1
                at += 1
                continue
        if depth == 0:
            break
        depth -= 1
        at, idle, skips = path[depth, 0], path[depth, 1], path[depth, 2]
        task, way = tasks[at], ways[at]
        room, score, owed = room + sizes[task], score + worth[task], owed + due[task]
        flip(child, task)
        for model in range(models):
            spent[model] -= times[kind, model, task]
        for link in range(link_start[1 - way, task], link_start[1 - way, task + 1]):
            if index[way, links[1 - way, link]] != FREE:
                waiting[index[way, links[1 - way, link]]] += 1
        if due[task] and (not two_ended or loose[task]):
            idle = -1
        elif loose[task]:
            skipped[skips] = at
            skips += 1
            idle = min(idle, sizes[task] - 1) if models == 1 else idle
        at += 1
    return steps


@inner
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


@inner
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


@inner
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

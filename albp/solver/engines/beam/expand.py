"""Give each state of a level its children: a worker and a load for the next station."""

import math

import numpy as np

from albp._jit import ZERO, inlined, kernel
from albp.solver.base.budget import SLICE
from albp.solver.base.problem import FREE, Data, Ints
from albp.solver.engines.beam.loads import try_loads
from albp.solver.engines.beam.menu import KIND, PARENT, Crew, Level, Menu, Rules
from albp.solver.engines.beam.pool import Pool, flip, has
from albp.solver.engines.beam.scope import Scope, passed_over, scope_of


@kernel
def expand(
    data: Data, rules: Rules, level: Level, menu: Menu, states: Ints, begin: int, pool: Pool
) -> tuple[int, int, bool]:
    """Expand states from `begin` on. Gives the next one, the steps, and whether none was cut."""
    kinds, size = rules.sizes.shape
    crew = Crew(np.ones(kinds, np.int64), np.zeros((3, size), np.int64), np.zeros(size))
    counted = len(rules.pull) > 0
    # Where workers differ, even what a far task is worth depends on the state.
    scope = scope_of(states, level, rules.order, rules.sizes[0], counted)
    menu.slot.fill(FREE)
    steps, whole = size + states.size // 8, True
    for parent in range(begin, len(states)):
        if steps > SLICE:
            return parent, steps, whole
        state = states[parent]
        if counted:
            _survey(rules, state, crew)
            steps += kinds * size // 8
        for kind in range(kinds - 1 + rules.may_skip):
            if crew.unused[kind] > 0:
                for column in range(len(state)):
                    menu.child[column] = state[column]
                menu.child[pool.key + PARENT], menu.child[pool.key + KIND] = parent, kind
                if counted and kind < kinds - 1:
                    flip(menu.child, rules.first_bit[kind + 1] - crew.unused[kind])
                start = _appraise(rules, level, menu, scope, crew, state, kind)
                count, listed_all = _candidates(data, rules, level, menu, scope, state, kind)
                taken = try_loads(data, rules, level, menu, state, pool, count, start)
                steps += (
                    taken + 30 + 2 * len(scope.tasks) + count * (4 + menu.sums_from.shape[1] // 3)
                )
                whole &= listed_all and taken <= level.patience
    return len(states), steps, whole


@inlined
def _survey(rules: Rules, state: Ints, crew: Crew) -> None:
    sizes, first_bit = rules.sizes, rules.first_bit
    unused, quickest, pull = crew
    kinds, size = sizes.shape
    for task in range(size):
        quickest[0, task] = quickest[1, task] = rules.capacity * rules.times.shape[1] + 1
        pull[task] = 0.0
    for kind in range(kinds - 1):
        unused[kind] = 0
        for bit in range(first_bit[kind], first_bit[kind + 1]):
            unused[kind] += not has(state, bit)
        for task in range(size if unused[kind] else 0):
            time = sizes[kind, task]
            quickest[2, task] = kind if time < quickest[0, task] else quickest[2, task]
            quickest[1, task] = min(quickest[1, task], max(time, quickest[0, task]))
            quickest[0, task] = min(quickest[0, task], time)
            pull[task] += unused[kind] * rules.pull[kind, task]


@inlined
def _appraise(
    rules: Rules, level: Level, menu: Menu, scope: Scope, crew: Crew, state: Ints, kind: int
) -> tuple[float, float, int]:
    """Price the tasks left, given this station's worker. Gives the start of `try_loads`.

    Where workers differ, a task is worth a soft minimum of its times for the unused ones. The
    plain minimum is a bound but a poor guide, since few tasks end up with their quickest worker.
    """
    room, counted = rules.capacity * len(menu.spent), len(rules.pull) > 0
    score, surplus, owed = 0.0, scope.beyond - np.floor(float(room) * level.left * (1 + 1e-12)), 0
    for task in scope.tasks:
        if has(state, task):
            continue
        least = rules.sizes[0, task]
        worth, due = float(least), level.due[task]
        if counted:
            gone = crew.quickest[2, task] == kind and crew.unused[kind] == 1
            least = crew.quickest[int(gone), task]
            due |= least > room
            pull = max(crew.pull[task] - rules.pull[kind, task], 1e-40)
            worth = 0.0 if due else 1 / math.sqrt(pull)
        menu.worth[task] = worth * rules.bias[level.first_way, task]
        menu.least[task], menu.due[task] = least, due
        score, surplus, owed = score + menu.worth[task], surplus + least, owed + due
    return score, surplus, owed


@inlined
def _candidates(
    data: Data, rules: Rules, level: Level, menu: Menu, scope: Scope, state: Ints, kind: int
) -> tuple[int, bool]:
    """List the tasks that could be in the load. Gives their count, and whether that is all."""
    link_start, links, sizes, order = data.link_start, data.links, rules.sizes, scope.order
    slot, chain = menu.slot, menu.chain
    room, count, listed_all = rules.capacity * len(menu.spent), ZERO, True
    for way in range(level.first_way, level.last_way + 1):
        seen = 0
        for rank in range(order.shape[1]):
            task = order[way, rank]
            slot[way, task] = FREE
            if has(state, task) or not level.allowed[task]:
                continue
            longest, direct, waiting = 0, 0, 0
            for link in range(link_start[way, task], link_start[way, task + 1]):
                other = links[way, link]
                if not has(state, other):
                    if slot[way, other] == FREE:
                        longest = room + 1
                        break
                    longest, direct = max(longest, chain[other]), direct + sizes[kind, other]
                    waiting += 1
            chain[task] = max(longest, direct) + sizes[kind, task]
            if chain[task] > room:
                continue
            seen += 1
            if passed_over(seen, level.variety) and not menu.due[task]:
                listed_all = False
            else:
                menu.task[count], menu.way[count], menu.waiting[count] = task, way, waiting
                slot[way, task] = count
                count += 1
    _add_up(menu, sizes[kind], count)
    return count, listed_all


@inlined
def _add_up(menu: Menu, sizes: Ints, count: int) -> None:
    """Fill in the totals that bound the search for loads."""
    sums = menu.sums_from
    menu.size_from[count], menu.worth_from[count], menu.rate_from[count] = 0, 0.0, 1e-9
    for word in range(sums.shape[1]):
        sums[count, word] = word == 0
    for at in range(count - 1, -1, -1):
        size, worth = sizes[menu.task[at]], menu.worth[menu.task[at]]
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

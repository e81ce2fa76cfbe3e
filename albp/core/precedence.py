"""Precedence graphs over task indices."""

import heapq
from collections.abc import Sequence

Neighbours = Sequence[Sequence[int]]


def topological_order(successors: Neighbours) -> list[int]:
    """The feasible order nearest to the numbering. Tasks in or after a loop are left out."""
    waiting = [0] * len(successors)
    for followers in successors:
        for follower in followers:
            waiting[follower] += 1
    available = [task for task, count in enumerate(waiting) if count == 0]
    order = []
    while available:
        order.append(heapq.heappop(available))
        for follower in successors[order[-1]]:
            waiting[follower] -= 1
            if waiting[follower] == 0:
                heapq.heappush(available, follower)
    return order


def find_loop(predecessors: Neighbours, order: Sequence[int]) -> list[int]:
    """One loop among the tasks that `order` left out, in the direction of its arcs."""
    stuck = set(range(len(predecessors))) - set(order)
    task = min(stuck)
    step: dict[int, int] = {}
    while task not in step:
        step[task] = len(step)
        task = next(before for before in predecessors[task] if before in stuck)
    return list(step)[step[task] :][::-1]


def all_successors(successors: Neighbours, order: Sequence[int]) -> list[int]:
    """For each task, the bitset of its direct and indirect successors."""
    reach = [0] * len(successors)
    for task in reversed(order):
        for follower in successors[task]:
            reach[task] |= reach[follower] | 1 << follower
    return reach

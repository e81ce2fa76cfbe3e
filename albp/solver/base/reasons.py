"""Why a line has no balance, in the user's own ids and units."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from albp.core.precision import number
from albp.core.rules.rule import some
from albp.solver.base.bounds import Bounds, windows
from albp.solver.base.problem import BEFORE, Problem


def evident_reason(problem: Problem, cycle_time: float | None, stations: int | None) -> str:
    """A reason that needs no search and is a proof, or the empty string."""
    reasons = [*_abilities(problem), *_zoning(problem, stations), *_amounts(problem)]
    if cycle_time is not None and not reasons:
        reasons += _times(problem, cycle_time)
    more = f"; and {len(reasons) - 3} more such faults" if len(reasons) > 3 else ""
    return "; ".join(reasons[:3]) + more


def searched_reason(problem: Problem, cycle_time: float | None, stations: int | None) -> str:
    """What to say when it took a search to show that there is no balance."""
    line = problem.line
    limits = [f"the cycle time {number(cycle_time)}"] if cycle_time is not None else []
    limits += [counted(problem, stations)] if stations is not None else []
    if stations is None and line.rules:
        limits.append(f"up to {problem.most_positions // problem.parallel} stations")
    named = ["precedence"]
    named += [f"the pool of {len(line.workers)} workers"] * problem.pooled
    named += ["the setups"] * (problem.has_setups and cycle_time is not None)
    named += [f"up to {line.parallel} copies"] * (line.parallel > 1)
    named += [f"a confidence of {line.confidence}"] * bool(line.confidence and cycle_time)
    named += map(str, line.all_rules)
    return f"no balance fits {' and '.join(limits) or 'any line'}, given {', '.join(named)}"


def counted(problem: Problem, count: int) -> str:
    """So many stations, or with parallel stations so many workers."""
    return f"{count} {problem.counted.removesuffix('s' * (count == 1))}"


def _amounts(problem: Problem) -> Iterator[str]:
    for rule in problem.limits:
        for task, amount in zip(problem.line.tasks, rule.amounts, strict=True):
            if amount > rule.limit:
                yield f"task {task} alone has {number(amount)} {rule.name}, more than {rule}"


def _abilities(problem: Problem) -> Iterator[str]:
    for task in np.flatnonzero(~problem.data.able.any(axis=0)).tolist():
        yield f"no worker can do task {problem.name(task)}"


def _groups(problem: Problem) -> list[list[str]]:
    """The together groups, merged where they overlap."""
    home: dict[str, list[str]] = {}
    for group in problem.line.together:
        merged = list(dict.fromkeys(t for task in group for t in home.get(task, [task])))
        home.update(dict.fromkeys(merged, merged))
    return list({id(group): group for group in home.values()}.values())


def _zoning(problem: Problem, stations: int | None) -> Iterator[str]:
    line, pins = problem.line, problem.line.pinned
    for task, pin in pins.items():
        if stations is not None and pin > stations and problem.parallel == 1:
            yield f"task {task} is pinned to station {pin}, but the line has {stations}"
    group_of = {task: group[0] for group in _groups(problem) for task in group}
    for group in line.apart:
        if stations is not None and len(group) > stations:
            size = counted(problem, stations)
            yield f"tasks {some(group)} must be apart, but the line has {size}"
        for one, other in combinations(group, 2):
            if group_of.get(one, one) == group_of.get(other, other):
                yield f"tasks {one} and {other} must be both together and apart"
            elif one in pins and pins[one] == pins.get(other):
                yield f"tasks {one} and {other} must be apart, but are pinned to one station"
    for group in _groups(problem):
        if len({pins[task] for task in group if task in pins}) > 1:
            yield f"tasks {some(group)} must be together, but are pinned to different stations"
    if pins and line.layout != "u":
        latest: dict[int, tuple[int, str]] = {}  # the furthest pin at or before each task
        for index in line.order:
            task = line.tasks[index]
            pin, holder = max((latest[i] for i in line.predecessors[index]), default=(0, ""))
            if pins.get(task, pin) < pin:
                yield (
                    f"task {holder} comes before task {task}, but they are pinned to "
                    f"stations {pin} and {pins[task]}"
                )
            latest[index] = max((pin, holder), (pins.get(task, 0), task))


def _times(problem: Problem, cycle_time: float) -> Iterator[str]:
    line, data, capacity = problem.line, problem.data, problem.capacity(cycle_time)
    limit = f"more than the cycle time {number(cycle_time)}"
    limit += f" allows with {line.parallel} copies" * (line.parallel > 1)
    room = capacity * line.parallel
    by_kind = np.where(data.able, data.times.max(axis=1), problem.longest_cycle)
    quickest = by_kind.min(axis=0) + np.ceil(np.sqrt(problem.squared_reserves)).astype(np.int64)
    too_long = np.flatnonzero(quickest > room)
    for task in too_long[np.argsort(-quickest[too_long], kind="stable")]:
        who = " even for the quickest worker" if problem.kinds > 1 else ""
        who += f" at a confidence of {line.confidence}" * bool(line.confidence)
        time = number(problem.time(quickest[task]))
        yield f"task {problem.name(task)} takes {time}{who}, {limit}"
    if len(too_long):
        return
    for group in _groups(problem) if data.seats == 1 else ():
        work = problem.least[:, problem.number[[line.index[t] for t in group]]].sum(axis=1).max()
        if work > room:
            time = number(problem.time(work))
            yield f"tasks {some(group)} must be together and take {time}, {limit}"
    earliest = windows(problem, capacity)[BEFORE]
    for task in np.flatnonzero((data.pinned >= 0) & (earliest > data.pinned)).tolist():
        yield (
            f"task {problem.name(task)} is pinned to station {data.pinned[task] + 1}, but with "
            f"the work before it, it cannot be done before station {earliest[task] + 1}"
        )
    if problem.pooled and Bounds(problem).workers(capacity) > problem.workers:
        pool = problem.workers
        yield f"the cycle time {number(cycle_time)} needs more workers than the pool's {pool}"

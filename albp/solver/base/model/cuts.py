"""Remove what a coarse grid lets through: solutions that in truth overrun a limit by a hair.

A cut forbids only the cause of the overrun, which no true plan has. So the model still holds
every true plan, and after enough cuts its optimum is the true one.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from albp.solver.base.model.line_model import LineModel
from albp.solver.base.plan import Plan

Value = Callable[[Any], int]


def cut_off(model: LineModel, value: Value) -> bool:
    """Forbid each overrun in a solution, and say whether it has any."""
    causes = [
        [flag for flag, weight in zip(flags, weights, strict=True) if weight and value(flag)]
        for flags, weights, most in model.limited
        if sum(weight * value(flag) for flag, weight in zip(flags, weights, strict=True)) > most
    ]
    plan = model.plan(value)
    causes += model.copies.overruns(plan) if model.copies else []
    for product in range(0 if model.copies else model.problem.models):
        overloads = [] if model.sequence else _overloads(model, plan, product)
        causes += overloads or _late_chains(model, plan, product, value)
    for flags in causes:
        model.cp.add_bool_or([~flag for flag in flags])
    return bool(causes)


def _seat(model: LineModel, plan: Plan, task: int) -> tuple[int, int]:
    return int(plan.position[task]), 0 if model.frame.data.u_shaped else int(plan.lane[task])


def _overloads(model: LineModel, plan: Plan, product: int) -> list[list[Any]]:
    """Sets of tasks that are too much for a kind of worker, in any order and any seat."""
    loads, causes = defaultdict(list), []
    for task in plan.order.tolist():
        loads[_seat(model, plan, task)].append(task)
    for seat, tasks in loads.items():
        kind = plan.staff[seat]
        times = model.frame.data.times[kind, product]
        tasks.sort(key=times.__getitem__, reverse=True)
        fitting = int(times[tasks].cumsum().searchsorted(model.frame.capacity, "right"))
        if fitting < len(tasks):
            too_much = tasks[: fitting + 1]
            causes += [
                [model.staff.hired[other][kind], *(here[task] for task in too_much)]
                for other, here in model.places.seated.items()
                if here.keys() >= set(too_much)
            ]
    return causes


def _late_chains(model: LineModel, plan: Plan, product: int, value: Value) -> list[list[Any]]:
    """For each worker who ends too late, the tasks that held each other up, and who did them."""
    problem, schedule = model.problem, model.schedule
    choices = model.sequence.steps if model.sequence else []
    steps = [next(step for step in choice if value(step.flag)) for choice in choices]
    end: dict[int, int] = {}
    held_by: dict[int, int | None] = {}
    last: dict[tuple[int, int], int] = {}
    for task in plan.order.tolist():
        seat = _seat(model, plan, task)
        before = problem.edges[problem.edges[:, 1] == task, 0].tolist() if schedule else []
        ready = {other: end[other] for other in before if plan.position[other] == seat[0]}
        if seat in last:
            ready[last[seat]] = end[last[seat]] + (steps[last[seat]].setup if steps else 0)
        held_by[task] = max(ready, key=ready.__getitem__, default=None)
        duration = int(problem.data.times[plan.staff[seat], product, task])
        end[task], last[seat] = max(ready.values(), default=0) + duration, task

    def chain(task: int) -> list[Any]:
        flags = [model.staff.does(task)[plan.staff[_seat(model, plan, task)]]]
        while (other := held_by[task]) is not None:
            if steps and steps[other].to == task and (not schedule or not steps[other].turns):
                flags.append(steps[other].flag)
            elif schedule:
                flags.append(schedule.ahead(other, task))
            task = other
            flags.append(model.staff.does(task)[plan.staff[_seat(model, plan, task)]])
        return flags

    return [
        chain(task) + ([steps[task].flag] if steps else [])
        for task in last.values()
        if end[task] + (steps[task].setup if steps else 0) > model.frame.capacity
    ]

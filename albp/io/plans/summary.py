"""A balance in words and rows, the same for the terminal, the report and the workbook."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from albp.core import Balance, Line, Result, Violation, check
from albp.core.pace import reserve
from albp.core.precision import DECIMALS, number
from albp.core.timeline import Slot
from albp.io.plans.editing import today

Rows = list[dict[str, Any]]
_BETTER = {
    "stations": "has fewer stations",
    "workers": "has fewer workers",
    "cycle_time": "has a shorter cycle time",
    "moves": "moves fewer tasks",
}


class Scored(NamedTuple):
    """A balance that was made by hand, with the rules that it breaks."""

    best: Balance
    violations: Sequence[Violation] = ()

    @property
    def balances(self) -> tuple[Balance]:
        return (self.best,)

    @property
    def has_loads(self) -> bool:
        """Not with an unknown task or a worker who cannot do it, nor in a deadlock."""
        return not {v.kind for v in self.violations} & {"unknown", "worker", "ability", "deadlock"}


Answer = Result | Scored


def timed(value: float, line: Line) -> str:
    return f"{number(value)} {line.unit}".rstrip()


def text(value: Any) -> str:
    """A table's cell as a person reads it."""
    if value is None:
        return ""
    if isinstance(value, list):
        return ", ".join(value)
    return number(value) if isinstance(value, float) else str(value)


def verdict(result: Answer) -> str:
    """How good the answer is known to be, or why there is none."""
    if isinstance(result, Scored):
        broken = "; ".join(map(str, result.violations))
        return f"NOT VALID: {broken}" if broken else "valid, not proven best"
    if not result.balances:
        proven = result.status == "infeasible"
        opening = "No balance exists" if proven else "No balance was found"
        return f"{opening}: {result.reason or 'try a longer time limit'}"
    if result.status == "optimal":
        if len(result.balances) > 1:
            return "optimal: the front is complete"
        return f"optimal: no balance {_BETTER[result.objective]}"
    if result.lower_bound is None or result.gap is None:
        return "feasible, not proven best"
    if result.objective in ("stations", "workers"):
        bound = f"at least {number(result.lower_bound)} {result.objective} are needed"
    elif result.objective == "moves":
        bound = f"at least {number(result.lower_bound)} tasks must move"
    else:
        bound = f"the cycle time is at least {timed(result.lower_bound, result.best.line)}"
    return f"feasible, gap {result.gap:.1%}: {bound}"


def facts(balance: Balance, cycle_time: float | None = None) -> dict[str, str]:
    """The headline figures. `cycle_time` is the one asked for, if any."""
    line = balance.line
    found = {"Layout": line.layout, "Stations": str(balance.positions)}
    if balance.workers != balance.positions or line.parallel > 1:
        found["Workers"] = str(balance.workers)
    found["Cycle time"] = timed(balance.cycle_time, line)
    found["Efficiency"] = f"{balance.efficiency:.1%}"
    if cycle_time is not None and cycle_time > balance.cycle_time:
        found["Cycle time"] += f" ({timed(cycle_time, line)} allowed)"
        slower = balance.efficiency * balance.cycle_time / cycle_time
        found["Efficiency"] += f" ({slower:.1%} at {timed(cycle_time, line)})"
    found["Smoothness"] = timed(round(balance.smoothness, 3), line)
    found["Bottleneck"] = str(balance.bottleneck)
    if line.mix == "average":
        found["Mix"] = "average of " + ", ".join(
            f"{number(m.demand)} {m.name}" for m in line.models
        )
    if line.confidence:
        found["Confidence"] = f"{100 * line.confidence:.10g}% at each station"
    if line.has_chances:
        chance, pace = balance.chance(cycle_time), timed(cycle_time or balance.cycle_time, line)
        found["In time"] = f"{chance:.1%} of products at every station, at {pace}"
    if line.limits:
        found["Limits"] = ", ".join(f"{name} {number(most)}" for name, most in line.limits.items())
    if line.has_setups:
        found["Setup time"] = timed(balance.total_setup, line)
    if balance.cost:
        found["Cost"] = number(balance.cost)
    if line.pinned:
        found["Pinned"] = ", ".join(list(line.pinned)[:20]) + ", ..." * (len(line.pinned) > 20)
    if line.current:
        found["Moved from today"] = f"{len(moves(balance))} of {len(line.current)} tasks"
    return found


def first_tasks(line: Line, count: int = 10) -> Rows:
    """The first tasks as they were understood, for a person to hold against the file."""
    rows = []
    for at, task in enumerate(line.tasks[:count]):
        row: dict[str, Any] = {"task": task}
        if line.descriptions:
            row["description"] = line.descriptions[at]
        names = [f"time {model.name}" for model in line.models] or ["time"]
        row |= zip(names, line.times[at].reshape(-1).tolist(), strict=True)
        if line.deviations is not None:
            row["deviation"] = float(line.deviations[at])
        row["predecessors"] = [line.tasks[before] for before in line.predecessors[at]]
        if line.sides:
            row["side"] = line.sides[at]
        places = {"station": line.current, "pinned": line.pinned}
        rows.append(row | {name: given.get(task) for name, given in places.items() if given})
    return rows


def moves(balance: Balance) -> Rows:
    """The tasks that are not where they are today."""
    now = balance.line.current
    return [
        {"task": task, "from station": now[task], "to station": station.position}
        for station in balance.stations
        for task in station.all_tasks
        if now.get(task, station.position) != station.position
    ]


def before_and_after(balance: Balance, cycle_time: float | None = None) -> Rows:
    """Today's figures and loads beside the plan's; nothing if today's are unknown or the same."""
    before = today(balance.line)
    if before is None or not balance.moves:
        return []
    columns = []
    for one in (before, balance):
        figures = {k: v for k, v in facts(one).items() if k not in ("Layout", "Pinned")}
        figures["Broken rules"] = str(len(check(one, cycle_time=cycle_time)))
        loads = zip(one.stations, one.loads, strict=True)
        columns.append(figures | {f"Load of {at}": timed(load, one.line) for at, load in loads})
    names = [name for name in columns[0] | columns[1] if name != "Moved from today"]
    return [
        {"figure": name, "today": columns[0].get(name), "plan": columns[1].get(name)}
        for name in names
    ]


def station_rows(balance: Balance, cycle_time: float | None = None) -> Rows:
    """A row a worker or parallel station, against the cycle time allowed, or else reached."""
    line, cycle_time = balance.line, cycle_time or balance.cycle_time
    loads, setups, rows = balance.loads, balance.setups, []
    chances = balance.chances(cycle_time) if line.has_chances else [1] * len(loads)
    amounts = {f"used {name}": balance.amounts(name) for name in line.limits}
    for at, station in enumerate(balance.stations):
        kept = reserve(line, station)
        rows.append(
            {
                "station": station.position,
                "side": station.side,
                "worker": station.worker,
                "copies": station.copies,
                "load": round(loads[at], DECIMALS),
                "setup": setups[at],
                "reserve": round(kept, 3),
                "idle": round(
                    station.copies * cycle_time - loads[at] - kept, 3 if kept else DECIMALS
                )
                + 0.0,
                "chance": round(chances[at], 4),
                **{name: used[at] for name, used in amounts.items()},
                "tasks": ", ".join(station.tasks),
                "exit tasks": ", ".join(station.exit_tasks),
            }
        )
    return _relevant(rows, line)


def overruns(balance: Balance, cycle_time: float | None = None) -> Rows:
    """Under the average mix, by how much each model takes longer than each station has."""
    by_model = balance.overruns(cycle_time) if balance.line.mix == "average" else {}
    return [
        {"station": station.position}
        | {f"overrun {name}": over[at] for name, over in by_model.items()}
        for at, station in enumerate(balance.stations if by_model else ())
    ]


def stacks(balance: Balance) -> list[list[Slot]]:
    """What a chart shows of each station: its worst model, or the mean of the average mix."""
    by_station = zip(*balance.timelines, strict=True)
    if balance.line.mix == "each":
        return [max(models, key=lambda s: s[-1].finish + s[-1].setup) for models in by_station]
    demands = [model.demand for model in balance.line.models]
    return [
        [
            Slot(slots[0].task, *np.average([slot[1:] for slot in slots], 0, demands))
            for slots in zip(*models, strict=True)
        ]
        for models in by_station
    ]


def model_loads(balance: Balance) -> dict[str, list[float]]:
    """Under the average mix, each model's load at each station, for one of its copies."""
    line = balance.line
    return {
        model.name: [
            (slots[-1].finish + slots[-1].setup) / line.scale / station.copies
            for station, slots in zip(balance.stations, stations, strict=True)
        ]
        for model, stations in zip(line.models, balance.timelines, strict=False)
        if line.mix == "average"
    }


def task_rows(balance: Balance) -> list[Rows]:
    """For each worker, a row a task in working order."""
    line = balance.line
    sheets = []
    for station, *by_model in zip(balance.stations, *balance.timelines, strict=True):
        rows = [
            {
                "station": station.position,
                "side": station.side,
                "worker": station.worker,
                "copies": station.copies,
                "leg": "entrance" if step < len(station.tasks) else "exit",
                "task": task,
                "description": line.descriptions[line.index[task]] if line.descriptions else None,
                **_timing(line, [slots[step] for slots in by_model]),
                "deviation": None
                if line.deviations is None
                else float(line.deviations[line.index[task]]),
                **{f"used {name}": line.amounts[name][line.index[task]] for name in line.limits},
            }
            for step, task in enumerate(station.all_tasks)
        ]
        sheets.append(_relevant(rows, line))
    return sheets


def _timing(line: Line, slots: Sequence[Slot]) -> dict[str, float]:
    times = [(slot.finish - slot.start) / line.scale for slot in slots]
    setup = {"setup": slots[0].setup / line.scale}
    if line.models:
        return {f"time {m.name}": time for m, time in zip(line.models, times, strict=True)} | setup
    start, finish = slots[0].start / line.scale, slots[0].finish / line.scale
    return {"time": times[0], "start": start, "finish": finish} | setup


def _relevant(rows: Rows, line: Line) -> Rows:
    used = {
        "side": line.layout == "two-sided",
        "worker": bool(line.workers),
        "copies": line.parallel > 1,
        "reserve": line.confidence is not None,
        "chance": line.has_chances,
        "deviation": line.has_chances,
        "leg": line.layout == "u",
        "exit tasks": line.layout == "u",
        "setup": line.has_setups,
        "description": line.descriptions is not None,
    }
    return [{key: value for key, value in row.items() if used.get(key, True)} for row in rows]


def front_rows(balances: Sequence[Balance]) -> Rows:
    """A row a point of a Pareto front."""
    rows = []
    for balance in balances:
        row: dict[str, Any] = {"stations": balance.positions, "cycle time": balance.cycle_time}
        if balance.line.has_setups:
            row["setup time"] = balance.total_setup
        if any(worker.cost for worker in balance.line.workers):
            row["cost"] = balance.cost
        rows.append(row | {"efficiency": f"{balance.efficiency:.1%}"})
    return rows

"""Pictures of one balance: station loads, the U, and the Gantt chart."""

import textwrap
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator

from albp.core import Balance, Station
from albp.core.pace import reserve
from albp.core.precision import number
from albp.io.plans import summary
from albp.io.plans.editing import today
from albp.plots.style import (
    BLUE,
    COLUMN,
    GREEN,
    GREY,
    ORANGE,
    PAGE,
    PALE,
    PURPLE,
    RED,
    SKY,
    canvas,
    legend,
    plain,
    styled,
    time_label,
)

DETAILED_STATIONS = 60  # beyond this, single tasks are not drawn
U_STATIONS = 10
_SETUP: dict[str, Any] = {"fc": ORANGE, "ec": "#7A5400", "hatch": "xxxxx", "lw": 0}
_RESERVE: dict[str, Any] = {"fc": "white", "ec": GREEN, "hatch": "\\" * 5, "lw": 0}


def balance(balance: Balance, cycle_time: float | None = None) -> Figure:
    """The picture that suits the balance's layout."""
    layout = balance.line.layout
    if layout in ("two-sided", "multi-manned") and len(balance.stations) <= DETAILED_STATIONS:
        return gantt(balance, cycle_time)
    if layout == "u" and balance.positions <= U_STATIONS:
        return u_layout(balance)
    return loads(balance, cycle_time)


def loads(balance: Balance, cycle_time: float | None = None) -> Figure:
    """A bar a worker: tasks, setups, reserve and idle time; below it, a panel for each limit.

    It shows the model that is worst there, or the average mix. Copies share their station's bar.
    """
    line, count = balance.line, len(balance.stations)
    limit = balance.cycle_time if cycle_time is None else cycle_time
    before = today(line) if balance.moves and count == balance.positions else None
    before = before if before and len(before.stations) == before.positions else None
    models, places = summary.model_loads(balance), np.arange(1, count + 1)
    tops = (before.cycle_time if before else 0, *map(max, models.values()))
    top = 1.04 * max(limit, balance.cycle_time, *tops) or 1
    reserves = [reserve(line, station) for station in balance.stations]
    copies = [station.copies for station in balance.stations]
    total, setups, kept = np.divide([balance.loads, balance.setups, reserves], copies)
    wide = count > 4 or line.workers or line.has_setups or line.is_paced
    width, below = PAGE if wide else COLUMN, len(line.limits)
    with styled():
        size, heights = (width, 3.2 + 0.9 * below), [3] + [1] * below
        figure, panels = canvas(
            1 + below, size=size, sharex=True, squeeze=False, height_ratios=heights
        )
        axes = panels[0, 0]
        if count > DETAILED_STATIONS:
            layers = (np.full(count, limit), total + kept, total, total - setups)
            for height, colour in zip(layers, (PALE, GREEN, ORANGE, SKY), strict=True):
                axes.stairs(height, np.arange(count + 1) + 0.5, fill=True, color=colour)
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        else:
            axes.bar(places, np.maximum(0, limit - total), bottom=total, color=PALE)
            axes.bar(places, setups, bottom=total - setups, **_SETUP)
            if line.confidence:
                axes.bar(places, kept, bottom=total, **_RESERVE)
            _stack_tasks(axes, balance, top, max(2, int((width - 0.6) / count * 13)))
        axes.axhline(limit, color=RED, ls="--", lw=1.2)
        shown = "load of a copy" if line.parallel > 1 else "load"
        axes.set(ylabel=time_label(shown, line), ylim=(0, top))
        marks = [Patch(**_RESERVE, label="reserve")] if line.confidence else []
        for (name, model_loads), marker in zip(models.items(), cycle("v^so")):
            look = {"c": "black", "mfc": "white", "ms": 4, "label": _short(name, 16)}
            marks += axes.plot(places - 0.32, model_loads, marker, **look)
        if before:
            where = np.add([station.position for station in before.stations], 0.32)
            marks += axes.plot(where, before.loads, "D", c="black", ms=4, label="today's load")
        _key(axes, balance, limit, *marks)
        for panel, (name, most) in zip(panels[1:, 0], line.limits.items(), strict=True):
            panel.bar(places, balance.amounts(name), color=GREY)
            panel.axhline(most, color=RED, ls="--", lw=1.2)
            panel.set_ylabel(_short(name, 14))
        for panel in panels.flat:
            panel.grid(axis="x", visible=False)
        across = "station, and its worker" if line.workers else "station"
        across += ", and its copies" * (max(copies, default=1) > 1 and count <= DETAILED_STATIONS)
        many = count > DETAILED_STATIONS and count != balance.positions
        panels[-1, 0].set_xlabel("worker" if many else across)
        if 12 < count <= DETAILED_STATIONS:
            panels[-1, 0].tick_params("x", rotation=90)
    return figure


def _stack_tasks(axes: Any, balance: Balance, top: float, letters: int) -> None:
    count = len(balance.stations)
    stacks = zip(balance.stations, summary.stacks(balance), strict=True)
    for place, (station, slots) in enumerate(stacks, 1):
        times = np.array([slot.finish - slot.start for slot in slots])
        times = times / balance.line.scale / station.copies
        ends = times.cumsum()
        if len(slots) > 100:
            axes.bar(place, ends[-1], color=SKY)
            continue
        axes.bar(place, times, bottom=ends - times, color=SKY, ec="white", lw=0.8)
        for slot, time, end in zip(slots, times, ends, strict=True):
            if time > 0.045 * top and count <= 30:
                _write(axes, place, end - time / 2, _short(slot.task, letters))
    joint = "\n" if count <= 12 else " "
    names = [_name(station, joint, max(letters, 6)) for station in balance.stations]
    axes.set_xticks(range(1, count + 1), names, size=7)


def gantt(balance: Balance, cycle_time: float | None = None) -> Figure:
    """Each worker's cycle, with the waiting for other workers; a panel a model."""
    line, count = balance.line, len(balance.stations)
    limit = balance.cycle_time if cycle_time is None else cycle_time
    rooms = [limit * station.copies for station in balance.stations]
    ends = (s[-1].finish + s[-1].setup for stations in balance.timelines for s in stations)
    right = 1.02 * max(*rooms, limit, max(ends, default=0) / line.scale) or 1
    models = len(balance.timelines)
    positions = [station.position for station in balance.stations]
    names = [_name(station, " ", 16) for station in balance.stations]
    for row, station in enumerate(balance.stations):
        if not (station.side or station.worker) and positions.count(station.position) > 1:
            names[row] += f", worker {row - positions.index(station.position) + 1}"
    room = 72 * (PAGE - 0.5) - 5 * max(map(len, names))  # points, for the whole cycle
    borders = np.flatnonzero(np.diff(positions)) + 0.5
    with styled():
        size = (PAGE, min(0.8 + models * (0.34 * count + 0.25), 40))
        figure, panels = canvas(models, size=size, sharex=True, squeeze=False)
        for model, (axes, stations) in enumerate(zip(panels.flat, balance.timelines, strict=True)):
            for row, slots in enumerate(stations):
                times = np.array([slot[1:] for slot in slots]).reshape(-1, 3) / line.scale
                starts, finishes, setups = times.T
                free = np.append(0, finishes + setups)[:-1]
                band = (row - 0.38, 0.76)
                axes.broken_barh([(0, rooms[row])], band, fc=PALE)
                for low, high, look in (
                    (free, starts, {"fc": "white", "ec": PURPLE, "hatch": "////", "lw": 0}),
                    (finishes, finishes + setups, _SETUP),
                    (starts, finishes, {"fc": SKY, "ec": "white"}),
                ):
                    axes.broken_barh(np.column_stack([low, high - low])[high > low], band, **look)
                for slot, start, finish in zip(slots, starts, finishes, strict=True):
                    _label(
                        axes, slot.task, (start + finish) / 2, row, (finish - start) / right * room
                    )
            axes.hlines(borders, 0, right, color=GREY, lw=0.6)
            axes.set_yticks(range(count), names)
            axes.set(xlim=(0, right), ylim=(count - 0.5, -0.5), ylabel="station")
            axes.axvline(limit, color=RED, ls="--", lw=1.2)
            axes.grid(visible=False)
            if line.models:
                axes.set_title(f"model {plain(line.models[model].name)}", loc="left")
        axes.set_xlabel(time_label("time in the cycle", line))
        _key(axes, balance, limit, Patch(fc="white", ec=PURPLE, hatch="////", label="waiting"))
    return figure


def u_layout(balance: Balance) -> Figure:
    """The line from above: products come in along the top and go out along the bottom."""
    count = balance.positions
    size = 8 if count <= 6 else 6.5
    letters = int(max(PAGE / (count + 1), 0.6) * 100 / size)
    with styled():
        figure, axes = canvas(size=(max(PAGE, 0.6 * (count + 1)), 2.9))
        axes.set_axis_off()
        axes.set(xlim=(0, count + 1.05), ylim=(-1.6, 1.6))
        turn = np.linspace(np.pi / 2, -np.pi / 2, 30)
        track = [0.25, *(count + 0.55 + 0.4 * np.cos(turn)), 0.25], [1, *np.sin(turn), -1]
        axes.plot(*track, color="#BBBBBB", lw=5, zorder=0)
        for y, marker, word in ((1, ">", "in"), (-1, "<", "out")):
            axes.plot(0.25, y, marker, color=GREY, ms=11)
            _write(axes, 0.25, 0.72 * y, word, size=9)
        for station, load, pace in zip(balance.stations, balance.loads, balance.paces, strict=True):
            x, edge = station.position, RED if pace == balance.cycle_time else GREY
            axes.add_patch(Rectangle((x - 0.46, -1.55), 0.92, 3.1, fc="none", ec=edge, ls=":"))
            for y, tasks in ((1, station.tasks), (-1, station.exit_tasks)):
                if tasks:
                    axes.add_patch(
                        Rectangle((x - 0.42, y - 0.47), 0.84, 0.94, fc="#D5ECF9", ec=BLUE)
                    )
                    lines = textwrap.wrap(", ".join(tasks), letters, max_lines=6, placeholder=" …")
                    _write(axes, x, y, plain("\n".join(lines)), size=size)
            worker = [] if station.worker is None else [f"({_short(station.worker, letters - 1)})"]
            worker += [f"{station.copies} copies"] * (station.copies > 1)
            facts = [f"station {x}", *worker, f"load {number(round(load, 2))}"]
            _write(axes, x, 0, "\n".join(facts), size=size, color=RED if edge == RED else "black")
        time = f"{number(balance.cycle_time)} {plain(balance.line.unit) or 'time units'}"
        staff = ", (worker)" if balance.line.workers else ""
        axes.set_title(f"Tasks in working order{staff}; cycle time {time}", loc="left")
    return figure


def _write(axes: Any, x: float, y: float, text: str, size: float = 7, **options: Any) -> None:
    axes.text(x, y, text, ha="center", va="center", size=size, in_layout=False, **options)


def _label(axes: Any, task: str, x: float, y: float, points: float) -> None:
    """Name a task inside its bar of this width: level if that fits, else upright, else not."""
    letters = int((points - 2) / 4.8)
    if letters >= min(len(task), 5):
        _write(axes, x, y, _short(task, letters))
    elif points >= 5.5:
        _write(axes, x, y, _short(task, 4), size=min(6.5, points - 0.5), rotation=90)


def _short(text: str, letters: int) -> str:
    return plain(text if len(text) <= letters else text[: letters - 1] + "…")


def _name(station: Station, joint: str, letters: int) -> str:
    place = f"{station.position}{(station.side or ' ')[0].upper()}".strip()
    place += f"{joint}×{station.copies}" * (station.copies > 1)
    return place if station.worker is None else f"{place}{joint}({_short(station.worker, letters)})"


def _key(axes: Any, balance: Balance, limit: float, *more: Any) -> None:
    setup = [Patch(**_SETUP, label="setups")] if balance.line.has_setups else []
    dashes = Line2D([], [], color=RED, ls="--", label=f"cycle time {number(limit)}")
    idle = Patch(color=PALE, label="idle")
    legend(axes, [Patch(color=SKY, label="tasks"), *setup, *more, idle, dashes])

"""Pictures of one balance: station loads, the U, and the Gantt chart."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator

from albp.core import Balance, Station
from albp.core.precision import number
from albp.io.plans.editing import today
from albp.plots.style import (
    BLUE,
    COLUMN,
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


def balance(balance: Balance, cycle_time: float | None = None) -> Figure:
    """The picture that suits the balance's layout."""
    layout = balance.line.layout
    if layout in ("two-sided", "multi-manned") and len(balance.stations) <= DETAILED_STATIONS:
        return gantt(balance, cycle_time)
    if layout == "u" and balance.positions <= U_STATIONS:
        return u_layout(balance)
    return loads(balance, cycle_time)


def loads(balance: Balance, cycle_time: float | None = None) -> Figure:
    """A bar a worker: tasks, setups and idle time, for the model that is worst there."""
    line, count = balance.line, len(balance.stations)
    limit = balance.cycle_time if cycle_time is None else cycle_time
    before = today(line) if balance.moves and count == balance.positions else None
    before = before if before and len(before.stations) == before.positions else None
    top = 1.04 * max(limit, balance.cycle_time, before.cycle_time if before else 0) or 1
    total, setups = np.array(balance.loads), np.array(balance.setups)
    width = PAGE if count > 4 or line.workers or line.has_setups else COLUMN
    with styled():
        figure, axes = canvas(size=(width, 3.2))
        if count > DETAILED_STATIONS:
            edges = np.arange(count + 1) + 0.5
            for height, colour in ((np.full(count, limit), PALE), (total, ORANGE)):
                axes.stairs(height, edges, fill=True, color=colour)
            axes.stairs(total - setups, edges, fill=True, color=SKY)
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        else:
            places = np.arange(1, count + 1)
            axes.bar(places, np.maximum(0, limit - total), bottom=total, color=PALE)
            axes.bar(places, setups, bottom=total - setups, **_SETUP)
            letters = max(2, int((width - 0.6) / count * 13))
            for place, models in enumerate(zip(*balance.timelines, strict=True), 1):
                slots = max(models, key=lambda slots: sum(s.finish - s.start for s in slots))
                times = np.array([slot.finish - slot.start for slot in slots]) / line.scale
                ends = times.cumsum()
                if len(slots) > 100:
                    axes.bar(place, ends[-1], color=SKY)
                    continue
                axes.bar(place, times, bottom=ends - times, color=SKY, ec="white", lw=0.8)
                for slot, time, end in zip(slots, times, ends, strict=True):
                    if time > 0.045 * top and count <= 30:
                        _write(axes, place, end - time / 2, _short(slot.task, letters))
            joint, turn = ("\n", 0) if count <= 12 else (" ", 90)
            names = [_name(station, joint, max(letters, 6)) for station in balance.stations]
            axes.set_xticks(places, names, size=7, rotation=turn)
        axes.axhline(limit, color=RED, ls="--", lw=1.2)
        axes.grid(axis="x", visible=False)
        across = "station, and its worker" if line.workers else "station"
        many = count > DETAILED_STATIONS and count != balance.positions
        axes.set(
            xlabel="worker" if many else across, ylabel=time_label("load", line), ylim=(0, top)
        )
        marks = []
        if before:
            where = [station.position for station in before.stations]
            marks = axes.plot(
                np.add(where, 0.32), before.loads, "D", c="black", ms=4, label="today's load"
            )
        _key(axes, balance, limit, *marks)
    return figure


def gantt(balance: Balance, cycle_time: float | None = None) -> Figure:
    """Each worker's cycle, with the waiting for other workers; a panel a model."""
    line, count = balance.line, len(balance.stations)
    limit = balance.cycle_time if cycle_time is None else cycle_time
    right = 1.02 * max(limit, balance.cycle_time) or 1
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
                axes.broken_barh([(0, limit)], band, fc=PALE)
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
        for station, load in zip(balance.stations, balance.loads, strict=True):
            x, edge = station.position, RED if load == balance.cycle_time else GREY
            axes.add_patch(Rectangle((x - 0.46, -1.55), 0.92, 3.1, fc="none", ec=edge, ls=":"))
            for y, tasks in ((1, station.tasks), (-1, station.exit_tasks)):
                if tasks:
                    axes.add_patch(
                        Rectangle((x - 0.42, y - 0.47), 0.84, 0.94, fc="#D5ECF9", ec=BLUE)
                    )
                    lines = textwrap.wrap(", ".join(tasks), letters, max_lines=6, placeholder=" …")
                    _write(axes, x, y, plain("\n".join(lines)), size=size)
            worker = [] if station.worker is None else [f"({_short(station.worker, letters - 1)})"]
            facts = [f"station {x}", *worker, f"load {number(round(load, 2))}"]
            _write(axes, x, 0, "\n".join(facts), size=size, color=RED if edge == RED else "black")
        cycle = (
            f"cycle time {number(balance.cycle_time)} {plain(balance.line.unit) or 'time units'}"
        )
        staff = ", (worker)" if balance.line.workers else ""
        axes.set_title(f"Tasks in working order{staff}; {cycle}", loc="left")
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
    return place if station.worker is None else f"{place}{joint}({_short(station.worker, letters)})"


def _key(axes: Any, balance: Balance, limit: float, *more: Any) -> None:
    setup = [Patch(**_SETUP, label="setups")] if balance.line.has_setups else []
    cycle = Line2D([], [], color=RED, ls="--", label=f"cycle time {number(limit)}")
    idle = Patch(color=PALE, label="idle")
    legend(axes, [Patch(color=SKY, label="tasks"), *setup, *more, idle, cycle])

"""The precedence graph, drawn in layers from left to right (after Sugiyama et al. 1981)."""

from collections import defaultdict
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from albp.core import Balance, Line
from albp.core.precision import number
from albp.plots.style import COLOURS, GREY, PAGE, PALE, SKY, canvas, plain, styled, time_label

LABELLED_TASKS = 320  # beyond this, tasks are dots and arcs are straight
SWEEPS = 8
SMALLEST = 0.8  # of the usual type size
PAGE_HEIGHT = 9  # inches


def graph(subject: Line | Balance) -> Figure:
    """Tasks with their standard times and sides. For a balance, each is marked with its station."""
    line = subject.line if isinstance(subject, Balance) else subject
    stations = subject.stations if isinstance(subject, Balance) else ()
    position = {task: station.position for station in stations for task in station.all_tasks}
    labelled = len(line) <= LABELLED_TASKS
    points, routes = _layout(line, labelled)
    columns, rows = np.ptp(points, axis=0) + 1
    names = [task if len(task) <= 14 else task[:13] + "…" for task in line.tasks]
    notes = [number(round(time, 2)) for time in line.standard_times]
    key = time_label("time", line)
    if line.layout == "two-sided" and line.sides is not None:
        notes = [f"{note} {side[0].upper()}" for note, side in zip(notes, line.sides, strict=True)]
        key += " and side (Left, Right, Either)"
    if position:
        notes = [
            f"{note} @{position[task]}" if task in position else note
            for note, task in zip(notes, line.tasks, strict=True)
        ]
        key += " @station"
    box = 0.12 + 0.075 * max(map(len, names))  # inches
    pitch = max(box + 0.24, 0.08 + 0.06 * max(map(len, notes)))
    height = rows * 0.42 + 0.15
    # A long graph is folded into strips, to stay legible at a page's width. A huge one cannot be.
    strips = int(np.ceil(columns * pitch * SMALLEST / PAGE))
    across = np.ceil(columns / strips)
    shrink = min(1, PAGE / (across * pitch))
    size = PAGE, strips * height * shrink + 0.25
    if size[1] > PAGE_HEIGHT:
        strips, across, (widest, tallest) = 1, columns, (36, 24) if labelled else (PAGE, 5)
        size = min(max(columns * pitch, PAGE), widest), min(height, tallest)
        shrink = min(1, size[0] / (columns * pitch), size[1] / height)
    unplaced = PALE if position else SKY
    colours = [COLOURS[(position[t] - 1) % 7] if t in position else unplaced for t in line.tasks]
    reach = (box / 2 * shrink + 0.04) * across / size[0] * labelled
    with styled():
        figure, grid = canvas(strips, size=size, squeeze=False)
        for strip, axes in enumerate(grid.flat):
            axes.set_axis_off()
            left = strip * across - 0.5
            axes.set(xlim=(left, left + across), ylim=(rows - 0.2, -0.6))
            _arcs(axes, points, routes, reach, shrink * labelled)
        if not labelled:
            axes.scatter(*points.T, s=4, c=colours, zorder=3)
        tasks = zip(names if labelled else (), notes, points, colours, strict=False)
        for name, note, (x, y), colour in tasks:
            write = partial(grid.flat[int(x // across)].text, x, ha="center", in_layout=False)
            frame = {"boxstyle": "round,pad=0.3", "fc": _tint(colour), "ec": colour}
            write(y, plain(name), va="center", size=8 * shrink, bbox=frame)
            backing = {"fc": "white", "ec": "none", "pad": 0.3, "alpha": 0.8}
            write(y + 0.3, note, va="top", size=7 * shrink, bbox=backing)
        title = plain(line.name) + (f". Below each task: {key}" if labelled else "")
        grid[0, 0].set_title(title.removeprefix(". "), loc="left", size=7, color=GREY)
    return figure


def _arcs(
    axes: Any, points: np.ndarray, routes: list[list[int]], reach: float, head: float
) -> None:
    """Arcs run level through a layer and climb only between layers, clear of every task."""
    ports = np.array([[-reach, 0], [reach, 0]])
    arcs = [[points[r[0]], *(points[r, None] + ports).reshape(-1, 2)[1:-1]] for r in routes]
    axes.add_collection(LineCollection(arcs, colors="#888", lw=0.7), autolim=False)
    if head and routes:
        ends = np.unique([arc[-1] for arc in arcs], axis=0)
        axes.plot(*ends.T, ls="", marker=">", ms=4 * head, mew=0, color="#333", zorder=2)


def _tint(colour: str) -> tuple[float, ...]:
    return tuple(0.7 + 0.3 * int(colour[at : at + 2], 16) / 255 for at in (1, 3, 5))


def _layout(line: Line, bend: bool) -> tuple[np.ndarray, list[list[int]]]:
    """A point for each task and each bend, and each arc as a list of those points."""
    layer = [0] * len(line)
    for task in line.order:
        layer[task] = max((layer[before] + 1 for before in line.predecessors[task]), default=0)
    for task in reversed(line.order):  # shorten arcs: slide forward where more leave than arrive
        if len(line.successors[task]) > len(line.predecessors[task]):
            layer[task] = min(layer[after] for after in line.successors[task]) - 1
    # A long arc gets a place of its own in each layer that it crosses, so it hides behind no task.
    bend = bend and sum(layer[head] - layer[tail] for tail, head in line.edges) < 5000
    routes = []
    for tail, head in line.edges.tolist():
        crossed = range(layer[tail] + 1, layer[head]) if bend else range(0)
        routes.append([tail, *range(len(layer), len(layer) + len(crossed)), head])
        layer += crossed
    left, right, members = defaultdict(list), defaultdict(list), defaultdict(list)
    for route in routes:
        for one, other in pairwise(route):
            right[one].append(other)
            left[other].append(one)
    for node, column in enumerate(layer):
        members[column].append(node)
    y = [0.0] * len(layer)
    for sweep in range(SWEEPS if bend else 1):
        neighbours = right if sweep % 2 else left
        for column in sorted(members, reverse=bool(sweep % 2)):
            wish = {
                node: sum(y[n] for n in neighbours[node]) / len(neighbours[node])
                if neighbours[node]
                else y[node]
                for node in members[column]
            }
            members[column].sort(key=wish.__getitem__)
            heights = [1.0 if node < len(line) else 0.3 for node in members[column]]
            spread = _spread([wish[node] for node in members[column]], heights)
            for node, place in zip(members[column], spread, strict=True):
                y[node] = place
    points = np.column_stack([layer, y])
    return points - points.min(axis=0), routes


def _spread(wishes: list[float], heights: list[float]) -> np.ndarray:
    """The places nearest to the sorted wishes at which no two nodes overlap."""
    from scipy.optimize import isotonic_regression

    stacked = np.cumsum(heights) - np.array(heights) / 2
    return isotonic_regression(np.array(wishes) - stacked).x + stacked

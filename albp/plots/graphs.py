"""The precedence graph, drawn in layers from left to right (after Sugiyama et al. 1981)."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from albp.core import Balance, Line
from albp.core.precision import number
from albp.plots.style import COLOURS, GREY, SKY, canvas, plain, styled, time_label

LABELLED_TASKS = 320  # beyond this, tasks are dots and arcs are straight
SWEEPS = 8


def graph(subject: Line | Balance) -> Figure:
    """Tasks with their standard times. For a balance, each is coloured by its station."""
    line = subject.line if isinstance(subject, Balance) else subject
    stations = subject.stations if isinstance(subject, Balance) else ()
    position = {task: station.position for station in stations for task in station.all_tasks}
    labelled = len(line) <= LABELLED_TASKS
    points, routes = _layout(line, labelled)
    columns, rows = np.ptp(points, axis=0) + 1
    pitch = 0.38 + 0.065 * min(max(2, *map(len, line.tasks)), 14)
    pitch = max(pitch, 0.62) if position else pitch
    natural = np.array([max(columns * pitch, 4.5), rows * 0.46 + 0.5])
    size = np.minimum(natural, (36, 24) if labelled else (14, 9))
    shrink = float((size / natural).min())
    colours = [COLOURS[(position[t] - 1) % 7] if t in position else SKY for t in line.tasks]
    with styled():
        figure, axes = canvas(size=(size[0], size[1]))
        axes.set_axis_off()
        axes.set(xlim=(-0.5, columns - 0.5), ylim=(rows - 0.2, -0.6))
        # Arcs run level through a layer and climb only between layers, clear of every task.
        ports = np.array([[-0.27, 0], [0.27, 0]]) * labelled
        arcs = [
            [points[r[0]], *(points[r, None] + ports).reshape(-1, 2)[1:-1], points[r[-1]]]
            for r in routes
        ]
        axes.add_collection(LineCollection(arcs, colors="#999", lw=0.7))
        if not labelled:
            axes.scatter(*points.T, s=4, c=colours, zorder=3)
        for task, time, (x, y), colour in zip(
            line.tasks if labelled else (), line.standard_times, points, colours, strict=False
        ):
            fill = _tint(colour)
            box = {"boxstyle": "round,pad=0.3", "fc": fill, "ec": colour}
            name = plain(task if len(task) <= 14 else task[:13] + "…")
            axes.text(x, y, name, ha="center", va="center", size=8.5 * shrink, bbox=box)
            note = number(round(time, 2)) + (f" @{position[task]}" if task in position else "")
            backing = {"fc": "white", "ec": "none", "pad": 0.3, "alpha": 0.8}
            axes.text(x, y + 0.3, note, ha="center", va="top", size=7 * shrink, bbox=backing)
        below = time_label("time", line) + (" @station" if position else "")
        key = f"; below each task: {below}" if labelled else ""
        axes.set_title(f"{plain(line.name)}: left to right{key}", loc="left", size=8, color=GREY)
    return figure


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

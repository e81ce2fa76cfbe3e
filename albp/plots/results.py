"""Pictures of experiments: fronts, convergence, comparisons and Taguchi effects."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from albp.plots.style import (
    COLOURS,
    DASHES,
    GREY,
    HATCHES,
    MARKERS,
    PAGE,
    RED,
    canvas,
    legend,
    plain,
    styled,
)

if TYPE_CHECKING:
    import pandas as pd


def fronts(
    fronts: Mapping[str, ArrayLike],
    xlabel: str = "cycle time (time units)",
    ylabel: str = "wages (cost units)",
) -> Figure:
    """Pareto fronts of two minimised objectives, each with the edge of what it dominates."""
    with styled():
        figure, axes = canvas()
        for (name, front), marker in zip(fronts.items(), cycle(MARKERS)):
            x, y = np.unique(np.reshape(front, (-1, 2)), axis=0).T
            axes.step(x, y, where="post", marker=marker, mfc="none", lw=0.8, label=plain(name))
        axes.set(xlabel=xlabel, ylabel=ylabel)
        legend(axes)
    return figure


def convergence(
    histories: Mapping[str, Sequence[ArrayLike]],
    ylabel: str = "best cycle time (time units)",
    xlabel: str = "evaluations",
    *,
    until: float | None = None,
    log: bool = False,
) -> Figure:
    """The median best value over runs, with the band between the quartiles.

    Each name has a list of histories: rows that begin (effort, value), one an improvement.
    """
    runs = {name: [np.asarray(run, float) for run in many] for name, many in histories.items()}
    end = until or max(run[-1, 0] for many in runs.values() for run in many)
    with styled():
        figure, axes = canvas()
        for (name, many), dashes in zip(runs.items(), cycle(DASHES)):
            x = (np.geomspace if log else np.linspace)(max(run[0, 0] for run in many), end, 300)
            rows = [np.maximum(0, np.searchsorted(run[:, 0], x, "right") - 1) for run in many]
            values = [run[at, 1] for run, at in zip(many, rows, strict=True)]
            low, median, high = np.percentile(values, [25, 50, 75], axis=0)
            (drawn,) = axes.plot(x, median, ls=dashes, label=plain(name))
            axes.fill_between(x, low, high, color=drawn.get_color(), alpha=0.15, lw=0)
        axes.set(xlabel=xlabel, ylabel=ylabel, xscale="log" if log else "linear")
        legend(axes)
    return figure


def bars(
    runs: pd.DataFrame,
    y: str,
    ylabel: str,
    *,
    x: str = "instance",
    hue: str = "algorithm",
    published: pd.DataFrame | None = None,
    shared_scale: bool = True,
) -> Figure:
    """Means with 95% intervals; `published`, with the same columns, gets a panel beside ours."""
    panels = {"ours": runs} if published is None else {"ours": runs, "published": published}
    kinds = list(dict.fromkeys(kind for frame in panels.values() for kind in frame[hue]))
    groups = list(dict.fromkeys(group for frame in panels.values() for group in frame[x]))
    looks = {
        kind: {"fc": colour, "hatch": hatch, "ec": "black", "lw": 0.4, "label": plain(kind)}
        for kind, colour, hatch in zip(kinds, cycle(COLOURS[:-1]), cycle(HATCHES))
    }
    stacked = len(groups) * len(kinds) > 27  # side by side, the bars would be hairs
    shape = (len(panels), 1) if stacked else (1, len(panels))
    with styled():
        size = (PAGE, 1.1 + 1.8 * shape[0])
        figure, grid = canvas(*shape, size, sharex=True, sharey=shared_scale, squeeze=False)
        for axes, (title, frame) in zip(grid.flat, panels.items(), strict=True):
            present = [kind for kind in kinds if (frame[hue] == kind).any()]
            width = 0.8 / len(present)
            for (group, kind), values in frame.groupby([x, hue], observed=True)[y]:
                place = groups.index(group) - 0.4 + (present.index(kind) + 0.5) * width
                axes.bar(place, values.mean(), width, **looks[kind])
                axes.plot([place, place], _interval(values, frame[y]), color="black", lw=0.8)
            crowded = max(len(str(g)) + 2 for g in groups) * len(groups) > 13 * PAGE / shape[1]
            slant = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
            axes.set_xticks(range(len(groups)), map(plain, groups), **slant)
            axes.set_title(title if len(panels) > 1 else "")
            axes.grid(visible=False, axis="x")
        for axes in grid[:, 0]:
            axes.set_ylabel(textwrap.fill(ylabel, 30))
        legend(axes, [Patch(**look) for look in looks.values()])
    return figure


def curves(
    runs: pd.DataFrame, x: str, y: str, xlabel: str, ylabel: str, *, hue: str | None = None
) -> Figure:
    """The mean of `y` against `x` with its 95% interval; a curve for each value of `hue`."""
    with styled():
        figure, axes = canvas()
        groups = runs.groupby(hue, sort=False) if hue else [("", runs)]
        for (name, frame), marker, dashes in zip(groups, cycle(MARKERS), cycle(DASHES)):
            values = frame.groupby(x)[y]
            means = values.mean()
            (drawn,) = axes.plot(means, marker=marker, ls=dashes, ms=4, label=plain(name))
            low, high = np.array([_interval(group, frame[y]) for _, group in values]).T
            axes.fill_between(means.index, low, high, color=drawn.get_color(), alpha=0.15, lw=0)
        axes.set(xlabel=xlabel, ylabel=ylabel)
        if hue:
            legend(axes)
    return figure


def main_effects(effects: pd.DataFrame, column: str, ylabel: str) -> Figure:
    """A panel a factor, from `taguchi.effects`; the level with the best S/N ratio is ringed."""
    factors = effects.groupby("factor", sort=False)
    with styled():
        size = (PAGE, 2.2)
        figure, grid = canvas(1, len(factors), size, sharey=True, squeeze=False)
        for axes, (factor, levels) in zip(grid.flat, factors, strict=True):
            best = int(levels["sn_ratio"].argmax())
            axes.axhline(effects[column].mean(), color=GREY, ls=":", lw=1)
            axes.plot([plain(level) for level in levels["level"]], levels[column], "o-")
            axes.plot(best, levels[column].iloc[best], "o", ms=12, mfc="none", color=RED)
            axes.set_xlabel(plain(factor).replace("_", " "))
            axes.margins(0.15)
        grid[0, 0].set_ylabel(ylabel)
    return figure


def _interval(values: pd.Series, every: pd.Series) -> tuple[float, float]:
    """The mean's 95% interval. It stays above 0, and below 1, if `every` value of its kind does."""
    from scipy import stats

    values = values.dropna()
    half = stats.t.ppf(0.975, len(values) - 1) * values.sem() if len(values) > 1 else 0.0
    floor = 0 if every.min() >= 0 else -np.inf
    ceiling = 1 if floor == 0 and every.max() <= 1 else np.inf
    return max(floor, values.mean() - half), min(ceiling, values.mean() + half)

"""Pictures of experiments: fronts, convergence, ranks, comparisons and Taguchi effects."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from itertools import combinations, cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from albp._errors import InputError
from albp.plots.style import (
    BLACK,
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
    *,
    labels: Sequence[str] | None = None,
) -> Figure:
    """Pareto fronts of minimised objectives; with two, also the edge of what each dominates.

    More objectives get a panel for each pair. `labels` names them all.
    """
    points = {name: np.unique(np.atleast_2d(front), axis=0) for name, front in fronts.items()}
    count = max(2, *(front.shape[1] for front in points.values()))
    if labels is None:
        labels = [xlabel, ylabel] if count == 2 else [f"objective {k + 1}" for k in range(count)]
    with styled():
        figure, panels = _pairs(labels, count)
        for pair, axes in panels.items():
            for (name, front), marker in zip(points.items(), cycle(MARKERS)):
                look = {"marker": marker, "mfc": "none", "lw": 0.8 * (count == 2), "ms": 12 / count}
                x, y = front.reshape(-1, count)[:, pair].T
                axes.step(x, y, where="post", label=plain(name), **look)
        legend(axes)
    return figure


def attainment(runs: Mapping[str, Sequence[ArrayLike]], labels: Sequence[str]) -> Figure:
    """What half of an algorithm's fronts attain, in a band from what one does to what all do.

    Each name has a list of fronts. More than two objectives get a panel for each pair.
    """
    import moocore

    every = np.vstack([front for many in runs.values() for front in many])
    margin = 0.05 * np.where(np.ptp(every, axis=0), np.ptp(every, axis=0), 1)
    ends = np.array([every.min(axis=0) - margin, every.max(axis=0) + margin]).T
    far = ends[:, 1] + margin  # a surface runs on out of the picture
    with styled():
        figure, panels = _pairs(labels, every.shape[1])
        for pair, axes in panels.items():
            for (name, many), dashes in zip(runs.items(), cycle(DASHES)):
                points = np.vstack(many)[:, pair]
                sets = np.repeat(np.arange(len(many)), [np.shape(front)[0] for front in many])
                x = np.append(np.unique(points[:, 0]), far[pair[0]])
                best, median, worst = (
                    _staircase(moocore.eaf(points, sets, percentiles=[share]), x, far[pair[1]])
                    for share in (50 / len(many), 50, 100)
                )
                (drawn,) = axes.step(x, median, where="post", ls=dashes, label=plain(name))
                colour = drawn.get_color()
                axes.fill_between(x, best, worst, step="post", color=colour, alpha=0.2, lw=0)
            axes.set(xlim=ends[pair[0]], ylim=ends[pair[1]])
        legend(axes)
    return figure


def _staircase(surface: np.ndarray, x: np.ndarray, top: float) -> np.ndarray:
    return np.where(surface[:, 0] <= x[:, None], surface[:, 1], top).min(axis=1)


def _pairs(labels: Sequence[str], count: int) -> tuple[Figure, dict[tuple[int, ...], Any]]:
    """A labelled panel for each two objectives."""
    if len(labels) != count:
        raise InputError(f"the fronts have {count} objectives, but there are {len(labels)} labels")
    pairs = list(combinations(range(count), 2))
    rows = -(-len(pairs) // 3)
    size = (PAGE, 3.2 if count == 2 else 0.4 + 2.1 * rows)
    figure, grid = canvas(rows, min(3, len(pairs)), size, squeeze=False)
    for axes in grid.flat[len(pairs) :]:
        axes.remove()
    for (one, other), axes in zip(pairs, grid.flat, strict=False):
        axes.set(xlabel=labels[one], ylabel=labels[other])
    return figure, dict(zip(pairs, grid.flat, strict=False))


def progress(seconds: ArrayLike, curves: Mapping[str, ArrayLike], ylabel: str) -> Figure:
    """For each name a figure at each of these times, on a logarithmic scale."""
    with styled():
        figure, axes = canvas(size=(PAGE, 2.8))
        for (name, values), dashes, marker in zip(curves.items(), cycle(DASHES), cycle(MARKERS)):
            look = {"ls": dashes, "marker": marker, "markevery": [-1], "ms": 5, "mfc": "none"}
            axes.step(seconds, values, where="post", label=plain(name), **look)
        axes.set(xlabel="time (s)", ylabel=ylabel, xscale="log")
        legend(axes)
    return figure


def ranks(mean_ranks: pd.Series, p_values: pd.DataFrame) -> Figure:
    """A critical-difference diagram (Demsar 2006). Bars join what `p_values` do not tell apart."""
    from scikit_posthocs import critical_difference_diagram

    with styled():
        figure, axes = canvas(size=(PAGE, 0.9 + 0.17 * len(mean_ranks)))
        critical_difference_diagram(
            mean_ranks.rename(plain),
            p_values.rename(index=plain, columns=plain),
            ax=axes,
            label_fmt_left="{label} ({rank:.2f})  ",
            label_fmt_right="  ({rank:.2f}) {label}",
            color_palette=[BLACK] * len(mean_ranks),
            elbow_props={"lw": 0.8},
            crossbar_props={"color": RED, "linewidth": 3, "marker": "|", "ms": 7},
        )
        axes.grid(False)
        axes.spines["top"].set_visible(True)
        axes.set_xticks(range(1, len(mean_ranks) + 1))
        axes.set_title("mean rank")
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
    looks: dict[Any, Any] = {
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

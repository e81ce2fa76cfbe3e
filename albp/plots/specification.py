"""The specification curve: a claim's effect under each reading, over the grid of choices."""

import textwrap
from itertools import product
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from albp.plots.style import BLUE, GREEN, GREY, PAGE, RED, canvas, legend, plain, styled

CLAIMED = "#DCEEF9"
VERDICT_LOOKS: dict[str, dict[str, Any]] = {
    "holds": {"color": BLUE, "marker": "o"},
    "does not hold": {"color": RED, "marker": "X"},
    "depends": {"color": GREEN, "marker": "D"},
    "inconclusive": {"color": GREY, "marker": "s", "mfc": "white"},
    "not testable": {"color": GREY, "marker": "_"},
}


def specification(finding: Any) -> Figure:
    """Draw a `study.Finding`: a panel for each measure, and below them each reading's choices.

    The readings are sorted by the first measure.
    """
    measures = list(finding.evidence[0])
    order = np.argsort([parts[measures[0]].estimate for parts in finding.evidence], kind="stable")
    columns = np.argsort(order)
    rows = sum(len(values) + 0.5 for values in finding.gaps.values())
    heights = [1.15] * len(measures) + [0.14 * rows + 0.1]
    size = (PAGE, sum(heights) + 0.25 * len(measures) + 0.6)
    with styled():
        figure, (*panels, below) = canvas(len(heights), 1, size, sharex=True, height_ratios=heights)
        for axes, measure in zip(panels, measures, strict=True):
            _effects(axes, columns, [parts[measure] for parts in finding.evidence])
            axes.set_title(plain(textwrap.fill(measure, 70)), loc="left")
        _choices(below, columns, finding.gaps)
        for axes in figure.axes:
            axes.axvline(columns[0], color=GREY, ls=":", lw=1, zorder=1)
            axes.grid(visible=False, axis="x")
        seen = {part.verdict for parts in finding.evidence for part in parts.values()}
        keys = [Line2D([], [], label=v, **look) for v, look in VERDICT_LOOKS.items() if v in seen]
        literal = Line2D([], [], color=GREY, ls=":", label="most literal")
        legend(below, [*keys, Patch(color=CLAIMED, label="claimed"), literal])
    return figure


def _effects(axes: Any, columns: np.ndarray, parts: list[Any]) -> None:
    for x, part in zip(columns, parts, strict=True):
        look = VERDICT_LOOKS[part.verdict]
        axes.plot([x, x], [part.low, part.high], color=look["color"], lw=1.2)
        axes.plot(x, part.estimate, ms=4.5, **look)
        ends = [end for end in part.claimed if np.isfinite(end)]
        axes.hlines(ends, x - 0.5, x + 0.5, color=BLUE, lw=0.7)
    axes.margins(y=0.15)
    limits = axes.get_ylim()
    for x, part in zip(columns, parts, strict=True):
        band = np.clip(part.claimed, *limits)
        axes.fill_between([x - 0.5, x + 0.5], *band, color=CLAIMED, lw=0, zorder=0, aa=False)
    axes.set_ylim(limits)
    axes.tick_params(bottom=False)


def _choices(axes: Any, columns: np.ndarray, gaps: dict[str, list[Any]]) -> None:
    chosen = np.array(list(product(*(range(len(values)) for values in gaps.values()))))
    labels, top = {}, 0.0
    for (gap, values), picks in zip(gaps.items(), chosen.T, strict=True):
        axes.plot(columns, top + picks, "s", color="black", ms=3.5)
        for row, value in enumerate(values):
            text = f"{gap.replace('_', ' ')}: {choice_name(value)}"
            labels[top + row] = plain(text if len(text) <= 44 else text[:43] + "…")
        top += len(values) + 0.5
    axes.set_yticks(list(labels), labels.values(), size=7)
    axes.set(xticks=[], xlim=(-0.5, len(columns) - 0.5), ylim=(max(top - 0.8, 0), -0.7))
    axes.set_xlabel("readings, each a column")


def choice_name(value: Any) -> str:
    """A gap's value in words."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:g}"
    return str(getattr(value, "__name__", value)).replace("_", " ")

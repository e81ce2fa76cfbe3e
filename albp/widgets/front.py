"""A slider that walks along a Pareto front."""

from collections.abc import Iterable, Sequence
from functools import cache

import ipywidgets
from IPython.display import HTML, display
from matplotlib.figure import Figure

from albp import plots
from albp._errors import InputError
from albp.core import Balance
from albp.core.check import require_valid
from albp.core.precision import number
from albp.plots.report import picture
from albp.plots.style import RED, time_label
from albp.widgets.display import faults_shown_in, headless

_AXES = {
    "cycle_time": "cycle time",
    "positions": "stations",
    "cost": "cost",
    "total_setup": "setup time",
    "smoothness": "smoothness",
    "efficiency": "efficiency",
}


def walk_front(balances: Iterable[Balance], x: str = "cycle_time", y: str = "cost") -> None:
    """Show a slider that steps through a front, and draws the balance at each point.

    `x` and `y` name figures of a `Balance`. A headless run shows the first point, without slider.
    """
    for axis in (x, y):
        if axis not in _AXES:
            raise InputError(f"a front has no axis {axis!r}; choose from {', '.join(_AXES)}")
    front = sorted(map(require_valid, balances), key=lambda b: (getattr(b, x), getattr(b, y)))
    if not front:
        raise InputError("the front has no balances")

    @cache
    def view(point: int) -> str:
        chosen = front[point - 1]
        figures = ", ".join(f"{_AXES[axis]} {number(getattr(chosen, axis))}" for axis in (x, y))
        return (
            f"<p><b>Point {point} of {len(front)}</b>: {figures}</p>"
            + picture(_marked(front, chosen, x, y), "The front, with this point ringed")
            + picture(plots.balance(chosen), "The balance at this point")
        )

    first = view(1)  # outside any callback, so that a fault stops the cell
    if headless() or len(front) == 1:
        display(HTML(first))
        return
    panel = ipywidgets.HTML(first)
    slider = ipywidgets.IntSlider(1, 1, len(front), description="Point", continuous_update=False)

    def show(_: object) -> None:
        with faults_shown_in(panel):
            panel.value = view(slider.value)

    slider.observe(show, "value")
    display(ipywidgets.VBox([slider, panel]))


def _marked(front: Sequence[Balance], chosen: Balance, x: str, y: str) -> Figure:
    figure, axes = plots.canvas(size=(5, 2.6))
    points = [(getattr(balance, x), getattr(balance, y)) for balance in front]
    axes.step(*zip(*points, strict=True), "o-", where="post", linewidth=1)
    axes.plot(getattr(chosen, x), getattr(chosen, y), "o", ms=14, mfc="none", mec=RED, mew=2)
    for label, axis in ((axes.set_xlabel, x), (axes.set_ylabel, y)):
        timed = axis in ("cycle_time", "total_setup", "smoothness")
        label(time_label(_AXES[axis], chosen.line) if timed else _AXES[axis])
    axes.margins(0.08, 0.12)
    return figure

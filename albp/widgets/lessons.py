"""Controls that teach: step through a procedure, or slide a number and watch the answer."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import ipywidgets
import mistune
import numpy as np
from IPython.display import HTML, display
from matplotlib.figure import Figure

from albp._errors import InputError
from albp.plots.report import picture
from albp.plots.specification import choice_name
from albp.plots.tables import escape_html
from albp.widgets.display import faults_shown_in, headless

STEPS_SHOWN = 4  # where nobody can move a slider


def step_through(steps: Callable[[int], Any] | Sequence[Any], count: int | None = None) -> None:
    """Show a slider over steps 0 to `count` - 1. A headless run shows up to four of them.

    `steps` is a list, or a function of the step. Each is a figure, Markdown, or a tuple of those.
    """
    if not callable(steps):
        count = len(steps)
        steps = list(steps).__getitem__
    if not count or count < 1:
        raise InputError("step_through needs at least one step; give a function its `count`")
    labels = {"step": [f"{step + 1} of {count}" for step in range(count)]}
    shown = np.unique(np.linspace(0, count - 1, STEPS_SHOWN).round().astype(int)).tolist()
    _control(steps, labels, [(step,) for step in shown])


def slide(draw: Callable[..., Any], **values: Sequence[Any]) -> None:
    """Show a slider for each keyword, and `draw(**chosen)` below them, as in `step_through`.

    A headless run shows the first values and the last.
    """
    lists = {name: list(choices) for name, choices in values.items()}
    if not lists or not all(lists.values()):
        raise InputError("slide needs values to choose from, as in slide(draw, rate=[0.8, 0.9])")

    def chosen(*places: int) -> Any:
        return draw(**{name: lists[name][at] for name, at in zip(lists, places, strict=True)})

    labels = {name.replace("_", " "): list(map(choice_name, v)) for name, v in lists.items()}
    ends = [(0,) * len(lists), tuple(len(choices) - 1 for choices in lists.values())]
    _control(chosen, labels, sorted(set(ends)))


def _control(
    draw: Callable[..., Any], labels: dict[str, list[str]], stills: list[tuple[int, ...]]
) -> None:
    @cache
    def view(places: tuple[int, ...]) -> str:
        pairs = zip(labels, places, strict=True)
        title = ", ".join(f"{name} {labels[name][at]}" for name, at in pairs)
        title = title[0].upper() + title[1:]
        return f"<p><b>{escape_html(title)}</b></p>{_html(draw(*places), title)}"

    if headless():
        display(HTML("".join(map(view, stills))))
        return
    panel = ipywidgets.HTML(view(stills[0]))  # outside any callback, so a fault stops the cell
    sliders = [
        ipywidgets.SelectionSlider(
            options=[(text, at) for at, text in enumerate(texts)],
            description=name,
            continuous_update=False,
            style={"description_width": "initial"},
        )
        for name, texts in labels.items()
    ]

    def show(_: object) -> None:
        with faults_shown_in(panel):
            panel.value = view(tuple(slider.value for slider in sliders))

    for slider in sliders:
        slider.observe(show, "value")
    display(ipywidgets.VBox([*sliders, panel]))


def _html(content: Any, title: str) -> str:
    if isinstance(content, tuple | list):
        return "".join(_html(part, title) for part in content)
    if isinstance(content, Figure):
        return picture(content, title)
    if isinstance(content, str):
        return str(mistune.create_markdown(escape=True, plugins=["table"])(content))
    raise InputError(f"a view is a figure or Markdown text, not {type(content).__name__}")

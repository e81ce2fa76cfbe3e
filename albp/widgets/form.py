"""A form that takes a table from upload to download, with room to change the plan by hand."""

import base64
import mimetypes
import os
import tempfile
from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as w
from IPython.display import HTML, display

from albp._errors import InputError
from albp.core import Balance, Line, Result, Station, check
from albp.core.precision import number
from albp.core.validation import LAYOUTS
from albp.io.plans.editing import moved, places_of
from albp.io.plans.summary import Answer, Scored
from albp.planning import cycle_time_for, saving
from albp.planning.scenarios import station_counts
from albp.planning.targets import output_fact, refuse_long_tasks
from albp.plots.report import board_html
from albp.solver import solve
from albp.widgets.display import faults_shown_in, headless
from albp.widgets.upload import WRAPPED, Reader

_CYCLE_TIME, _STATIONS = "Cycle time", "Stations"


class Form:
    """The controls, and what they hold now.

    Attributes:
        line: as it was read.
        result: the solver's answer; None after a fault.
        balance: the one on show, with the moves made by hand; None if there is none.
        cycle_time: the one allowed; None if the stations are given.
    """

    def __init__(self, source: Line | str | os.PathLike[str], budget: dict[str, Any]) -> None:
        self._reader = Reader(None if isinstance(source, Line) else source, self._on_reading)
        self.line = source if isinstance(source, Line) else self._reader.read()
        self.result: Result | None = None
        self.balance: Balance | None = None
        self.cycle_time: float | None = None
        self._budget, self._unread, self._quiet = budget, False, False
        self._headless = headless()  # a callback cannot tell
        self._most: dict[str, Any] = {}  # the stations, or with parallel stations the workers
        self._held: dict[str, Station] = {}  # what the person has moved or pinned, and where
        self._places: list[Station] = []
        self._shown: Answer | None = None
        self._followers: list[Callable[[], None]] = []
        self._goal = w.Dropdown(options=[_CYCLE_TIME, _STATIONS], description="Given")
        self._value = w.Text(description=_CYCLE_TIME, continuous_update=False)
        self._layout = w.Dropdown(options=LAYOUTS, description="Layout")
        self._day = w.Text(description="Available", placeholder="7.5h", continuous_update=False)
        self._format = w.Dropdown(options=list(saving.WRITERS), description="Save as")
        self._task, self._place = w.Dropdown(description="Task"), w.Dropdown(description="To")
        for control in (self._goal, self._value, self._layout, self._day, self._format):
            control.layout.width = "210px"
        self._place.layout.width = "240px"
        self._answer, self._link = w.HTML(), w.HTML()

    def follow(self, show: Callable[[Balance], None]) -> None:
        """Call `show` with the balance, and keep what it displays in step with the form.

        When the balance changes, the output gives way to a button that calls `show` again.
        """
        if self._headless:
            return show(self.balance) if self.balance else None
        output, button = w.Output(), w.Button(description="Update", button_style="primary")

        def clear() -> None:
            output.outputs, button.layout.display = (), None

        def update(_: object = None) -> None:
            button.layout.display = "none" if self.balance else None
            with output:
                output.clear_output()
                show(self.balance) if self.balance else print("The form above has no balance.")

        self._followers.append(clear)
        button.on_click(update)
        display(w.VBox([button, output]))
        update()

    def _show(self) -> None:
        if self._headless:
            display(HTML(self._reader.notes.value + self._answer.value))
            return
        self._goal.observe(self._on_goal, "value")
        self._value.observe(self._on_target, "value")
        self._layout.observe(self._on_layout, "value")
        for control in (self._day, self._format):
            control.observe(lambda _: self._guarded(self._draw), "value")
        actions = {
            "Move": self._move,
            "Pin": self._pin,
            "Unpin": self._unpin,
            "Solve again": self._solve,
        }
        buttons = [w.Button(description=name, layout={"width": "auto"}) for name in actions]
        for button, action in zip(buttons, actions.values(), strict=True):
            button.on_click(lambda _, action=action: self._guarded(action))
        rows = [
            [self._goal, self._value, self._layout, self._day],
            [self._task, self._place, *buttons],
            [self._format, self._link],
        ]
        boxes = [w.HBox(row, layout=WRAPPED) for row in rows]
        display(w.VBox([*self._reader.parts, *boxes, self._answer]))

    def _guarded(self, action: Callable[[], None]) -> None:
        if not (self._quiet or self._unread):
            with faults_shown_in(self._answer):
                action()

    def _set(self, goal: str, value: str, layout: str) -> None:
        """Set the controls without solving."""
        counted = "Workers" if self.line.parallel > 1 else _STATIONS
        self._quiet, goal = True, goal if goal == _CYCLE_TIME else counted
        self._goal.options = [_CYCLE_TIME, counted]
        self._goal.value, self._value.value, self._layout.value = goal, value, layout
        self._value.description, self._quiet = goal, False

    def _on_reading(self, new: bool) -> None:
        self._clear()
        self._held, self._unread, self._task.options = {}, True, []
        if new:
            self._set(_CYCLE_TIME, "", "straight")
        with faults_shown_in(self._answer):
            before, self.line = self.line, self._reader.read()
            target = (self._goal.value, self._value.value)
            kept = target[1] and self.line.layout == before.layout
            layout = self._layout.value if kept else self.line.layout
            goal, value = target if target[1] else _usual_target(self.line)
            self._set(goal, value, layout)
            self._unread = False
            self._solve()

    def _on_goal(self, _: object) -> None:
        """Start the other question from the balance on show: 60 seconds are not 60 stations."""
        if not self._quiet:
            goal, best = self._goal.value, self.result and self.result.balances[:1]
            figure = {_CYCLE_TIME: "cycle_time", _STATIONS: "positions"}.get(goal, "workers")
            values = [getattr(one, figure) for one in best or ()]
            self._set(goal, "".join(map(number, values)), self._layout.value)
            self._on_target(None)

    def _on_layout(self, _: object) -> None:
        self._held = {}
        self._on_target(None)

    def _on_target(self, _: object) -> None:
        self._guarded(self._solve)

    def _clear(self) -> None:
        self.result = self.balance = self._shown = None
        self._link.value, self._answer.value, self._place.options = "", "<p>Balancing…</p>", []
        for clear in self._followers:
            clear()

    def _solve(self) -> None:
        self._clear()
        text, self._most, self.cycle_time = self._value.value.strip(), {}, None
        counted = self._goal.value.lower()
        if self._goal.value == _CYCLE_TIME:
            self.cycle_time = cycle_time_for(self.line, text)
            refuse_long_tasks(self.line, self.cycle_time)
        elif text.isascii() and text.isdigit() and len(text) < 9:
            self._most = {counted: int(text)}
        else:
            raise InputError(f"the number of {counted} must be a whole number, not {text!r}")
        line = self._with_holds()
        if not self._task.options:
            about = zip(line.tasks, line.descriptions or [""] * len(line), strict=True)
            self._task.options = [(f"{task} {text}".strip(), task) for task, text in about]
            self._task.index = 0
        self.result = self._shown = solve(
            line, cycle_time=self.cycle_time, **self._most, **self._budget
        )
        if self.result.balances:
            self.balance, self._places = self.result.best, places_of(self.result.best)
            several = line.layout == "multi-manned" and not line.workers
            names = [str(s) + f", with {', '.join(s.tasks[:2])}" * several for s in self._places]
            self._place.options = [
                (name.removesuffix(", with "), at) for at, name in enumerate(names)
            ]
            self._place.index = 0
        self._draw()

    def _with_holds(self) -> Line:
        """The line with what the person has placed pinned there. The file's own rules stay."""
        line = self.line
        pinned = {task: place.position for task, place in self._held.items()} | dict(line.pinned)
        sides = list(line.sides or "E" * len(line))
        for task, place in self._held.items():
            if place.side and sides[line.index[task]] == "E":
                sides[line.index[task]] = place.side[0].upper()
        two_sided = self._layout.value == "two-sided"
        return line.replace(
            layout=self._layout.value, pinned=pinned, sides=sides if two_sided else line.sides
        )

    def _move(self) -> None:
        if self.balance:
            self._places = moved(
                self.balance.line, self._task.value, self._places, self._place.value
            )
            self._pin()

    def _pin(self) -> None:
        if self.balance:
            task = self._task.value
            if task not in self.line.pinned:
                self._held[task] = next(s for s in self._places if task in s.all_tasks)
            self._score()

    def _unpin(self) -> None:
        self._held.pop(self._task.value, None)
        self._score() if self.balance else self._solve()

    def _score(self) -> None:
        self.balance = Balance(self._with_holds(), self._places)
        broken = check(self.balance, cycle_time=self.cycle_time, **self._most)
        self._shown = Scored(self.balance, broken)
        for clear in self._followers:
            clear()
        self._draw()

    def _draw(self) -> None:
        """The answer, and a link to it if it is valid."""
        shown, self._link.value = self._shown, ""
        if shown is None:
            return
        valid = self.balance and not (isinstance(shown, Scored) and shown.violations)
        more = output_fact(shown.best, self._day.value.strip()) if valid else {}
        if self._held:
            places = (f"{task} at {place.position}" for task, place in self._held.items())
            more["Held by you"] = ", ".join(places)
        self._answer.value = board_html(shown, self.cycle_time, more)
        if not valid or self._headless:
            return
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"plan{self._format.value}")
            saving.write(shown, path, self.cycle_time)
            data = base64.b64encode(path.read_bytes()).decode()
        kind = mimetypes.guess_type(path)[0] or "application/octet-stream"
        name = escape(f"{self.line.name}_plan{path.suffix}")
        self._link.value = (
            f'<a class="mathjax_ignore" download="{name}" href="data:{kind};base64,{data}" '
            f'style="color:#0072B2;text-decoration:underline">Download {name}</a>'
        )


def balance_form(
    line: Line | str | os.PathLike[str],
    *,
    cycle_time: float | str | None = None,
    stations: int | None = None,
    workers: int | None = None,
    layout: str | None = None,
    **budget: Any,
) -> Form:
    """Show a form: upload a table, correct its columns, balance it, move tasks, download the plan.

    It opens on `line`, or on the file at that path, with this target; with parallel stations,
    `workers` take the place of `stations`. `budget` goes to `solve`. A headless run shows that
    first balance, without the controls.
    """
    if cycle_time is not None and (stations, workers) != (None, None):
        raise InputError("give a cycle time or a number of stations, but not both")
    form = Form(line, {"time_limit": 3.0} | budget)
    form.line = form.line.replace(layout=layout or form.line.layout)
    goal, value = _usual_target(form.line)
    count, other = (workers, stations) if form.line.parallel > 1 else (stations, workers)
    if other is not None:
        raise InputError("give workers for a line with parallel stations, and else stations")
    if count is not None:
        goal, value = _STATIONS, str(count)
    elif cycle_time is not None:
        goal, value = _CYCLE_TIME, number(cycle_time_for(form.line, cycle_time))
    form._set(goal, value, form.line.layout)
    form._solve()  # outside any callback, so that a fault stops the cell
    form._show()
    return form


def _usual_target(line: Line) -> tuple[str, str]:
    if line.cycle_time is not None:
        return _CYCLE_TIME, number(line.cycle_time)
    counts = station_counts(line)
    if line.parallel > 1:
        return _STATIONS, str(counts[len(counts) // 2])
    today = max(line.current.values(), default=counts[len(counts) // 2])
    return _STATIONS, str(line.stations or today)

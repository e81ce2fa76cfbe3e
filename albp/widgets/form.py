"""A form that takes a table from upload to download."""

import base64
import mimetypes
import tempfile
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as w
from IPython.display import HTML, display

from albp._errors import InputError
from albp.core import Line, Result
from albp.core.precision import number
from albp.core.validation import LAYOUTS
from albp.io.notes import Notes
from albp.io.reading import load
from albp.io.sources import Upload
from albp.io.tables.options import Options
from albp.planning import cycle_time_for, save
from albp.planning.saving import WRITERS
from albp.planning.scenarios import station_counts
from albp.planning.targets import refuse_long_tasks
from albp.plots.report import result_html
from albp.solver import solve
from albp.widgets.display import faults_shown_in, headless

_CYCLE_TIME, _STATIONS = "Cycle time", "Stations"
_LABEL = {"description_width": "initial"}


class Form:
    """The controls, and what they hold now: `line`, and `result` unless there is a fault."""

    def __init__(self, line: Line, goal: str, value: str, budget: dict[str, Any]) -> None:
        self.line = line
        self.result: Result | None = None
        self._budget = budget
        self._allowed: float | None = None
        self._unread = self._setting_controls = False
        self._upload = w.FileUpload(description="Tasks", tooltip="Upload a task table")
        self._arcs = w.FileUpload(description="Arcs", tooltip="Only if they have their own file")
        self._goal = w.Dropdown(options=[_CYCLE_TIME, _STATIONS], value=goal, description="Given")
        self._value = w.Text(value, description=goal, continuous_update=False)
        self._layout = w.Dropdown(options=LAYOUTS, value=line.layout, description="Layout")
        self._format = w.Dropdown(options=list(WRITERS), description="Save as")
        self._options = {
            name: w.Text(
                description=f"--{name.replace('_', '-')}", continuous_update=False, style=_LABEL
            )
            for name in Options.__dataclass_fields__
        }
        for control in (self._goal, self._value, self._layout, self._format):
            control.layout.width = "220px"
        self._notes, self._answer, self._link = w.HTML(), w.HTML(), w.HTML()
        self._source: Upload | None = None
        self._precedence: Upload | None = None
        self._solve()  # outside any callback, so that a fault stops the cell

    def _show(self) -> None:
        if headless():
            display(HTML(self._answer.value))
            return
        self._offer_download()
        self._upload.observe(self._on_upload, "value")
        self._arcs.observe(self._on_upload, "value")
        for control in self._options.values():
            control.observe(self._on_reading, "value")
        self._goal.observe(self._on_goal, "value")
        self._value.observe(self._on_target, "value")
        self._layout.observe(self._on_target, "value")
        self._format.observe(self._on_format, "value")
        wrapped = {"flex_flow": "row wrap"}
        settle = w.Accordion(
            [w.HBox(list(self._options.values()), layout=wrapped)], titles=["How to read the file"]
        )
        target = w.HBox([self._goal, self._value, self._layout], layout=wrapped)
        uploads, download = w.HBox([self._upload, self._arcs]), w.HBox([self._format, self._link])
        display(w.VBox([uploads, settle, self._notes, target, download, self._answer]))

    def _on_upload(self, change: dict[str, Any]) -> None:
        if not change["new"]:
            return
        file = Upload(change["new"][0]["name"], bytes(change["new"][0]["content"]))
        if change["owner"] is self._arcs:
            self._precedence = file
        else:
            if self._source is not None and self._source.name != file.name:
                self._precedence = None  # they belonged to the last file, as did its options
                self._quietly([(control, "") for control in self._options.values()])
            self._source = file
        self._on_reading(change)

    def _on_reading(self, _: object) -> None:
        if self._setting_controls:
            return
        self._clear()
        self._notes.value, self._unread = "", True
        with faults_shown_in(self._answer):
            if self._source is None:
                self._unread = False
                raise InputError("upload the table of tasks first")
            given: dict[str, Any] = {
                name: box.value.strip() or None for name, box in self._options.items()
            }
            line, notes = load(self._source, self._precedence, Options(**given))
            self._notes.value, self._unread = _notes_html(line, notes), False
            if line.name != self.line.name:
                goal, value = _usual_target(line)
                self._quietly(
                    [(self._goal, goal), (self._value, value), (self._layout, line.layout)]
                )
            self.line = line
            self._on_target(None)

    def _on_goal(self, _: object) -> None:
        """Start the other question from the balance on show: 60 seconds are not 60 stations."""
        self._value.description = self._goal.value
        if not self._setting_controls:
            value = ""
            if self.result and self.result.balances:
                best = self.result.best
                value = number(best.positions if self._goal.value == _STATIONS else best.cycle_time)
            self._quietly([(self._value, value)])
            self._on_target(None)

    def _on_target(self, _: object) -> None:
        if not (self._setting_controls or self._unread):
            self._clear()
            with faults_shown_in(self._answer):
                self._solve()
                self._offer_download()

    def _on_format(self, _: object) -> None:
        with faults_shown_in(self._link):
            self._offer_download()

    def _quietly(self, values: list[tuple[w.ValueWidget, str]]) -> None:
        self._setting_controls = True
        for control, value in values:
            control.value = value
        self._setting_controls = False

    def _clear(self) -> None:
        self.result, self._link.value, self._answer.value = None, "", "<p>Balancing…</p>"

    def _solve(self) -> None:
        text, stations, self._allowed = self._value.value.strip(), None, None
        if self._goal.value == _CYCLE_TIME:
            self._allowed = cycle_time_for(self.line, text)
            refuse_long_tasks(self.line, self._allowed)
        elif text.isascii() and text.isdigit() and len(text) < 9:
            stations = int(text)
        else:
            raise InputError(f"the number of stations must be a whole number, not {text!r}")
        self.result = solve(
            self.line,
            cycle_time=self._allowed,
            stations=stations,
            layout=self._layout.value,
            **self._budget,
        )
        self._answer.value = result_html(self.result, self._allowed)

    def _offer_download(self) -> None:
        if self.result is None or not self.result.balances:
            return
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"plan{self._format.value}")
            save(self.result, path, cycle_time=self._allowed)
            data = base64.b64encode(path.read_bytes()).decode()
        kind = mimetypes.guess_type(path)[0] or "application/octet-stream"
        name = escape(f"{self.line.name}_plan{path.suffix}")
        self._link.value = (
            f'<a class="mathjax_ignore" download="{name}" href="data:{kind};base64,{data}" '
            f'style="color:#0072B2;text-decoration:underline">Download {name}</a>'
        )


def balance_form(
    line: Line,
    *,
    cycle_time: float | str | None = None,
    stations: int | None = None,
    layout: str | None = None,
    **budget: Any,
) -> Form:
    """Show a form: upload a table, set the target and the layout, see and download the balance.

    It opens on `line` with this target. `budget` goes to `solve`. A headless run shows that first
    balance, without the controls.
    """
    if cycle_time is not None and stations is not None:
        raise InputError("give a cycle time or a number of stations, but not both")
    goal, value = _usual_target(line)
    if stations is not None:
        goal, value = _STATIONS, str(stations)
    elif cycle_time is not None:
        goal, value = _CYCLE_TIME, number(cycle_time_for(line, cycle_time))
    form = Form(
        line.replace(layout=layout or line.layout), goal, value, {"time_limit": 3.0} | budget
    )
    form._show()
    return form


def _usual_target(line: Line) -> tuple[str, str]:
    if line.cycle_time is not None:
        return _CYCLE_TIME, number(line.cycle_time)
    counts = station_counts(line)
    today = max(line.current.values(), default=counts[len(counts) // 2])
    return _STATIONS, str(line.stations or today)


def _notes_html(line: Line, notes: Notes) -> str:
    items = [f"<li>{escape(note)}</li>" for note in notes.inferred]
    items += [f"<li><b>Warning:</b> {escape(warning)}</li>" for warning in notes.warnings]
    heading = f"<b>{escape(line.name)}</b>: {len(line)} tasks, {len(line.arcs)} arcs"
    style = 'class="mathjax_ignore" style="line-height:1.4"'
    return f"<div {style}>{heading}<ul>{''.join(items)}</ul></div>"

"""The upper half of the form: a file, and how it is read."""

from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets as w

from albp._errors import InputError
from albp.core import Line
from albp.core.validation import MIXES
from albp.io.notes import Notes, Preview
from albp.io.plans.summary import first_tasks
from albp.io.reading import load
from albp.io.sources import Upload
from albp.io.tables.line.plant import terms_from
from albp.io.tables.options import MEANINGS, ROLES, Options
from albp.plots.report import table

WRAPPED = {"flex_flow": "row wrap"}
_MOST_COLUMNS = 40
_TYPED = ("sheet", "unit", "decimal", "separator", "encoding")
_RESTRICTIONS = {"parallel": "3", "confidence": "0.95", "limit": "Area=12; Strain=8"}


class Reader:
    """Calls `changed` whenever `read` may give another line, with whether the file is new."""

    def __init__(self, source: Any, changed: Callable[[bool], None]) -> None:
        self._source, self._changed, self._precedence = source, changed, None
        self._roles: dict[str | int, str] = {}
        self._quiet = False
        uploads = [
            w.FileUpload(description="Tasks", tooltip="Upload a task table"),
            w.FileUpload(description="Arcs", tooltip="Only if they have their own file"),
        ]
        self._options = {name: w.Text(continuous_update=False) for name in _TYPED}
        self._options["times"] = w.Dropdown(options=["", *MEANINGS])
        self._options["keep_order"] = w.Checkbox()
        reading = list(self._options.values())
        for name, example in _RESTRICTIONS.items():
            self._options[name] = w.Text(placeholder=example, continuous_update=False)
        self._options["mix"] = w.Dropdown(options=["", *MIXES])
        for name, control in self._options.items():
            control.description = f"--{name.replace('_', '-')}"
            control.observe(self._on_option, "value")
        for upload in uploads:
            upload.observe(self._on_upload, "value")
        self.notes, self._columns = w.HTML(), w.HBox(layout={"overflow": "auto"})
        panes = (reading, list(self._options.values())[len(reading) :])
        titles = ["More on how to read the file", "Parallel stations, confidence, limits and mix"]
        more = w.Accordion([w.HBox(pane, layout=WRAPPED) for pane in panes], titles=titles)
        self.parts = [w.HBox(uploads), self._columns, more, self.notes]

    def read(self) -> Line:
        """The line. Its columns are shown even after a fault, which a role may settle."""
        notes, self.notes.value = Notes(), ""
        if self._source is None:
            raise InputError("upload the table of tasks first")
        given: dict[str, Any] = {
            name: control.value or None for name, control in self._options.items()
        }
        terms = {name: given.pop(name) for name in (*_RESTRICTIONS, "mix")}
        limits = filter(str.strip, (terms.pop("limit") or "").split(";"))
        try:
            options = Options(**given, columns=self._roles, terms=terms_from(limits, **terms))
            line, _ = load(self._source, self._precedence, options, notes)
        finally:
            self._show_columns(notes.preview or Preview([], [], {}))
        items = [f"<li><b>Warning:</b> {escape(warning)}</li>" for warning in notes.warnings]
        items += [f"<li>{escape(note)}</li>" for note in notes.inferred]
        self.notes.value = (
            '<div class="mathjax_ignore" style="line-height:1.4">'
            f"<b>{escape(line.name)}</b>: {len(line)} tasks, {len(line.arcs)} arcs. "
            f"The first, as understood:{table(first_tasks(line, 5))}<ul>{''.join(items)}</ul></div>"
        )
        return line

    def _show_columns(self, preview: Preview) -> None:
        boxes = []
        for at, header in enumerate(preview.headers[:_MOST_COLUMNS]):
            role, name = preview.roles.get(at, "unused"), header or f"column {at + 1}"
            choice = w.Dropdown(options=list(dict.fromkeys([*ROLES, role])), value=role)
            choice.tooltip, choice.layout.width = f"Role of {name}", "115px"
            choice.observe(lambda change, at=at: self._on_role(at + 1, change["new"]), "value")
            cells = "".join(f"<br>{escape(row[at][:60])}" for row in preview.rows)
            style = "line-height:1.4;white-space:nowrap;overflow:hidden;width:115px"
            html = f'<div class="mathjax_ignore" style="{style}"><b>{escape(name)}</b>{cells}</div>'
            boxes.append(w.VBox([choice, w.HTML(html)], layout={"flex": "none"}))
        self._columns.children = boxes

    def _on_role(self, column: int, role: str) -> None:
        if role in ("id", "description", "side", "station", "pinned"):  # only one column has these
            self._roles = {other: kept for other, kept in self._roles.items() if kept != role}
        self._roles[column] = role
        self._changed(False)

    def _on_option(self, change: dict[str, Any]) -> None:
        if change["owner"] is self._options["sheet"]:
            self._roles = {}
        if not self._quiet:
            self._changed(change["owner"] is self._options["sheet"])

    def _on_upload(self, change: dict[str, Any]) -> None:
        if not change["new"]:
            return
        file: Any = Upload(change["new"][0]["name"], bytes(change["new"][0]["content"]))
        if change["owner"].description == "Arcs":
            self._precedence = file
            return self._changed(False)
        # The same file again, mended, keeps its arcs and what was said about it.
        new = not (isinstance(self._source, Upload) and self._source.name == file.name)
        if new and self._source is not None:
            self._precedence, self._roles, self._quiet = None, {}, True
            for control in self._options.values():
                control.value = type(control.value)()
            self._quiet = False
        self._source = file
        self._changed(new)

"""`Notebook`: a notebook's profile, data, studies and outputs."""

import dataclasses
import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
from IPython.display import HTML, Image, Markdown, display
from matplotlib.figure import Figure

from albp import study
from albp._errors import InputError
from albp._files import replacing, write_text
from albp.core import Line
from albp.core.validation import whole_number
from albp.io import datasets
from albp.plots.style import GREY, plain
from albp.study.evidence import Evidence, judge
from albp.study.runner import failures
from albp.study.store import versions
from albp.workbook import record, tables
from albp.workbook.shelf import PROFILES

Choice = TypeVar("Choice")


class Notebook:
    """Shows each table, figure and verdict, and saves it with the profile and data that made it.

    Args:
        name: the notebook's file name without its ending.
        profile: quick, or paper for the published budgets.
        seed: the root of all randomness in its studies.
        out: the output folder; by default runs/PROFILE.
    """

    def __init__(self, name: str, profile: str = "quick", seed: int = 1, out: str = "") -> None:
        if profile not in PROFILES:
            raise InputError(f"profile must be quick or paper, not {profile!r}")
        self.name, self.profile, self.seed = name, profile, whole_number(seed, "seed", 0)
        # Jupyter starts a kernel in the notebook's folder; outputs belong beside that folder.
        home = Path.cwd().parent if Path.cwd().name == "notebooks" else Path.cwd()
        self.out = Path(out).resolve() if out else home / "runs" / profile
        self._graphs: dict[str, str] = {}
        self._items: dict[tuple[str, Any], dict[str, Any]] = {}
        record.path_of(self.out, name).unlink(missing_ok=True)

    def pick(self, quick: Choice, paper: Choice) -> Choice:
        """The value for this profile."""
        return quick if self.profile == "quick" else paper

    def graph(self, name: str) -> Line:
        """A classic graph, or its stand-in where the public file is not at hand."""
        line = datasets.classic(name)
        self._graphs[name] = line.name
        return line

    def published(self, table: str) -> pd.DataFrame:
        """A table as its paper printed it."""
        return datasets.published(table)

    def run(
        self,
        instances: Mapping[str, Any],
        algorithms: Mapping[str, Callable[..., Any]],
        settings: Sequence[Mapping[str, Any]] = ({},),
        *,
        repeats: int = 1,
        stream: int = 0,
    ) -> pd.DataFrame:
        """`study.run` with this notebook's seed and store. Any failed run stops the notebook.

        Another `stream` gives fresh seeds, as a confirmation run needs.
        """
        seed = self.seed + (stream << 64)
        runs = study.run(
            instances, algorithms, settings, repeats=repeats, seed=seed, store=self.store
        )
        if report := failures(runs):
            raise RuntimeError(report)
        return runs.drop(columns="error")

    @property
    def store(self) -> Path:
        """Where finished runs are kept."""
        return self.out / "store"

    @property
    def data(self) -> str:
        """The data used so far, in words."""
        kinds = {name.endswith("stand-in") for name in self._graphs.values()}
        words = [("classic graphs", "stand-ins")[kind] for kind in sorted(kinds)]
        return " and ".join(words) or "the notebook's own data"

    @property
    def stamp(self) -> str:
        return f"{self.profile} profile, seed {self.seed}, on {self.data}"

    def say(self, text: str) -> None:
        """Show Markdown with computed numbers in it."""
        display(Markdown(text))

    def table(
        self, frame: pd.DataFrame, name: str, caption: str, *, timing: Sequence[str] = ()
    ) -> None:
        """Show a table, and save it as tables/NAME.csv and .tex.

        `timing` names the columns that depend on the clock, which regression checks leave out.
        A column with "seconds" in its name is such a one unless it also has "published" there.
        """
        flat = tables.flatten(frame)
        columns, rows = list(flat.columns), tables.values(flat)
        if unknown := set(timing) - set(columns):
            raise InputError(f"table {name} has no timing column {sorted(unknown)[0]!r}")
        clocked = [c for c in columns if c in timing or ("seconds" in c and "published" not in c)]
        origin = [self.profile, self.data]
        text = tables.to_csv([*columns, "profile", "data"], [row + origin for row in rows])
        title = f"{caption} ({self.stamp})"
        write_text(self._file("tables", name, "csv"), text)
        write_text(self._file("tables", name, "tex"), tables.to_latex(columns, rows, title))
        self._add("table", name, caption=title, columns=columns, rows=rows, timing=clocked)
        display(HTML(tables.to_html(columns, rows, title)))

    def figure(self, figure: Figure, name: str, caption: str) -> None:
        """Show a figure, and save it as figures/NAME.png."""
        path = self._file("figures", name, "png")
        note = figure.text(1, 0, plain(self.stamp), ha="right", va="top", size=6.5, color=GREY)
        with replacing(path) as scratch:
            figure.savefig(scratch, dpi=110, bbox_inches="tight")
        note.remove()
        self._add("figure", name, caption=caption)
        display(Image(path.read_bytes(), alt=caption))
        display(HTML(f"<p><em>{tables.escape_html(caption)}</em></p>"))

    def claim(self, number: int, text: str, published: str, parts: Mapping[str, Evidence]) -> None:
        """Judge one of the paper's claims, which is true only if all its parts are.

        `published` is the paper's figure; each part's name says what is measured. Regression
        checks leave out a part with "seconds" in its name.
        """
        verdict, p = judge(list(parts.values()))
        evidence = {name: dataclasses.asdict(part) for name, part in parts.items()}
        details = {"published": published, "verdict": verdict, "p": p, "parts": evidence}
        self._add("claim", number, text=text, **details)
        rows = [[name, _range(part), str(part), part.verdict] for name, part in parts.items()]
        columns = ["measure", "claimed", "ours, with its 95% interval", "this part"]
        display(_box(f"Claim {number}: {verdict}.", f"{text} Published: {published}."))
        display(HTML(tables.to_html(columns, rows)))

    def flaw(self, title: str, confirmed: bool, evidence: str) -> None:
        """Report a suspected flaw of the paper. `confirmed` must come from a computation."""
        self._add("flaw", title, confirmed=bool(confirmed), text=evidence)
        display(_box(f"Flaw {'confirmed' if confirmed else 'not confirmed'}: {title}.", evidence))

    def gaps(self, filled: Mapping[str, str]) -> None:
        """List what the paper leaves open, each with how it is filled and by which parameter."""
        for gap, choice in filled.items():
            self._add("gap", gap, text=choice)
        rows = [list(pair) for pair in filled.items()]
        display(HTML(tables.to_html(["The paper does not give", "Here"], rows)))

    def close(self) -> None:
        """End the notebook: save the record that the index, scorecard and baselines read."""
        content = {"notebook": self.name, "profile": self.profile, "seed": self.seed}
        origin = {"data": self.data, "graphs": self._graphs, "versions": versions()}
        record.save(self.out, content | origin | {"items": list(self._items.values())})
        where = "" if os.environ.get("ALBP_HEADLESS") else f" Outputs are in `{self.out}`."
        self.say(f"*Made with the {self.stamp}.*{where}")

    def _add(self, kind: str, name: Any, **content: Any) -> None:
        self._items[kind, name] = {"kind": kind, "name": name, **content}

    def _file(self, folder: str, name: str, ending: str) -> Path:
        if not re.fullmatch(r"\w[\w.-]*", name):
            raise InputError(f"{name!r} cannot name a file: use letters, digits, _ and -")
        return self.out / folder / f"{name}.{ending}"


def _range(part: Evidence) -> str:
    low, high = part.claimed
    if low == high:
        return f"{low:g}"
    above, below = ("above", "below") if part.n else ("at least", "at most")
    if low == -float("inf"):
        return f"{below} {high:g}"
    return f"{above} {low:g}" if high == float("inf") else f"{low:g} to {high:g}"


def _box(heading: str, text: str) -> HTML:
    style = "border-left:4px solid #0072B2;padding:0.3em 0.8em;margin:0.6em 0"
    heading, text = tables.escape_html(heading), tables.escape_html(text)
    return HTML(f'<div style="{style}"><strong>{heading}</strong> {text}</div>')

"""`Notebook`: a notebook's profile, data, studies and outputs."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
from IPython.display import HTML, Image, Markdown, display
from matplotlib.figure import Figure

from albp import io, plots, study
from albp._errors import InputError
from albp.core import Line
from albp.core.validation import whole_number
from albp.io import datasets
from albp.plots import style
from albp.plots.tables import Table, escape_html
from albp.study.readings import Finding, Gaps, Parts, Trials
from albp.study.runner import failures
from albp.study.store import versions
from albp.workbook import claims, copies, record
from albp.workbook.shelf import PROFILES

PIXELS_AN_INCH = 120  # of a figure on a screen
Choice = TypeVar("Choice")


class Notebook:
    """Shows each table, figure and verdict, and saves it with the profile and data that made it.

    Args:
        name: the notebook's file name without its ending. A copy under another file name keeps
            its tables and figures apart, in folders of that name.
        profile: quick, or paper for the published budgets.
        seed: the root of all randomness in its studies.
        out: the output folder; by default runs/PROFILE.
    """

    def __init__(self, name: str, profile: str = "quick", seed: int = 1, out: str = "") -> None:
        if profile not in PROFILES:
            raise InputError(f"profile must be quick or paper, not {profile!r}")
        self.profile, self.seed = profile, whole_number(seed, "seed", 0)
        self.name = copies.true_name(name)
        self._is_copy = self.name != name
        # Jupyter starts a kernel in the notebook's folder; outputs belong beside that folder.
        home = Path.cwd().parent if Path.cwd().name == "notebooks" else Path.cwd()
        self.out = Path(out).resolve() if out else home / "runs" / profile
        self._graphs: dict[str, str] = {}
        self._items: dict[tuple[str, Any], dict[str, Any]] = {}
        record.path_of(self.out, self.name).unlink(missing_ok=True)
        style.adopt_type_sizes()

    def pick(self, quick: Choice, paper: Choice) -> Choice:
        """The value for this profile."""
        return quick if self.profile == "quick" else paper

    def graph(self, name: str) -> Line:
        """A classic graph, or its stand-in where the public file is not at hand."""
        line = datasets.classic(name)
        self._graphs[name] = line.name
        return line

    def benchmark(self, name: str, **filters: Any) -> list[Any]:
        """`io.benchmark`, noting whether its cases are public instances or stand-ins."""
        cases = io.benchmark(name, **filters)
        self._graphs |= {case.line.name: case.line.name for case in cases}
        return cases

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

    def trials(
        self, trial: Callable[..., Mapping[str, Any]], gaps: Gaps, *, draws: int, stream: int = 0
    ) -> Trials:
        """`study.trials` with this notebook's seed and store."""
        seed = self.seed + (stream << 64)
        return study.trials(trial, gaps, draws=draws, seed=seed, store=self.store)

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
        self,
        frame: pd.DataFrame,
        name: str,
        caption: str,
        *,
        timing: Sequence[str] = (),
        **look: Any,
    ) -> None:
        """Show a table, and save it as tables/NAME.csv and .tex.

        Args:
            timing: the columns that depend on the clock, which regression checks leave out. A
                column with "seconds" in its name is one, unless it also has "published" there.
            look: `heads`, `deviations`, `lowest`, `highest` and `keys`, as for `plots.Table`.
        """
        table = Table.of(frame, f"{caption.rstrip('.')} ({self.stamp})", **look)
        columns = table.columns
        if unknown := set(timing) - set(columns):
            raise InputError(f"table {name} has no timing column {sorted(unknown)[0]!r}")
        clocked = [c for c in columns if c in timing or ("seconds" in c and "published" not in c)]
        file = self._file("tables", name)
        table.save(self.out / "tables" / file, profile=self.profile, data=self.data)
        content = {"caption": table.caption, "columns": columns, "rows": table.rows}
        self._add("table", name, **content, timing=clocked, look=look, file=file)
        display(HTML(table.to_html()), metadata={"albp": {"tables": file}})

    def figure(self, figure: Figure, name: str, caption: str) -> None:
        """Show a figure, and save it as figures/NAME.png, .pdf and .svg."""
        file, title = self._file("figures", name), f"{caption.rstrip('.')} ({self.stamp})."
        style.save(figure, self.out / "figures" / file, title)
        width = round(figure.get_figwidth() * PIXELS_AN_INCH)
        self._add("figure", name, caption=title, file=file, width=width)
        image = Image((self.out / "figures" / f"{file}.png").read_bytes(), alt=caption, width=width)
        display(image, metadata={"albp": {"figures": file}})
        display(HTML(f"<p><em>{escape_html(title)}</em></p>"))

    def claim(
        self,
        number: int,
        text: str,
        published: str,
        parts: Finding | Parts | None,
        *,
        where: str = "",
        theirs: Parts | str = "",
        needs: str = "",
        untestable: str = "",
    ) -> None:
        """Judge one of the paper's claims, and draw its specification curve.

        Args:
            published: the paper's figure, in words.
            parts: a `study.Finding`, or for a single reading a dict of `Evidence` by measure.
                Regression checks leave out a measure with "seconds" in its name.
            where: the paper's section, equation or table.
            theirs: evidence from the paper's own numbers, or a few words on why there is none.
            needs: what would settle it, if the authors gave it.
            untestable: why no rerun can test it; `parts` may then be a substitute, or None.
        """
        finding = claims.as_finding(parts)
        words = {"text": text, "published": published, "where": where, "needs": needs}
        self._add("claim", number, **words, **claims.entry(finding, theirs, untestable))
        display(HTML(claims.box(self._items["claim", number])))
        if finding is None:
            return
        display(HTML(claims.literal_table(finding).to_html()))
        if finding.readings > 1:
            paper = re.sub(r"^\d+_|_(model|tuning|comparison)$|[^\w.-]", "", self.name)
            caption = f"Claim {number} under each reading, with 95% intervals"
            self.figure(plots.specification(finding), f"{paper}_claim_{number}", caption)

    def flaw(self, title: str, confirmed: bool, evidence: str, *, where: str = "") -> None:
        """Report a suspected flaw of the paper. `confirmed` must come from a computation."""
        self._add("flaw", title, confirmed=bool(confirmed), text=evidence, where=where)
        self._note(f"Flaw {'confirmed' if confirmed else 'not confirmed'}", title, where, evidence)

    def doubt(self, title: str, text: str, *, where: str = "") -> None:
        """Mention what looks wrong but a slip of print or scan could explain."""
        self._add("doubt", title, text=text, where=where)
        self._note("Doubt", title, where, text)

    def gaps(self, filled: Mapping[str, str], *, where: Mapping[str, str] | None = None) -> None:
        """List what our copy of the paper leaves open, each with how it is filled."""
        places = where or {}
        if unknown := sorted(places.keys() - filled.keys()):
            raise InputError(f"`where` names {unknown[0]!r}, which is none of the gaps")
        rows = [[gap, places.get(gap, ""), choice] for gap, choice in filled.items()]
        for gap, place, choice in rows:
            self._add("gap", gap, text=choice, where=place)
        heads = {"gap": "Not in our copy", "where": "Where" if places else None, "here": "Here"}
        display(HTML(Table(list(heads), rows, heads=heads).to_html()))

    def calibration(self, figures: Mapping[str, tuple[float, float]]) -> None:
        """Show (published, ours) for magnitudes that no claim is about, and how far they differ."""
        rows: list[list[Any]] = []
        for quantity, (published, ours) in figures.items():
            if not published:
                raise InputError(f"{quantity} is published as 0, so it has no relative deviation")
            self._add("calibration", quantity, published=float(published), ours=float(ours))
            rows.append([quantity, float(published), float(ours), 100 * (ours / published - 1)])
        median = pd.Series([abs(row[3]) for row in rows]).median()
        caption = f"Our data beside the paper's: {median:.1f}% apart at the median ({self.stamp})"
        columns = ["quantity", "published", "ours", "deviation (%)"]
        display(HTML(Table(columns, rows, caption).to_html()))

    def close(self) -> None:
        """End the notebook: save the record that the index, scorecard and baselines read."""
        content = {"notebook": self.name, "profile": self.profile, "seed": self.seed}
        origin = {"data": self.data, "graphs": self._graphs, "versions": versions()}
        record.save(self.out, content | origin | {"items": list(self._items.values())})
        where = "" if os.environ.get("ALBP_HEADLESS") else f" Outputs are in `{self.out}`."
        if any(item.get("file", name) != name for (_, name), item in self._items.items()):
            where += f" To spare another notebook's files, some are in folders named `{self.name}`."
        self.say(f"*Made with the {self.stamp}.*{where}")

    def _add(self, kind: str, name: Any, **content: Any) -> None:
        self._items[kind, name] = {"kind": kind, "name": name, **content}

    def _note(self, kind: str, title: str, where: str, text: str) -> None:
        display(HTML(claims.note(f"{kind}: {title}{f' ({where})' if where else ''}.", text)))

    def _file(self, folder: str, name: str) -> str:
        """The output's path within its folder, without an ending."""
        if not re.fullmatch(r"\w[\w.-]*", name):
            raise InputError(f"{name!r} cannot name a file: use letters, digits, _ and -")
        apart = self._is_copy or copies.owner(self.out, f"{folder}-{name}", self.name) != self.name
        return f"{self.name}/{name}" if apart else name

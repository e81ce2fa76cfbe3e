"""A table for people and for programs: HTML, Markdown, LaTeX and CSV. Text stays text in each."""

import html
import math
import re
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any

import pandas as pd

from albp._errors import InputError
from albp._files import write_text
from albp.core.precision import number
from albp.plots.latex import Column, to_latex

Contests = Sequence[str | Sequence[str]]


@dataclass(frozen=True)
class Table:
    """Plain values, and how a reader is to see them. `Table.of` makes one from a DataFrame.

    Attributes:
        heads: for a column its head, or (group, head), or None to leave it to the CSV alone.
        deviations: for a column of means its column of deviations, shown as mean ± deviation.
        lowest, highest: what is set in bold. A list of columns means their best in each row, and
            a lone name the best of that column.
        keys: the leading columns, which are repeated where a wide table is split.
    """

    columns: list[str]
    rows: list[list[Any]]
    caption: str = ""
    heads: Mapping[str, str | Sequence[str] | None] = field(default_factory=dict)
    deviations: Mapping[str, str] = field(default_factory=dict)
    lowest: Contests = ()
    highest: Contests = ()
    keys: int = 1

    def __post_init__(self) -> None:
        contests = [[c] if isinstance(c, str) else c for c in (*self.lowest, *self.highest)]
        for names in (*self.deviations.items(), *contests):
            if unknown := [name for name in names if name not in self.columns]:
                raise InputError(f"the table has no column {unknown[0]!r}, only {self.columns}")

    @classmethod
    def of(cls, frame: pd.DataFrame, caption: str = "", **look: Any) -> "Table":
        """Named indices become columns, and levels of column names are joined by `_`."""
        flat = frame.reset_index(drop=all(name is None for name in frame.index.names))
        names = (name if isinstance(name, tuple) else (name,) for name in flat.columns)
        columns = ["_".join(str(part) for part in name if part != "") for name in names]
        rows = [[_value(cell) for cell in row] for row in flat.astype(object).to_numpy().tolist()]
        return cls(columns, rows, caption, **look)

    def save(self, stem: Path, **origin: str) -> None:
        """Write STEM.tex, and STEM.csv with a further column for each item of `origin`."""
        write_text(stem.with_name(f"{stem.name}.csv"), self.to_csv(**origin))
        write_text(stem.with_name(f"{stem.name}.tex"), self.to_latex(stem.name))

    def to_csv(self, **origin: str) -> str:
        """Every column under its own name, at full precision."""

        def safe(cell: Any) -> Any:
            # A spreadsheet would run such a text as a formula.
            if isinstance(cell, str) and len(cell) > 1 and cell.startswith(tuple("=+-@\t\r")):
                return "'" + cell
            return str(cell).removesuffix(".0") if isinstance(cell, float) else cell

        rows = [[*self.columns, *origin], *([*row, *origin.values()] for row in self.rows)]
        frame = pd.DataFrame([[safe(cell) for cell in row] for row in rows], dtype=object)
        return frame.to_csv(index=False, header=False, lineterminator="\n")

    def to_latex(self, label: str) -> str:
        """A table that fits A4, labelled tab:LABEL. It needs array, booktabs and longtable."""
        return to_latex(self._shown(), self.keys, self.caption, label)

    def to_html(self) -> str:
        columns = self._shown()

        def line(tag: str, cells: Sequence[tuple[str, bool]]) -> str:
            return "".join(
                f'<{tag} style="text-align:{"left" if column.is_text else "right"}'
                f'{";white-space:nowrap" if tag == "td" and not column.is_text else ""}">'
                f"{f'<b>{escape_html(text)}</b>' if bold else escape_html(text)}</{tag}>"
                for column, (text, bold) in zip(columns, cells, strict=True)
            )

        head = f"<tr>{line('th', [(column.head, False) for column in columns])}</tr>"
        if any(column.group for column in columns):
            rule = "text-align:center;border-bottom:1px solid #888;border-left:6px solid #fff0"
            spans = [
                f'<th colspan="{len(list(run))}" style="{rule if group else "border:0"}">'
                f"{escape_html(group)}</th>"
                for group, run in groupby(column.group for column in columns)
            ]
            head = f"<tr>{''.join(spans)}</tr>{head}"
        rows = zip(*(column.cells for column in columns), strict=True)
        body = "".join(f"<tr>{line('td', row)}</tr>" for row in rows)
        table = f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
        title = f"<p><em>{escape_html(self.caption)}</em></p>" if self.caption else ""
        return f'{title}<div style="overflow-x:auto">{table}</div>'

    def to_markdown(self) -> str:
        columns = [
            [
                escape_markdown(f"{c.group}: {c.head}" if c.group else c.head),
                "---" if c.is_text else "--:",
                *(
                    f"**{escape_markdown(t)}**" if bold else escape_markdown(t)
                    for t, bold in c.cells
                ),
            ]
            for c in self._shown()
        ]
        return "\n".join(f"| {' | '.join(row)} |" for row in zip(*columns, strict=True))

    def _shown(self) -> list[Column]:
        """The columns that a reader sees, with those of a group side by side."""
        best = self._best(self.lowest, min) | self._best(self.highest, max)
        columns = []
        for at, name in enumerate(self.columns):
            head = self.heads.get(name, name[:1].upper() + name[1:].replace("_", " "))
            if head is None or name in self.deviations.values():
                continue
            values = [row[at] for row in self.rows]
            decimals = _decimals(values)
            texts = [shown(value, decimals) for value in values]
            if name in self.deviations:
                spreads = [row[self.columns.index(self.deviations[name])] for row in self.rows]
                decimals = decimals or min(2, _decimals(spreads) or 0)
                texts = [
                    text if None in (v, s) else f"{v:.{decimals}f} ± {s:.{decimals}f}"
                    for text, v, s in zip(texts, values, spreads, strict=True)
                ]
            cells = [(text, (row, at) in best) for row, text in enumerate(texts)]
            group, title = ("", head) if isinstance(head, str) else head
            columns.append(Column(group, title, cells, any(isinstance(v, str) for v in values)))
        groups = [column.group or place for place, column in enumerate(columns)]
        order = sorted(range(len(columns)), key=lambda place: groups.index(groups[place]))
        return [columns[place] for place in order]

    def _best(self, contests: Contests, choose: Any) -> set[tuple[int, int]]:
        """The winning cells, as (row, column)."""
        rows, fields = range(len(self.rows)), []
        for contest in contests:
            if isinstance(contest, str):
                fields.append([(row, self.columns.index(contest)) for row in rows])
            else:
                fields += [[(row, self.columns.index(name)) for name in contest] for row in rows]
        best = set()
        for cells in fields:
            values = {(r, c): self.rows[r][c] for r, c in cells}
            values = {at: v for at, v in values.items() if isinstance(v, int | float)}
            winner = choose(values.values(), default=0)
            best |= {at for at, value in values.items() if math.isclose(value, winner)}
        return best


def shown(cell: Any, decimals: int | None = None) -> str:
    """A cell for a reader; by default with four significant digits, and at least two decimals."""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if not isinstance(cell, int | float):
        return "" if cell is None else str(cell)
    if decimals is not None:
        return f"{round(cell, decimals) + 0:.{decimals}f}"
    if abs(cell) < 1e-4:
        return f"{cell + 0.0:.2g}"
    return number(round(cell, max(2, 3 - math.floor(math.log10(abs(cell))))))


def escape_html(text: str) -> str:
    """Jupyter would set what lies between two dollar signs as mathematics; a span prevents it."""
    return html.escape(text).replace("$", "<span>$</span>")


def escape_markdown(text: str) -> str:
    return re.sub(r"([\\`*_|$\[\]])", r"\\\1", html.escape(text, quote=False)).replace("\n", " ")


def _decimals(values: Sequence[Any]) -> int | None:
    """One number of decimals for a column; None if its sizes differ too much for that."""
    sizes = [abs(v) for v in values if isinstance(v, int | float) and v]
    if not sizes:
        return 0
    wanted = max(0, 2 - math.floor(math.log10(statistics.median(sizes))))
    wanted = max(wanted, 2 if max(sizes) < 1000 else 1)
    exact = [d for d in range(wanted + 1) if all(abs(round(s, d) - s) < 1e-9 * s for s in sizes)]
    if exact:
        return exact[0]
    return None if wanted > 5 or max(sizes) > 1000 * min(sizes) else wanted


def _value(cell: Any) -> Any:
    """A cell as JSON can hold it."""
    cell = cell.tolist() if hasattr(cell, "tolist") else cell
    if cell is None or cell is pd.NA or (isinstance(cell, float) and math.isnan(cell)):
        return None
    if isinstance(cell, float) and math.isinf(cell):
        return str(cell)
    return cell if isinstance(cell, bool | int | float | str) else str(cell)

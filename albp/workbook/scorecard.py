"""Every paper's claims, flaws and gaps, gathered from the notebooks' records."""

import math
import textwrap
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from albp.io import datasets
from albp.plots.style import BLUE, GREY, RED, canvas, plain, styled
from albp.study.evidence import ALPHA, FAILS, HOLDS, INCONCLUSIVE, Evidence, holm
from albp.study.store import versions
from albp.workbook import record, shelf
from albp.workbook.notebook import Notebook
from albp.workbook.reproduction import reproduce

PAPERS = {"1": "U-line", "2": "setups", "3": "learning", "4": "two-sided", "5": "motorcycle"}
_LOOKS = {HOLDS: (BLUE, "o"), FAILS: (RED, "X"), INCONCLUSIVE: (GREY, "s")}


def gather(book: Notebook) -> dict[str, pd.DataFrame]:
    """Tables of the claims, flaws and gaps. Notebooks without a current record are run first."""
    notebooks = shelf.select(list(PAPERS))
    stale = [path for path in notebooks if not _is_current(record.load(book.out, path.stem), book)]
    if stale:
        done = reproduce(stale, book.profile, book.out, {"seed": str(book.seed)})
        if failed := [f"{run.name} failed at {run.failure}" for run in done if run.failure]:
            raise RuntimeError("\n".join(failed))
    rows: dict[str, list[dict[str, Any]]] = {"claim": [], "flaw": [], "gap": []}
    for path in notebooks:
        made = record.load(book.out, path.stem)
        assert made is not None, f"{path.name} must end with book.close()"
        for graph in made["graphs"]:
            book.graph(graph)  # so that the scorecard says which data it rests on
        for kind, found in rows.items():
            where = {"paper": PAPERS[path.name[0]], "notebook": path.stem}
            found += [where | item for item in record.items(made, kind)]
    rows["claim"].sort(key=lambda claim: (claim["notebook"][0], claim["name"]))
    return {kind: pd.DataFrame(found).drop(columns="kind") for kind, found in rows.items()}


def corrected(claims: pd.DataFrame) -> pd.DataFrame:
    """Add each claim's p-value after Holm's correction, and the verdict that then stands."""
    # A computed fact is no test, so it neither needs the correction nor adds to it.
    tested = claims["parts"].map(lambda parts: any(part["n"] for part in parts.values()))
    p = claims["p"].astype(float)
    p[tested] = holm(p[tested])
    ours = claims["parts"].map(
        lambda parts: "; ".join(f"{name}: {Evidence(**part)}" for name, part in parts.items())
    )
    final = claims["verdict"].where(p < ALPHA, INCONCLUSIVE)
    return claims.assign(ours=ours, uncorrected=claims["verdict"], p_holm=p, verdict=final)


def picture(claims: pd.DataFrame) -> Figure:
    """A band a claim: its verdict, and each part's interval against the range that was claimed."""
    heights = [max(2, len(parts)) + 0.5 for parts in claims["parts"]]
    with styled():
        figure, axes = canvas(size=(13, 0.2 * sum(heights) + 0.6))
        axes.set_axis_off()
        axes.set(xlim=(0, 100), ylim=(sum(heights), -1.5))
        heads = {0: "claim", 39: "verdict", 50.5: "measure", 75: "claimed range (shaded)"}
        for x, text in (heads | {89: "ours [95% interval]"}).items():
            axes.text(x, -0.7, text, weight="bold", va="center")
        top = 0.0
        for claim, height in zip(claims.itertuples(), heights, strict=True):
            middle, (colour, marker) = top + height / 2, _LOOKS[claim.verdict]
            axes.axhline(top, color="#DDDDDD", lw=0.8)
            axes.text(0, middle, f"{claim.paper} {claim.name}", weight="bold", va="center", size=8)
            text = textwrap.fill(claim.text, 66, max_lines=3)
            axes.text(8.6, middle, plain(text), va="center", size=7.5)
            axes.plot(39.5, middle, marker, color=colour, ms=8)
            axes.text(
                40.7, middle, claim.verdict, color=colour, weight="bold", va="center", size=8.5
            )
            for row, (name, part) in enumerate(claim.parts.items()):
                _draw_part(axes, middle + row - (len(claim.parts) - 1) / 2, name, Evidence(**part))
            top += height
    return figure


def _draw_part(axes: Any, y: float, name: str, part: Evidence) -> None:
    marks = [value for value in (part.low, part.high, *part.claimed) if math.isfinite(value)]
    least, span = min(marks), max(marks) - min(marks)

    def x(value: float) -> float:
        offset = value - least
        share = 0.15 + 0.7 * offset / span if span else 0.5 + offset
        return 75 + 13 * min(1, max(0, share))

    colour, marker = _LOOKS[part.verdict]
    axes.text(50.5, y, plain(textwrap.shorten(name, 54)), va="center", size=7.5)
    axes.plot([75, 88], [y, y], color="#DDDDDD", lw=0.8)
    axes.fill_betweenx([y - 0.36, y + 0.36], *map(x, part.claimed), color="#CDE8F7")
    axes.plot([x(part.low), x(part.high)], [y, y], color=colour, lw=1.6)
    axes.plot(x(part.estimate), y, marker, color=colour, ms=4.5)
    interval = f" [{part.low:.3g}, {part.high:.3g}]" if part.n else " (computed)"
    axes.text(89, y, f"{part.estimate:.3g}{interval}", va="center", size=7.5)


def _is_current(made: record.Record | None, book: Notebook) -> bool:
    return (
        made is not None
        and (made["profile"], made["seed"]) == (book.profile, book.seed)
        and made["versions"] == versions()
        and all(datasets.classic(graph).name == name for graph, name in made["graphs"].items())
    )

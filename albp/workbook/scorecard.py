"""Every paper's claims, flaws and gaps, gathered from the notebooks' records."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from albp.io import datasets
from albp.plots.specification import VERDICT_LOOKS
from albp.plots.style import PAGE, canvas, legend, plain, styled
from albp.plots.tables import escape_markdown
from albp.study.evidence import FAILS, HOLDS, INCONCLUSIVE, Evidence, holm
from albp.study.readings import DEPENDS, UNTESTABLE
from albp.study.store import versions
from albp.workbook import record, shelf
from albp.workbook.claims import in_words
from albp.workbook.notebook import Notebook
from albp.workbook.reproduction import reproduce

PAPERS = {"1": "U-line", "2": "setups", "3": "learning", "4": "two-sided", "5": "motorcycle"}
# What a record may lack, being of an earlier release, with the value that it then has.
_FIELDS: dict[str, dict[str, Any]] = {
    "claim": dict.fromkeys(["where", "needs", "decided_by", "from_their_numbers"], "")
    | {"readings": 1, "their_evidence": ""},
    "flaw": {"text": "", "confirmed": False, "where": ""},
    "doubt": {"text": "", "where": ""},
    "gap": {"text": "", "where": ""},
    "calibration": {"published": 0, "ours": 0},
}
_COUNTS = {
    HOLDS: ("holds", "hold"),
    FAILS: ("does not hold", "do not hold"),
    DEPENDS: ("depends on a gap in our copy", "depend on gaps in our copies"),
    INCONCLUSIVE: ("is inconclusive", "are inconclusive"),
    UNTESTABLE: ("is not testable", "are not testable"),
}
_HATCHES = {HOLDS: "", FAILS: "xxxx", INCONCLUSIVE: ""}


def gather(book: Notebook) -> dict[str, pd.DataFrame]:
    """The claims, flaws, doubts, gaps and calibration. Stale notebooks are run again first."""
    notebooks = shelf.select([f"{name}.ipynb" for name in shelf.names() if name[0] in PAPERS])
    stale = [path for path in notebooks if not _is_current(record.load(book.out, path.stem), book)]
    if stale:
        done = reproduce(stale, book.profile, book.out, {"seed": str(book.seed)})
        if failed := [f"{run.name} failed at {run.failure}" for run in done if run.failure]:
            raise RuntimeError("\n".join(failed))
    records = []
    for path in notebooks:
        made = record.load(book.out, path.stem)
        assert made is not None, f"{path.name} must end with book.close()"
        records.append(made)
        for graph in made["graphs"]:
            book.graph(graph)  # so that the scorecard says which data it rests on
    return tabulate(records)


def tabulate(records: Sequence[record.Record]) -> dict[str, pd.DataFrame]:
    """A table for each kind of item in the papers' records."""
    tables = {}
    for kind, fields in _FIELDS.items():
        rows = [
            {"paper": PAPERS[made["notebook"][0]], "notebook": made["notebook"]} | fields | item
            for made in records
            for item in record.items(made, kind)
        ]
        if kind == "claim":
            rows.sort(key=lambda claim: (claim["notebook"][0], claim["name"]))
        columns = ["paper", "notebook", "name", "kind", *fields]
        tables[kind] = pd.DataFrame(rows, columns=None if rows else columns).drop(columns="kind")
    return tables


def corrected(claims: pd.DataFrame) -> pd.DataFrame:
    """Add the literal reading's evidence in words (`ours`), and Holm's p-values (`p_holm`).

    The verdicts stay those of the papers' notebooks.
    """
    # A computed fact is no test, so it neither needs the correction nor adds to it.
    tested = claims["parts"].map(lambda parts: any(part["n"] for part in parts.values()))
    p = claims["p"].astype(float)
    p[tested] = holm(p[tested])
    ours = claims["parts"].map(lambda parts: in_words({k: Evidence(**v) for k, v in parts.items()}))
    return claims.assign(ours=ours, uncorrected=claims["verdict"], p_holm=p)


def tally(verdicts: Iterable[str]) -> str:
    """Such as "2 hold and 1 is inconclusive"."""
    counts = pd.Series(list(verdicts)).value_counts()
    said = [
        f"{counts[v]} {words[int(counts[v] > 1)]}" for v, words in _COUNTS.items() if v in counts
    ]
    return _listed(said)


def summary(claims: pd.DataFrame) -> str:
    """Markdown: for each paper what stood, what did not, and what would settle the rest."""
    paragraphs = [f"Of the {len(claims)} claims, **{tally(claims['verdict'])}**."]
    for paper, own in claims.groupby("paper", sort=False):
        paragraphs.append(f"**The {paper} paper.**")
        paragraphs.append("\n".join(f"- {_sentence(claim)}" for claim in own.itertuples()))
        unsettled = own.loc[(own["verdict"] != HOLDS) & (own["needs"] != ""), "needs"]
        each = dict.fromkeys(need for text in unsettled for need in text.rstrip(".").split("; "))
        if needs := "; ".join(map(escape_markdown, each)):
            paragraphs.append(f"To settle the rest we would need from the authors: {needs}.")
    return "\n\n".join(paragraphs)


def picture(claims: pd.DataFrame) -> Figure:
    """A row a claim: what its paper's numbers say, the verdict, and how the readings divide."""
    columns = {0: "Claim", 49: "Their numbers", 64: "Our rerun", 84: "Readings"}
    with styled():
        figure, axes = canvas(size=(PAGE, 0.37 * len(claims) + 0.6))
        axes.set_axis_off()
        axes.set(xlim=(0, 100), ylim=(len(claims) - 0.5, -1.2))

        def write(x: float, y: float, text: str, letters: int = 99, **look: Any) -> None:
            text = plain(textwrap.fill(text, letters, max_lines=3, placeholder=" …"))
            axes.text(x, y, text, va="center", in_layout=False, **{"size": 6.5} | look)

        for x, head in columns.items():
            write(x, -0.85, head, weight="bold", size=7.5)
        for y, claim in enumerate(claims.to_dict("records")):
            verdict, readings = claim["verdict"], claim.get("by_reading", [claim["verdict"]])
            axes.axhline(y - 0.5, color="#CCCCCC", lw=0.5)
            write(0, y, f"{claim['paper']} {claim['name']}", 10, weight="bold")
            write(10, y, claim["text"], 49)
            write(49, y, claim.get("from_their_numbers", ""), 18)
            axes.plot(64.8, y, ms=5, **VERDICT_LOOKS[verdict])
            decider = f" on {claim['decided_by'].replace('_', ' ')}" if verdict == DEPENDS else ""
            write(66.5, y, verdict + decider, 21)
            left = 84.0
            for kind in _HATCHES if readings else ():
                width = 12 * readings.count(kind) / len(readings)
                axes.barh(y, width, 0.45, left, **_bar(kind))
                left += width
            write(100, y, str(len(readings)), ha="right")
        legend(axes, [Patch(label=f"a reading: {kind}", **_bar(kind)) for kind in _HATCHES])
    return figure


def _bar(verdict: str) -> dict[str, Any]:
    colour = "#DDDDDD" if verdict == INCONCLUSIVE else VERDICT_LOOKS[verdict]["color"]
    return {"facecolor": colour, "hatch": _HATCHES[verdict], "edgecolor": "white", "linewidth": 0}


def _sentence(claim: Any) -> str:
    under = f" under all {claim.readings} readings" if claim.readings > 1 else ""
    outcome = {
        HOLDS: f"This stood{under}",
        FAILS: f"In our rerun this did not stand,{under}".rstrip(","),
        DEPENDS: f"This depends on a gap in our copy: {claim.decided_by.replace('_', ' ')}",
        INCONCLUSIVE: "Our draws did not settle this",
        UNTESTABLE: "No rerun of ours can test this",
    }[claim.verdict]
    if claim.verdict != HOLDS and claim.from_their_numbers == "follows":
        outcome += ". It does follow from the paper's own numbers"
    text = escape_markdown(claim.text.rstrip("."))
    return f"Claim {claim.name}: *{text}.* {escape_markdown(outcome)}."


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _is_current(made: record.Record | None, book: Notebook) -> bool:
    return (
        made is not None
        and (made["profile"], made["seed"]) == (book.profile, book.seed)
        and made["versions"] == versions()
        and all(datasets.classic(graph).name == name for graph, name in made["graphs"].items())
    )

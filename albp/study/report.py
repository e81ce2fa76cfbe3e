"""A race as the results section of a paper: its tables, its figures, and the files for both."""

import json
import re
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from albp._errors import InputError
from albp._files import write_text
from albp.core import Result
from albp.study.evidence import ALPHA

Race = Any  # `standings.Race`, which calls on this module

TARGETS = (0, 1, 2, 5, 10)  # gaps, in percent
MOST_FRONTS = 6  # instances whose fronts a report draws
_MARK = '<meta name="generator" content="albp race report 1">'
_FILES = ("index.html", "report.tex", "runs.csv", "tables", "figures", "better")
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; margin: 2em; }
p, figcaption { max-width: 50em; }  p em { font-style: normal; font-weight: 600; }
table { border-collapse: collapse; font-size: 0.8em; margin-bottom: 2em; }
th, td { padding: 0.2em 0.5em; border-bottom: 1px solid #ddd; white-space: nowrap; }
img { width: 50em; max-width: 100%; }  figure { margin: 0 0 2em; }  a { color: #0072B2; }
"""


def verdict(race: Race) -> str:
    count, pairs = len(race.algorithms), race.pairs
    if count == 1:
        return "With one algorithm there is nothing to test."
    test = "Friedman's test" if count > 2 else "Wilcoxon's signed-rank test"
    text = f"{test} over {len(race.instances)} instances gives p = {race.p:.2g}."
    ranks = race.table["mean_rank"]
    if not race.p < ALPHA:
        return f"{text} That shows no difference at the {ALPHA:.0%} level."
    leader = ranks.index[0]
    clear = (
        (pairs["first"] == leader) & (pairs["p_holm"] < ALPHA) & (pairs["wins"] > pairs["losses"])
    )
    beaten = " and ".join(pairs["second"][clear]) or "none of the others"
    return (
        f"{text} No mean rank is better than that of {leader}, {ranks.iloc[0]:.2f}. It is ahead of "
        f"{beaten} at the {ALPHA:.0%} level (Wilcoxon's test with Holm's correction)."
    )


def method(race: Race) -> str:
    runs, instances = race.runs, race.runs.drop_duplicates("instance")
    known, failed = int(instances["best_known"].notna().sum()), int(race.table["failed"].sum())
    against = "the best value in the race"
    if race.objectives:
        against = f"the hypervolume of all fronts together ({', '.join(race.objectives)})"
    elif known:
        rest = f" ({known} instances), or else {against}" * (known < len(instances))
        sources = "; ".join(sorted({c.source for c in race.cases.values() if c.best_known} - {""}))
        against = f"the best known value{rest}" + f". Sources: {sources}" * bool(sources)
    stand_ins = sum(name.endswith("stand-in") for name in race.instances)
    sentences = [
        f"{len(runs):,} runs of {len(race.algorithms)} algorithms on {len(instances)} instances.",
        f"{stand_ins} instances are random stand-ins, not the public ones." * bool(stand_ins),
        race.method,
        f"Gaps are to {against}. A hit is a run without a gap.",
        f"{failed} runs failed or overran: they rank last, and are in no mean." * bool(failed),
    ]
    return " ".join(filter(None, sentences))


def tables(race: Race, every: bool = True) -> dict[str, Any]:
    from albp.plots import Table

    summary = race.table.assign(at_best=100 * race.table["at_best"])
    if race.runs["seconds"].notna().any():
        summary["seconds"] = race.runs.groupby("algorithm")["seconds"].mean()
    heads: dict[str, Any] = {"mean_gap": ("Gap (%)", "Mean"), "worst_gap": ("Gap (%)", "Worst")}
    heads |= {"at_best": "Hits (%)", "runs": ("Runs", "All"), "failed": ("Runs", "Failed")}
    heads |= {"overran": ("Runs", "Overran"), "seconds": "Mean time (s)"}
    made = {
        "summary": Table.of(
            summary, "The algorithms, by mean rank", heads=heads, lowest=["mean_rank"]
        )
    }
    failed = race.runs[race.runs["error"] != ""]
    if len(failed):
        reasons = failed.groupby("algorithm", sort=False).agg(
            runs=("error", "size"), instance=("instance", "first"), error=("error", "first")
        )
        heads = {
            "instance": ("The first of them", "Instance"),
            "error": ("The first of them", "Why"),
        }
        made["failures"] = Table.of(reasons, "Runs that failed or overran", heads=heads)
    if not every:
        return made
    if len(race.pairs):
        heads = {name: ("Instances", name.title()) for name in ("wins", "ties", "losses")}
        heads |= {"p": ("Wilcoxon's test", "p"), "p_holm": ("Wilcoxon's test", "p, by Holm")}
        caption = "Each two algorithms; wins are those of the first"
        made["pairs"] = Table.of(race.pairs, caption, heads=heads, keys=2)
    if len(race.by_size):
        sizes = race.by_size["instances"].groupby("size", observed=True).max().to_frame()
        heads = {"best_gap": "Best gap (%)", "gap": "Gap (%)"}
        caption = "By size: the mean of each instance's best gap, and the mean ± deviation of all"
        made["sizes"] = _wide(race, race.by_size, sizes, heads, "gap", caption)
    facts = race.runs.groupby("instance", sort=False)[["tasks", "reference"]].first()
    heads = {"best": "Best", "mean": "Mean", "gap": "Gap (%)"}
    caption = (
        f"By instance: the {race.measure}'s best and mean ± deviation, with the least gap in bold"
    )
    facts = facts.dropna(axis=1, how="all")
    made["instances"] = _wide(race, race.by_instance, facts, heads, "mean", caption)
    return made


def _wide(
    race: Race,
    cells: pd.DataFrame,
    facts: pd.DataFrame,
    shown: dict[str, str],
    spread: str,
    caption: str,
) -> Any:
    """A group of columns for each algorithm. `spread` is the one that has a deviation."""
    from albp.plots import Table

    frame, deviations = facts.to_dict("series"), {}
    heads: dict[str, Any] = {"size": "Tasks"}
    for name in race.algorithms:
        own = cells[cells.index.get_level_values("algorithm") == name].droplevel("algorithm")
        titles = shown | {"hits": "Hits"} | ({"failed": "Failed"} if own["failed"].any() else {})
        for column in (*titles, "deviation"):
            frame[f"{name}: {column}"] = own[column].reindex(facts.index)
        heads |= {f"{name}: {column}": (name, title) for column, title in titles.items()}
        deviations[f"{name}: {spread}"] = f"{name}: deviation"
    gaps = [f"{name}: gap" for name in race.algorithms if not race.table.loc[name, "failed"]]
    return Table.of(pd.DataFrame(frame), caption, heads=heads, deviations=deviations, lowest=[gaps])


def figure_names(race: Race) -> list[str]:
    counted = race.runs[race.runs["error"] == ""]
    names = ["ranks"] * (len(race.algorithms) > 1)
    if race.objectives:
        return names + list(counted["instance"].unique())
    return names + ["gap_against_time", "targets"] * bool((counted["seconds"] > 0).any())


def figure(race: Race, name: str) -> tuple[Any, str]:
    """A figure and its caption."""
    from albp.plots import results as plots

    if name not in figure_names(race):
        raise InputError(f"this race has no figure {name!r}; choose from {figure_names(race)}")
    if name == "ranks":
        p = pd.DataFrame(1.0, race.algorithms, race.algorithms)
        for pair in race.pairs.itertuples() if race.p < ALPHA else ():
            p.loc[pair.first, pair.second] = p.loc[pair.second, pair.first] = pair.p_holm
        caption = (
            "Mean ranks; less is better. A bar joins algorithms that the tests do not tell apart"
        )
        return plots.ranks(race.table["mean_rank"], p), caption
    counted = race.runs[race.runs["error"] == ""]
    if race.objectives:
        groups = counted[counted["instance"] == name].groupby("algorithm", sort=False)["front"]
        labels = [objective.replace("_", " ") for objective in race.objectives]
        chart = plots.attainment({key: list(fronts) for key, fronts in groups}, labels)
        return chart, f"{name}: what half of the runs attain, in a band from the best to the worst"
    return _over_time(race, counted[counted["seconds"] > 0], name)


def _over_time(race: Race, runs: pd.DataFrame, name: str) -> tuple[Any, str]:
    from albp.plots import results as plots

    finals = ([point] for point in zip(runs["seconds"], runs["value"], strict=True))
    histories = [np.array(h, float) for h in runs.get("history", finals)]
    first = max(1e-5, min(history[0, 0] for history in histories))
    times = np.geomspace(0.8 * first, 1.1 * max(first, runs["seconds"].max()), 300)
    gaps = np.empty((len(runs), len(times)))
    for row, (history, reference) in enumerate(zip(histories, runs["reference"], strict=True)):
        values = np.append(np.nan, history[:, 1])[np.searchsorted(history[:, 0], times, "right")]
        gaps[row] = 100 * (values - reference) / (abs(reference) or 1)
    own = {key: gaps[(runs["algorithm"] == key).to_numpy()] for key in runs["algorithm"].unique()}
    if name == "gap_against_time":
        curves = {key: rows.mean(axis=0) for key, rows in own.items()}
        caption = "The mean gap against time, from when all of an algorithm's runs have a balance"
        return plots.progress(times, curves, "mean gap (%)"), caption
    reached = {
        key: sum((rows <= t + 1e-9).sum(axis=0) for t in TARGETS) for key, rows in own.items()
    }
    curves = {k: 100 * n / (len(TARGETS) * race.table.loc[k, "runs"]) for k, n in reached.items()}
    caption = f"The share of targets reached: gaps of {', '.join(map(str, TARGETS))}% in every run"
    return plots.progress(times, curves, "targets reached (%)"), caption


def brief(race: Race) -> str:
    from albp.plots.tables import escape_html

    shown = "".join(table.to_html() for table in tables(race, every=False).values())
    return f"<p>{escape_html(method(race))}</p>{shown}<p>{escape_html(verdict(race))}</p>"


def save(race: Race, folder: Path) -> Path:
    from albp.plots import Table, latex, style

    page = folder / "index.html"
    ours = page.is_file() and _MARK.encode() in page.read_bytes()
    if not ours and (taken := [name for name in _FILES if (folder / name).exists()]):
        raise InputError(f"{folder / taken[0]} is not part of a report; save to another folder")
    head = f'<!doctype html><html lang="en"><meta charset="utf-8">{_MARK}<title>Results</title>'
    if not ours:
        write_text(page, head)  # so that a report which is cut short may be saved again
    plain = race.runs.drop(columns=["history", "plan", "front"], errors="ignore")
    write_text(folder / "runs.csv", Table.of(plain).to_csv())
    words = [method(race), verdict(race), *_save_better(race, folder / "better")]
    html, tex = (
        [f"<p>{escape(text)}</p>" for text in words],
        [latex.escape(t) + "\n" for t in words],
    )
    made = tables(race)
    for name, table in made.items():
        table.save(folder / "tables" / name)
        tex.append(rf"\input{{tables/{name}}}")
    html += [table.to_html() for name, table in made.items() if name != "instances"]
    for number, name in enumerate(figure_names(race)[: 1 + MOST_FRONTS]):
        chart, caption = figure(race, name)
        stem = "figures/" + (
            f"attainment_{number}" if race.objectives and name != "ranks" else name
        )
        style.save(chart, folder / stem, caption)
        text = escape(caption)
        html.append(
            f'<figure><img src="{stem}.svg" alt="{text}"><figcaption>{text}.</figcaption></figure>'
        )
        tex.append(
            rf"\begin{{figure}}\centering\includegraphics[width=\linewidth]{{{stem}.pdf}}"
            rf"\caption{{{latex.escape(caption)}.}}\label{{fig:{stem[8:]}}}\end{{figure}}"
        )
    files = " · ".join(f'<a href="{name}">{name}</a>' for name in _FILES[1:5])
    body = "\n".join([*html, made["instances"].to_html(), f"<p>{files}</p>"])
    write_text(page, f"{head}<style>{_STYLE}</style><h1>Results</h1>\n{body}</html>\n")
    opening = [r"\documentclass[a4paper]{article}", r"\usepackage[margin=2cm]{geometry}"]
    opening += [r"\usepackage{array,booktabs,flafter,graphicx,longtable}", r"\begin{document}"]
    document = [*opening, r"\section{Results}", *tex, r"\end{document}", ""]
    write_text(folder / "report.tex", "\n".join(document))
    return page


def _save_better(race: Race, folder: Path) -> list[str]:
    """Write the plans that beat a best known value, as `albp check` reads them; and say so."""
    runs = race.runs
    better = runs[runs["valid"] & (runs["value"] < runs["best_known"] - 1e-9)]
    names = [name for name in better["instance"].unique() if name in race.cases and "plan" in runs]
    for name in names:
        case, balance = race.cases[name], race.best(name)
        plan = Result("feasible", case.objective, [balance]).to_dict()
        plan |= {"instance": name, "file": case.file, "value": case.value(balance)}
        plan |= {"best_known": case.best_known, "allowed_cycle_time": case.cycle_time}
        stem = re.sub(r"[^\w=.-]+", "_", name)[:100]
        write_text(folder / f"{race.instances.index(name) + 1}_{stem}.json", json.dumps(plan))
    return [f"Plans that beat the best known value are in better/: {', '.join(names)}."] * bool(
        names
    )

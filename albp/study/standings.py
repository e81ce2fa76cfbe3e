"""`Race`: the results of a race, or any table of runs, with their ranks and tests."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Any

import moocore
import numpy as np
import pandas as pd
from scipy import stats

from albp._errors import InputError
from albp.core import Balance, Station
from albp.io import Case
from albp.study import report
from albp.study.evidence import holm
from albp.study.metrics import REFERENCE

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIRST = ["instance", "algorithm", "repeat", "value", "gap", "seconds", "valid", "overran", "error"]
SIZES = [0, 25, 50, 100, 300, np.inf]
SIZE_NAMES = ["up to 25", "26 to 50", "51 to 100", "101 to 300", "over 300"]
TIE = 1e-9  # a smaller gap is a hit


class Race:
    """Runs, ranked and tested. `study.race` makes one; so does a table of results from elsewhere.

    A run *counts* if it is valid and did not overrun. Means are over those runs. On each instance,
    an algorithm with a greater share of other runs ranks behind, whatever its mean.

    Args:
        runs: a DataFrame or a CSV file with the columns instance, algorithm and value, of which
            less is better; best_known, tasks and seconds are used if they are there. Or a row an
            instance and a column an algorithm. An empty value is a failed run.
        cases: they give sizes and best known values to the instances of their names.
        objectives: the names of the columns of each run's `front`, if there are fronts.
        method: a sentence for the report on how the runs were made.

    Attributes:
        runs: a row a run. `gap` is in percent of the best known value, or else of the best in the
            race. For fronts it is the shortfall from the hypervolume of all fronts together.
    """

    def __init__(
        self,
        runs: pd.DataFrame | str | os.PathLike[str],
        *,
        cases: Sequence[Case] = (),
        objectives: Sequence[str] = (),
        method: str = "",
    ) -> None:
        self.cases = {case.name: case for case in cases}
        self.objectives, self.method = list(objectives), method
        table = _tidy(runs, self.cases)
        self.measure = "hypervolume" if self.objectives else "value"
        counts, instances = table["valid"] & ~table["overran"], table["instance"]
        if self.objectives:
            table[["hypervolume", "reference"]] = _hypervolumes(table["front"][counts], instances)
            table["gap"] = 100 * (1 - table["hypervolume"] / table["reference"])
        else:
            found = table["value"].where(counts).groupby(instances).transform("min")
            table["reference"] = reference = table["best_known"].fillna(found)
            excess = table["value"] - reference
            table["gap"] = (100 * excess / reference.abs()).where(excess != 0, 0.0)
        table["hit"] = counts & (table["gap"] <= TIE)
        self.runs = table[FIRST + [column for column in table if column not in FIRST]]
        self.algorithms = list(table["algorithm"].unique())
        self.instances = list(instances.unique())
        self._counted = self.runs.assign(
            failed=~counts, **{name: table[name].where(counts) for name in (self.measure, "gap")}
        )

    @cached_property
    def by_instance(self) -> pd.DataFrame:
        """For each instance and algorithm: best, mean, deviation, gap, hits, failed and runs."""
        table = self._counted.groupby(["instance", "algorithm"], sort=False).agg(
            best=(self.measure, "max" if self.objectives else "min"),
            mean=(self.measure, "mean"),
            deviation=(self.measure, "std"),
            gap=("gap", "mean"),
            hits=("hit", "sum"),
            failed=("failed", "sum"),
            runs=("failed", "size"),
        )
        pairs = pd.MultiIndex.from_product(
            [self.instances, self.algorithms], names=table.index.names
        )
        return table.reindex(pairs)

    @cached_property
    def by_size(self) -> pd.DataFrame:
        """For each size class and algorithm: the mean of the best gaps, and all gaps and hits."""
        runs = self._counted.assign(size=pd.cut(self.runs["tasks"], SIZES, labels=SIZE_NAMES))
        runs["algorithm"] = pd.Categorical(runs["algorithm"], self.algorithms)
        keys = ["size", "algorithm"]
        bests = runs.groupby([*keys, "instance"], observed=True)["gap"].min()
        table = runs.groupby(keys, observed=True).agg(
            instances=("instance", "nunique"),
            gap=("gap", "mean"),
            deviation=("gap", "std"),
            hits=("hit", "sum"),
            failed=("failed", "sum"),
            runs=("failed", "size"),
        )
        table.insert(1, "best_gap", bests.groupby(keys, observed=True).mean())
        return table

    @cached_property
    def scores(self) -> pd.DataFrame:
        """What is ranked and tested, a row an instance: the mean, moved to the end by failures."""
        cells = self.by_instance.unstack().reindex(self.instances)
        means = cells["mean"][self.algorithms] * (-1 if self.objectives else 1)
        failed = (cells["failed"] / cells["runs"])[self.algorithms].fillna(1)
        step = 2 * np.nan_to_num(means.abs().max().max()) + 1  # more than any difference of means
        return means.fillna(0) + step * (failed.rank(axis=1, method="dense") - 1)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row an algorithm, the best first. `at_best` is the share of its runs without a gap."""
        runs, cells = self._counted.groupby("algorithm", sort=False), self.by_instance
        table = runs.agg(at_best=("hit", "mean"), runs=("hit", "size"), failed=("failed", "sum"))
        table.insert(0, "mean_gap", cells["gap"].groupby("algorithm").mean())
        table.insert(2, "mean_rank", self.scores.round(9).rank(axis=1).mean())
        table.insert(3, "worst_gap", runs["gap"].max())
        return table.assign(overran=runs["overran"].sum()).sort_values("mean_rank", kind="stable")

    @cached_property
    def p(self) -> float:
        """Friedman's p-value over each instance's means; Wilcoxon's for two algorithms."""
        columns = self.scores.to_numpy().T
        if len(columns) < 3:
            return _wilcoxon(*columns) if len(columns) == 2 else np.nan
        columns = columns.round(9)
        return float(stats.friedmanchisquare(*columns).pvalue) if np.ptp(columns, 0).any() else 1.0

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """Each two algorithms: the first's wins, ties and losses; Wilcoxon's p, also by Holm."""
        rows = []
        for first, second in combinations(self.table.index, 2):
            one, other = self.scores[first], self.scores[second]
            signs = np.sign((one - other).round(9))
            tally = [int((signs == sign).sum()) for sign in (-1, 0, 1)]
            rows.append([first, second, *tally, _wilcoxon(one.to_numpy(), other.to_numpy())])
        table = pd.DataFrame(rows, columns=["first", "second", "wins", "ties", "losses", "p"])
        return table.assign(p_holm=holm(table["p"]))

    def best(self, instance: str) -> Balance:
        """The best valid balance that any run found for this instance."""
        runs = self.runs[(self.runs["instance"] == instance) & self.runs["valid"]]
        if runs.empty or "plan" not in runs or instance not in self.cases:
            raise LookupError(f"this race has no balance for {instance!r}")
        plan = runs.loc[runs["value"].idxmin(), "plan"]
        return Balance(self.cases[instance].line, [Station(**station) for station in plan])

    def figure(self, name: str) -> Figure:
        """A figure of the report: ranks, gap_against_time, targets, or an instance's fronts."""
        return report.figure(self, name)[0]

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the report as HTML, LaTeX, PDF figures and CSV. Gives the page to open.

        A plan that beats a best known value goes to `better/`, for others to check.
        """
        return report.save(self, Path(folder))

    def __repr__(self) -> str:
        return f"{self.table.to_string(float_format='{:.3g}'.format)}\n{report.verdict(self)}"

    def _repr_html_(self) -> str:
        return report.brief(self)


def _wilcoxon(one: np.ndarray, other: np.ndarray) -> float:
    differences = np.where(np.abs(one - other) < TIE, 0, one - other)
    return float(stats.wilcoxon(differences).pvalue) if differences.any() else 1.0


def _hypervolumes(fronts: pd.Series, instances: pd.Series) -> pd.DataFrame:
    """Each front's, and that of all the instance's fronts together, scaled by their ranges."""
    rows = {}
    for _, group in fronts.groupby(instances):
        union = np.vstack(list(group))
        ideal, span = union.min(axis=0), np.where(np.ptp(union, axis=0), np.ptp(union, axis=0), 1)
        corner = [REFERENCE] * len(ideal)
        whole = moocore.hypervolume((union - ideal) / span, ref=corner)
        for row, front in group.items():
            rows[row] = moocore.hypervolume((np.array(front) - ideal) / span, ref=corner), whole
    return pd.DataFrame(list(rows.values()), list(rows), [0, 1], float)


def _tidy(given: Any, cases: dict[str, Case]) -> pd.DataFrame:
    """A row a run, with every column that a race has."""
    if isinstance(given, str | os.PathLike):
        try:
            given = pd.read_csv(given, sep=None, engine="python", encoding="utf-8-sig")
        except Exception as error:
            raise InputError(f"cannot read {given} as CSV: {error}") from None
    if not isinstance(given, pd.DataFrame) or given.empty:
        raise InputError("results must be a DataFrame or a CSV file, with at least one row")
    known = {*FIRST, "best_known", "tasks"}
    table = given.reset_index(drop=isinstance(given.index, pd.RangeIndex) or "instance" in given)
    table.columns = [
        n if (n := str(c).strip().lower().replace(" ", "_")) in known else c for c in table
    ]
    if "algorithm" not in table and "value" not in table:
        if "instance" not in table:
            unnamed = pd.api.types.is_numeric_dtype(table.iloc[:, 0]) and table.columns[0] in given
            table.insert(0, "instance", table.index + 1 if unnamed else table.pop(table.columns[0]))
        table = table.melt([c for c in table if c in known], var_name="algorithm")
    if missing := [column for column in ("instance", "algorithm", "value") if column not in table]:
        raise InputError(f"the results have no column {missing[0]}, only {list(given.columns)}")
    for column in ("instance", "algorithm"):
        if table[column].isna().any():
            raise InputError(
                f"row {table[column].isna().argmax() + 1} of the results has no {column}"
            )
        table[column] = table[column].astype(str)
    of_cases = {
        "tasks": table["instance"].map({name: len(case.line) for name, case in cases.items()}),
        "best_known": table["instance"].map({name: c.best_known for name, c in cases.items()}),
    }
    for column in ("value", "seconds", "tasks", "best_known"):
        cells = table[column] if column in table else pd.Series(of_cases.get(column), table.index)
        table[column] = pd.to_numeric(cells, errors="coerce").astype(float)
        if (wrong := cells.notna() & ~np.isfinite(table[column])).any():
            row = table[wrong].iloc[0]
            raise InputError(
                f"the {column} of {row['algorithm']} on {row['instance']} is not a finite number: "
                f"{cells[wrong].iloc[0]!r}; leave the cell of a failed run empty"
            )
    if "repeat" not in table:
        table["repeat"] = table.groupby(["instance", "algorithm"]).cumcount()
    table["valid"] = table["value"].notna() & (
        table["valid"].eq(True) if "valid" in table else True
    )
    table["overran"] = table["overran"].eq(True) if "overran" in table else False
    table["error"] = table["error"].fillna("").astype(str) if "error" in table else ""
    table.loc[~table["valid"] & (table["error"] == ""), "error"] = "no valid result"
    return table

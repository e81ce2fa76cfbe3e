"""Judge a claim under every plausible filling of the gaps that its paper leaves.

A *gap* is something that the paper does not say, with the values that it may well have had, the
most literal first. A *reading* gives each gap one of them. This is a specification curve analysis
(Simonsohn, Simmons and Nelson 2020).
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any

import pandas as pd

from albp._errors import InputError
from albp.study.evidence import FAILS, HOLDS, INCONCLUSIVE, Evidence, conjoin
from albp.study.runner import failures, run

DEPENDS, UNTESTABLE = "depends", "not testable"
MANY_DRAWS = 10_000  # an estimate beyond this says only that the effect lies at the boundary
Gaps = Mapping[str, Sequence[Any]]
Parts = Mapping[str, Evidence]  # by measure; a claim is true only if all its parts are


@dataclass(frozen=True)
class Finding:
    """A claim's evidence under each reading, and the verdict that follows.

    Attributes:
        gaps: each gap's values.
        evidence: the parts under each reading, in the order of `choices`.
    """

    gaps: Gaps
    evidence: Sequence[Parts]

    @property
    def choices(self) -> list[dict[str, Any]]:
        """The readings, the most literal first."""
        return grid(self.gaps)

    @property
    def readings(self) -> int:
        return len(self.evidence)

    @property
    def verdicts(self) -> list[str]:
        """The verdict under each reading."""
        return [conjoin(list(parts.values()))[0] for parts in self.evidence]

    @property
    def verdict(self) -> str:
        """What every reading says; if they differ, it depends or is inconclusive."""
        if len(set(self.verdicts)) == 1:
            return self.verdicts[0]
        supported = [p for p, v in zip(self.evidence, self.verdicts, strict=True) if v == HOLDS]
        # A reading that is merely short of draws does not disagree with one that holds.
        contested = FAILS in self.verdicts or any(
            _falls_short(parts, other) for parts in self.evidence for other in supported
        )
        return DEPENDS if supported and contested else INCONCLUSIVE

    @property
    def decided_by(self) -> str:
        """The gap whose change alone most often changes the verdict; empty unless it depends."""
        if self.verdict != DEPENDS:
            return ""
        places = grid({gap: range(len(values)) for gap, values in self.gaps.items()})
        standing = [{HOLDS: 1, INCONCLUSIVE: 0, FAILS: -1}[v] for v in self.verdicts]
        swings: dict[str, list[int]] = {}
        for (one, a), (other, b) in combinations(zip(places, standing, strict=True), 2):
            changed = [gap for gap in one if one[gap] != other[gap]]
            if len(changed) == 1:
                swings.setdefault(changed[0], []).append(abs(a - b))
        mean = {gap: sum(steps) / len(steps) for gap, steps in swings.items()}
        return " and ".join(gap for gap in self.gaps if mean.get(gap) == max(mean.values()))

    @property
    def draws_needed(self) -> float:
        """About how many draws would settle every reading; 0 if none is open."""
        pairs = zip(self.evidence, self.verdicts, strict=True)
        open_parts = [p for parts, v in pairs if v == INCONCLUSIVE for p in parts.values()]
        return max((part.draws_needed for part in open_parts if part.verdict != HOLDS), default=0)

    def to_frame(self) -> pd.DataFrame:
        """A row for each reading and measure, with the interval and the reading's verdict."""
        return pd.DataFrame(
            reading
            | {"measure": measure, "estimate": part.estimate, "low": part.low, "high": part.high}
            | {"draws": part.n, "verdict": verdict}
            for reading, parts, verdict in zip(
                self.choices, self.evidence, self.verdicts, strict=True
            )
            for measure, part in parts.items()
        )

    def __str__(self) -> str:
        verdict, count = self.verdict, self.readings
        if verdict in (HOLDS, FAILS):
            return verdict + (f" under all {count} readings" if count > 1 else "")
        tally = ", ".join(
            f"{name} under {self.verdicts.count(name)}"
            for name in (HOLDS, FAILS, INCONCLUSIVE)
            if name in self.verdicts
        )
        tally = f" (of {count} readings: {tally})" if count > 1 else ""
        if verdict == DEPENDS:
            return f"depends on {self.decided_by}{tally}"
        needed = self.draws_needed
        remedy = f"about {needed}" if needed < MANY_DRAWS else "only many thousands of"
        return f"{verdict}{tally}; {remedy} draws would settle it"


@dataclass(frozen=True)
class Trials:
    """`runs` has a row for each reading and draw: the gaps' values and what the trial measured."""

    gaps: Gaps
    runs: pd.DataFrame

    def judge(self, test: Callable[..., Parts | Evidence], **further: Sequence[Any]) -> Finding:
        """Judge `test(rows, **further)` on the rows of each reading.

        `further` are gaps that change only the analysis, and so need no runs of their own.
        """
        if twice := sorted(further.keys() & self.gaps.keys()):
            raise InputError(f"{twice[0]!r} is already a gap of these trials")
        draws = len(self.runs) // len(grid(self.gaps))
        evidence = [
            test(self.runs.iloc[start : start + draws].reset_index(drop=True), **choice)
            for start in range(0, len(self.runs), draws)
            for choice in grid(further)
        ]
        return _finding({**self.gaps, **further}, evidence)


def trials(
    trial: Callable[..., Mapping[str, Any]], gaps: Gaps, *, draws: int, **options: Any
) -> Trials:
    """Run `trial(seed, **reading)` for every reading, on the same `draws` seeds.

    Args:
        trial: draws fresh data from its seed, runs the methods, and gives a dict of numbers.
        gaps: for each argument of the trial its plausible values, the most literal first.
        options: `seed`, `store`, `jobs` and the rest, as for `run`.
    """
    runs = run({"a draw": trial}, {"the trial": _call}, grid(gaps), repeats=draws, **options)
    if report := failures(runs):
        raise InputError(report)
    runs = runs.drop(columns=["instance", "algorithm", "error"])
    return Trials(dict(gaps), runs.rename(columns={"repeat": "draw"}))


def judge(test: Callable[..., Parts | Evidence], gaps: Gaps) -> Finding:
    """Judge `test(**reading)`, an `Evidence` or a dict of them by measure, under every reading."""
    return _finding(gaps, [test(**reading) for reading in grid(gaps)])


def grid(gaps: Gaps) -> list[dict[str, Any]]:
    """Every reading, the most literal first."""
    for gap, values in gaps.items():
        if isinstance(values, str) or not isinstance(values, Sequence) or not values:
            raise InputError(f"the gap {gap!r} needs a list of values, not {values!r}")
    return [dict(zip(gaps, values, strict=True)) for values in product(*gaps.values())]


def _call(trial: Callable[..., Any], /, seed: int, **reading: Any) -> Any:
    return trial(seed, **reading)


def _finding(gaps: Gaps, results: Sequence[Parts | Evidence]) -> Finding:
    evidence = [{"effect": r} if isinstance(r, Evidence) else r for r in results]
    for parts in evidence:
        is_filled = isinstance(parts, Mapping) and parts
        if not is_filled or not all(isinstance(part, Evidence) for part in parts.values()):
            raise InputError(f"a test gives an Evidence, or a dict of them, not {parts!r}")
        if list(parts) != list(evidence[0]):
            raise InputError(f"one reading measures {list(evidence[0])}, another {list(parts)}")
    return Finding(dict(gaps), evidence)


def _falls_short(parts: Parts, supported: Parts) -> bool:
    """Whether an unsettled part's interval lies wholly apart from the one where the claim holds."""
    return any(
        part.verdict != HOLDS
        and (part.high < supported[measure].low or part.low > supported[measure].high)
        for measure, part in parts.items()
    )

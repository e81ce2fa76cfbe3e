"""Experiments: run a grid, race and tune algorithms, measure fronts, and judge claims."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from albp.study import taguchi
    from albp.study.comparison import compare
    from albp.study.deviations import deviation_metrics
    from albp.study.entrants import solver
    from albp.study.evidence import Evidence, alike, fact, higher, lower, share, within
    from albp.study.metrics import front_metrics, score_fronts
    from albp.study.programs import program
    from albp.study.racing import race
    from albp.study.readings import Finding, Trials, judge, trials
    from albp.study.runner import run
    from albp.study.standings import Race
    from albp.study.tuning import tune

__all__ = [
    "Evidence",
    "Finding",
    "Race",
    "Trials",
    "alike",
    "compare",
    "deviation_metrics",
    "fact",
    "front_metrics",
    "higher",
    "judge",
    "lower",
    "program",
    "race",
    "run",
    "score_fronts",
    "share",
    "solver",
    "taguchi",
    "trials",
    "tune",
    "within",
]

_HOMES = {
    "comparison": ["compare"],
    "deviations": ["deviation_metrics"],
    "entrants": ["solver"],
    "evidence": ["Evidence", "alike", "fact", "higher", "lower", "share", "within"],
    "metrics": ["front_metrics", "score_fronts"],
    "programs": ["program"],
    "racing": ["race"],
    "readings": ["Finding", "Trials", "judge", "trials"],
    "runner": ["run"],
    "standings": ["Race"],
    "tuning": ["tune"],
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that a worker's process starts without pandas and SciPy.
    if name == "taguchi":
        return import_module("albp.study.taguchi")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"albp.study.{home}"), name)
    raise AttributeError(f"module 'albp.study' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

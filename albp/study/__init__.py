"""Experiments: run a grid, measure fronts, and judge claims."""

from albp.study import taguchi
from albp.study.comparison import compare
from albp.study.deviations import deviation_metrics
from albp.study.evidence import Evidence, alike, fact, higher, lower, share, within
from albp.study.metrics import front_metrics, score_fronts
from albp.study.readings import Finding, Trials, judge, trials
from albp.study.runner import run

__all__ = [
    "Evidence",
    "Finding",
    "Trials",
    "alike",
    "compare",
    "deviation_metrics",
    "fact",
    "front_metrics",
    "higher",
    "judge",
    "lower",
    "run",
    "score_fronts",
    "share",
    "taguchi",
    "trials",
    "within",
]

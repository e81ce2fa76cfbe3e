"""Read lines from task tables and benchmark files, read plans, and write .alb files."""

from albp.io.cases import Case, benchmark
from albp.io.examples import example
from albp.io.formats.alb import write_alb
from albp.io.generator import random_line
from albp.io.notes import InputWarning
from albp.io.plans.reading import read_plan
from albp.io.reading import read

__all__ = [
    "Case",
    "InputWarning",
    "benchmark",
    "example",
    "random_line",
    "read",
    "read_plan",
    "write_alb",
]

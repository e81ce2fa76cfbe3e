"""The types that every part shares, and the checker."""

from albp.core.balance import Balance
from albp.core.check import Violation, check
from albp.core.line import NEVER, Line, Model, Worker
from albp.core.result import Result
from albp.core.rules import Rule
from albp.core.station import Station

__all__ = [
    "NEVER",
    "Balance",
    "Line",
    "Model",
    "Result",
    "Rule",
    "Station",
    "Violation",
    "Worker",
    "check",
]

"""Assembly line balancing: read a line, solve it, check a balance."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from albp._display import AS_HTML

if TYPE_CHECKING:
    from albp._errors import InputError
    from albp.core import Balance, Line, Model, Result, Rule, Station, Worker
    from albp.core.check import check
    from albp.io import read
    from albp.planning import save
    from albp.solver import solve

__version__ = "0.1.0"
__all__ = [
    "Balance",
    "InputError",
    "Line",
    "Model",
    "Result",
    "Rule",
    "Station",
    "Worker",
    "check",
    "read",
    "save",
    "solve",
]

_HOMES = {"InputError": "_errors", "read": "io", "save": "planning", "solve": "solver"}

AS_HTML["Balance"] = lambda balance: import_module("albp.plots.report").balance_html(balance)
AS_HTML["Result"] = lambda result: import_module("albp.plots.report").result_html(result)


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `albp --help` loads neither numpy nor numba.
    if name not in __all__:
        raise AttributeError(f"module 'albp' has no attribute {name!r}")
    return getattr(import_module(f"albp.{_HOMES.get(name, 'core')}"), name)


def __dir__() -> list[str]:
    return __all__

"""Assembly line balancing: read a line, solve it, check a balance."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from albp._errors import InputError
    from albp.core import Balance, Line, Model, Result, Station, Worker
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
    "Station",
    "Worker",
    "check",
    "read",
    "save",
    "solve",
]

_HOMES = {"InputError": "_errors", "read": "io", "save": "planning", "solve": "solver"}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `albp --help` loads neither numpy nor numba.
    if name not in __all__:
        raise AttributeError(f"module 'albp' has no attribute {name!r}")
    return getattr(import_module(f"albp.{_HOMES.get(name, 'core')}"), name)


def __dir__() -> list[str]:
    return __all__

"""The notebooks' companion, and running them headlessly."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from albp.workbook import scorecard
    from albp.workbook.notebook import Notebook
    from albp.workbook.pasting import source

__all__ = ["Notebook", "scorecard", "source"]
_HOMES = {"Notebook": "notebook", "source": "pasting"}


def __getattr__(name: str) -> Any:
    # On first use: the commands only start notebooks, and need neither numba nor matplotlib.
    if name == "scorecard":
        return import_module("albp.workbook.scorecard")
    if name not in _HOMES:
        raise AttributeError(f"module 'albp.workbook' has no attribute {name!r}")
    return getattr(import_module(f"albp.workbook.{_HOMES[name]}"), name)

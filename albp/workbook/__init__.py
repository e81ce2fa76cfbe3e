"""The notebooks' companion, and running them headlessly."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from albp.workbook.notebook import Notebook

__all__ = ["Notebook"]


def __getattr__(name: str) -> Any:
    # On first use: the commands only start notebooks, and need neither numba nor matplotlib.
    if name != "Notebook":
        raise AttributeError(f"module 'albp.workbook' has no attribute {name!r}")
    from albp.workbook.notebook import Notebook

    return Notebook

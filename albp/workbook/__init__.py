"""The notebooks' companion, and running them headlessly."""

from albp.workbook.notebook import Notebook

__all__ = ["Notebook"]

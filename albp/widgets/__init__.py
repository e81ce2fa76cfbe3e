"""Notebook controls. In a headless run each shows its picture without the controls."""

from albp.widgets.form import balance_form
from albp.widgets.front import walk_front

__all__ = ["balance_form", "walk_front"]

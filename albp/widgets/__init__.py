"""Notebook controls. In a headless run each shows its picture without the controls."""

from albp.widgets.form import balance_form
from albp.widgets.front import walk_front
from albp.widgets.lessons import slide, step_through

__all__ = ["balance_form", "slide", "step_through", "walk_front"]

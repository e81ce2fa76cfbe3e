"""Jupyter asks a balance or a result for its own picture, which a higher layer draws."""

from collections.abc import Callable
from typing import Any

# By the name of the class. The package fills it in, so the core imports no drawing code.
AS_HTML: dict[str, Callable[[Any], str]] = {}

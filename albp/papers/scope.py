"""A paper's model knows only part of what a `Line` can say. The rest is refused, not ignored."""

from albp._errors import InputError
from albp.core import Line

_NAMES = {
    "models": "several models",
    "workers": "a pool of workers",
    "has_setups": "setups",
    "pinned": "pinned tasks",
    "together": "tasks that must be together",
    "apart": "tasks that must be apart",
}


def refuse(line: Line, who: str, *features: str) -> None:
    """Raise if the line uses any of `features`, which are names of its attributes."""
    if used := [_NAMES[feature] for feature in features if getattr(line, feature)]:
        raise InputError(f"{who} does not cover {' or '.join(used)}; use albp.solve")

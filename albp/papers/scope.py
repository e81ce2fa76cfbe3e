"""A paper's model knows only part of what a `Line` can say. The rest is never ignored in silence:
a model refuses it, and a data recipe sets it aside with a warning."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

from albp._errors import InputError
from albp.core import Line
from albp.core.line import BASIC_FEATURES, IN_WORDS
from albp.io.notes import InputWarning

# What some paper lacks: its name in words, and the fields of `Line` that hold it.
_FEATURES = {
    "models": ("several models", ["models"]),
    "workers": ("a pool of workers", ["workers", "worker_times"]),
    "has_setups": ("setups", ["forward_setups", "backward_setups"]),
    "sides": ("the tasks' sides", ["sides"]),
    "pinned": ("pinned tasks", ["pinned"]),
    "together": ("tasks that must be together", ["together"]),
    "apart": ("tasks that must be apart", ["apart"]),
}
_BLANK = Line(["task"], [1.0])  # type: ignore[arg-type]


def refuse(line: Line, who: str, *features: str, advice: str = "use albp.solve") -> None:
    """Raise if the line uses any of `features`, or a restriction that no paper has."""
    if used := _used(line, features):
        raise InputError(f"{who} does not cover {' or '.join(used)}; {advice}")


def set_aside(line: Line, *features: str) -> tuple[Line, list[str]]:
    """The line without what `refuse` would refuse, and the words for that.

    Several models become one product, each of whose tasks takes as long as in its slowest model.
    """
    used = _used(line, features)
    changes: dict[str, Any] = {name: getattr(_BLANK, name) for f in used.values() for name in f}
    words = list(used)
    if "models" in changes:
        words[words.index("several models")] += " (each task keeps its longest time)"
        changes["times"] = line.standard_times
        if line.worker_times is not None and "workers" not in changes:
            changes["worker_times"] = line.worker_times.max(axis=2)
    if "sides" in changes and line.layout == "two-sided":
        changes["layout"] = "straight"
    return (line.replace(**changes) if changes else line), words


def announce(
    who: str, given: Line, made: Line, drawn: Sequence[str] = (), aside: Sequence[str] = ()
) -> None:
    """Warn of what a recipe drew and set aside, and of a change of layout.

    Nothing is said if `given` is a bare precedence graph, such as a benchmark's: filling that in
    is all that the recipe was called for.
    """
    own = given.unit or given.descriptions or given.layout != "straight" or _used(given, _FEATURES)
    parts = [f"drew at random {', '.join(drawn)}"] if drawn else []
    parts += [f"set aside {', '.join(aside)}"] if aside else []
    if made.layout != given.layout:
        parts.append(f"changed the layout from {given.layout} to {made.layout}")
    if own and parts:
        warnings.warn(f"{given.name}: {who} {'; '.join(parts)}", InputWarning, stacklevel=3)


def _used(line: Line, features: Iterable[str]) -> dict[str, list[str]]:
    """The words and fields of those of `features` that the line has, and of any further rule."""
    used = dict(_FEATURES[feature] for feature in features if getattr(line, feature))
    for name in sorted(line.features - BASIC_FEATURES):
        used[IN_WORDS.get(name, name)] = ["rules" if name.startswith("the rule ") else name]
    return used

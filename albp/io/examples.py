"""The example workbooks."""

from pathlib import Path

from albp._errors import InputError
from albp._files import shipped


def example(name: str) -> Path:
    """The path of a shipped workbook: template, desk_fan, cargo_bike, gear_pump or polo_shirt."""
    paths = {path.stem: path for path in (shipped("instances") / "examples").glob("*.xlsx")}
    if name not in paths:
        raise InputError(f"there is no example {name!r}; choose from {', '.join(sorted(paths))}")
    return paths[name]

"""Save a plan in the format that its file's name asks for."""

import os
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path

from albp._errors import InputError
from albp._files import replacing
from albp.core import Balance, Result, check
from albp.io import reading
from albp.io.plans import writing
from albp.io.plans.summary import Answer
from albp.io.sources import blaming


def _write_html(result: Answer, cycle_time: float | None, path: Path) -> None:
    from albp.plots.report import report_page

    path.write_text(report_page(result, cycle_time), encoding="utf-8")


def _write_picture(result: Answer, cycle_time: float | None, path: Path) -> None:
    import matplotlib

    from albp import plots

    with warnings.catch_warnings():
        if path.suffix.lower() == ".svg":  # the viewer's fonts draw the text
            warnings.filterwarnings("ignore", "Glyph .* missing")
        with matplotlib.rc_context({"svg.fonttype": "none"}):
            plots.balance(result.best, cycle_time).savefig(path, dpi=200)


WRITERS: dict[str, Callable[[Answer, float | None, Path], None]] = {
    ".xlsx": writing.write_xlsx,
    ".csv": writing.write_csv,
    ".json": writing.write_json,
    ".html": _write_html,
    ".png": _write_picture,
    ".svg": _write_picture,
}


def save(
    plan: Result | Balance, path: str | os.PathLike[str], *, cycle_time: float | None = None
) -> None:
    """Write a plan as .xlsx, .csv, .json, .html, .png or .svg, whole or not at all.

    `cycle_time` is the one allowed, to which `albp check` holds the plan after an edit; by
    default it is the one reached. A file that a line was read from is never overwritten.
    """
    path = Path(path)
    refuse_unfit(path, WRITERS)
    if isinstance(plan, Result) and not plan.balances:
        raise InputError(f"{path}: there is no balance to save: {plan.reason or plan.status}")
    balance = plan.best if isinstance(plan, Result) else plan
    if violations := check(balance, cycle_time=cycle_time):
        raise InputError(f"{path}: the balance is not valid: {violations[0]}")
    result = plan if isinstance(plan, Result) else Result("feasible", "stations", [balance])
    write(result, path, cycle_time)


def write(result: Answer, path: Path, cycle_time: float | None) -> None:
    with replacing(path) as scratch:
        WRITERS[path.suffix.lower()](result, cycle_time, scratch)


def refuse_unfit(path: Path, suffixes: Iterable[str], *inputs: Path) -> None:
    """Say now, before any long run, why this path cannot take the answer."""
    with blaming(str(path)):
        if path.suffix.lower() not in suffixes:
            raise InputError(f"the name must end in {', '.join(suffixes)}")
        if path.is_dir():
            raise InputError("this is a folder")
        read = filter(os.path.exists, (*inputs, *reading.LINE_FILES))
        if path.exists() and any(map(path.samefile, read)):
            raise InputError("this is an input file, and is not overwritten; choose another name")
        folder = next(parent for parent in path.absolute().parents if parent.exists())
        if not folder.is_dir() or not os.access(folder, os.W_OK):
            raise InputError(f"nothing can be written in {folder}")

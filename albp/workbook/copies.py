"""Keep a copy of a notebook from overwriting the results of its original."""

import os
import re
from contextlib import suppress
from pathlib import Path

import psutil
from IPython import get_ipython

from albp._files import shipped, write_text


def true_name(declared: str) -> str:
    """The running file's own name if it is a copy of the notebook `declared`, and else that."""
    file = _running_file()
    if file is None:
        return declared
    originals = (folder / f"{declared}.ipynb" for folder in (file.parent, shipped("notebooks")))
    return file.stem if any(path.is_file() for path in originals) else declared


def owner(out: Path, output: str, notebook: str) -> str:
    """The notebook that first saved this table or figure in `out`; `notebook` if none has."""
    marker = out / "records" / "owners" / output
    if not marker.is_file():
        write_text(marker, notebook)
    return marker.read_text(encoding="utf-8")


def _running_file() -> Path | None:
    """A kernel is not told its notebook, but each front end leaves a trace."""
    shell = get_ipython()
    if shell is None:
        return None
    traces = [os.environ.get("ALBP_NOTEBOOK"), shell.user_ns.get("__vsc_ipynb_file__")]
    with suppress(psutil.Error):
        # On Windows a virtual environment's launcher stands between the kernel and its starter.
        for process in psutil.Process().parents()[:2]:
            words = process.cmdline()
            if any(re.search(r"(papermill|nbconvert|execute)(\.exe)?$", w) for w in words[:4]):
                traces += [Path(process.cwd(), w) for w in words if w.endswith(".ipynb")][:1]
    if session := os.environ.get("JPY_SESSION_NAME"):
        traces += [session, Path(session).name]
    return next((Path(trace) for trace in traces if trace and Path(trace).is_file()), None)

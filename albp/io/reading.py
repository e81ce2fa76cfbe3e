"""Tell a source's format by its content, and read it."""

import os
from pathlib import Path

from albp._errors import InputError
from albp.core import Line
from albp.io.alb import is_alb, read_alb
from albp.io.in2 import is_in2, read_in2
from albp.io.notes import Notes


def read(source: str | os.PathLike[str]) -> Line:
    """Read a line from a file."""
    path = Path(source)
    try:
        text = path.read_text("latin-1").partition("\x1a")[0]
        if is_alb(text):
            return read_alb(text, path.stem, Notes())
        if is_in2(text):
            return read_in2(text, path.stem, Notes())
        raise InputError("the format is not known")
    except (InputError, OSError) as error:
        raise InputError(f"{path}: {error}") from None

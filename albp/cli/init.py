"""`albp init`."""

from pathlib import Path
from typing import Annotated

import typer


def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Copy the notebooks and example workbooks into a folder. It never overwrites."""
    from albp.workbook.shelf import copy_workbook

    count = copy_workbook(folder)
    print(f"Copied {count} files to {folder.resolve()}. Start `jupyter lab` there.")

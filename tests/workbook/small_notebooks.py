"""Small notebooks for the tests, and the command that runs them."""

import os
import subprocess
import sys

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

PARAMETERS = 'profile = "quick"\nseed = 1\nout = ""\nflag = True\nrate = 0.5'


def albp(folder, *arguments, **environment):
    return subprocess.run(
        [sys.executable, "-m", "albp", *arguments],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )


def write(folder, name, code):
    cells = [
        new_markdown_cell(f"# About {name}\n\nSee $x_i^2$."),
        new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]}),
        new_code_cell(code.strip()),
    ]
    (folder / "notebooks").mkdir(parents=True, exist_ok=True)
    nbformat.write(new_notebook(cells=cells), folder / "notebooks" / f"{name}.ipynb")
    return folder / "notebooks" / f"{name}.ipynb"

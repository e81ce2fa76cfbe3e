"""Public names are a promise, so none may appear or vanish without the API page saying so."""

import re
from importlib import import_module
from pathlib import Path

import pytest

PAGE = (Path(__file__).parent.parent / "docs" / "api.md").read_text(encoding="utf-8")
PAPERS = ("u_line", "setups", "learning", "two_sided", "motorcycle")
PARTS = "io solver planning algorithms encodings study plots widgets workbook"
MODULES = ["albp", *(f"albp.{part}" for part in PARTS.split())]
MODULES += [f"albp.papers.{paper}" for paper in PAPERS]


def listed(module):
    """The names in a module's row: `name`, `part.name`, or `part.*` for all of a part."""
    row = re.search(rf"^\| `{module.removeprefix('albp.papers.')}` (.*)", PAGE, re.MULTILINE)
    return re.findall(r"`([\w.*]+)`", row[1])


def is_public(name):
    module = max((m for m in MODULES if f"{name}.".startswith(f"{m}.")), key=len)
    rest, names = name[len(module) + 1 :], listed(module)
    parts = {entry.split(".")[0] for entry in names}
    return not rest or rest in {*names, *parts} or f"{rest.split('.')[0]}.*" in names


@pytest.mark.parametrize("name", MODULES)
def test_the_api_page_lists_exactly_the_public_names(name):
    module = import_module(name)
    assert {entry.split(".")[0] for entry in listed(name)} == set(module.__all__)
    assert all(hasattr(module, entry) for entry in module.__all__)

"""Public names are a promise, so none may appear or vanish without the API page saying so."""

import re
from importlib import import_module
from pathlib import Path

import pytest

PAGE = (Path(__file__).parent.parent / "docs" / "api.md").read_text(encoding="utf-8")
PAPERS = ("u_line", "setups", "learning", "two_sided", "motorcycle")
PARTS = ("io", "solver", "planning", "algorithms", "study", "plots", "widgets")


@pytest.mark.parametrize("row", [*(f"albp.{part}" for part in PARTS), *PAPERS])
def test_the_api_page_lists_exactly_the_public_names(row):
    module = import_module(f"albp.papers.{row}" if row in PAPERS else row)
    listed = re.findall(r"`(\w+)[`.]", re.search(rf"^\| `{row}` (.*)", PAGE, re.MULTILINE)[1])
    assert sorted(listed) == sorted(module.__all__)
    assert all(hasattr(module, name) for name in listed)

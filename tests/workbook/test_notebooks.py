"""The conventions of the workbook's own notebooks."""

import ast
import re
from importlib import import_module
from types import ModuleType

import nbformat
import pytest

from albp._files import shipped
from albp.workbook import markup, shelf
from tests.test_public_names import is_public

NOTEBOOKS = sorted(shipped("notebooks").glob("*.ipynb"))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_keeps_the_conventions(path):
    code = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert sum("parameters" in cell.metadata.get("tags", ()) for cell in code) == 1
    assert {"profile", "seed", "out"} <= set(shelf.defaults(path))
    assert not any(cell.outputs or cell.execution_count for cell in code)
    assert not any(re.search(r"\binteract\w*\(", cell.source) for cell in code)
    assert any(f'Notebook("{path.stem}"' in cell.source for cell in code)
    assert code[-1].source.endswith("book.close()")
    assert (path.parent / "baselines" / f"{path.stem}.json").is_file()


def private_names(code):
    """What the code takes from albp that its modules do not export."""
    tree, modules, used = ast.parse(code), {"albp": import_module("albp")}, []
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "albp":
            for name in node.names:
                used.append(f"{node.module}.{name.name}")
                thing = getattr(import_module(node.module), name.name, None)
                if thing is None or isinstance(thing, ModuleType):
                    modules[name.asname or name.name] = import_module(used[-1])
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            if re.match("_[a-z]", node.attr) and node.attr not in ("_asdict", "_fields"):
                yield node.attr
            elif owner := modules.get(getattr(node.value, "id", "")):
                used.append(f"{owner.__name__}.{node.attr}")
    yield from (name for name in used if not is_public(name))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_uses_public_names_only(path):
    cells = nbformat.read(path, 4).cells
    assert list(private_names("\n".join(c.source for c in cells if c.cell_type == "code"))) == []


def test_private_names_are_noticed():
    code = "from albp.core import Line\nfrom albp import plots\nplots.style, plots.graph, x._y"
    assert sorted(private_names(code)) == ["_y", "albp.core.Line", "albp.plots.style"]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_its_links_lead_somewhere_and_its_formulas_are_set(path):
    for cell in nbformat.read(path, 4).cells:
        if cell.cell_type == "markdown":
            for target in re.findall(r"\]\((?!https?:)([^)#]+)", cell.source):
                assert (path.parent / target).exists(), target
            # The converter passes on a command that it does not know.
            assert not re.findall(r"\\[a-zA-Z]+", markup.to_html(cell.source))

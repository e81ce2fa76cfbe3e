"""What the notebooks promise: the model's numbering, and a table of one's own."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import albp
from albp.algorithms import psa
from albp.io import InputWarning, example
from albp.papers import setups
from albp.papers.setups.milp import Programme

NOTEBOOK = Path(__file__).parents[3] / "notebooks" / "20_setups_model.ipynb"


def test_the_notebook_shows_each_equation_of_the_code_with_its_variables():
    cells = json.loads(NOTEBOOK.read_text("utf-8"))["cells"]
    text = "".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    shown = {
        f"({number})": set(re.findall(r"\b(?:[xzw](?=_)|ct\b|st\b)", formula))
        for formula, number in re.findall(r"\$\$(.*) \\qquad \((\d+)\)\$\$", text)
    }
    assert list(shown) == [f"({number})" for number in range(1, 13)]

    model = Programme(setups.jackson(), 2, positions=3, as_printed=(), max_setups=1).milp.proto
    names = [variable.name for variable in model.variables]
    coded = {"(1)": {names[index] for index in model.objective.vars}, "(2)": {"st"}}
    for constraint in model.constraints:
        coded.setdefault(constraint.name, set()).update(names[v] for v in constraint.linear.vars)
    assert coded == shown


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("desk_fan", "drew at random setups; set aside pinned.*together.*apart.*on 6 stations"),
        ("gear_pump", "recipe set aside a pool of workers"),
        ("cargo_bike", "setups; set aside several models.*sides.*from two-sided to straight"),
    ],
)
def test_a_users_table_is_completed_with_a_warning(table, words):
    given = albp.read(example(table))
    with pytest.warns(InputWarning, match=words):
        line = setups.generate(given)
    best = psa(setups.problem(line), generations=2, seed=1).best
    assert (best.line.tasks, albp.check(best)) == (given.tasks, [])
    assert line.forward_setups.any()


def test_own_setups_are_drawn_anew_only_on_request():
    own = setups.jackson()
    assert np.array_equal(setups.generate(own, 4, 1).forward_setups, own.forward_setups)
    assert setups.generate(own, 4, 1, longest_setup=3).forward_setups.max() > 2


def test_a_dummy_task_does_not_shrink_the_setups_to_nothing():
    assert setups.generate(albp.Line("abc", [0, 40, 50]), 2).forward_setups.max() > 1

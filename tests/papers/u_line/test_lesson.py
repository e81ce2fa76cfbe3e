"""The model and the operator that the notebook shows are the ones that the package has."""

import json
import re
from collections import defaultdict
from pathlib import Path

import numba
import numpy as np
import pytest

from albp.io import random_line
from albp.papers import u_line
from albp.papers.u_line.encoding import pack
from albp.papers.u_line.milp import build
from albp.workbook import source

NOTEBOOK = Path(__file__).parents[3] / "notebooks" / "10_u_line_model.ipynb"
CELLS = ["".join(cell["source"]) for cell in json.loads(NOTEBOOK.read_bytes())["cells"]]


def test_each_numbered_line_has_the_same_variables_in_the_notebook_and_the_code():
    shown = {
        int(number): set(re.findall(r"CT|[XYWA]|sigma|delta|rho", formula))
        for number, formula in re.findall(r"^\| \((\d+)\) \| \$(.+?)\$", "\n".join(CELLS), re.M)
    }
    assert list(shown) == list(range(1, 25))

    line = u_line.generate(random_line(4, order_strength=0.5), 2)
    model, _, _ = build(line, pack(line, 2), range(4), max_cost=500)
    built = defaultdict(set)
    for variable in model.variables():
        number, symbol, *_ = variable.name.split()
        built[int(number.strip("()"))].add(symbol)
    for constraint in model.linear_constraints():
        symbols = {term.variable.name.split()[1] for term in constraint.terms()}
        built[int(constraint.name.split()[0].strip("()"))] |= symbols
    for definition in (19, 20):  # these only introduce rho; 21 to 24 tie it to X and A
        shown[definition] -= {"X", "A"}
    assert built == shown


def acts_as_the_built_in(text, name, namespace):
    exec(text.replace("@numba.njit\n", ""), namespace)  # compiling would only add time
    problem = u_line.problem(u_line.generate(random_line(15, 0.3), 3))
    results = []
    for operator in (namespace[name], getattr(u_line, name)):
        rng, genomes = np.random.default_rng(0), np.zeros((40, 2, problem.size), problem.dtype)
        for pair in genomes:
            for genome in pair:
                u_line.start(genome, problem.data, rng)
            operator(*pair[: 1 + (name == "crossover")], problem.data, rng)
        results.append(genomes)
    return np.array_equal(*results)


def test_the_editable_mutation_is_the_papers():
    (cell,) = (cell for cell in CELLS if "def mutation(" in cell)
    assert acts_as_the_built_in(cell, "mutation", {"numba": numba, "u_line": u_line})


@pytest.mark.parametrize(
    "name", ["start", "crossover", "mutation", "move_task", "swap_tasks", "swap_as_printed"]
)
def test_an_operators_source_runs_alone(name):
    assert acts_as_the_built_in(source(getattr(u_line, name)), name, {})

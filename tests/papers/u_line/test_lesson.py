"""The model and the operator that the notebook shows are the ones that the package has."""

import json
import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from albp.io import random_line
from albp.papers import u_line
from albp.papers.u_line.encoding import pack
from albp.papers.u_line.milp import build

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


def test_the_editable_mutation_is_the_papers():
    (cell,) = (cell for cell in CELLS if "def mutation(" in cell)
    namespace = {"u_line": u_line}
    exec(cell.replace("@numba.njit\n", ""), namespace)  # compiling would only add time
    problem = u_line.problem(u_line.generate(random_line(15, 0.3), 3))
    results = []
    for mutation in (namespace["mutation"], u_line.mutation):
        rng, genomes = np.random.default_rng(0), np.zeros((100, problem.size), problem.dtype)
        for genome in genomes:
            u_line.start(genome, problem.data, rng)
            mutation(genome, problem.data, rng)
        results.append(genomes)
    assert np.array_equal(*results)

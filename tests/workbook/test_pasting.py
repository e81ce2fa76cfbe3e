"""`source` of each public operator runs in an empty cell, and does what the built-in does."""

import inspect
from functools import cache

import numpy as np
import pytest

from albp import InputError, algorithms, encodings
from albp.io import random_line
from albp.papers import motorcycle, setups, two_sided, u_line, waiting
from albp.workbook import source
from tests.workbook.test_notebooks import private_names

MODULES = [algorithms, algorithms.rules, algorithms.krill, encodings]
MODULES += [u_line, setups, two_sided, motorcycle]
FIRST_ARGUMENTS = {
    "genome",
    "first",
    "fitness",
    "step",
    "weights",
    "changes",
    "swarm",
    "task",
    "left",
}


def arguments_of(function):
    function = getattr(function, "py_func", function)
    return list(inspect.signature(function).parameters) if inspect.isfunction(function) else []


OPERATORS = [
    pytest.param(module, name, id=f"{module.__name__}.{name}")
    for module in MODULES
    for name in module.__all__
    if FIRST_ARGUMENTS & set(arguments_of(getattr(module, name))[:1])
]


@cache
def problem_for(module, has_keys):
    line = random_line(20, seed=1)
    if module is encodings:
        return (encodings.priorities if has_keys else encodings.orders)(line, stations=4)
    if module is motorcycle:
        return motorcycle.problem(motorcycle.plant())
    return module.problem(module.generate(line, 4))


def outcome(operator, names, module, seed):
    """What the operator gives, and what becomes of its arguments."""
    rng = np.random.default_rng(seed)
    rows, row = rng.random((5, 2)), rng.random(5)
    values = {"rng": rng, "fitness": row, "count": 9, "step": 3, "steps": 10, "first": 8.0}
    values |= {"last": 0.5, "repulsion": 1.05, "temperature": 2.0, "changes": rng.normal(size=2)}
    values |= {"points": rng.random((5, 2)), "weights": rows if "points" in names else rows[0]}
    values |= {"task": seed, "left": np.arange(3)}
    values["swarm"] = algorithms.Swarm(
        rows, row, rows / 2, row / 2, rows[0], 0.0, 1.0, rows[1], 0.2, 0.5
    )
    if module is two_sided:
        values["data"] = waiting.pack(two_sided.generate(random_line(20, seed=1)))
    elif "data" in names:
        problem = problem_for(module, any(w in operator.__name__ for w in ("key", "uniform")))
        values["data"] = problem.data
        for name in ("genome", "first", "second"):
            values[name] = np.zeros(problem.size, problem.dtype)
            problem.start(values[name], problem.data, rng)
    given = operator(*(values[name] for name in names))
    return [given, rng.random(), *(values[n] for n in names if isinstance(values[n], np.ndarray))]


def test_all_kinds_of_operator_are_found():
    assert {operator.values[0] for operator in OPERATORS} == set(MODULES)


@pytest.mark.parametrize(("module", "name"), OPERATORS)
def test_a_pasted_operator_equals_the_built_in(module, name):
    operator, cell = getattr(module, name), {}
    text = source(operator)
    assert list(private_names(text)) == []
    exec(text, cell)
    assert cell[name] is not operator
    names = arguments_of(operator)
    for seed in range(5):
        pasted, built_in = (outcome(one, names, module, seed) for one in (cell[name], operator))
        np.testing.assert_equal(pasted, built_in)


def test_what_has_no_name_is_refused():
    with pytest.raises(InputError, match="a function that has a name"):
        source(lambda genome, data, rng: None)

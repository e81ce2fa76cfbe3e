"""The learning paper's notebooks against its code, and its recipe against the published sizes."""

import json
import re
import warnings
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.sat.python import cp_model

import albp
from albp.algorithms import krill_herd, random_search
from albp.io.generator import random_line
from albp.io.notes import InputWarning
from albp.papers import learning
from albp.papers.learning.milp import constraints, variables

ROOT = Path(__file__).parents[3]
EXAMPLES = learning.examples()
flat = partial(learning.as_printed, unit_times="flat")


def cells(notebook):
    text = (ROOT / "notebooks" / f"{notebook}.ipynb").read_text(encoding="utf-8")
    return ["".join(cell["source"]) for cell in json.loads(text)["cells"]]


def small_model():
    """Tasks a, b and c of one product take 2, 3 and 4, and a precedes b. There are two workers."""
    plant = learning.Plant(
        graph=albp.Line("abc", [1, 1, 1], ["ab"]),
        times=[[[2], [3], [4]]] * 2,
        learning_rates=0.8,
        batches=[[1]],
        break_time=0,
        forgetting_time=1,
        cycle_time=8,
    )
    line, model = learning.as_printed(plant, split=True), cp_model.CpModel()
    return line, model, variables(model, line, 1)


def test_the_notebook_and_the_code_number_the_equations_alike():
    text = "\n".join(cells("30_learning_model"))
    shown = [int(number) for number in re.findall(r"^\| \((\d+)\) \|", text, re.MULTILINE)]
    line, _, unknowns = small_model()
    built = Counter(number for number, _ in constraints(line, 1, unknowns))
    binaries = [{v.name for v in kind.values()} for kind in (unknowns.y, unknowns.x, unknowns.q)]
    assert binaries == [{"(14)"}, {"(15)"}, {"(16)"}]
    assert shown == [1, *sorted(built), 14, 15, 16, 17, 18, 19]


SOUND = {"a": (0, 0, 2), "b": (0, 0, 5), "c": (1, 1, 4)}  # worker, station, finish


@pytest.mark.parametrize(
    ("changes", "staff", "first", "broken"),
    [
        ({}, None, 1, set()),
        ({"c": None}, None, 1, {2}),
        ({"c": (1, 0, 4)}, None, 1, {3}),
        ({"c": (0, 1, 4)}, None, 1, {4}),
        ({}, {(0, 0)}, 1, {5, 7, 13}),
        ({"a": (1, 1, 2), "c": (1, 1, 6)}, None, 1, {6}),
        ({"c": (1, 1, 9)}, None, 1, {8}),
        ({"c": (1, 1, 3)}, None, 1, {9}),
        ({"b": (0, 0, 4)}, None, 1, {10}),
        ({"b": (1, 1, 3), "c": (1, 1, 6)}, None, 1, {11}),
        ({"b": (1, 1, 6)}, None, 0, {12}),
        ({"c": (0, 0, 9)}, None, 1, {8, 13}),
    ],
)
def test_each_fault_breaks_the_equation_that_the_notebook_names(changes, staff, first, broken):
    plan = {"abc".index(task): place for task, place in (SOUND | changes).items() if place}
    staff = staff or {place[:2] for place in plan.values()}

    def violated(equation):
        line, model, unknowns = small_model()
        x, y, q, finish = unknowns
        for (i, *place), there in x.items():
            model.add(there == int(i in plan and plan[i][:2] == tuple(place)))
        for place, staffed in y.items():
            model.add(staffed == int(place in staff))
        for order in q.values():
            model.add(order == first)
        for i, (worker, _, end) in plan.items():
            model.add(finish[i, worker] == end * line.scale)
        for number, constraint in constraints(line, 1, unknowns):
            if number == equation:
                model.add(constraint)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        return solver.solve(model) == cp_model.INFEASIBLE

    assert {equation for equation in range(2, 14) if violated(equation)} == broken


def test_the_editable_foraging_is_the_built_in_one():
    (cell,) = (text for text in cells("31_learning_tuning") if text.startswith("def foraging"))
    scope = {"np": np}
    exec(cell, scope)
    problem = learning.problem(flat(EXAMPLES["Ex4"].draw()), fitness="fractional")
    fly = partial(krill_herd, problem, population=6, generations=15, seed=2)
    own, built_in = fly(foraging=scope["foraging"]), fly()
    assert own.genomes == pytest.approx(built_in.genomes)
    assert own.genomes != pytest.approx(fly(foraging_speed=0).genomes)


@pytest.mark.parametrize("model", [flat, partial(learning.learn_forget, exempt=1)])
def test_the_draws_need_about_the_published_stations(model):
    errors = []
    for seed, example in enumerate(EXAMPLES.values()):
        problem = learning.problem(model(example.draw(seed, model)))
        found = random_search(problem, evaluations=1000, seed=1).best
        errors.append(abs(found.positions - example.stations))
    assert np.median(errors) == 0 and max(errors) <= 1


def test_the_learning_rate_changes_some_optimal_lines():
    plants = [EXAMPLES["Ex4"].draw(seed, flat) for seed in range(8)]
    quick, slow = (
        [learning.exact(flat(p.replace(learning_rates=r)), time_limit=None).value for p in plants]
        for r in (0.7, 0.95)
    )
    assert quick != slow


@pytest.mark.parametrize("name", ["cargo_bike", "desk_fan", "gear_pump"])
def test_a_users_table_is_taken_and_what_is_drawn_is_named(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        table = albp.read(ROOT / "instances" / "examples" / f"{name}.xlsx")
    with pytest.warns(InputWarning, match="drew at random .*learning and forgetting rates"):
        plant = learning.generate(table)
    line = learning.learn_forget(plant, exempt=2)
    found = krill_herd(learning.problem(line), generations=5, seed=1).best
    assert line.tasks == table.tasks and not albp.check(found, cycle_time=plant.cycle_time)
    assert table.cycle_time in (None, plant.cycle_time)


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_a_tables_own_products_and_workers_are_kept(seed):
    times = np.random.default_rng(seed).uniform(1, 5, (2, 6, 2)).round(3)
    table = random_line(6, seed=seed).replace(
        times=times[0],
        models=[albp.Model("red"), albp.Model("blue")],
        workers=[albp.Worker("left"), albp.Worker("right")],
        worker_times=times,
        cycle_time=30,
    )
    with pytest.warns(InputWarning):
        plant = learning.generate(table, seed=seed)
    assert plant.times == pytest.approx(times) and plant.products == ["red", "blue"]
    assert learning.as_printed(plant).workers == table.workers


def test_a_table_without_a_cycle_time_is_refused():
    with pytest.raises(albp.InputError, match="pass cycle_time="):
        learning.generate(albp.Line("ab", [1, 2]))

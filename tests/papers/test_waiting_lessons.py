"""The two-sided and motorcycle notebooks number their models as the code does."""

import json
import re
from collections import Counter
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from albp import Line, Model, Worker
from albp.papers import motorcycle, two_sided
from albp.papers.two_sided.milp import Programme, mix_programme

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


def formulas(notebook):
    cells = json.loads((NOTEBOOKS / f"{notebook}.ipynb").read_text(encoding="utf-8"))["cells"]
    text = "\n".join("".join(cell["source"]) for cell in cells)
    return {int(n): tex for n, tex in re.findall(r"^\| \((\d+)\) \| (\$.*\$) \|", text, re.M)}


def test_each_two_sided_equation_has_the_variables_that_the_notebook_shows():
    models, workers = [Model("x", 9, 1), Model("y", 9, 1)], [Worker("v"), Worker("w")]
    line = Line("abc", [[1, 2]] * 3, ["ab"], sides="EEE", models=models, workers=workers)
    coded = {}

    def note(name, variables):
        if number := re.match(r"\((\d+)\)", name):
            letters = {re.sub(r"^\(\d+\) ", "", variable.name)[0] for variable in variables}
            coded.setdefault(int(number[1]), set()).update(letters)

    mix = mix_programme(two_sided.heuristic(line).balance, 480, False)
    for model in (mix, Programme(line, 2, False).model):
        note(model.objective.name, [term.variable for term in model.objective.linear_terms()])
        for constraint in model.linear_constraints():
            assert re.match(r"\(\d+\)", constraint.name)
            note(constraint.name, [term.variable for term in constraint.terms()])
        for variable in model.variables():
            note(variable.name, [variable])

    shown = formulas("40_two_sided_model")
    assert list(shown) == list(range(1, 24))  # 19 to 23 are the bounds
    letters = {
        n: set(re.findall(r"[Qxyzf](?=_)|C(?=\$)", shown[n].replace(r"\max", "")))
        for n in range(1, 19)
    }
    letters[3].remove("x")  # the upper level is given its balance
    assert coded == letters


def test_the_motorcycle_ga_keeps_each_numbered_part_of_the_model():
    line = motorcycle.plant("by area", workers_per_station=2)
    problem = motorcycle.problem(line, cycle_times=(25_500 / 30, 25_500 / 26))
    data, rng, fitness = problem.data, np.random.default_rng(1), np.zeros(1)
    allowed, waits = set(), 0
    for _ in range(20):
        genome, other = data.starts[rng.integers(len(data.starts), size=2)]
        motorcycle.crossover(genome, other, data, rng)
        problem.evaluate(genome, data, fitness)
        balance = problem.decode(genome)
        cycle, crew = balance.cycle_time, balance.stations
        at = {task: worker.position for worker in crew for task in worker.tasks}
        lists = balance.timelines[0]
        slot = {each.task: each for slots in lists for each in slots}
        idle = sum(cycle - sum(s.finish - s.start for s in slots) for slots in lists)
        kept = {
            1: 1 - fitness[0] % 1 == pytest.approx(1 - idle / (len(crew) * cycle)),
            2: (fitness[0] < 1) == (26 <= 25_500 / cycle <= 30),
            3: sorted(task for worker in crew for task in worker.tasks) == sorted(line.tasks),
            4: all(at[h] <= at[i] for h, i in line.arcs),
            5: all(slot[h].finish <= slot[i].start for h, i in line.arcs if at[h] == at[i]),
            6: all(a.finish <= b.start for slots in lists for a, b in pairwise(slots)),
            7: all(0 <= slot[i].start <= cycle - line.times[line.index[i]] for i in line.tasks),
            8: max(Counter(worker.position for worker in crew).values()) <= 2,
        }
        assert kept == dict.fromkeys(formulas("50_motorcycle_model"), True)
        allowed.add(fitness[0] < 1)
        waits += any(a.finish < b.start for slots in lists for a, b in pairwise(slots))
    assert allowed == {True, False} and waits  # so (2) and (5) were put to the test

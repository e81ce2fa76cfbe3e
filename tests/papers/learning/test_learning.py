"""The learning paper, against its formulas written out, its tables and brute force."""

import math
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from albp import InputError, Line, check
from albp.algorithms import krill_herd, pso, random_search
from albp.io.datasets import published
from albp.io.generator import random_line
from albp.papers import learning
from albp.study import taguchi

PLANT = learning.generate(random_line(9, seed=1), 2, 5, 40, seed=1)
ONE_TASK = learning.Plant(
    graph=Line("a", [1]),
    times=[[[10]]],
    setups=1,
    learning_rates=0.8,
    batches=[[20, 10]],
    break_time=300,
    forgetting_time=5000,
    cycle_time=50,
)


@st.composite
def plants(draw, most_tasks, most_workers):
    seed = draw(st.integers(0, 10**6))
    graph = random_line(draw(st.integers(2, most_tasks)), 0.4, (4, 9), seed=seed)
    graph = Line(graph.tasks[::-1], graph.times, graph.arcs)  # the numbering is not a valid order
    recipe = {"fill": draw(st.sampled_from([0.5, 0.7, 0.95])), "batch_sizes": (1, 3), "spread": 0.4}
    return learning.generate(graph, 2, draw(st.integers(2, most_workers)), 30, seed, **recipe)


def fewest_by_brute_force(line):
    workers, capacity = range(len(line.workers)), line.capacity(line.cycle_time)
    for count in range(1, len(workers) + 1):
        at = np.array(list(product(range(count), repeat=len(line))))
        at = at[(at[:, line.edges[:, 0]] <= at[:, line.edges[:, 1]]).all(axis=1)]
        for staff in permutations(workers, count):
            loads = np.hstack([(at == k) @ line.durations[w].T for k, w in enumerate(staff)])
            if (loads <= capacity).all(axis=1).any():
                return count
    return None


def value(run):
    return run.front[0, 0]


def decode_plainly(line, keys):
    capacity, done, stations = line.capacity(line.cycle_time), set(), []
    tasks = sorted(range(len(line)), key=lambda task: -keys[task])
    for worker in sorted(range(len(line.workers)), key=lambda w: -keys[len(line) + w]):
        mine = []
        while fitting := [
            task
            for task in tasks
            if task not in done
            and set(line.predecessors[task]) <= done
            and line.durations[worker][:, [*mine, task]].sum(axis=1).max() <= capacity
        ]:
            mine.append(fitting[0])
            done.add(fitting[0])
        stations += [(line.workers[worker].name, {line.tasks[t] for t in mine})] if mine else []
    return stations, len(line) - len(done)


def test_the_published_runs_give_the_published_choice():
    table = published("learning_table6")
    factors = ["population_per_task", "foraging_speed", "diffusion_speed", "induced_speed"]
    runs = table.melt(factors, [f"run{number}" for number in range(1, 6)])
    choice = taguchi.best_levels(taguchi.effects(runs, factors, "value"))
    assert [choice[factor] for factor in factors] == [1, 0.05, 0.007, 0.1]


def test_the_curve_follows_jaber_and_bonney():
    slope, q = -math.log2(0.8), 20
    spent = 10 * q ** (1 - slope) / (1 - slope)
    f = slope * (1 - slope) * math.log(q) / math.log(1 + 5000 / spent)
    q_and_s = ((spent + 300) * (1 - slope) / 10) ** (1 / (1 - slope))
    left = q ** ((slope + f) / slope) * q_and_s ** (-f / slope)
    first, second = learning.pace(ONE_TASK)
    assert first[[0, 1, 3]] == pytest.approx([10, 8, 6.4])
    assert second[0] == pytest.approx(10 * (left + 1) ** -slope) and second[0] > first[-1]
    assert learning.pace(ONE_TASK.replace(break_time=0))[1][0] == pytest.approx(10 * 21**-slope)
    assert learning.pace(ONE_TASK.replace(break_time=5000))[1][0] == pytest.approx(8)


@given(plants(5, 3), st.integers(0, 1), st.sampled_from([0, 50, 1e6]))
def test_the_line_holds_each_products_slowest_planned_unit(plant, exempt, pause):
    plant = plant.replace(break_time=pause)
    line = learning.learn_forget(plant, exempt=exempt)
    tasks, loads = range(len(line)), []
    for p in range(2):
        units = sum(np.concatenate(learning.pace(plant, 1, task, p)) for task in tasks)
        loads.append(units[exempt:].max() + plant.setups[:, p].sum())
    assert line.worker_times[1].sum(axis=0).max() == pytest.approx(max(loads), abs=0.003)


def test_the_printed_model_follows_equations_13_and_19():
    def times(**reading):
        return learning.as_printed(ONE_TASK, **reading).worker_times[0, 0].tolist()

    units = sum(10 * u ** math.log2(0.8) for u in range(1, 31))
    assert times() == pytest.approx([11, units * 30**-2.0 + 1], abs=1e-3)
    assert times(unit_times="flat")[1] == pytest.approx(300 * 30**-2.0 + 1, abs=1e-3)
    f = 0.8 * 0.2 * math.log(30) / math.log(5000 / (10 * 30**0.2 / 0.2) + 1)
    assert learning.printed_forgetting(ONE_TASK).item() == pytest.approx(f) and f < 1.1
    assert times(forgetting="formula")[1] == pytest.approx(units * 30**-1.9 + 1, abs=1e-3)


@given(plants(14, 5), st.sampled_from([1, 9]))
def test_the_decoder_agrees_with_a_plain_one(plant, decimals):
    line, rng = learning.as_printed(plant), np.random.default_rng(0)
    whole, fractional = learning.problem(line), learning.problem(line, fitness="fractional")
    for _ in range(3):
        keys, values = rng.random(whole.size).round(decimals), np.zeros((2, 1))
        whole.evaluate(keys, whole.data, values[0])
        fractional.evaluate(keys, whole.data, values[1])
        expected, left = decode_plainly(line, keys)
        if left:
            assert values[0, 0] == len(line.workers) + 1 + left / len(line)
        else:
            assert [(s.worker, set(s.tasks)) for s in whole.decode(keys).stations] == expected
            assert values[0, 0] == math.ceil(values[1, 0]) == len(expected)


@given(plants(4, 4), st.sampled_from([learning.as_printed, learning.learn_forget]), st.booleans())
def test_the_exact_model_agrees_with_brute_force(plant, model, split):
    line = model(plant, split=split)
    result, fewest = learning.exact(line, time_limit=None), fewest_by_brute_force(line)
    assert (result.status, result.value) == ("optimal" if fewest else "infeasible", fewest)
    assert not any(check(balance, cycle_time=30) for balance in result.balances)


@settings(max_examples=12)
@given(plants(4, 3))
def test_the_milp_agrees_with_brute_force(plant):
    result = learning.milp(plant, time_limit=None)
    fewest = fewest_by_brute_force(learning.as_printed(plant, split=True))
    assert (result.status, result.value) == ("optimal" if fewest else "infeasible", fewest)


def test_splitting_a_task_by_product_can_save_a_station():
    plant = ONE_TASK.replace(
        graph=Line("abc", [1, 1, 1], ["ab", "bc"]),
        times=[[[4, 9], [5, 5], [9, 4]]] * 3,
        setups=0,
        learning_rates=0.8,
        forgetting_rates=1.2,
        batches=[[20], [20]],
        cycle_time=10,
    )
    lines = [learning.as_printed(plant, split=split) for split in (False, True)]
    assert [learning.exact(line, time_limit=None).value for line in lines] == [3, 2]
    assert learning.milp(plant, time_limit=None).value == 2


@pytest.mark.parametrize("search", [krill_herd, pso, random_search])
def test_searches_reach_the_optimum_of_a_small_plant(search):
    line = learning.as_printed(PLANT)
    run = search(learning.problem(line), seed=1)
    assert run.best.positions == run.front[0, 0] == learning.exact(line, time_limit=None).value


def test_the_twelve_problems_have_the_published_sizes_and_are_feasible():
    rows = published("learning_table2").itertuples()
    for row, plant in zip(rows, learning.table2_plants().values(), strict=True):
        assert plant.times.shape == (row.workers, row.tasks, row.models)
        best = random_search(learning.problem(learning.as_printed(plant)), evaluations=200, seed=1)
        assert not check(best.best, cycle_time=row.cycle_time, stations=row.max_stations)
        assert best.best.positions > 1


@pytest.mark.parametrize(
    ("plant", "cause"),
    [
        (learning.generate(random_line(9), 2, 2, 40, fill=1.5), "too few workers: there are 2"),
        (PLANT.replace(stations=1), "too few stations: there is room for 1"),
        (PLANT.replace(cycle_time=5), "no worker can do task"),
    ],
)
def test_a_plant_that_cannot_be_staffed_says_why(plant, cause):
    line = learning.as_printed(plant)
    for result in (learning.exact(line, time_limit=None), learning.milp(plant, time_limit=None)):
        assert result.status == "infeasible" and cause in result.reason
    with pytest.raises(InputError, match=cause):
        assert pso(learning.problem(line), generations=2, seed=1).best


def test_more_stations_than_tasks_are_harmless():
    assert learning.exact(learning.as_printed(ONE_TASK.replace(stations=10**9))).value == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: PLANT.replace(learning_rates=1), "above 0.5 and below 1, but .* is 1"),
        (lambda: PLANT.replace(learning_rates=[0.8, 0.8, 0.4, 0.8, 0.8]), r"rates\[2\] is 0.4"),
        (lambda: PLANT.replace(learning_rates=[0.8]), r"shape \(1,\), but must be \(5\): worker"),
        (lambda: PLANT.replace(forgetting_rates=math.nan), "from 1.1 to 1.3"),
        (lambda: PLANT.replace(setups=np.ones((2, 9))), r"\(9, 2\): task, product"),
        (lambda: PLANT.replace(batches=[[0], [2]]), "batches must be whole"),
        (lambda: PLANT.replace(times="long"), "times must be numbers"),
        (lambda: PLANT.replace(forgetting_time=0), "forgetting_time"),
        (lambda: learning.generate(PLANT.graph, 2, 0, 40), "workers"),
        (lambda: learning.generate(PLANT.graph, 2, 2, 40, learning_rates=(0.2, 2)), "inside 0.5"),
        (lambda: learning.learn_forget(ONE_TASK, exempt=30), "only 30 units"),
        (lambda: learning.pace(ONE_TASK, worker=1), "worker must be from 0 to 0"),
        (lambda: learning.exact(PLANT), "as_printed and learn_forget"),
        (lambda: learning.problem(PLANT.graph), "workers and a cycle time"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()

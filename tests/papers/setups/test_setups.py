"""The setups paper, against its printed example, plain restatements and brute force."""

from itertools import combinations_with_replacement, pairwise, permutations

import moocore
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from albp import Balance, InputError, Line, Station, Worker, check
from albp.algorithms import OperatorError, mosa, nsga2, psa
from albp.io.generator import random_line
from albp.papers import setups

JACKSON = setups.jackson()
FIGURES = setups.jackson_balances(JACKSON)


@st.composite
def lines(draw, most_tasks, most_stations, one_matrix=False):
    seed = draw(st.integers(0, 10**6))
    strength = draw(st.sampled_from([0.1, 0.4, 0.7]))
    graph = random_line(draw(st.integers(1, most_tasks)), strength, (2, 9), seed=seed)
    rng = np.random.default_rng(seed)
    shuffled = rng.permutation(len(graph))  # so that the numbering is not itself a valid order
    line = Line([graph.tasks[i] for i in shuffled], graph.times[shuffled], graph.arcs)
    longest = draw(st.sampled_from([2, 15]))  # with the longer, loads are not monotone
    forward, backward = rng.integers(0, longest + 1, (2, len(line), len(line)))
    line = setups.with_matrix(line, forward, draw(st.integers(1, most_stations)))
    return line if one_matrix or draw(st.booleans()) else line.replace(backward_setups=backward)


def load(line, tasks):
    links = sum(line.forward_setups[i, j] for i, j in pairwise(tasks))
    return (
        sum(line.times[tasks]) + links + line.backward_setups[tasks[-1], tasks[0]] if tasks else 0
    )


def point(line, stations):
    loads = [load(line, tasks) for tasks in stations]
    return max(loads), sum(loads) - line.times.sum()


def points(balances):
    return [(balance.cycle_time, balance.total_setup) for balance in balances]


def pareto(candidates):
    return sorted(map(tuple, moocore.filter_dominated(np.array(candidates, float)).tolist()))


def all_splits(line, order):
    for cuts in combinations_with_replacement(range(len(order) + 1), line.stations - 1):
        yield point(line, [order[a:b] for a, b in pairwise([0, *cuts, len(order)])])


def all_orders(line):
    orders = map(list, permutations(range(len(line))))
    return [o for o in orders if all(o.index(i) < o.index(j) for i, j in line.edges)]


def figure6_step_by_step(line, order):
    count = min(line.stations, len(line))
    limit = line.times.sum() / count
    while True:
        rest, stations, raised = list(order), [], []
        for _ in range(count - 1):
            tasks = []
            while rest and load(line, [*tasks, rest[0]]) <= limit:
                tasks.append(rest.pop(0))
            stations.append(tasks)
            raised += [load(line, [*tasks, rest[0]])] if rest else []
        limit = min(raised, default=np.inf)
        if point(line, [*stations, rest])[0] <= limit:
            return [tasks for tasks in (*stations, rest) if tasks]


def evaluated(problem, rng):
    genome, objectives = np.zeros(problem.size, np.int32), np.zeros(2)
    setups.random_order(genome, problem.data, rng)
    problem.evaluate(genome, problem.data, objectives)
    assert [tuple(objectives)] == points([problem.decode(genome)])
    return genome, tuple(objectives)


@pytest.mark.parametrize(
    ("figure", "loads", "total"),
    [
        ("2a", (9.30, 8.19, 10.11, 10.26, 9.32), 1.18),
        ("2b", (10.44, 6, 10.11, 11.21, 9.32), 1.08),
        ("3a", (6, 10.14, 8.19, 10.11, 8.15, 4), 0.59),
        ("3b", (9.30, 7, 8.19, 5, 8.23, 9.32), 1.04),
    ],
)
def test_the_four_jackson_balances(figure, loads, total):
    balance = FIGURES[figure]
    assert not check(balance) and JACKSON.forward_setups.max() <= 0.25
    assert (balance.loads, balance.cycle_time, balance.total_setup) == (loads, max(loads), total)


def test_the_rule_turns_the_order_of_3a_into_3b():
    order = [JACKSON.index[task] for station in FIGURES["3a"].stations for task in station.tasks]
    assert setups.problem(JACKSON, 6).decode(order) == FIGURES["3b"]


@settings(max_examples=150)
@given(lines(30, 9))
def test_figure6_gives_the_split_of_the_printed_steps(line):
    problem, rng = setups.problem(line), np.random.default_rng(0)
    for _ in range(3):
        genome, _ = evaluated(problem, rng)
        stations = [[line.index[t] for t in s.tasks] for s in problem.decode(genome).stations]
        assert stations == figure6_step_by_step(line, genome.tolist())


@given(lines(9, 4))
def test_the_exact_split_is_the_best_of_all(line):
    problem = setups.problem(line, split="exact")
    genome, found = evaluated(problem, np.random.default_rng(0))
    assert found == min(all_splits(line, genome.tolist()))
    if problem.data.monotone:
        assert setups.problem(line).decode(genome).cycle_time == found[0]


def test_figure6_misses_a_split_whose_load_falls_with_one_more_task():
    matrix = np.zeros((4, 4))
    matrix[1, 0] = 10  # a, b is overloaded, but a, b, c is not
    line = setups.with_matrix(Line("abcd", [1, 1, 1, 3], ["ab", "bc", "cd"]), matrix, 2)
    found = [
        setups.problem(line, split=s).decode(range(4)).cycle_time for s in ("figure6", "exact")
    ]
    assert found == [5, 3]


@given(lines(25, 3), st.randoms())
def test_repair_scans_again_and_again(line, random):
    waiting, expected = random.sample(range(len(line)), len(line)), []
    genome = np.array(waiting, np.int32)
    data = setups.problem(line).data
    in_order = all(waiting.index(i) < waiting.index(j) for i, j in line.edges)
    assert setups.problem(line).valid(genome, data) == in_order
    while waiting:
        for task in list(waiting):
            if set(line.predecessors[task]) <= set(expected):
                expected.append(task)
                waiting.remove(task)
    setups.repair(genome, data)
    assert genome.tolist() == expected


@given(lines(25, 3), st.randoms())
def test_the_repair_of_the_prose_takes_the_first_ready_task(line, random):
    waiting, expected = random.sample(range(len(line)), len(line)), []
    genome = np.array(waiting, np.int32)
    while waiting:
        expected.append(next(t for t in waiting if set(line.predecessors[t]) <= set(expected)))
        waiting.remove(expected[-1])
    setups.repair(genome, setups.problem(line, repair="prose").data)
    assert genome.tolist() == expected


@pytest.mark.parametrize("repair", ["figure5", "prose"])
@given(st.lists(st.integers(-2, 12), min_size=11, max_size=11))
def test_repair_stands_any_genes(repair, genes):
    problem, genome = setups.problem(JACKSON, repair=repair), np.array(genes, np.int32)
    setups.repair(genome, problem.data)
    assert problem.valid(genome, problem.data) == (sorted(genes) == list(range(11)))


@given(lines(20, 5))
def test_every_operator_keeps_an_order_valid(line):
    problem, rng = setups.problem(line), np.random.default_rng(0)
    first, second = np.zeros((2, len(line)), np.int32)
    setups.longest_first(first, problem.data, rng)
    setups.shortest_first(second, problem.data, rng)
    for move in (*problem.moves, problem.mutation):
        assert problem.valid(first, problem.data) and problem.valid(second, problem.data)
        setups.crossover(first, second, problem.data, rng)
        move(first, problem.data, rng)
    assert problem.valid(first, problem.data)


def test_the_station_heuristics_take_the_longest_or_shortest_that_fits():
    problem = setups.problem(Line("abcde", [5, 4, 3, 2, 2]), 2)
    genome, rng = np.zeros(5, np.int32), np.random.default_rng(0)
    setups.longest_first(genome, problem.data, rng)
    assert genome.tolist() == [0, 2, 1, 3, 4]
    setups.shortest_first(genome, problem.data, rng)
    assert genome.tolist() == [3, 4, 2, 1, 0]


@given(lines(5, 3))
def test_exact_fronts_agree_with_brute_force(line):
    splits = [list(all_splits(line, order)) for order in all_orders(line)]
    assert points(setups.exact_front(line).balances) == pareto(sum(splits, []))
    assert points(setups.exact_front(line, split="exact").balances) == pareto(
        list(map(min, splits))
    )


@settings(max_examples=10)
@given(lines(4, 2, one_matrix=True))
def test_the_milp_agrees_with_the_exact_front(line):
    front = points(setups.exact_front(line).balances)
    for cycle_time, spent in (front[0], front[-1]):
        result = setups.milp(line, max_setups=spent, time_limit=None)
        assert result.status == "optimal" and points(result.balances) == [(cycle_time, spent)]
    if spent:
        assert setups.milp(line, max_setups=spent - 1, time_limit=None).status == "infeasible"


def test_the_printed_equations_charge_too_little_and_too_much():
    line = setups.with_matrix(Line("abc", [1, 1, 1]), np.ones((3, 3)))
    balance = Balance(line, [Station(1, "abc")])
    charged = [setups.milp_figures(balance, as_printed=flaws) for flaws in ([], [10], [11])]
    assert charged == [(6, 3), (5, 2), (7, 4)]
    assert setups.milp(line, 1, as_printed=[10]).status == "feasible"


@pytest.mark.parametrize("search", [psa, mosa])
def test_searches_find_jacksons_front_under_the_rule(search):
    run = search(setups.problem(JACKSON), evaluations=60_000, seed=1)
    expected = points(setups.exact_front(JACKSON, split="figure6").balances)
    assert points(run.solutions) == list(map(tuple, run.front)) == expected


def test_nsga2_runs_on_the_same_problem():
    run = nsga2(setups.problem(JACKSON), seed=1)
    assert points(run.solutions) == list(map(tuple, run.front))
    assert run.best.cycle_time == setups.exact_front(JACKSON).value


def test_scales_and_temperatures_follow_table_2():
    matrix = [[0, 1, 4], [2, 0, 6], [3, 9, 0]]
    for time, cycle, last in ((1, (1.5, 0.1), 0.2), (100, (200, 2.2), 0.1)):
        problem = setups.problem(setups.with_matrix(Line("abc", [1, 1, time]), matrix), 2)
        longest, spread = problem.scales
        assert spread == (4 + 6 + 9) - (1 + 2)
        expected = np.array([np.divide(cycle, longest), (0.1, last / spread)])
        assert np.array(problem.temperatures) == pytest.approx(expected)


def test_more_stations_than_tasks_give_each_task_its_own():
    assert points(psa(setups.problem(JACKSON, 10**9), generations=5, seed=1).solutions)[0][0] == 7
    assert points(setups.exact_front(JACKSON, 50).balances) == [(7, 0)]


def test_a_move_that_breaks_precedence_is_told_how_to_repair():
    def reverse(genome, data, rng):
        return genome[::-1]

    with pytest.raises(OperatorError, match="'reverse' .* task 1 .* before task 2 .*setups.repair"):
        psa(setups.problem(JACKSON), moves=[reverse])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: setups.with_matrix(JACKSON, np.ones((3, 3))), r"shape \(3, 3\).*\(11, 11\)"),
        (lambda: setups.with_matrix(JACKSON, -np.ones((11, 11))), "between 0 and"),
        (lambda: setups.generate(JACKSON, 3, longest_setup=-1), "longest_setup"),
        (lambda: setups.problem(JACKSON, 0), "stations"),
        (lambda: setups.problem(JACKSON, split="best"), "figure6, exact"),
        (lambda: setups.problem(JACKSON, repair="best"), "figure5, prose"),
        (lambda: setups.generate(random_line(4)), "pass stations="),
        (lambda: setups.problem(JACKSON.replace(layout="u")), "straight"),
        (lambda: setups.problem(JACKSON.replace(workers=[Worker("w")])), "pool of workers"),
        (lambda: setups.problem(JACKSON).decode([0] * 11), "lost task 2"),
        (lambda: setups.milp(JACKSON.replace(backward_setups=None)), "one setup matrix"),
        (lambda: setups.milp(JACKSON, as_printed=[9]), "as_printed"),
        (lambda: setups.exact_front(random_line(40, 0.1), 5, steps=1000), "too large"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()

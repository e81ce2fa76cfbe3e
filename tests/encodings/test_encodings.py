"""The encodings against `check`, a plain decoder, brute force and pymoo's operators."""

import itertools

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.operators.crossover.ox import ox

from albp import InputError, Line, Model, Rule, Worker, algorithms, check, encodings, solve
from albp.algorithms import OperatorError, ga, nsga2
from albp.encodings.objectives import NAMED, UNPLACED
from albp.encodings.operators import two_cuts
from albp.io import random_line

LINE = random_line(30, 0.4, seed=2)
ENCODINGS = [encodings.priorities, encodings.orders]


@st.composite
def lines(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    size, models = draw(st.integers(1, 12)), draw(st.sampled_from([0, 0, 2]))
    unit, layout = draw(st.sampled_from([1, 0.001])), rng.choice(LAYOUTS)
    shape = (size, models) if models else (size,)
    graph = random_line(size, rng.random(), seed=int(rng.integers(99)))
    fields = {"layout": str(layout), "models": [Model(f"m{m}") for m in range(models)]}
    if layout == "two-sided":
        fields["sides"] = rng.choice(list("LRE"), size).tolist()
    if draw(st.booleans()):
        fields["forward_setups"], fields["backward_setups"] = rng.integers(0, 4, (2, size, size))
    if draw(st.booleans()):
        fields["workers"] = [Worker(f"w{w}", 1.1 * w + 1) for w in range(6)]
        fields["worker_times"] = rng.integers(0, 10, (6, *shape)) * float(unit)
        fields["worker_times"][1:][rng.random((5, size)) < 0.2] = np.inf
    tasks = rng.permutation(graph.tasks).tolist()
    return Line(tasks, rng.integers(0, 10, shape) * unit, graph.arcs, **fields)


LAYOUTS = ["straight", "u", "two-sided", "multi-manned"]
GOALS = st.sampled_from([{"cycle_time": 14}, {"cycle_time": 25}, {"stations": 1}, {"stations": 3}])


def scored(problem, rng):
    genome, values = np.zeros(problem.size, problem.dtype), np.zeros(len(problem.objectives))
    problem.start(genome, problem.data, rng)
    problem.evaluate(genome, problem.data, values)
    return genome, values


@settings(max_examples=400)
@given(lines(), GOALS, st.sampled_from(ENCODINGS))
def test_a_genome_gives_a_valid_balance_with_the_figures_that_were_scored(line, goal, encoding):
    lacking = {"cost": not line.workers, "setups": not line.has_setups}
    names = [name for name in NAMED if not lacking.get(name)]
    problem = encoding(line, **goal, objectives=[*names, "fractional_stations"])
    genome, values = scored(problem, np.random.default_rng(0))
    if values[0] >= UNPLACED:
        assert line.workers
        with pytest.raises(LookupError, match="find no station"):
            problem.decode(genome)
        return
    balance = problem.decode(genome)
    assert check(balance, **goal) == []
    assert values[:-1] == pytest.approx([NAMED[name](balance) for name in names])
    assert np.ceil(values[-1]) == balance.positions


@given(st.integers(0, 999), st.integers(20, 60))
def test_both_decoders_follow_the_keys(seed, cycle_time):
    keys = np.random.default_rng(seed).integers(-9, 9, len(LINE))
    stations, done, room = [[]], set(), cycle_time
    while len(done) < len(LINE):
        free = [t for t in range(len(LINE)) if t not in done and done >= {*LINE.predecessors[t]}]
        task = max((t for t in free if LINE.times[t] <= room), key=keys.__getitem__, default=None)
        if task is None:
            stations.append([])
            room = cycle_time
        else:
            stations[-1].append(LINE.tasks[task])
            done.add(task)
            room -= LINE.times[task]
    for line in (LINE, LINE.replace(layout="multi-manned", workers_per_station=1)):
        balance = encodings.priorities(line, cycle_time=cycle_time).decode(keys)
        assert [list(station.tasks) for station in balance.stations] == stations


@pytest.mark.parametrize("layout", ["straight", "u"])
@pytest.mark.parametrize("goal", [{"cycle_time": 21}, {"stations": 3}])
def test_some_order_gives_the_optimum(layout, goal):
    for seed in range(3):
        line = random_line(6, 0.5, seed=seed).replace(layout=layout)
        problem, values = encodings.orders(line, **goal), np.zeros((720, 1))
        for order, value in zip(itertools.permutations(range(6)), values, strict=True):
            problem.evaluate(np.array(order, np.int32), problem.data, value)
        assert values.min() == solve(line, **goal, iterations=2000).value


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(
    "name",
    [
        n
        for n in algorithms.__all__
        if n in ("ga", "nsga2", "spea2", "psa", "mosa", "pso", "krill_herd", "random_search")
    ],
)
def test_every_algorithm_runs(name, encoding):
    algorithm, swarm = getattr(algorithms, name), name in ("pso", "krill_herd")
    objectives = "cycle_time" if swarm or name == "ga" else ["cycle_time", "smoothness"]
    problem = encoding(LINE, stations=6, objectives=objectives)
    with pytest.raises(InputError, match=r"not a Line: give it albp.encodings.priorities\(line"):
        algorithm(LINE)
    if swarm and encoding is encodings.orders:
        with pytest.raises(InputError, match="float64"):
            algorithm(problem)
        return
    run = algorithm(problem, evaluations=2000, seed=1)
    assert run.front[0, 0] == run.best.cycle_time <= 1.05 * LINE.total_time / 6


@pytest.mark.parametrize("algorithm", [nsga2, algorithms.spea2, algorithms.random_search])
def test_three_objectives_give_a_front_over_the_numbers_of_stations(algorithm):
    objectives = ["cycle time", "stations", "smoothness"]
    problem = encodings.priorities(LINE.replace(cycle_time=40), objectives=objectives)
    run = algorithm(problem, population=60, generations=20, seed=1)
    figures = [(b.cycle_time, b.positions, b.smoothness) for b in run.solutions]
    assert run.front == pytest.approx(np.array(figures))
    assert set(run.front[:, 1]) >= set(range(1, 13))
    assert not any((a <= b).all() for a, b in itertools.permutations(run.front, 2))


def late(plan, data, rng):
    return (plan.load + rng.normal(0, 1, len(plan.load))).max()


def test_an_own_objective_draws_from_the_run_whether_jitted_or_not():
    def by_balance(balance, rng):
        return (balance.loads + rng.normal(0, 1, len(balance.loads))).max()

    def front(objective, seed):
        problem = encodings.priorities(LINE, cycle_time=40, objectives=["stations", objective])
        return nsga2(problem, population=10, generations=5, seed=seed).front.tolist()

    jitted = numba.njit(late)
    assert front(jitted, 1) == front(jitted, 1) == front(late, 1) == front(by_balance, 1)
    assert front(jitted, 1) != front(jitted, 2)


def test_a_faulty_objective_is_named():
    def wild(plan, data, rng):
        return plan.load[999]

    with pytest.raises(OperatorError, match="'wild' raised IndexError"):
        ga(encodings.orders(LINE, stations=4, objectives=numba.njit(wild)))
    with pytest.raises(OperatorError, match=r"\(plan, data, rng\).*must take 3"):
        encodings.orders(LINE, stations=4, objectives=numba.njit(lambda balance: 0))


class Odd(Rule):
    pass


@pytest.mark.parametrize(
    ("line", "options", "message"),
    [
        (LINE.replace(pinned={"1": 1}), {"stations": 3}, "does not cover pinned tasks"),
        (LINE.replace(rules=[Odd()]), {"stations": 3}, "the rule Odd"),
        (LINE, {}, "no cycle time and no number"),
        (LINE, {"cycle_time": 19}, "takes 20, more than the cycle time 19"),
        (LINE, {"cycle_time": 30, "stations": 3}, "not both"),
        (LINE, {"stations": 3, "objectives": ["speed"]}, "unknown objective 'speed'"),
        (LINE, {"stations": 3, "objectives": []}, "unknown objective"),
        (LINE, {"stations": 3, "objectives": "cost"}, "wages"),
        ("line.csv", {}, "albp.read"),
    ],
)
def test_refusals(line, options, message):
    with pytest.raises(InputError, match=message):
        encodings.priorities(line, **options)


@given(st.integers(1, 12), st.integers(0, 9999))
def test_operators_on_orders_do_what_their_names_say(size, seed):
    one, other = (
        np.random.default_rng([seed, k]).permutation(size).astype(np.int32) for k in (0, 1)
    )
    low, high = two_cuts(size, np.random.default_rng(seed))

    def after(operator, *parents):
        children = [parent.copy() for parent in parents]
        operator(*children, 0, np.random.default_rng(seed))
        assert all(sorted(child) == list(range(size)) for child in children)
        return children[0].tolist()

    head, middle, tail = (part.tolist() for part in np.split(one, [low, high]))
    reordered = sorted(middle, key=other.tolist().index)
    assert after(encodings.reordering_crossover, one, other) == head + reordered + tail
    turned = ox(
        np.roll(other, -high), np.roll(one, -high), seq=(size - len(middle), size - 1), shift=False
    )
    assert after(encodings.order_crossover, one, other) == np.roll(turned, high).tolist()
    mapped = after(encodings.partially_mapped_crossover, one, other)
    assert mapped[low:high] == other[low:high].tolist()
    assert all(
        mapped[at] == one[at] for at in range(size) if one[at] not in [*middle, *other[low:high]]
    )
    assert after(encodings.invert, one) == head + middle[::-1] + tail
    assert sum(after(encodings.swap, one) != one) == 2 * (size > 1)
    assert after(encodings.insert, one)[low:high] in (
        middle[1:] + middle[:1],
        middle[-1:] + middle[:-1],
    )
    assert sorted(after(encodings.scramble, one)[low:high]) == sorted(middle)


def test_uniform_crossover_tosses_a_fair_coin_for_every_key():
    rng, heads = np.random.default_rng(0), np.zeros(120)
    for _ in range(1000):
        first, second = np.zeros(120), np.ones(120)
        encodings.uniform_crossover(first, second, 0, rng)
        assert (first + second == 1).all()
        heads += first
    assert abs(heads / 1000 - 0.5).max() < 0.06

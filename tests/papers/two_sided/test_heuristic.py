import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from albp import Balance, InputError, Line, Model, Station, Worker, check
from albp.algorithms import OperatorError
from albp.papers import two_sided
from albp.papers.two_sided import heuristic, least_skilled, most_skilled
from albp.papers.two_sided.heuristic import EITHER, EXCHANGES
from tests.papers.waiting_brute import two_sided_lines

LINE = two_sided.problems()["P14D3"]


def crawl(line, pick, staffed_first):
    """Phase 1 from the paper's words: one tick at a time, with `Balance` doing the timing."""
    times, bounds = line.durations, two_sided.bounds(line, horizon=1e-6)
    keys = zip(times.min(axis=0).max(axis=0), times.sum(axis=(0, 1)), strict=True)
    keys = [(-len(after), *key) for after, key in zip(line.successors, keys, strict=True)]
    ranking = sorted(range(len(line)), key=keys.__getitem__)
    by_skill = [line.workers[w].name for w in np.argsort(times.sum(axis=(1, 2)), kind="stable")]

    def options(sides, position, task):
        left = [name for name in by_skill if name not in {s.worker for s in sides.values()}]
        for side in {"L": ["left"], "R": ["right"], "E": ["left", "right"]}[line.sides[task]]:
            if (old := sides.get((position, side))) or left:
                tasks, worker = (old.tasks, old.worker) if old else ((), left[pick])
                new = Station(position, [*tasks, line.tasks[task]], side=side, worker=worker)
                balance = Balance(line, (sides | {(position, side): new}).values())
                slots = [model[balance.stations.index(new)][-1] for model in balance.timelines]
                if max(slot.finish for slot in slots) <= trial:
                    start = max(slot.start for slot in slots)
                    yield (staffed_first and not old, start), not old, side, new

    trial = line.capacity(max(bounds.lc1, bounds.lc2))
    while True:
        sides, done, position = {}, [], 1
        while len(done) < len(line) and position <= line.stations:
            free = [t for t in ranking if t not in done and {*done} >= {*line.predecessors[t]}]
            fitting = ((t, min(fits)) for t in free if (fits := list(options(sides, position, t))))
            if choice := next(fitting, None):
                task, (_, _, side, sides[position, side]) = choice
                done.append(task)
            else:
                position += 1
        if len(done) == len(line):
            return trial / line.scale, Balance(line, sides.values()), [line.tasks[t] for t in done]
        trial += 1


@given(two_sided_lines(most=9, operators=5), st.booleans(), st.sampled_from(EITHER))
def test_skipping_trials_gives_what_crawling_gives(line, first_rule, either):
    rule = most_skilled if first_rule else least_skilled
    made = heuristic(line, operator_rule=rule, horizon=1e-6, capacity=1e6, either=either)
    crawled = crawl(line, 0 if first_rule else -1, either == "staffed")
    assert (made.rounds[0].trial_cycle_time, made.balance, list(made.order)) == crawled


@given(
    two_sided_lines(most=9, operators=5),
    st.sampled_from([1, 8, 30, 480]),
    st.sampled_from(EXCHANGES),
    st.booleans(),
)
def test_it_ends_with_a_valid_balance_and_a_mix_that_fits(line, horizon, exchange, idle):
    made = heuristic(line, horizon=horizon, exchange=exchange, idle=idle)
    last = made.rounds[-1]
    assert not check(made.balance, cycle_time=last.trial_cycle_time, stations=line.stations)
    assert two_sided.workloads(made.balance, made.quantities).max() <= horizon
    assert (last.quantities, last.profit) == (made.quantities, made.profit)


def small(times, sides, workers=2, demands=(10, 10)):
    return Line(
        "abcd"[: len(sides)],
        times,
        sides=sides,
        models=[Model(str(m), demand, 5) for m, demand in enumerate(demands)],
        workers=[Worker(str(w)) for w in range(workers)],
    )


def test_an_exchange_of_operators_removes_a_bottleneck():
    line = small([[1, 4], [3, 3]], "LR", demands=(10, 0))
    line = line.replace(worker_times=[line.times, line.times + [[1, 0], [1, 0]]])
    made = heuristic(line, horizon=35, operator_rule=lambda left, task, data: min(left[-1], task))
    assert (made.rounds[0].bottlenecks, made.rounds[0].exchanges) == (1, 1)
    assert [station.worker for station in made.balance.stations] == ["1", "0"]
    assert made.quantities == (10, 0) and len(made.rounds) == 1


def test_the_paper_keeps_no_exchange_that_leaves_the_bottleneck():
    line = small([[1, 4], [3, 3]], "LR", demands=(10, 0))
    line = line.replace(worker_times=[line.times, line.times + [[1, 0], [1, 0]]])
    options = {"horizon": 25, "operator_rule": lambda left, task, data: min(left[-1], task)}
    made = {rule: heuristic(line, exchange=rule, **options).quantities for rule in EXCHANGES}
    assert made == {"clears the line": (6, 0), "clears a side": (6, 0), "helps": (8, 0)}
    assert heuristic(line, **options).quantities == made["clears the line"]


def test_an_idle_operator_may_clear_one_side_of_two():
    line = small([[3, 4], [3, 4]], "LR", workers=3, demands=(10, 0))
    line = line.replace(worker_times=[line.times, *[line.times + [[1, 0], [1, 0]]] * 2])

    def exchanges(**options):
        made = heuristic(line, horizon=35, operator_rule=least_skilled, **options)
        return made.rounds[0].exchanges

    assert exchanges(exchange="clears a side", idle=True) == 1
    assert exchanges(exchange="clears a side") == exchanges(idle=True) == 0
    with pytest.raises(InputError, match="exchange must be 'clears the line' or"):
        exchanges(exchange="always")


def test_new_quantities_lead_back_to_a_longer_cycle_time():
    made = heuristic(small([[4, 4], [4, 4]], "EE", demands=(50, 50)), horizon=80, capacity=40)
    assert [(r.trial_cycle_time, r.stations, r.quantities) for r in made.rounds] == [
        (4, 2, (10, 0)),
        (8, 2, (10, 0)),
    ]


def test_the_step_rounds_the_trial_up():
    assert heuristic(LINE, step=5).rounds[0].trial_cycle_time % 5 == 0
    with pytest.raises(InputError, match="multiple of 0.001"):
        heuristic(LINE, step=0.0015)


@pytest.mark.parametrize("sides", ["LLL", "RRR", "EER", "ELE"])
@pytest.mark.parametrize("workers", [1, 3])
def test_one_sided_tasks(sides, workers):
    line = small([[1, 1], [2, 2], [3, 3]], sides, workers, (500, 500))
    assert heuristic(line).balance.cycle_time == (6 if workers == 1 else 3)


def test_zero_demand_zero_times_and_no_models():
    assert heuristic(small([[1, 2], [2, 1]], "LR", demands=(0, 0))).quantities == (0, 0)
    assert heuristic(small([[0, 0], [0, 0]], "LR")).quantities == (10, 10)
    assert heuristic(small([[0, 600], [0, 1]], "LR")).quantities == (10, 0)
    assert heuristic(Line("ab", [1, 2], workers=[Worker("w")])).balance.cycle_time == 3


@pytest.mark.parametrize("method", [heuristic, two_sided.exact, two_sided.milp, two_sided.bounds])
def test_refusals_name_the_cause(method):
    with pytest.raises(InputError, match="too few operators: task a is on the left and task b"):
        method(small([[1, 1], [1, 1]], "LR", workers=1))
    with pytest.raises(InputError, match="no operators"):
        method(Line("a", [1]))
    with pytest.raises(InputError, match="pinned tasks"):
        method(LINE.replace(pinned={"1": 1}))


def test_generated_demands_cause_bottlenecks():
    lines = two_sided.problems(3, pressure=1.0).values()
    assert all(heuristic(line).rounds[0].bottlenecks for line in lines)
    assert two_sided.problems(3) == two_sided.problems(3) != two_sided.problems(4)


@pytest.mark.parametrize("wrap", [numba.njit, lambda rule: rule])
def test_rules_from_a_cell(wrap):
    def slowest(left, task, data):
        return left[len(left) - 1]

    def own_time(task, data):
        return data.standard[task]

    mine = heuristic(LINE, operator_rule=wrap(slowest), priority=wrap(own_time))
    assert mine == heuristic(LINE, operator_rule=least_skilled, priority=two_sided.longest_time)
    assert mine != heuristic(LINE)


@pytest.mark.parametrize("wrap", [numba.njit, lambda rule: rule])
def test_broken_rules_are_named(wrap):
    def always_first(left, task, data):
        return 0

    def wild(task, data):
        return data.standard[task + 1000]

    with pytest.raises(OperatorError, match="operator rule 'always_first'.*one of the operators"):
        heuristic(LINE, operator_rule=wrap(always_first))
    with pytest.raises(OperatorError, match="priority rule 'wild' raised IndexError"):
        heuristic(LINE, priority=wrap(wild))
    with pytest.raises(OperatorError, match="operator rule 'wild' must take 3"):
        heuristic(LINE, operator_rule=wrap(wild))

"""Brute force for lines whose workers wait for each other; `Balance` does all the timing."""

from itertools import permutations, product

import numpy as np
from hypothesis import strategies as st

from albp import Balance, Line, Model, Station, Worker


def balances(line, stations, workers=None):
    """Every valid balance: each feasible order, each place for each task, each staffing."""
    two_sided = line.layout == "two-sided"
    seats = ("left", "right") if two_sided else range(line.workers_per_station)
    barred = {("L", "right"), ("R", "left")}
    options = [
        [(k, seat) for k in range(1, stations + 1) for seat in seats if (side, seat) not in barred]
        for side in line.sides or "E" * len(line)
    ]
    edges = line.edges.tolist()
    orders = [
        order
        for order in permutations(range(len(line)))
        if all(order.index(a) < order.index(b) for a, b in edges)
    ]
    names = [worker.name for worker in line.workers]
    for places in product(*options):
        used = sorted(set(places))
        if len(used) > (workers or len(names)) or any(
            places[a][0] > places[b][0] for a, b in edges
        ):
            continue
        lists = {
            tuple(tuple(line.tasks[t] for t in order if places[t] == at) for at in used)
            for order in orders
        }
        staffings = permutations(names, len(used)) if names else [[None] * len(used)]
        for tasks, staff in product(lists, staffings):
            entries = zip(used, tasks, staff, strict=True)
            yield Balance(
                line,
                [
                    Station(k, t, side=s if two_sided else None, worker=w)
                    for (k, s), t, w in entries
                ],
            )


@st.composite
def graphs(draw, most):
    """Ids that are in no feasible order, and arcs."""
    ids = [f"t{i}" for i in range(draw(st.integers(max(1, most - 2), most) | st.integers(1, most)))]
    order = draw(st.permutations(ids))
    pairs = [(a, b) for at, a in enumerate(order) for b in order[at + 1 :]]
    return ids, [pair for pair in pairs if draw(st.integers(0, 2)) == 2]


@st.composite
def two_sided_lines(draw, most=4, operators=3):
    """Zero times, zero demands, decimals, and operators who are quick at different tasks."""
    ids, arcs = draw(graphs(most))
    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    count, models = int(rng.integers(2, operators + 1)), int(rng.choice([1, 2, 2]))
    times = rng.integers(0, 7, (count, len(ids), models)) / rng.choice([1, 10])
    if rng.random() < 0.5:
        times[-1] = times[0]
    return Line(
        ids,
        times[0],
        arcs,
        sides=rng.choice(list("LREE"), len(ids)),
        stations=int(rng.integers(1, operators)),
        models=[
            Model(f"m{m}", int(rng.integers(0, 8)), rng.integers(1, 9) / 2) for m in range(models)
        ],
        workers=[Worker(f"w{w}") for w in range(count)],
        worker_times=times,
    )


@st.composite
def multi_manned_lines(draw, most=5):
    ids, arcs = draw(graphs(most))
    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    times = rng.integers(0, 9, len(ids)) / rng.choice([1, 10])
    return Line(ids, times, arcs, layout="multi-manned", workers_per_station=rng.integers(2, 4))

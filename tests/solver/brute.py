"""Random small lines, and every balance of one. Only `check` and `Balance` judge them."""

from itertools import combinations, permutations, product

import numpy as np

from albp.core import Balance, Line, Model, Station, Worker, check

LAYOUTS = ("straight", "u", "two-sided", "multi-manned")
FEATURES = ("setups", "workers", "models", "zoning")


def random_line(seed, layout="straight", features=(), size=5, longest=9):
    """Times may be zero, and setups obey no triangle inequality."""
    rng = np.random.default_rng(seed)
    tasks = [f"t{task}" for task in rng.permutation(size)]
    density = rng.choice([0.5, 1.5, 3]) / size
    arcs = [(a, b) for i, a in enumerate(tasks) for b in tasks[i + 1 :] if rng.random() < density]
    tasks.sort()
    shape = (size, 2) if "models" in features else (size,)
    extra = {}
    if "models" in features:
        extra["models"] = [Model("a"), Model("b")]
    if layout == "two-sided":
        extra["sides"] = rng.choice(list("LREE"), size)
    if "setups" in features:
        for name in ("forward_setups", "backward_setups"):
            extra[name] = rng.integers(0, rng.choice([2, 4, longest]), (size, size))
    if "workers" in features:
        count = rng.integers(2, 4) + size // 7
        times = rng.integers(0, longest + 1, (count, *shape)).astype(float)
        times[rng.random(times.shape) < 0.1] = np.inf
        times[-1] = times[rng.choice([0, -1, -1])]
        extra["workers"] = [Worker(f"w{w}", rng.integers(1, 9) / 4) for w in range(count)]
        extra["worker_times"] = times
    if "zoning" in features:
        if rng.random() < 0.6:
            extra["pinned"] = {rng.choice(tasks): int(rng.integers(1, 4))}
        for name in ("together", "apart"):
            extra[name] = [rng.choice(tasks, 2, replace=False) for _ in range(rng.integers(0, 2))]
    return Line(tasks, rng.integers(0, longest + 1, shape), arcs, layout=layout, **extra)


def magnified(line, seed):
    """The line with six-decimal times of some magnitude up to the longest that a line may have.

    Each time is a multiple of one unit plus a hair, so that many loads all but tie.
    """
    rng = np.random.default_rng(seed)
    unit = 10 ** rng.uniform(-3, 7)
    hair = rng.choice([1e-5, 1e-3, unit])

    def scaled(times):
        return (times * unit + rng.uniform(0, hair, times.shape) * (times > rng.random())).round(6)

    names = ("times", "worker_times", "forward_setups", "backward_setups")
    changes = {name: scaled(old) for name in names if (old := getattr(line, name)) is not None}
    if "worker_times" in changes:
        wage = 10 ** rng.uniform(-2, 7)
        changes["workers"] = [
            Worker(w.name, round(w.cost * wage + rng.uniform(0, 1e-5), 6)) for w in line.workers
        ]
    return line.replace(**changes)


def all_balances(line, stations):
    """Every valid balance on at most this many positions."""
    lanes = 1 if line.layout == "straight" else 2
    for places in product(product(range(1, stations + 1), range(lanes)), repeat=len(line)):
        if _hopeless(line, places):
            continue
        used = sorted(set(places))
        groups = [[t for t, at in zip(line.tasks, places) if at == place] for place in used]  # noqa: B905
        for orders in product(*(_orders(line, group) for group in groups)):
            yield from _staffed(line, dict(zip(used, orders, strict=True)))


def _hopeless(line, places):
    """Only saves time: `check` would refuse these too, or they mirror another."""
    u_shaped = line.layout == "u"
    zones = [(1, -at) if u_shaped and lane else (0, at) for at, lane in places]
    sides = zip(line.sides, places, strict=True) if line.sides else ()
    return (
        any(zones[before] > zones[after] for before, after in line.edges.tolist())
        or any(side == "RL"[lane] for side, (_, lane) in sides)
        or (line.layout == "multi-manned" and places[0][1] == 1)  # the seats are alike
        or any(places[line.index[task]][0] != at for task, at in line.pinned.items())
    )


def _orders(line, group):
    if not line.has_setups and line.layout in LAYOUTS[:2]:
        return [sorted(group, key=lambda task: line.order.index(line.index[task]))]
    return [
        order
        for order in permutations(group)
        if not any((later, task) in line.arcs for task, later in combinations(order, 2))
    ]


def _staffed(line, lanes):
    if line.layout == "u":
        positions = sorted({at for at, _ in lanes})
        seats = [(at, lanes.get((at, 0), ()), lanes.get((at, 1), ()), None) for at in positions]
    else:
        sides = ("left", "right") if line.layout == "two-sided" else (None, None)
        seats = [(at, tasks, (), sides[lane]) for (at, lane), tasks in lanes.items()]
    names = [worker.name for worker in line.workers]
    for staff in permutations(names, len(seats)) if names else [[None] * len(seats)]:
        balance = Balance(line, [Station(*s, w) for s, w in zip(seats, staff, strict=True)])
        if not check(balance):
            yield balance

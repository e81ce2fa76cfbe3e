import math
from itertools import product

import numpy as np
import pytest

from albp import InputError, check
from albp.io.datasets import published
from albp.papers.motorcycle import exact, plant, published_balance, takt_time


def test_the_shipped_times_are_those_of_table_1():
    table = published("motorcycle_table1")
    measured, paper = plant(times="measured"), plant(times="paper")
    assert measured.times.tolist() == table["standard_seconds"].tolist()
    for task, element, time in zip(paper.tasks, table["element"], measured.times, strict=True):
        assert task == element or element.startswith("talk")
        assert paper.times[paper.index[task]] == (0 if "quality" in element else math.ceil(time))
    assert (len(paper), paper.total_time, paper.unit) == (86 + 3, 4284, "s")


@pytest.mark.parametrize("graph", ["cautious", "by area"])
def test_the_published_figures_follow_from_the_published_balance(graph):
    balance = published_balance(plant(graph))
    assert not check(balance, cycle_time=899, stations=4) and "assumed" in balance.line.name
    assert balance.finishes == (896, 899, 891, 895, 703)
    assert round(balance.efficiency, 6) == 0.953059
    a_day = round(takt_time(1) / balance.cycle_time, 2)
    assert a_day == 28.36
    assert round((a_day - 26) * 35_000) == 82_600


def test_the_graphs_are_what_their_descriptions_say():
    cautious, by_area = plant("cautious"), plant("by area")
    where = {
        task: (station.position, worker, step)
        for worker, station in enumerate(published_balance(cautious).stations)
        for step, task in enumerate(station.tasks)
    }
    for (i, a), (j, b) in product(enumerate(cautious.tasks), repeat=2):
        one, other = where[a], where[b]
        earlier = one[0] < other[0] or (one[1] == other[1] and one[2] < other[2])
        assert cautious.closure[i, j] == earlier
        if "T" not in (a[0], b[0]):
            last = a[0] not in "PR" and b[0] in "PR"
            assert by_area.closure[i, j] == (last or (earlier and a[0] == b[0]))
    assert not np.any(by_area.closure & ~cautious.closure)


@pytest.mark.parametrize("strength", [0.5, 0.75])
def test_random_arcs_follow_table_1_and_suit_the_published_balance(strength):
    base, line = plant("by area"), plant("by area", order_strength=strength, seed=1)
    assert strength <= line.order_strength < strength + 0.1
    assert set(base.arcs) < set(line.arcs) != set(plant("by area", order_strength=strength).arcs)
    assert all(line.index[a] < line.index[b] for a, b in set(line.arcs) - set(base.arcs))
    assert len(published_balance(line).stations) == 5


def test_five_workers_on_the_cautious_graph():
    line = plant("cautious")
    result = exact(line, 5, time_limit=None)
    assert result.status == "optimal"
    assert 4284 / 5 <= result.value <= published_balance(line).cycle_time


def test_bad_input_names_the_cause():
    with pytest.raises(InputError, match="'cautious' or 'by area'"):
        plant("real")
    with pytest.raises(InputError, match="order_strength lies from 0 to 0.75"):
        plant(order_strength=0.9)
    with pytest.raises(InputError, match="station 2 has 2 workers"):
        published_balance(plant(workers_per_station=1))

import numpy as np
import pytest

from albp import check, read
from albp.io import InputWarning, example
from albp.io.datasets import classic, published
from albp.papers import two_sided

RULES = two_sided.most_skilled, two_sided.least_skilled


def test_the_problems_earn_about_what_table_2_does():
    theirs = published("two_sided_table2").filter(like="profit").to_numpy()
    ours = [
        [two_sided.heuristic(line, operator_rule=rule, step=1).profit for rule in RULES]
        for seed in range(4)
        for line in two_sided.problems(seed).values()
    ]
    by_size = np.reshape(ours, (4, 7, 6)).mean(axis=(0, 2)) / theirs.reshape(7, 6).mean(axis=1)
    assert np.abs(by_size - 1).max() < 0.15


def test_a_spare_operator_changes_nothing_else():
    plain, more = two_sided.problems(1)["P9D1"], two_sided.problems(1, spare=1)["P9D1"]
    assert (len(plain.workers), len(more.workers)) == (4, 5)
    assert (plain.models, plain.stations, plain.sides) == (more.models, more.stations, more.sides)
    assert (plain.times == more.times).all()


@pytest.mark.parametrize(
    "name, said",
    [
        ("desk_fan", "drew at random the tasks' sides, 2 models.*set aside pinned"),
        ("cargo_bike", "drew at random 4 operators of three skills$"),
        ("gear_pump", "set aside setups"),
    ],
)
def test_the_recipe_takes_a_users_table_and_names_what_it_drew(name, said):
    own = read(example(name), quiet=True)
    with pytest.warns(InputWarning, match=said):
        line = two_sided.generate(own)
    assert line.tasks == own.tasks and line.models == (own.models or line.models)
    made = two_sided.heuristic(line)
    assert made.profit > 0 and not check(made.balance)


@pytest.mark.filterwarnings("error")
def test_a_benchmark_keeps_its_sides_and_gets_the_rest_in_silence():
    assert two_sided.generate(classic("p9")).sides == classic("p9").sides

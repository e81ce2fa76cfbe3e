"""An engine gets only the lines whose every feature it supports."""

from dataclasses import dataclass, fields

import numpy as np
import pytest

from albp import InputError, Line
from albp.bench.planted import plant
from albp.core.rules import Rule
from albp.solver.base.budget import limited
from albp.solver.base.problem import Problem
from albp.solver.base.search import Search
from albp.solver.engines import portfolio
from tests.solver.brute import LAYOUTS, random_line

METHODS = {name: m for name, m in vars(portfolio).items() if isinstance(m, portfolio.Method)}
FAST = [name for name in METHODS if name != "CP_SAT"]


class Unheard(Rule):
    def violations(self, balance):
        return []


@dataclass(frozen=True, eq=False, repr=False)
class NoisyLine(Line):
    """As if `Line` had gained a field."""

    noise: float = 0.0

    def __post_init__(self):
        noise = vars(self).pop("noise")
        super().__post_init__()
        vars(self)["noise"] = noise
        del vars(self)["features"]  # they were cached while the field was hidden


def search_on(line):
    with limited(1, 100) as budget:
        return Search(Problem(line), budget, None, 3)


def names(line):
    shares = portfolio.shares_for(search_on(line))
    return {name for name, method in METHODS.items() if method in shares}


def restricted(line):
    given = {field.name: getattr(line, field.name) for field in fields(line)}
    return {"Unheard": line.replace(rules=[Unheard()]), "noise": NoisyLine(**given, noise=85)}


@pytest.mark.parametrize(
    ("layout", "features", "expected"),
    [
        ("straight", [], {"LOAD_BEAM"}),
        (
            "u",
            ["workers"],
            {
                "LOAD_BEAM",
            },
        ),
        ("straight", ["models"], {"LOAD_BEAM", "ANNEALING", "CP_SAT"}),
        ("straight", ["setups"], {"TASK_BEAM", "ANNEALING"}),
        ("u", ["setups"], {"LOAD_BEAM", "ANNEALING", "CP_SAT"}),
        ("two-sided", [], {"CREW_BEAM", "ANNEALING", "CP_SAT"}),
        ("two-sided", ["models"], {"SEAT_BEAM", "CREW_BEAM", "ANNEALING", "CP_SAT"}),
        ("two-sided", ["setups"], {"ANNEALING", "CP_SAT"}),
    ],
)
def test_a_line_gets_its_row(layout, features, expected):
    assert names(random_line(0, layout, features, 9)) == expected


def test_annealing_joins_the_beam_where_workers_are_similar():
    assert names(plant("u+workers", 60).line) == {"LOAD_BEAM", "RESTAFFING"}


def test_features_that_come_to_nothing_cost_no_engine():
    line = random_line(0, size=9)
    assert names(line.replace(forward_setups=np.zeros((9, 9)))) == {"LOAD_BEAM"}
    assert names(line.replace(layout="multi-manned", workers_per_station=1)) == {"LOAD_BEAM"}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_unknown_restriction_reaches_no_fast_engine(layout):
    lines = restricted(random_line(0, layout, size=9))
    assert (names(lines["Unheard"]), names(lines["noise"])) == ({"CP_SAT"}, set())
    for line in lines.values():
        search = search_on(line)
        portfolio.start(search, np.random.default_rng(0))
        assert search.best is None


@pytest.mark.parametrize("name", FAST)
def test_an_engine_that_is_handed_one_anyway_refuses_it_by_name(name):
    method = METHODS[name]
    lines = [
        random_line(0, layout, [f], 9) for layout in LAYOUTS for f in ("setups", "workers", "")
    ]
    lines.append(plant("u+workers", 60).line)
    taken = next(line for line in lines if method.takes(search_on(line)))
    for restriction, line in restricted(taken).items():
        with pytest.raises(InputError, match=restriction):
            next(method.engines(search_on(line), [np.random.default_rng(0)])[0][0])

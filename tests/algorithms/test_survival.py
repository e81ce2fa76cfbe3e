"""Ranks, crowding and SPEA2 against pymoo and moocore. Small grids force ties and duplicates."""

import moocore
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.algorithms.moo.spea2 import SPEA2Survival
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.operators.survival.rank_and_crowding.metrics import get_crowding_function

from albp.algorithms import roulette, tournament
from albp.algorithms.ranking import lexsort, rank_and_crowding, survive_by_crowding
from albp.algorithms.strength import strength_fitness, survive_by_strength

cell = st.integers(0, 6)
clouds = st.lists(st.tuples(cell, cell), min_size=4, max_size=50).map(lambda p: np.array(p, float))
spaces = (
    st.integers(3, 5)
    .flatmap(lambda axes: st.lists(st.tuples(*[st.integers(0, 3)] * axes), min_size=4, max_size=50))
    .map(lambda p: np.array(p, float))
)
fronts = st.lists(st.integers(0, 12), min_size=4, max_size=30).map(
    lambda xs: np.array([(x, (12 - x) ** 2) for x in xs], float)
)


def pymoo_spea2(points, keep):
    population = Population.new(F=points)
    survivors = SPEA2Survival(filter_infeasible=False).do(
        Problem(n_obj=points.shape[1]), population, n_survive=keep
    )
    return population.get("SPEA_F"), survivors.get("F")


@given(clouds)
def test_lexsort_equals_numpy(points):
    assert lexsort(*points.T.copy()).tolist() == np.lexsort(points.T[::-1]).tolist()


@settings(max_examples=200)
@given(clouds | fronts | spaces)
def test_ranks_and_crowding(points):
    ranks, crowding = rank_and_crowding(points)
    theirs = moocore.pareto_rank(points)
    assert ranks.tolist() == (theirs - theirs.min()).tolist()
    for rank in set(ranks):
        front = ranks == rank
        assert crowding[front] == pytest.approx(get_crowding_function("cd").do(points[front]))


@given(clouds)
def test_survivors_come_by_rank_then_crowding(points):
    ranks, crowding = rank_and_crowding(points)
    order = survive_by_crowding(points, 2, np.empty(len(points)))
    keys = list(zip(ranks[order], -crowding[order].round(9), strict=True))
    assert keys == sorted(keys)


@settings(max_examples=200)
@given(clouds | fronts | spaces)
def test_strength_fitness(points):
    # pymoo counts neighbours from 0, so its k is our k + 1.
    k = int(np.sqrt(len(points))) + 1
    assert strength_fitness(points, k) == pytest.approx(pymoo_spea2(points, 2)[0])


@settings(max_examples=200)
@given(fronts, st.integers(2, 10))
def test_truncation(points, keep):
    points = points[np.argsort(points[:, 0])]  # both break exact ties by the order given
    order = survive_by_strength(points, keep, np.empty(len(points)))
    assert sorted(order) == list(range(len(points)))
    assert sorted(points[order[:keep]].tolist()) == sorted(pymoo_spea2(points, keep)[1].tolist())


@pytest.mark.parametrize("axes", [3, 4])
def test_truncation_in_more_dimensions(axes):
    points = np.random.default_rng(axes).dirichlet(np.ones(axes), 40)
    order = survive_by_strength(points, 12, np.empty(len(points)))
    assert sorted(points[order[:12]].tolist()) == sorted(pymoo_spea2(points, 12)[1].tolist())


@pytest.mark.parametrize(
    ("selection", "shares"),
    [(roulette, [2 / 11, 6 / 11, 3 / 11]), (tournament, [1 / 9, 5 / 9, 3 / 9])],
)
def test_selection_shares(selection, shares):
    parents = selection(np.array([2.1, 0.4, 1.0]), 50_000, np.random.default_rng(0))
    assert np.bincount(parents) / 50_000 == pytest.approx(shares, abs=0.01)

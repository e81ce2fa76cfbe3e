"""PSA and MoSA, on a problem whose front is known."""

import dataclasses
import signal
import tracemalloc
from itertools import groupby
from typing import NamedTuple

import moocore
import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from albp import InputError
from albp._jit import kernel
from albp.algorithms import OperatorError, Problem, mosa, psa, rules
from albp.algorithms.agents import _offer


class Data(NamedTuple):
    bits: int


@kernel
def evaluate(genome, data, objectives):
    """Leading ones and trailing zeros, as the bits that each lacks."""
    ones = zeros = 0
    while ones < data.bits and genome[ones] == 1:
        ones += 1
    while zeros < data.bits and genome[data.bits - 1 - zeros] == 0:
        zeros += 1
    objectives[0], objectives[1] = data.bits - ones, data.bits - zeros


@kernel
def valid(genome, data):
    sound = True
    for gene in genome:
        sound &= 0 <= gene <= 1
    return sound


@kernel
def start(genome, data, rng):
    for gene in range(data.bits):
        genome[gene] = rng.random() < 0.5


@kernel
def flip(genome, data, rng):
    genome[int(rng.random() * data.bits)] ^= 1


PARTS = {"evaluate": evaluate, "valid": valid, "start": start, "mutation": flip}
BITS = Problem(objectives=("ones", "zeros"), size=12, data=Data(12), **PARTS)
SHORT = {"generations": 12, "trials": (5, 5), "seed": 1}


@pytest.mark.parametrize("anneal", [psa, mosa])
def test_the_whole_front_is_found(anneal):
    run = anneal(BITS, generations=60, cooling=rules.linear, temperatures=[(1, 0.01)] * 2, seed=1)
    assert run.front.tolist() == [[k, 12 - k] for k in range(13)]
    assert run.genomes.tolist() == [[1] * (12 - k) + [0] * k for k in range(13)]


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1, max_size=40))
def test_the_archive_agrees_with_moocore(points):
    kept, front, size = np.zeros((12, 2), np.int32), np.zeros((12, 2)), 0
    for point in points:
        size = _offer(kept, front, size, np.array(point, np.int32), *map(float, point))
    expected = sorted(moocore.filter_dominated(np.array(points, float)).tolist())
    assert front[:size].tolist() == kept[:size].tolist() == expected


def test_a_full_archive_keeps_its_ends():
    run = mosa(BITS, generations=60, temperatures=[(1, 0.05)] * 2, archive=4, seed=1)
    assert len(run.front) == 4 and run.front[[0, -1]].tolist() == [[0, 12], [12, 0]]


def test_the_rules_match_the_papers_formulas():
    a, c = (2 - 0.1) * 501 / 500, np.log(12) / 500
    for i in (1, 77, 500):
        assert rules.hyperbolic(i, 500, 2, 0.1) == pytest.approx(a / (i + 1) + 2 - a)
        assert rules.linear(i, 500, 100, 1200) == pytest.approx(100 + i * 1100 / 500)
        growth = np.exp(np.log(100) - c) * np.exp(c * (i + 1))
        assert rules.exponential(i, 500, 100, 1200) == pytest.approx(growth)
    assert rules.weighted_sum((0.1, -0.2), (0.8, 0.2), 0.5) == pytest.approx(np.exp(-0.08))
    assert rules.weighted_maximum((0.1, -0.2), (0.8, 0.2), 0.5) == pytest.approx(np.exp(-0.16))
    assert rules.weighted_sum((0.01, -0.2), (0.8, 0.2), 0.5) == 1


def test_psa_moves_its_weights_apart_and_mosa_does_not():
    def weights_seen(anneal, **options):
        seen = []

        def greedy(changes, weights, temperature):
            seen.append(weights[0])
            return False

        starts = [lambda genome, data, rng, bit=bit: genome.fill(bit) for bit in (1, 0)]
        anneal(BITS, weights=[0.6, 0.4], starts=starts, acceptance=greedy, **SHORT, **options)
        return seen[::5]

    odds = 0.6 / 0.4 * 1.1**2
    expected = [0.6, 0.4, odds / (1 + odds), 1 / (1 + odds)]
    assert weights_seen(psa, repulsion=0.1)[:4] == pytest.approx(expected)
    assert set(weights_seen(mosa)) == {0.6, 0.4}


def test_moves_take_turns_when_nothing_improves():
    used = []
    idle = [lambda genome, data, rng, name=name: used.append(name) for name in "ab"]
    psa(BITS, moves=idle, **SHORT)
    turns = [(name, len(list(calls)) // 10) for name, calls in groupby(used)]
    assert turns == [("a", 5), ("b", 5), ("a", 2)]


@pytest.mark.parametrize(("anneal", "agents"), [(psa, 2), (mosa, 9)])
def test_schedules_are_stretched_over_the_evaluations(anneal, agents):
    shares = []

    def cooling(step, steps, first, last):
        shares.append(step / steps)
        return last

    run = anneal(BITS, evaluations=100_000, cooling=cooling, seed=1)
    assert 100_000 - agents < run.evaluations <= 100_000 and shares[-1] == 1
    assert anneal(BITS, seconds=0).evaluations == agents
    assert anneal(BITS, **SHORT).evaluations == agents * 61


def test_plain_and_jitted_operators_give_one_run():
    def threshold(changes, weights, temperature):
        return changes[0] + changes[1] <= 0

    plain = psa(BITS, acceptance=threshold, moves=[getattr(flip, "py_func", flip)], **SHORT)
    jitted = psa(BITS, acceptance=numba.njit(threshold), **SHORT)
    assert np.array_equal(plain.genomes, jitted.genomes)
    assert np.array_equal(plain.history, jitted.history)


def test_ctrl_c_gives_the_best_so_far():
    def interrupting(weights, points, repulsion):
        signal.raise_signal(signal.SIGINT)
        return weights

    run = psa(BITS, reweighting=interrupting)
    assert run.interrupted and run.generations == 1 and len(run.front)


def test_memory_does_not_grow_with_the_evaluations():
    def peak(generations):
        tracemalloc.start()
        psa(BITS, generations=generations, trials=(200, 200), seed=1, progress=False)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(1)
    assert peak(500) < peak(10) + 100_000  # under a byte an evaluation


def test_broken_operators_are_named():
    def two(genome, data, rng):
        genome[3] = 2

    @numba.njit
    def wild(genome, data, rng):
        genome[99] = 0

    for options, message in [
        ({"moves": [two]}, "move 'two' made an invalid genome"),
        ({"moves": [wild]}, "move 'wild' raised IndexError"),
        ({"starts": [start, two]}, "start 'two' made an invalid genome"),
        ({"acceptance": lambda c, w, t: np.nan}, "acceptance rule .* chance of 0 or more"),
        ({"cooling": lambda step, steps, first, last: 0}, "cooling .* above 0"),
        ({"growth": lambda: 1}, "growth .* TypeError"),
        ({"reweighting": lambda weights, points, repulsion: -weights}, "reweighting .* 0 or more"),
    ]:
        with pytest.raises(OperatorError, match=message):
            psa(BITS, **SHORT, **options)


@pytest.mark.parametrize(
    "options",
    [
        {"weights": []},
        {"moves": flip},
        {"temperatures": (1, 0.1)},
        {"scales": (1, 0)},
        {"trials": (0, 5)},
        {"evaluations": 1},
        {"repulsion": -1},
    ],
)
def test_bad_settings_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        psa(BITS, **options)


def test_one_objective_is_refused():
    with pytest.raises(InputError, match="two objectives"):
        mosa(dataclasses.replace(BITS, objectives=["ones"]))

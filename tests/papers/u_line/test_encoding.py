import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from albp import Balance, InputError, Line, Station, check
from albp.io.generator import random_line
from albp.papers import u_line

seeds = st.integers(0, 10**6)


@st.composite
def cases(draw):
    """A line, its problem, two fresh genomes and a generator."""
    graph = random_line(draw(st.integers(1, 14)), draw(st.floats(0, 1)), (0, 9), seed=draw(seeds))
    names = np.random.default_rng(draw(seeds)).permutation(graph.tasks).tolist()
    line = u_line.generate(graph.replace(tasks=names), draw(st.integers(1, 6)), draw(seeds))
    problem, rng = u_line.problem(line), np.random.default_rng(draw(seeds))
    genomes = np.zeros((2, problem.size), problem.dtype)
    for genome in genomes:
        u_line.start(genome, problem.data, rng)
    return line, problem, genomes, rng


def read_out(line, genome):
    """The balance that a genome describes, sound or not, without the package's decoder."""
    length = len(genome) - line.stations
    text = " ".join(line.tasks[gene] if gene < len(line) else "|" for gene in genome[:length])
    zones = [zone.split() for zone in text.split("|")]
    staff = enumerate(genome[length:])
    return Balance(
        line, [Station(k + 1, zones[k], zones[-1 - k], worker=str(w + 1)) for k, w in staff]
    )


@settings(max_examples=100)
@given(cases())
def test_operators_keep_genomes_valid_and_evaluation_equals_the_checker(case):
    line, problem, (first, second), rng = case
    objectives, staff = np.empty(2), first[problem.data.length :].tolist()
    for operator in [
        None,
        u_line.move_task,
        u_line.swap_tasks,
        u_line.swap_as_printed,
        u_line.mutation,
        u_line.crossover,
    ] * 4:
        if operator:
            operator(*[first, second][: 1 + (operator is u_line.crossover)], problem.data, rng)
        for genome in (first, second):
            balance = read_out(line, genome)
            assert problem.valid(genome, problem.data)
            problem.evaluate(genome, problem.data, objectives)
            assert not check(balance, cycle_time=objectives[0], stations=line.stations)
            assert objectives.tolist() == [balance.cycle_time, balance.cost]
            assert problem.decode(genome) == balance
    assert first[problem.data.length :].tolist() == staff


@settings(max_examples=100)
@given(cases())
def test_valid_agrees_with_the_checker(case):
    line, problem, (genome, _), rng = case
    one, other = rng.integers(problem.data.length, size=2)
    genome[[one, other]] = genome[[other, one]]
    assert problem.valid(genome, problem.data) == (not check(read_out(line, genome)))


@given(cases(), st.sampled_from([-(2**31), -1, 99, 2**31 - 1]))
def test_valid_stands_any_gene(case, gene):
    _, problem, (genome, _), rng = case
    genome[rng.integers(len(genome))] = gene
    assert not problem.valid(genome, problem.data)
    assert problem.explain(genome)


@given(cases())
def test_a_child_is_a_head_and_the_rest_in_the_other_order(case):
    _, problem, genomes, rng = case
    parents = genomes[:, : problem.data.length].tolist()
    u_line.crossover(*genomes, problem.data, rng)
    for child, own, other in zip(genomes.tolist(), parents, parents[::-1], strict=True):
        heads = (own[:cut] for cut in range(1, len(own) + 1))
        assert child[: len(own)] in [h + [g for g in other if g not in h] for h in heads]


@given(cases())
def test_a_swap_exchanges_two_tasks_or_nothing(case):
    _, problem, (genome, _), rng = case
    before = genome.copy()
    u_line.swap_tasks(genome, problem.data, rng)
    moved = genome[genome != before]
    assert len(moved) in (0, 2)
    assert (moved < problem.data.tasks).all()


def test_the_start_cuts_at_shares_of_the_total():
    chain = Line("abcd", [3, 3, 1, 5], list(zip("abc", "bcd", strict=True)))
    problem = u_line.problem(u_line.generate(chain, 2))
    genome = np.zeros(problem.size, problem.dtype)
    u_line.start(genome, problem.data, np.random.default_rng(0))
    assert genome[:7].tolist() == [0, 4, 1, 5, 2, 3, 6]


def test_what_the_paper_cannot_model_is_refused():
    line = random_line(5)
    with pytest.raises(InputError, match="pool of at least 2"):
        u_line.problem(line, stations=2)
    with pytest.raises(InputError, match="pinned tasks"):
        u_line.problem(u_line.generate(line, 2).replace(pinned={"1": 1}))

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from albp import InputError, Line, Model, Worker
from albp.core import NEVER
from albp.io.generator import random_line


def test_times_become_whole_ticks():
    line = Line("abc", [0.1, 0.40109999999999996, 16.33333333])
    assert line.durations.tolist() == [[[100000, 401100, 16333333]]]
    assert Line("ab", [1.5, 2]).scale == 10
    assert Line("ab", [1.5, 2]).capacity(2.29) == 22


def test_durations_are_by_worker_model_and_task():
    line = Line(
        "ab",
        [[1, 2], [3, 4]],
        models=[Model("x"), Model("y")],
        workers=[Worker("v"), Worker("w")],
        worker_times=[[[1, 2], [3, 4]], [[5, 6], [np.inf, 8]]],
    )
    assert line.durations.tolist() == [[[1, 3], [2, 4]], [[5, NEVER], [6, 8]]]


def test_a_line_cannot_be_changed_but_can_be_copied():
    line = Line("ab", [1, 2], [("a", "b"), ("a", "b")], pinned={"a": 1})
    with pytest.raises(ValueError, match="read-only"):
        line.times[0] = 5
    with pytest.raises(TypeError):
        line.pinned["a"] = 2
    assert line.arcs == (("a", "b"),)
    assert pickle.loads(pickle.dumps(line)) == line != line.replace(times=[1, 3])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"tasks": "aab"}, "task 'a' is listed 2 times"),
        ({"times": [1, -2, 3]}, "task 'b' has -2"),
        ({"times": [1, 2, np.nan]}, "task 'c' has nan"),
        ({"times": [1, 2, "x"]}, "numbers"),
        ({"arcs": [("a", "z")]}, "unknown task 'z'"),
        ({"arcs": [("a", "b"), ("b", "a"), ("b", "c")]}, "loop: b -> a -> b"),
        ({"arcs": [("c", "c")]}, "loop: c -> c"),
        ({"forward_setups": np.zeros((3, 2))}, r"forward_setups has the shape \(3, 2\)"),
        ({"sides": "LRX"}, "task 'c' has the side 'X'"),
        ({"layout": "ring"}, "unknown layout 'ring'"),
        ({"cycle_time": 0}, "cycle time"),
        ({"stations": 1.5}, "number of stations"),
        ({"pinned": {"a": 0}}, "pinned station of 'a'"),
        ({"workers": [Worker("w", -1)]}, "cost of worker 'w'"),
        ({"worker_times": np.ones((1, 3))}, "needs workers"),
    ],
)
def test_bad_input_is_named(changes, words):
    with pytest.raises(InputError, match=words):
        Line(**{"tasks": "abc", "times": [1, 2, 3]} | changes)


@given(st.integers(1, 12), st.floats(0, 1), st.integers(0, 999))
def test_closure_equals_matrix_powers(tasks, strength, seed):
    line = random_line(tasks, strength, seed=seed)
    step = np.eye(tasks, dtype=bool)
    step[tuple(line.edges.T)] = True
    assert (line.closure == np.linalg.matrix_power(step, tasks) ^ np.eye(tasks, dtype=bool)).all()


def test_a_long_chain_needs_no_recursion():
    tasks = [str(task) for task in range(20_000)]
    line = Line(tasks, np.ones(20_000), list(zip(tasks[1:], tasks, strict=False)))
    assert line.order[0] == 19_999
    assert line.order_strength == 1

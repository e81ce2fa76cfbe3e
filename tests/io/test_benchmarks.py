import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import albp
from albp import InputError, Line, Model, Worker
from albp._files import shipped
from albp.io import write_alb
from tests.io.helpers import ALB, IN2, WORKERS, line_of, understand


def test_every_file_of_the_catalog_loads_without_a_warning(benchmarks):
    with (shipped("instances") / "catalog.csv").open() as file:
        paths = [benchmarks / row["file"] for row in csv.DictReader(file)]
    present = [path for path in paths if path.exists()]
    assert present
    for path in present:
        line, notes = understand(path)
        folder = path.relative_to(benchmarks).parts[0]
        kinds = {"setups": line.has_setups, "workers": line.workers, "two-sided": line.sides}
        assert [kind for kind in kinds if kinds[kind]] == [folder] * (folder in kinds), path
        assert line.arcs and not notes.warnings, path


@pytest.mark.parametrize("ending", [b"-1,-1\r\nBy \xfc\r\n3,1\r\n\x1a", b"", b"\x1a"])
def test_in2_stops_at_its_end(ending):
    line, notes = understand(b"3\r\n4\r\n5.5\r\n6\r\n1,2\r\n2,3\r\n" + ending)
    assert line == Line("123", [4, 5.5, 6], ["12", "23"], name="tasks")
    assert not notes.warnings


def test_workers():
    line = line_of(WORKERS)
    assert (line.workers, line.stations) == ((Worker("1"), Worker("2")), 2)
    assert line.worker_times.tolist() == [[4, np.inf, 6], [3, 5, 7]]
    assert (line.times.tolist(), line.arcs) == ([3, 5, 6], (("1", "2"), ("2", "3")))


def test_numbered_times_are_not_two_workers():
    line, notes = understand("3\n1 4\n2 5\n3 6\n1,2\n")
    assert (line.times.tolist(), line.workers) == ([4, 5, 6], ())
    assert "task numbers" in notes.warnings[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_alb(encoding):
    line, notes = understand((ALB + "<colour>\nred\n").replace("\n", "\r\n").encode(encoding))
    assert (line.times.tolist(), line.cycle_time, line.sides) == ([4, 5.5, 6], 10, tuple("LRE"))
    assert line.arcs == (("3", "1"), ("1", "2"))
    assert line.forward_setups.tolist() == [[0, 2, 0], [0] * 3, [0] * 3]
    assert line.backward_setups[1, 1] == line.backward_setups.sum() == 1
    assert notes.warnings == ["the section <colour> is not used"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("3\n4\n5\n", "line 1: 3 tasks are announced"),
        ("3\n4\n5\n1,2\n", "line 4: the time of task 3"),
        ("2\n4\n5\n6\n1,2\n", "line 4: expected two tasks"),
        (IN2.replace("2,3", "2,4"), "line 6: there is no task 4"),
        (IN2.replace("2,3", "2,1"), "precedence runs in a loop"),
        (WORKERS.replace("6 7", "6"), "line 4: expected 2 times"),
        (WORKERS.replace("Inf 5", "Inf Inf"), "line 3: no worker can do task 2"),
        (ALB.replace("3 6\n", ""), "line 8: <task times> lacks task 3"),
        (ALB.replace("3 6\n", "2 6\n"), "line 11: task 2 stands twice"),
        (ALB.replace("3 6\n", "3 -6\n"), "line 11: the time of task 3"),
        (ALB.replace("3 E", "3 X"), "line 15: expected a task and L, R or E"),
        (ALB.replace("1,2:2", "1,2"), "line 21: expected a setup"),
        (ALB + "<task times>\n", "line 25: <task times> stands twice"),
        (ALB.replace("<number of tasks>", "<tasks>"), "the section <number of tasks> is missing"),
    ],
)
def test_a_fault_has_its_file_line_and_cause(text, cause):
    with pytest.raises(InputError, match=f"^tasks: {cause}"):
        line_of(text)


@given(st.data())
def test_alb_round_trip(tmp_path_factory, data):
    size = data.draw(st.integers(1, 5))
    tasks = [str(task + 1) for task in range(size)]
    row = st.lists(st.integers(0, 10**8).map(lambda n: n / 10**6), min_size=size, max_size=size)
    matrix = st.none() | st.lists(row, min_size=size, max_size=size)
    pairs = st.lists(st.tuples(*[st.sampled_from(tasks)] * 2)).map(
        lambda ps: [p for p in ps if p[0] > p[1]]
    )
    line = Line(
        tasks,
        data.draw(row),
        data.draw(pairs),
        cycle_time=data.draw(st.sampled_from([None, 0.3, 1e6])),
        stations=data.draw(st.sampled_from([None, 3])),
        sides=data.draw(st.none() | st.text("LRE", min_size=size, max_size=size)),
        forward_setups=data.draw(matrix),
        backward_setups=data.draw(matrix),
        together=data.draw(pairs),
        apart=data.draw(pairs),
    )
    path = tmp_path_factory.getbasetemp() / "line.alb"
    write_alb(line, path)
    assert albp.read(path) == line


@pytest.mark.parametrize(
    ("extra", "word"),
    [
        ({"workers": [Worker("Ana")]}, "workers"),
        ({"models": [Model("X")], "times": [[1], [2]]}, "models"),
        ({"pinned": {"a": 1}}, "pinned"),
        ({"layout": "u"}, "u layout"),
    ],
)
def test_alb_refuses_what_it_cannot_hold(tmp_path, extra, word):
    with pytest.raises(InputError, match=word):
        write_alb(Line("ab", [1, 2]).replace(**extra), tmp_path / "line.alb")
    assert not list(tmp_path.iterdir())

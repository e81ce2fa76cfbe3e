import io
import json

import pandas as pd
import pytest

import albp
from albp import InputError, Worker
from tests.io.helpers import HEADER, INPUTS, PLAIN, ROWS, TIMES, assert_usual, line_of

BEFORE = {"A": [], "B": ["A"], "C": ["A"], "D": ["B"], "E": ["B", "C"]}
TIME = dict(zip("ABCDE", TIMES, strict=True))
PAIRS = [[before, task] for task in BEFORE for before in BEFORE[task]]
RECORDS = [{"id": task, "time": TIME[task], "predecessors": BEFORE[task]} for task in TIME]
BARE = [{"name": task, "duration": time} for task, time in TIME.items()]
FRAME = pd.DataFrame(ROWS, columns=HEADER)


@pytest.mark.parametrize(
    "document",
    [
        RECORDS,
        {"line": {"name": "x", "tasks": RECORDS}},
        {"data": RECORDS, "meta": {"author": "methods"}, "tags": ["a", "b"]},
        {"tasks": BARE, "edges": PAIRS},
        {"tasks": BARE, "precedence": PAIRS},
        {"tasks": BARE, "precedence": [f"{a} -> {b}" for a, b in PAIRS]},
        {"nodes": BARE, "links": [{"source": a, "target": b} for a, b in PAIRS]},
        {"tasks": TIME, "predecessors": BEFORE},
        {"times": TIME, "arcs": PAIRS},
        {"times": TIMES, "arcs": [[1, 2], [1, 3], [2, 4], [2, 5], [3, 5]]},
        {"tasks": list(TIME), "times": TIMES, "predecessors": list(BEFORE.values())},
        {task: {"time": TIME[task], "after": BEFORE[task]} for task in TIME},
        {"tasks": {task: {"time": TIME[task], "depends_on": BEFORE[task]} for task in TIME}},
        [HEADER, *ROWS],
        [[task, TIME[task], BEFORE[task]] for task in TIME],
        [record | {"time": [record["time"] - 1, record["time"] + 1]} for record in RECORDS],
        *(
            json.loads(FRAME.to_json(orient=o))
            for o in ("records", "columns", "index", "split", "table")
        ),
    ],
)
def test_json_shapes(document):
    assert_usual(line_of(json.dumps(document)))
    assert_usual(line_of(document))


def test_json_lines_and_pasted_json():
    assert_usual(line_of(f"```json\n// tasks\n{json.dumps(RECORDS)}\n```"))
    assert_usual(line_of("\n".join(map(json.dumps, RECORDS))))


def test_json_with_everything():
    line = line_of(
        {
            "cycle_time": "0.5 min",
            "unit": "s",
            "layout": "U",
            "tasks": [record | {"time": {"Ana": record["time"], "Bo": None}} for record in RECORDS],
            "workers": [{"name": "Ana", "cost": 3}, {"name": "Bo", "cost": 2}],
            "setups": [{"from": "A", "to": "B", "time": 2}],
            "together": [["A", "B"]],
            "apart": [["C", "D", "E"]],
            "pinned": {"A": 1},
        }
    )
    assert_usual(line)
    assert (line.cycle_time, line.layout, line.forward_setups[0, 1]) == (30, "u", 2)
    assert line.workers == (Worker("Ana", 3), Worker("Bo", 2))
    assert (line.together, line.apart, dict(line.pinned)) == (
        (("A", "B"),),
        (("C", "D", "E"),),
        {"A": 1},
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"tasks": [\n{"id": 1,}]}', "line 2"),
        ('{"A": 1, "A": 2}', "'A' stands twice"),
        ('[{"id": "A", "time": 1}, {"id": "B", "time": null}]', "'B' is missing"),
        ('[{"id": "A", "time": 1}, {"id": "Total check", "time": true}]', "'true'"),
        ('[{"id": "A", "time": 1}, {"id": "B", "time": NaN}]', "'B' is missing"),
        ('{"tasks": ["A", "B"], "times": [1]}', "differ in length"),
        ('{"times": {"A": 1}, "predecessors": {"Z": ["A"]}}', "'Z'"),
        ("[" * 100_000, "nested"),
        ("[]", "nothing|no tasks"),
    ],
    ids=range(9),
)
def test_json_faults(text, cause):
    with pytest.raises(InputError, match=cause):
        line_of(text)


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.set_index("Task"),
        FRAME.set_index("Task").rename_axis(None),
        FRAME.convert_dtypes(),
        FRAME.astype({"Task": "category"}).set_axis([7, 3, 9, 1, 0]),
        pd.DataFrame(ROWS),
        pd.DataFrame(RECORDS),
        FRAME.assign(Time=pd.to_timedelta(TIMES, unit="s")),
        pd.DataFrame(
            {
                "task": range(1, 6),
                "time": TIMES,
                "pred 1": [None, 1, 1, 2, 2],
                "pred 2": [None] * 4 + [3],
            }
        ),
        pd.DataFrame({"time": TIMES, "preds": [(), (0,), (0,), (1,), (1, 2)]}),
        {"tasks": FRAME[["Task", "Time"]], "arcs": pd.DataFrame(PAIRS, columns=["from", "to"])},
    ],
)
def test_frames(frame):
    assert_usual(line_of(frame))


def test_a_frame_that_pandas_read_from_a_form():
    assert line_of(pd.read_excel(INPUTS / "factory_form.xlsx", "Ligne 2")).total_time == 68


def test_read_says_what_it_inferred_unless_quiet(capsys):
    assert_usual(albp.read(io.StringIO(PLAIN)))
    assert "time: 'time'" in capsys.readouterr().err
    with pytest.warns(albp.io.InputWarning, match="2.3"):
        albp.read(INPUTS / "comma_became_decimal.xlsx", quiet=True)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("source", [None, 5, "no/such/file.csv", ".", "a\0b"])
def test_what_is_no_source(source):
    with pytest.raises(InputError):
        albp.read(source)

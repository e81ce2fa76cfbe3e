"""However a file is damaged, a reader gives its result or an `InputError`, and nothing else."""

import io
import json
import zipfile
from contextlib import suppress

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import albp
from albp import InputError, Line
from albp._files import shipped
from albp.io.notes import Notes
from albp.io.plans.reading import load_plan
from tests.io import helpers
from tests.io.helpers import INPUTS, line_of, upload, xlsx
from tests.io.test_structured import BARE, BEFORE, PAIRS, RECORDS, TIME
from tests.io.test_tables import READ_ALIKE

MANY = settings(max_examples=120)
WORDS = [
    *',;\t|"\n\r -.:[]{}<>=0x²٣\0\x1a',
    *("-1", "1e999", "nan", "Inf", "1,234", "2.3", "1:30", "5min", "null"),
    *("Total", "task", "time", "from", "to", "worker", "model", "exit"),
    "9" * 30,
    "9" * 5000,
    "",
]
VALUES = st.sampled_from(
    [*WORDS, None, True, 0, 1, -1, 2.5, 1e300, 10**400, "A", "B", "Side", "Setups"]
)
NESTED = st.recursive(
    VALUES,
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(WORDS), inner, max_size=2)
    ),
    max_leaves=4,
)
TEXTS = {
    "alb": [helpers.ALB],
    "in2": [helpers.IN2],
    "workers": [helpers.WORKERS],
    "table": list(READ_ALIKE.values()),
    "json": [json.dumps(RECORDS), (INPUTS / "tasks.json").read_text()],
}
WORKBOOKS = [
    *sorted(INPUTS.glob("*.xlsx")),
    *sorted((shipped("instances") / "examples").glob("*.xlsx")),
]
PLAN = {
    "format": 1,
    "layout": "u",
    "cycle_time": 30,
    "stations": [
        {
            "position": 1,
            "side": None,
            "worker": None,
            "tasks": list("ABC"),
            "exit_tasks": list("DE"),
        }
    ],
}
DOCUMENTS = [
    RECORDS,
    {
        "tasks": BARE,
        "arcs": PAIRS,
        "setups": [["A", "B", 1]],
        "workers": {"Ana": 1},
        "apart": PAIRS,
    },
    {"times": TIME, "predecessors": BEFORE, "cycle_time": 20, "pinned": {"A": 1}},
]


def damaged(data, content):
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, len(content)))
        cut = data.draw(st.sampled_from([0, 0, 1, 2, 7, 30, 10**6]))
        new = data.draw(st.sampled_from(WORDS).map(str.encode) | st.binary(max_size=2))
        content = content[:at] + new + content[at + cut :]
    return content


def changed(data, value):
    """A JSON document with one of its parts replaced."""
    if not isinstance(value, list | dict) or not value or data.draw(st.integers(0, 4)) == 4:
        return data.draw(NESTED)
    key = data.draw(st.sampled_from(list(value) if isinstance(value, dict) else range(len(value))))
    copy = value.copy()
    copy[key] = changed(data, value[key])
    return copy


def assert_line_or_input_error(*arguments):
    with suppress(InputError):
        assert isinstance(line_of(*arguments), Line)


@pytest.mark.parametrize("kind", TEXTS)
@MANY
@given(st.data())
def test_text(kind, data):
    assert_line_or_input_error(damaged(data, data.draw(st.sampled_from(TEXTS[kind])).encode()))


@MANY
@given(st.data())
def test_file_of_arcs(data):
    arcs = data.draw(
        st.sampled_from([b"from,to\n1,2\n2,3\n", b"1 -> 2\n", b",1,2,3\n1,,1,\n2,,,1\n"])
    )
    assert_line_or_input_error(helpers.IN2, damaged(data, arcs))


@MANY
@given(st.data())
def test_json_values(data):
    assert_line_or_input_error(json.dumps(changed(data, data.draw(st.sampled_from(DOCUMENTS)))))


@given(st.data())
def test_frames(data):
    rows = [changed(data, row) if data.draw(st.booleans()) else row for row in helpers.ROWS]
    rows = [row if isinstance(row, list) and len(row) == 3 else [row] * 3 for row in rows]
    assert_line_or_input_error(pd.DataFrame([*rows, [0] * 3], columns=helpers.HEADER, dtype=object))


@given(st.data())
def test_workbook_cells(data):
    book = openpyxl.load_workbook(data.draw(st.sampled_from(WORKBOOKS)))
    sheets = {sheet.title: [list(row) for row in sheet.values] for sheet in book}
    writable = VALUES.filter(lambda value: value not in ("\0", "\x1a", 10**400))
    for _ in range(data.draw(st.integers(1, 6))):
        row = data.draw(st.sampled_from(sheets[data.draw(st.sampled_from(list(sheets)))]))
        row[data.draw(st.integers(0, len(row) - 1))] = data.draw(writable)
    assert_line_or_input_error(xlsx(**sheets))


@given(st.data())
def test_workbook_bytes(data):
    path, buffer = data.draw(st.sampled_from(WORKBOOKS)), io.BytesIO()
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(buffer, "w") as target:
        victim = data.draw(st.sampled_from(source.namelist()))
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, damaged(data, part) if name == victim else part)
    assert_line_or_input_error(buffer.getvalue())
    assert_line_or_input_error(damaged(data, path.read_bytes()))


@MANY
@given(st.data())
def test_plans(data):
    line = line_of(helpers.PLAIN)
    table = b"station,side,worker,leg,order,task,layout,cycle time,format\n"
    table += b"1,,,exit,1,A,u,9,1\n2,,,,2,B,u,9,1\n"
    for content in (json.dumps(changed(data, PLAN)), damaged(data, table)):
        with suppress(InputError):
            balance, cycle_time = load_plan(line, upload(content), None, Notes())
            assert isinstance(albp.check(balance, cycle_time=cycle_time), list)

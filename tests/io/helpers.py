"""Tables made in memory, and the small line that most of them describe."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from unittest import mock

import openpyxl
import pytest

from albp.cli import main
from albp.io.reading import load
from albp.io.sources import Upload
from albp.io.tables.options import Options

INPUTS = Path(__file__).parent / "inputs"
EXPECTED = json.loads((INPUTS / "expected.json").read_text())

TIMES = [12, 7.5, 9, 4, 11]
EDGES = {(0, 1), (0, 2), (1, 3), (1, 4), (2, 4)}
HEADER = ["Task", "Time", "Predecessors"]
ROWS = [["A", 12, None], ["B", 7.5, "A"], ["C", 9, "A"], ["D", 4, "B"], ["E", 11, "B, C"]]
BODY = 'A,12,\nB,7.5,A\nC,9,A\nD,4,B\nE,11,"B,C"\n'
PLAIN = "task,time,predecessors\n" + BODY


def xlsx(edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name.replace("_", " "))
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def upload(content, name="tasks"):
    return Upload(name, content.encode() if isinstance(content, str) else content)


def understand(content, precedence=None, **options):
    source = upload(content) if isinstance(content, str | bytes) else content
    return load(source, precedence and upload(precedence, "arcs"), Options(**options))


def line_of(content, precedence=None, **options):
    return understand(content, precedence, **options)[0]


def assert_usual(line, times=TIMES):
    assert line.times.tolist() == times
    assert set(map(tuple, line.edges.tolist())) == EDGES


IN2 = "3\n4\n5.5\n6\n1,2\n2,3\n-1,-1\n"
WORKERS = "3\n4 3\nInf 5\n6 7\n1 2\n2 3\n"
ALB = """<number of tasks>
3

<cycle time>
10
<order strength>
0,268
<task times>
1 4
2 5,5
3 6
<task directions>
1 L
2 R
3 E
<precedence relations>
3,1
1,2
3,1
<setup times forward>
1,2:2
<end>
<setup times backward>
2,2:1
"""


def run(*arguments):
    """The command, in this process: its exit status, standard output and standard error."""
    out, err = io.StringIO(), io.StringIO()
    argv = mock.patch("sys.argv", ["albp", *map(str, arguments)])
    with argv, redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as stop:
        main()
    return stop.value.code, out.getvalue(), err.getvalue()

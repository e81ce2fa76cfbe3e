import datetime
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import albp
from albp import InputError, Model, Worker
from albp._files import shipped
from albp.io.notes import Notes
from albp.io.tables.cells.grid import sheet_of
from albp.io.tables.cells.xlsx import read_workbook
from tests.io.helpers import HEADER, PLAIN, ROWS, TIMES, assert_usual, line_of, understand, xlsx

TASKS = [HEADER, *ROWS]
TIMES_ONLY = [row[:2] for row in TASKS]
PAIRS = [list(pair) for pair in ("AB", "AC", "BD", "BE", "CE")]


def rewritten(data, old, new, ending="sheet1.xml"):
    """The workbook with some XML replaced, in the parts whose names have this ending."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(buffer, "w") as target:
        chosen = [name for name in source.namelist() if name.endswith(ending)]
        assert any(old in source.read(name) for name in chosen)
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, part.replace(old, new) if name in chosen else part)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "sheets",
    [
        {"Cover": [["Line 2"], ["Made by", "methods"]], "Data": TASKS, "Empty": []},
        {"Setup": TASKS},
        {"Workers": TASKS},
        {"S": [[None, "Form 7"], *[[]] * 9, *([None, None, *row] for row in TASKS)]},
        {"S": [HEADER + [None, "Takt time", 23], *ROWS]},
        {"S": [[line] for line in PLAIN.split()]},
        {"arcs": PAIRS, "times": [row[:2] for row in ROWS]},
        {
            "Sheet1": TIMES_ONLY,
            "Sheet2": [["a -> b".replace("a", a).replace("b", b)] for a, b in PAIRS],
        },
        {"Sheet1": TIMES_ONLY, "Sheet2": [row[::2] for row in TASKS]},
        {
            "T": TIMES_ONLY,
            "M": [[None, *"ABCDE"], ["A", 0, 1, 1], ["B", 0, 0, 0, 1, 1], ["C", 0, 0, 0, 0, 1]],
        },
        {"Data": TASKS, "Result": [["Station", "Tasks", "Time"], [1, "A, B", 19.5]]},
        {"Data": TASKS, "Log": [["Day", "Made"], [1, 140], [2, 151]]},
    ],
)
def test_is_read_alike(sheets):
    assert_usual(line_of(xlsx(**sheets)))


def test_one_sheet_a_product():
    other = [HEADER, ["X", 1]]
    data = xlsx(
        Fan=TIMES_ONLY, Fan_arcs=PAIRS, Lamp=[row[:2] for row in other], Lamp_arcs=[["B", "A"]]
    )
    with pytest.raises(InputError, match="'Fan', 'Lamp'.*--sheet"):
        line_of(data)
    assert_usual(line_of(data, sheet="fan"))
    with pytest.raises(InputError, match="no sheet 'Bike'.*'Fan'"):
        line_of(data, sheet="Bike")


def test_two_sheets_of_arcs(tmp_path):
    path = tmp_path / "line.xlsm"
    path.write_bytes(xlsx(Tasks=TIMES_ONLY, Old=[["B", "A"]], New=PAIRS))
    with pytest.raises(InputError, match="'Old', 'New'.*--precedence"):
        albp.read(path)
    with pytest.warns(albp.io.InputWarning, match="'Old' is not used"):
        assert_usual(albp.read(path, precedence="New"))


def test_hidden_sheets_and_rows():
    def hide(book):
        book["Old"].sheet_state = "hidden"
        book["New"].row_dimensions[3].hidden = True

    data = xlsx(hide, New=TASKS, Old=[HEADER, ["X", 1]])
    line, notes = understand(data)
    assert_usual(line)
    assert "hidden rows are read too: 3" in notes.warnings[0]
    assert line_of(data, sheet="Old").tasks == ("X",)


def test_merged_cells():
    def merge(book):
        for cells in (
            "A1:A2",
            "B1:B2",
            "C1:D1",
            "E1:E2",
            "A3:A5",
            "A6:A8",
            "B7:B8",
            "C7:C8",
            "D7:D8",
        ):
            book["S"].merge_cells(cells)

    rows = [["Station", "Task", "Time (s)", None, "Predecessors"], [None, None, "Basic", "Sport"]]
    rows += [
        [station, task, time, 1, before]
        for station, (task, time, before) in zip([1, 0, 0, 2, 0], ROWS, strict=True)
    ]
    rows[-1][-1] = "B"
    line = line_of(xlsx(merge, S=[*rows, [None] * 4 + ["C"]]))
    assert_usual(line, [[time, 1] for time in TIMES])
    assert list(line.current.values()) == [1, 1, 1, 2, 2]
    assert ([model.name for model in line.models], line.unit) == (["Basic", "Sport"], "s")


def test_formulas_need_their_values():
    data = xlsx(S=[*TASKS[:-1], ["E", 11, "=A3"], ["Total", "=SUM(B2:B6)"]])
    with pytest.raises(InputError, match="row 6.*'=A3'.*no stored value"):
        line_of(data)
    stored = rewritten(
        data, b'<c r="C6"><f>A3</f><v /></c>', b'<c r="C6" t="str"><f>A3</f><v>B C</v></c>'
    )
    assert_usual(line_of(stored))


def test_formulas_that_a_program_stored_as_0():
    def zeros(formula):
        data = xlsx(S=[*TASKS[:-1], ["E", "=B2-1", "B, C"], ["F", "=B2-12", "E"]])
        data = rewritten(data, b"B2-12</f><v />", b"B2-12</f><v>0</v>")
        return rewritten(data, b"B2-1</f><v />", b"B2-1</f><v>%d</v>" % formula)

    with pytest.raises(InputError, match="row 6.*'=B2-1'.*formula"):
        line_of(zeros(0))
    # Beside a formula that has its value, 0 is a value too.
    line, notes = understand(zeros(11))
    assert (line.times[-2:].tolist(), notes.warnings) == ([11, 0], [])
    # Not every program asks for the workbook to be recalculated.
    unasked = rewritten(zeros(0), b'fullCalcOnLoad="1"', b"", "workbook.xml")
    assert "every formula holds 0" in understand(unasked)[1].warnings[0]


def test_strict_open_xml():
    def iso_dates(book):
        book.iso_dates = True

    data = xlsx(iso_dates, S=[*TASKS[:-1], ["E", datetime.time(0, 0, 11), "B, C"]])
    for usual, strict in (
        (b"spreadsheetml/2006/main", b"spreadsheetml/main"),
        (b"officeDocument/2006/relationships", b"officeDocument/relationships"),
    ):
        old, new = b"schemas.openxmlformats.org/" + usual, b"purl.oclc.org/ooxml/" + strict
        data = rewritten(data, old, new, "")
    assert_usual(line_of(data))


def test_escaped_characters():
    odd = "B_x005F_x0031_"
    line = line_of(xlsx(S=[HEADER, ["A_x000D_", 1], [odd, 2, "A"], ["C", 3, f"A_x000D_\n{odd}"]]))
    assert (line.tasks, len(line.arcs)) == (("A", "B_x0031_", "C"), 3)


CELLS = (
    st.text("aé1 ,<&時", min_size=1, max_size=5)
    | st.integers(-(10**9), 10**9).map(lambda number: number / 1000)
    | st.none()
    | st.booleans()
    | st.dates(datetime.date(1950, 1, 1), datetime.date(2100, 1, 1))
    | st.times().map(lambda time: time.replace(microsecond=0))
)


@settings(max_examples=30)
@given(st.lists(st.lists(CELLS, max_size=30), min_size=1, max_size=4))
def test_cells_are_those_that_openpyxl_reads(rows):
    data = xlsx(S=rows)
    theirs = sheet_of("S", openpyxl.load_workbook(io.BytesIO(data)).active.values, headed=False)
    assert read_workbook(data, None, Notes())[0].rows == theirs.rows


def test_a_wrong_recorded_size_cuts_nothing_off():
    assert_usual(line_of(rewritten(xlsx(S=TASKS), b'ref="A1:C6"', b'ref="A1:B2"')))


@pytest.mark.parametrize("column", [0, 1, 2])
def test_a_cell_that_became_a_date(column):
    row = ["E", 11, "B"]
    row[column] = datetime.datetime(2024, 3, 2)
    with pytest.raises(InputError, match="row 6.*took it for a date"):
        line_of(xlsx(S=[*TASKS[:-1], row]))


def test_clock_cells():
    def formats(book):
        book["S"]["B2"].number_format = "h:mm"
        book["S"]["B3"].number_format = "mm:ss.0"

    cells = [datetime.time(1, 30), datetime.time(0, 1, 7, 500000), datetime.timedelta(hours=25)]
    line, notes = understand(xlsx(formats, S=[HEADER, *zip("ABC", cells, strict=True)]))
    assert line.times.tolist() == [90, 67.5, 90000]
    assert "1:30 are read as minutes and seconds" in notes.warnings[0]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Setups": [["From", "To", "Forward", "Backward"], ["A", "B", 2], ["B", "A", None, 3]]},
        {
            "X": [
                ["From", "To", "Setup time", "Direction"],
                ["A", "B", 2, "forward"],
                ["B", "A", 3, "backward"],
            ]
        },
        {
            "Setups": [["A", "B", 2]],
            "Setups_backward": [["From", "To", "Time (min)"], ["B", "A", 0.05]],
        },
        {
            "Forward_setups": [["from/to", *"ABCDE"], ["A", "-", 2]],
            "Backward_setups": [[None, *"AB"], ["B", 3, "x"]],
        },
    ],
)
def test_setups(sheets):
    line = line_of(xlsx(Tasks=TASKS, **sheets), unit="s")
    assert_usual(line)
    assert (line.forward_setups[0, 1], line.backward_setups[1, 0]) == (2, 3)
    assert line.forward_setups.sum() + line.backward_setups.sum() == 5


def test_workers_and_models():
    by_name = [["Task", "Ana", "Bo"], *([task, time, 1] for task, time, _ in ROWS)]
    staff = [["Name", "Wage"], ["Bo", "$20"], ["Ana", 30.5]]
    for sheets in ({"Tasks": by_name}, {"Tasks": TASKS, "Worker_times": by_name}):
        line = line_of(xlsx(**sheets, Staff=staff))
        assert line.workers == (Worker("Ana", 30.5), Worker("Bo", 20))
        assert line.worker_times.tolist() == [TIMES, [1] * 5]
    line = line_of(
        xlsx(Tasks=by_name, Mix=[["Model", "Demand", "Profit"], ["Ana", 3, 9], ["Bo", 1, 7]])
    )
    assert line.models == (Model("Ana", 3, 9), Model("Bo", 1, 7))


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        ({"Setups": [["From", "To", "Time"], ["A", "Z", 1]]}, "'Setups', row 2.*'Z'"),
        ({"Setups": [["From", "To", "Time"], ["A", "B", "long"]]}, "'long'"),
        ({"Setups": [["From", "To", "Time"], ["A", "B", 1], ["A", "B", 2]]}, "twice"),
        ({"Setups": [["From", "To", "Time (s)"], ["A", "B", 1]]}, "--unit"),
        ({"Workers": [["Worker", "Cost"], ["Ana", 1], ["Bo", "much"]]}, "'much'"),
        ({"Precedence": [["From", "To"], ["A", "Z"]]}, "'Precedence', row 2.*'Z'"),
    ],
)
def test_faults_in_further_sheets(sheets, cause):
    with pytest.raises(InputError, match=cause):
        line_of(xlsx(Tasks=TASKS, **sheets))


def test_a_damaged_workbook():
    with pytest.raises(InputError, match="damaged"):
        line_of(xlsx(S=TASKS)[:-200])


@pytest.mark.parametrize("name", ["template", "desk_fan", "cargo_bike", "gear_pump", "polo_shirt"])
def test_the_examples_read_without_warnings_and_solve(name):
    line, notes = understand(shipped("instances") / "examples" / f"{name}.xlsx")
    assert notes.warnings == []
    assert albp.solve(line, time_limit=60).status == "optimal"

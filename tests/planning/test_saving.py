import csv
import re
from html import escape
from xml.etree import ElementTree

import openpyxl
import pytest

import albp
from albp import Balance, InputError, Line, Result, Station, Worker
from albp.io import read_plan
from albp.planning import save, saving

NAMES = ["=1+1", "<b>", "$5 to $_6", "a_b & c", "نصب چرخ", "'=x", "-3", "@home", "007", "#N/A"]
LINE = Line(
    NAMES,
    [5] * 10,
    descriptions=NAMES,
    name="</title><i>$",
    workers=[Worker(name) for name in NAMES],
)
BALANCE = Balance(LINE, [Station(at, [name], worker=name) for at, name in enumerate(NAMES, 1)])


def saved(tmp_path, ending):
    save(BALANCE, tmp_path / f"plan.{ending}")
    return tmp_path / f"plan.{ending}"


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_names_come_back_unchanged(tmp_path, ending):
    assert read_plan(LINE, saved(tmp_path, ending)) == BALANCE


def test_a_workbook_holds_no_formula(tmp_path):
    book = openpyxl.load_workbook(saved(tmp_path, "xlsx"))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert set(NAMES) <= {cell.value for cell in cells}


def test_a_csv_cell_starts_no_formula(tmp_path):
    with saved(tmp_path, "csv").open(encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert "'=1+1" in cells and "نصب چرخ" in cells
    assert not any(cell.startswith(tuple("=+-@")) for cell in cells)


def test_the_report_stands_alone_and_holds_no_markup_of_the_user_s(tmp_path):
    page = saved(tmp_path, "html").read_text(encoding="utf-8")
    assert all(escape(name) in page for name in NAMES)
    assert "<b>" not in page and "<i>" not in page
    assert page.count("<section>") == 10
    assert re.findall(r'(?:src|href)="(.{15})', page) == ["data:image/png;"] * 2


def test_pictures(tmp_path):
    assert saved(tmp_path, "PNG").read_bytes().startswith(b"\x89PNG")
    for names in (NAMES[:3], NAMES[3:6]):  # a few at a time, so that none is shortened
        line = Line(names, [5] * 3)
        save(Balance(line, [Station(1, names)]), tmp_path / "plan.svg")
        assert set(names) <= set(ElementTree.parse(tmp_path / "plan.svg").getroot().itertext())


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(result, cycle_time, path):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    path = saved(tmp_path, "csv")
    before = path.read_bytes()
    monkeypatch.setitem(saving.WRITERS, ".csv", fail)
    with pytest.raises(InputError, match="plan.csv: No space"):
        save(BALANCE, path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [before]


def test_the_table_that_was_read_is_not_overwritten(tmp_path):
    path = tmp_path / "tasks.csv"
    path.write_text("task,time\nA,1\n")
    with pytest.raises(InputError, match="input"):
        save(Balance(albp.read(path), [Station(1, "A")]), path)


@pytest.mark.parametrize(
    ("plan", "cycle_time"),
    [
        (Balance(LINE, BALANCE.stations[1:]), None),
        (BALANCE, 4),
        (Result("infeasible", "stations"), None),
    ],
)
def test_only_a_valid_balance_is_saved(tmp_path, plan, cycle_time):
    with pytest.raises(InputError):
        save(plan, tmp_path / "plan.json", cycle_time=cycle_time)
    assert not list(tmp_path.iterdir())

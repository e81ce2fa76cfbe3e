import csv
import re
import subprocess
import sys
from functools import partial
from html import escape
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest

import albp
from albp import Balance, InputError, Line, Result, Station, Worker
from albp.io import example, read_plan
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


def test_no_name_becomes_a_formula(tmp_path):
    book = openpyxl.load_workbook(saved(tmp_path, "xlsx"))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert set(NAMES) <= {cell.value for cell in cells if cell.data_type == "s"}
    formulas = {
        (c.parent.title, c.parent.cell(1, c.column).value) for c in cells if c.data_type == "f"
    }
    assert formulas == {("Stations", "load"), ("Stations", "idle")}
    line = Line(["<r>&</r>", "_x0041_"], [1, 1])
    save(odd := Balance(line, [Station(1, line.tasks)]), tmp_path / "odd.xlsx")
    assert read_plan(line, tmp_path / "odd.xlsx") == odd


def computed(book, sheet, cell):
    """A cell's value, for the few functions that the formulas use."""
    if ":" in cell:
        return np.array([row[0].value for row in book[sheet][cell]], dtype=object)
    if book[sheet][cell].data_type != "f":
        return book[sheet][cell].value
    text = re.sub(
        r"(?:(\w+)!)?([A-Z]\d+(?::[A-Z]\d+)?)",
        lambda match: f"at({match[1] or sheet!r}, {match[2]!r})",
        book[sheet][cell].value[1:].replace("$", "").replace("=", "=="),
    )
    functions = {"MAX": max, "ROUND": round, "at": partial(computed, book)}
    functions["SUMPRODUCT"] = lambda marks, values: sum(values[marks == 1])
    return eval(text, functions)


@pytest.mark.parametrize(
    ("name", "layout"),
    [("desk_fan", "u"), ("desk_fan", "multi-manned"), ("cargo_bike", None), ("gear_pump", None)],
)
def test_the_loads_are_formulas_that_follow_an_edit(tmp_path, name, layout):
    line, path = albp.read(example(name)), tmp_path / "plan.xlsx"
    best = albp.solve(line, layout=layout, iterations=2000, polish=False).best
    save(best, path)
    book, stored = openpyxl.load_workbook(path), openpyxl.load_workbook(path, data_only=True)
    columns = {column[0].value: column[1:] for column in book["Stations"].columns}

    def values(header):
        return [computed(book, "Stations", cell.coordinate) for cell in columns[header]]

    assert values("load") == pytest.approx(best.loads)
    assert values("idle") == pytest.approx([best.cycle_time - load for load in best.loads])
    assert [stored["Stations"][c.coordinate].value for c in columns["load"]] == list(best.loads)
    if name == "desk_fan":
        for column in book["Plan"].columns:
            if column[0].value in ("station", "worker"):
                column[1].value = column[len(line)].value
        book.save(path)
        time = line.times[line.index[best.stations[0].all_tasks[0]]]
        assert values("load")[-1] == best.loads[-1] + time
        assert sum(values("load")) == line.total_time


@pytest.mark.skipif(sys.platform == "win32", reason="a limit on the size of files stands for it")
def test_a_full_disk_gives_one_sentence_and_keeps_the_old_workbook(tmp_path):
    path = tmp_path / "plan.xlsx"
    path.write_text("old")
    code = f"""
import resource, albp
line = albp.Line(range(99), [1] * 99)
plan, save = albp.Balance(line, [albp.Station(1, line.tasks)]), albp.save
resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
try:
    save(plan, {str(path)!r})
except albp.InputError as error:
    print(error)
"""
    command = [sys.executable, "-B", "-c", code]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == (f"cannot write {path}: File too large\n", "")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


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
    with pytest.raises(InputError, match="plan.csv: .*(No space|full)"):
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

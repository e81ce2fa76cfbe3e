"""Parallel stations, a confidence, limits and the average mix, from a table to a saved plan."""

import json
from statistics import NormalDist, stdev

import openpyxl
import pytest

import albp
from albp.io import example, read_plan
from tests.io.helpers import run

POLO = example("polo_shirt")
ALL_FOUR = ("--parallel", 3, "--confidence", 0.95, "--limit", "area=7", "--mix", "average")


def table(tmp_path, text):
    (tmp_path / "line.csv").write_text(text)
    return tmp_path / "line.csv"


def solved(*arguments):
    status, out, err = run("solve", *arguments, "--json", "--iterations", 20_000)
    assert status == 0, err
    return json.loads(out)


@pytest.mark.filterwarnings("ignore::albp.io.InputWarning")
@pytest.mark.parametrize(
    ("text", "deviations"),
    [
        ("Task,Time,Std dev\nA,10,3\nB,20,4\n", [3, 4]),
        ("Task,Time,Variance\nA,10,9\nB,20,16\n", [3, 4]),
        ("Task,Time (min),Std dev (s)\nA,10,30\nB,20,6\n", [0.5, 0.1]),
        ("Task,Obs 1,Obs 2,Obs 3\nA,9,10,14\nB,20,20,20\n", [stdev([9, 10, 14]), 0]),
    ],
)
def test_deviations_come_from_a_column_or_from_readings(tmp_path, text, deviations):
    assert albp.read(table(tmp_path, text)).deviations == pytest.approx(deviations, abs=1e-6)


def test_a_plan_states_its_chances_without_a_confidence(tmp_path):
    path = table(tmp_path, "Task,Time,Std dev\nA,10,3\nB,20,4\n")
    plan = solved(path, "--cycle-time", 35)
    assert plan["chance"] == plan["stations"][0]["chance"] == round(NormalDist().cdf(1), 6)
    assert len(solved(path, "--cycle-time", 35, "--confidence", 0.9)["stations"]) == 2


def test_a_long_task_is_refused_with_the_option_that_helps(tmp_path):
    path = table(tmp_path, "Task,Time,Predecessors\nA,10,\nB,25,A\n")
    status, _, err = run("solve", path, "--cycle-time", 10)
    assert status == 2 and "--parallel 3" in err
    plan = solved(path, "--cycle-time", 10, "--parallel", 3)
    assert [station["copies"] for station in plan["stations"]] == [1, 3]
    assert solved(path, "--workers", 3, "--parallel", 3)["cycle_time"] == 11.666667


@pytest.mark.parametrize(
    ("cells", "options", "cause"),
    [
        ("1,2", ("--limit", "weight=3"), "no single column is called 'weight'"),
        ("1,2", ("--limit", "area"), "COLUMN=AMOUNT"),
        ("1,wide", ("--limit", "area=3"), "'Area' of task 'B'"),
        ("-1,2", ("--confidence", 0.9), "deviation of task 'B'"),
        ("1,2", ("--confidence", 95), "for 95%, write 0.95"),
        ("1,2", ("--mix", "average"), "demands"),
        ("1,2", ("--parallel", 2, "--layout", "two-sided"), "cannot be combined"),
    ],
)
def test_bad_input_names_its_cause(tmp_path, cells, options, cause):
    path = table(tmp_path, f"Task,Time,Std dev,Area\nA,10,1,2\nB,20,{cells}\n")
    status, out, err = run("solve", path, "--cycle-time", 40, *options)
    assert (status, out) == (2, "") and cause in err.splitlines()[-1]


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_a_saved_plan_keeps_its_restrictions(tmp_path, ending):
    path = tmp_path / f"plan.{ending}"
    plan = solved(POLO, *ALL_FOUR, "--out", path)
    balance = read_plan(albp.read(POLO).replace(parallel=1), path)
    line = balance.line
    assert (line.parallel, line.confidence, line.mix) == (3, 0.95, "average")
    assert dict(line.limits) == {"Area (m2)": 7}
    assert [s.copies for s in balance.stations] == [s["copies"] for s in plan["stations"]]
    assert run("check", POLO, path)[0] == 0
    status, out, _ = run("check", POLO, path, "--limit", "area=5")
    assert status == 1 and "the limit is 5" in out


def test_only_a_plan_that_needs_it_has_the_new_format():
    assert solved(POLO)["format"] == 2
    assert solved(example("desk_fan"), "--stations", 6)["format"] == 1


def test_the_page_and_the_workbook_show_all_four(tmp_path):
    page, sheets = tmp_path / "plan.html", tmp_path / "plan.xlsx"
    plan = solved(POLO, *ALL_FOUR, "--out", page, "--out", sheets, "--out", tmp_path / "plan.svg")
    assert all(word in page.read_text("utf-8") for word in ("Copies", "Chance", "Overrun Long"))
    chart = (tmp_path / "plan.svg").read_text("utf-8")
    assert all(word in chart for word in ("reserve", "Area (m2)", "Long", "copies"))
    head, *rows = openpyxl.load_workbook(sheets, data_only=True)["Stations"].values
    chances = [row[[name.lower() for name in head].index("chance")] for row in rows]
    assert chances == pytest.approx([s["chance"] for s in plan["stations"]], abs=1e-4)

import json

import openpyxl
import pytest

from albp._files import shipped
from tests.io.helpers import INPUTS, run

CLEAN = INPUTS / "clean.csv"
EXAMPLES = shipped("instances") / "examples"


def checked(tmp_path, plan, *arguments, line=CLEAN):
    path = tmp_path / "plan.txt"
    path.write_text(plan if isinstance(plan, str) else json.dumps(plan))
    status, out, _ = run("check", line, path, "--json", *arguments)
    report = json.loads(out)
    assert status == (not report["valid"])
    return report


def kinds(report):
    return sorted(violation["kind"] for violation in report["violations"])


@pytest.mark.parametrize(
    "problem",
    [
        (CLEAN, "--stations", 3, "--layout", "u"),
        (CLEAN, "--cycle-time", 16, "--layout", "multi-manned", "--workers-per-station", 3),
        (CLEAN, "--cycle-time", 20, "--layout", "two-sided"),
        (EXAMPLES / "cargo_bike.xlsx",),
        (EXAMPLES / "cargo_bike.xlsx", "--layout", "straight"),
        (EXAMPLES / "gear_pump.xlsx",),
        (EXAMPLES / "desk_fan.xlsx", "--stations", 4),
    ],
)
def test_every_saved_plan_reads_back(tmp_path, problem):
    plans = [tmp_path / f"plan.{ending}" for ending in ("json", "csv", "xlsx")]
    outs = [word for plan in plans for word in ("--out", plan)]
    _, out, _ = run("solve", *problem, *outs, "--json", "--time-limit", 60)
    for plan in plans:
        status, report, _ = run("check", problem[0], plan, "--json")
        assert status == 0
        assert json.loads(report)["stations"] == json.loads(out)["stations"]


def test_an_edited_workbook(tmp_path):
    plan = tmp_path / "plan.xlsx"
    run("solve", CLEAN, "--cycle-time", 23, "--out", plan)
    book = openpyxl.load_workbook(plan)
    next(row for row in book["Plan"] if row[1].value == "I")[0].value = 1
    book.save(plan)
    status, out, _ = run("check", CLEAN, plan)
    assert status == 1
    assert "must come before task I at station 1" in out and "the cycle time is 23" in out
    assert "Efficiency" in out


@pytest.mark.parametrize(
    "plan",
    [
        'Station,Tasks\n1,"A, B"\n2,C E\n3,D;F;G\n4,H I\nTotal,9\n',
        "Tâche;Poste\nA;P1\nB;P1\nC;P2\nD;P3\nE;P2\nF;P3\nG;P3\nH;P4\nI;P4\n",
        "task,station\nI,4\nH,4\nG,3\nF,3\nE,2\nD,3\nC,2\nB,1\nA,1\n",
        "station,order,task\n1,2,B\n1,1,A\n2,1,C\n2,2,E\n3,1,D\n3,2,F\n3,3,G\n4,1,H\n4,2,I\n",
        {"stations": [{"tasks": list(tasks)} for tasks in ("AB", "CE", "DFG", "HI")]},
        [list(tasks) for tasks in ("AB", "CE", "DFG", "HI")],
    ],
)
def test_plans_made_by_hand(tmp_path, plan):
    report = checked(tmp_path, plan)
    assert report["valid"]
    assert [station["load"] for station in report["stations"]] == [19.5, 20, 18.5, 10]
    assert report["efficiency"] == pytest.approx(68 / 80)
    assert kinds(checked(tmp_path, plan, "--cycle-time", 19, "--stations", 3)) == [
        "overload",
        "overload",
        "stations",
    ]


def test_each_violation_is_named(tmp_path):
    report = checked(tmp_path, 'station,tasks\n1,"B, A, Z"\n2,C C E\n3,D F G\n4,H\n')
    assert kinds(report) == ["missing", "precedence", "repeated", "unknown"]


def test_a_u_plan_is_not_a_straight_one(tmp_path):
    plan = "station,tasks,exit tasks\n1,A,I\n2,B C F,H\n3,,D E G\n"
    assert checked(tmp_path, plan)["valid"]
    assert "layout" in kinds(checked(tmp_path, plan, "--layout", "straight"))


def test_out_saves_a_plan_made_by_hand_with_its_faults(tmp_path):
    plan = tmp_path / "mine.csv"
    plan.write_text("station,tasks\n1,A B\n2,C E\n3,D F G\n4,H I\n")
    paths = [tmp_path / f"plan.{ending}" for ending in ("html", "xlsx", "json", "csv", "png")]
    outs = [word for path in paths for word in ("--out", path)]
    for cycle_time, status in ((20, 0), (19, 1)):
        assert run("check", CLEAN, plan, "--cycle-time", cycle_time, *outs)[0] == status
        assert ("NOT VALID" in paths[0].read_text(encoding="utf-8")) == status
        assert [run("check", CLEAN, path)[0] for path in paths[1:4]] == [status] * 3
    assert run("check", CLEAN, plan, "--out", plan)[0] == 2
    plan.write_text("station,tasks\n1,A B\n")
    assert "is not saved" in run("check", CLEAN, plan, "--out", tmp_path / "part.html")[2]


def test_the_line_s_own_table_is_a_plan_of_today():
    status, out, _ = run("check", EXAMPLES / "desk_fan.xlsx", EXAMPLES / "desk_fan.xlsx")
    assert status == 0 and "0 of 18 tasks" in out


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ('{"format": 3, "stations": []}', "format 3"),
        ('{"stations": []}', "no tasks"),
        ('{"stations": [{"tasks": "A"}]}', "list"),
        ("task,time\nA,1\n", "station"),
        ("station,task\nfirst,A\n", "'first'"),
    ],
)
def test_what_is_no_plan_exits_with_2(tmp_path, plan, cause):
    (tmp_path / "plan").write_text(plan)
    status, _, err = run("check", CLEAN, tmp_path / "plan")
    assert status == 2 and cause in err.splitlines()[-1]

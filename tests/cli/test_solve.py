import json
import shutil
import subprocess
import sys
from unittest import mock

import openpyxl
import pytest

import albp.solver
from albp._files import shipped
from tests.io.helpers import ALB, EXPECTED, INPUTS, run

CLEAN, SECONDS = INPUTS / "clean.csv", INPUTS / "hyphen_ids.tsv"
FAN = shipped("instances") / "examples" / "desk_fan.xlsx"
REFUSED = {"time_in_parts.csv", "ragged_successors.txt", "never_computed.xlsx"}


def solved(*arguments):
    status, out, err = run("solve", *arguments, "--json", "--time-limit", 60)
    assert status == 0, err
    return json.loads(out)


@pytest.mark.parametrize("name", EXPECTED)
def test_expected(name, monkeypatch):
    monkeypatch.chdir(INPUTS)
    case = EXPECTED[name]
    source = [name, *case.get("options", [])]
    if "error_names" in case:
        status, out, err = run("solve", *source, "--cycle-time", case["cycle_time"])
        assert (status, out) == (2, "")
        assert all(word in err.splitlines()[-1] for word in [name, *case["error_names"]])
        return
    status, out, err = run("info", *source, "--json")
    if name in REFUSED:
        assert status == 2 and all(word in err for word in case["or_error_names"])
        return
    assert status == 0, err
    for key in case.keys() & {"tasks", "total_time", "arcs", "layout", "unit"}:
        assert json.loads(out)[key] == case[key]
    assert "warning" in err or "or_error_names" not in case
    if "has_arc" in case:
        before, after = case["has_arc"]
        rows = {row["task"]: row for row in json.loads(out)["first_rows"]}
        assert before in rows[after]["predecessors"]
    plan = solved(*source, "--cycle-time", case["cycle_time"])
    assert (plan["status"], len(plan["stations"])) == ("optimal", case["stations"])


def test_the_terminal_shows_the_balance():
    status, out, _ = run("solve", SECONDS, "--stations", 3, "--layout", "U")
    assert status == 0
    for words in (
        "Idle",
        "OP-9",
        "Exit tasks",
        "23 s",
        "98.6%",
        "Smoothness",
        "Bottleneck",
        "optimal",
    ):
        assert words in out


@pytest.mark.parametrize(
    "target",
    [
        ("--cycle-time", "0.5min"),
        ("--cycle-time", "0:30"),
        ("--demand", 900, "--available", "7,5 h"),
    ],
)
def test_cycle_times_with_units(target):
    assert solved(SECONDS, *target)["allowed_cycle_time"] == 30


def test_the_file_gives_the_defaults(tmp_path):
    (tmp_path / "line").write_text(ALB)
    plan = solved(tmp_path / "line")
    assert (plan["allowed_cycle_time"], plan["layout"]) == (10, "two-sided")
    plan = solved(tmp_path / "line", "--stations", 1, "--layout", "straight")
    assert (plan["objective"], plan["cycle_time"]) == ("cycle_time", 17.5)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((), "--cycle-time, --stations"),
        (("--cycle-time", 20, "--stations", 3), "not both"),
        (("--cycle-time", "5min"), "--unit"),
        (("--cycle-time", "0"), "above 0"),
        (("--cycle-time", "nan"), "above 0"),
        (("--stations", 0), "at least 1"),
        (("--demand", 5), "--available"),
        (("--demand", 0, "--available", 100), "demand"),
        (("--stations", 3, "--layout", "round"), "two-sided"),
        (("--stations", 3, "--out", "plan.pdf"), ".xlsx"),
        (("--cycle-time", 30, "--rebalance"), "station"),
    ],
)
def test_bad_options_exit_with_2(arguments, cause):
    status, out, err = run("solve", CLEAN, *arguments)
    assert (status, out) == (2, "")
    assert cause in err.splitlines()[-1]


def test_no_balance_exits_with_1_and_says_why(tmp_path):
    path, plan = tmp_path / "tasks.csv", tmp_path / "plan.json"
    path.write_text("task,time,together with\ncut,6,bend\nbend,6,\n")
    status, out, _ = run("solve", path, "--cycle-time", 10, "--out", plan)
    assert status == 1 and not plan.exists()
    assert "No balance exists" in out and "cut" in out


def test_no_input_is_overwritten(tmp_path):
    tasks, arcs, link = (tmp_path / name for name in ("tasks.csv", "arcs.csv", "link.csv"))
    shutil.copy(INPUTS / "two_files_times.txt", tasks)
    shutil.copy(INPUTS / "two_files_arcs.txt", arcs)
    link.hardlink_to(tasks)
    for target in (tasks, arcs, link):
        before = target.read_bytes()
        status, _, err = run("solve", tasks, "--precedence", arcs, "--stations", 3, "--out", target)
        assert (status, target.read_bytes()) == (2, before)
        assert "input" in err


def test_rebalance():
    status, out, _ = run("solve", FAN, "--cycle-time", 58, "--rebalance", "--time-limit", 60)
    assert status == 0
    assert "moves fewer tasks" in out and "From station" in out


def test_before_and_after():
    out = run("solve", FAN, "--cycle-time", 80, "--time-limit", 60)[1]
    rows = [line.split() for line in out.splitlines()]
    assert ["Stations", "6", "5"] in rows and ["Load", "of", "station", "6", "45", "s"] in rows
    assert any(row[:4] == ["Cycle", "time", "59", "s"] for row in rows) and "From station" in out


def test_the_output_in_a_day():
    day = ("--stations", 3, "--available", "7:30")
    plan = solved(SECONDS, *day)
    assert plan["output"] == 27000 // plan["cycle_time"]
    assert f"{plan['output']} products in 27000 s" in run("solve", SECONDS, *day)[1]
    rows = json.loads(run("what-if", SECONDS, *day, "--layout", "straight", "--json")[1])["rows"]
    assert rows[0]["output"] == plan["output"]


def test_method_and_polish_reach_the_solver():
    with mock.patch("albp.solver.solve", wraps=albp.solver.solve) as solve:
        solved(CLEAN, "--cycle-time", 23, "--method", "largest-candidate", "--no-polish")
    assert {"method": "largest-candidate", "polish": False}.items() <= solve.call_args[1].items()
    assert "comsoal" in run("solve", CLEAN, "--stations", 3, "--method", "best")[2]


def test_info_shows_the_first_rows_as_understood():
    out = run("info", INPUTS / "precede_header.csv", "--column", "Task=id")[1]
    assert ["D", "21", "A,", "B"] in [line.split() for line in out.splitlines()]


def test_what_if(tmp_path):
    out = tmp_path / "table.xlsx"
    arguments = ("--cycle-time", 23, "--cycle-time", 5, "--time-limit", 60)
    rows = json.loads(run("what-if", CLEAN, *arguments, "--json", "--out", out)[1])["rows"]
    assert [(row["layout"], row["stations"]) for row in rows] == [
        ("straight", 4),
        ("u", 3),
        ("straight", None),
        ("u", None),
    ]
    assert openpyxl.load_workbook(out).active["C3"].value == 3
    assert "24.5" in run("what-if", CLEAN, "--stations", "2-3", "--time-limit", 60)[1]
    assert run("what-if", CLEAN, "--stations", "3-")[0] == 2


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], "numpy"),
        (["solve", str(CLEAN), "--cycle-time", "68"], "pandas openpyxl matplotlib scipy.linalg"),
    ],
)
def test_commands_import_only_what_they_need(arguments, unwanted):
    call = f"albp.cli.app({arguments}, standalone_mode=False)"
    code = f"import sys, albp.cli; {call}; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert not set(unwanted.split()) & set(done.stdout.splitlines()[-1].split())

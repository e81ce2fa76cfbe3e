"""Copies, odd folders, kills and full disks lose nothing."""

import errno
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest
from jupyter_client.manager import AsyncKernelManager

from albp.workbook import execution
from tests.workbook.small_notebooks import albp, write

TABLE = """
import pandas as pd
from albp.workbook import Notebook

book = Notebook("00_start_here", profile, seed, out)
book.table(pd.DataFrame({"value": [%d]}), "numbers", "Some numbers")
book.close()
"""


def value(path):
    return pd.read_csv(path).loc[0, "value"]


def test_neither_a_copy_nor_a_check_overwrites_results(tmp_path):
    write(tmp_path, "00_start_here", TABLE % 1)
    write(tmp_path, "00_start_here-Copy1", TABLE % 2)
    write(tmp_path, "renamed", TABLE.replace("00_start_here", "renamed") % 3)
    assert albp(tmp_path, "reproduce", "00").returncode == 0
    assert albp(tmp_path, "reproduce", "renamed").returncode == 0
    plain = write(tmp_path, "by_papermill", TABLE % 4)
    papermill = [sys.executable, "-m", "papermill", "-k", "python3", "-l", "python"]
    subprocess.run([*papermill, plain, "x.ipynb"], cwd=tmp_path, check=True)
    quick = tmp_path / "runs/quick"
    found = {path.parent.name: value(path) for path in quick.rglob("numbers.csv")}
    assert found == {"tables": 1, "00_start_here-Copy1": 2, "renamed": 3, "by_papermill": 4}

    before = {path: path.read_bytes() for path in quick.rglob("*") if path.is_file()}
    assert albp(tmp_path, "reproduce", "renamed", "--check").returncode == 1
    assert before == {path: path.read_bytes() for path in quick.rglob("*") if path.is_file()}
    index = (tmp_path / "runs/check/index.html").read_text(encoding="utf-8")
    assert "The check failed" in index
    assert "renamed: no baseline" in index

    namesake = write(tmp_path / "elsewhere", "00_start_here", TABLE % 5)
    done = albp(tmp_path, "reproduce", str(namesake))
    assert (done.returncode, "give the copy another --out" in done.stderr) == (2, True)


def test_braces_a_long_temporary_folder_and_persian_in_an_ascii_locale(tmp_path):
    folder, long = tmp_path / "خط مونتاژ", tmp_path / ("long" * 25)
    long.mkdir()
    write(folder, "00_start_here", TABLE % 1)
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = albp(folder, "reproduce", "--out", "o{1}", TMPDIR=str(long), **ascii_only)
    assert done.returncode == 0, done.stderr
    assert value(folder / "o{1}/tables/numbers.csv") == 1


def test_notebooks_that_a_kill_left_empty_or_cut_short_stop_nothing(tmp_path):
    write(tmp_path, "00_start_here", "fine = True")
    kept = tmp_path / "runs/quick/notebooks"
    kept.mkdir(parents=True)
    (kept / "00_start_here.ipynb").touch()
    (kept / "other.ipynb").write_text('{"cells": [')
    done = albp(tmp_path, "reproduce")
    assert done.returncode == 0, done.stderr
    assert execution.read_executed(kept / "00_start_here.ipynb") is not None


def test_a_full_disk_ends_in_one_sentence_and_leaves_no_broken_notebook(tmp_path, monkeypatch):
    notebook = write(tmp_path, "00_start_here", "fine = True")

    def fill(path, content):
        path.touch()
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(Path, "write_bytes", fill)
    failure = execution.execute(notebook, tmp_path / "out", {}, {}, 60).failure
    assert failure.startswith("saving: cannot write")
    assert failure.endswith(os.strerror(errno.ENOSPC))
    assert list((tmp_path / "out/notebooks").iterdir()) == []


@pytest.mark.skipif(os.name != "posix", reason="sends the terminal's signal")
def test_ctrl_c_ends_the_run_and_its_kernel(tmp_path):
    note = tmp_path / "pid"
    code = f"import os, pathlib\npathlib.Path({str(note)!r}).write_text(str(os.getpid()))"
    write(tmp_path, "00_start_here", f"{code}\nimport time\ntime.sleep(600)")
    start = "import signal, albp.cli as c; signal.signal(2, signal.default_int_handler); c.main()"
    with subprocess.Popen([sys.executable, "-c", start, "reproduce"], cwd=tmp_path) as run:
        while run.poll() is None and not (note.is_file() and note.read_text()):
            time.sleep(0.1)
        run.send_signal(signal.SIGINT)
        assert run.wait(120) != 0
    assert not psutil.pid_exists(int(note.read_text()))


def test_the_private_name_that_we_override_is_still_there():
    assert hasattr(AsyncKernelManager, "_async_interrupt_kernel")

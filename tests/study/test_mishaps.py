"""A study on a full disk, on Windows' line ends, and with Windows' Ctrl-C."""

import _thread
import errno
import threading
import time
from pathlib import Path

import pytest
from distributed import LocalCluster

from albp import InputError, study
from albp._fingerprint import source_digest
from albp.io import Case, random_line


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_full_disk_ends_in_one_sentence_and_loses_nothing(tmp_path, monkeypatch, jobs):
    def run():
        algorithms = {"it": lambda instance, seed: {"value": seed}}
        return study.run({"a": 1}, algorithms, repeats=30, store=tmp_path, jobs=jobs)

    def write_text(path, text, **options):
        full = len(list(tmp_path.iterdir())) == 3
        path.write_bytes(text[: 9 if full else None].encode())
        if full:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(InputError) as caught:
        patch.setattr(Path, "write_text", write_text)
        run()
    assert caught.match(
        r"^cannot write .*: No space left on device; the runs stored so far are kept"
    )
    kept = {path: path.read_bytes() for path in tmp_path.iterdir()}
    table = run()
    assert len(kept) == 3 and all(path.read_bytes() == text for path, text in kept.items())
    assert table["value"].equals(table["seed"])


def test_line_ends_do_not_change_the_source_digest(tmp_path):
    def digest(text):
        (tmp_path / "a.py").write_bytes(text)
        return source_digest(tmp_path)

    assert digest(b"a = 1\nb = 2\n") == digest(b"a = 1\r\nb = 2\r\n") != digest(b"a = 1\nb = 3\n")


@pytest.mark.parametrize("where", ["cores", "no workers", "dask", "race", "race on threads"])
def test_waits_hear_a_ctrl_c_that_wakes_no_lock(tmp_path, where):
    """`interrupt_main` acts as Windows does. A deaf wait would last until the runs end."""
    started, ended, release = (tmp_path / name for name in ("started", "ended", "release"))
    marks = str(started), str(ended), str(release)

    def sleeps(*_, **__):
        Path(marks[0]).touch()
        for _ in range(600):
            if not Path(marks[2]).exists():
                time.sleep(0.05)
        Path(marks[1]).touch()

    def press():
        while where != "no workers" and not started.exists():
            time.sleep(0.05)
        time.sleep(1)
        pressed.append(time.monotonic())
        _thread.interrupt_main()

    def wait(**options):
        threading.Thread(target=press, daemon=True).start()
        with pytest.raises(KeyboardInterrupt):
            if where.startswith("race"):
                cases = [Case("a", random_line(3), stations=1)]
                study.race(cases, {"it": sleeps}, seconds=60, jobs=1 + (where != "race"))
            else:
                study.run({"a": 1}, {"it": sleeps}, repeats=2, **options)
        assert not ended.exists() and time.monotonic() - pressed[0] < 8
        release.touch()

    pressed = []
    if where in ("no workers", "dask"):
        options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
        with LocalCluster(
            n_workers=int(where == "dask"), processes=False, protocol="tcp", **options
        ) as cluster:
            wait(scheduler=cluster.scheduler_address)
    else:
        wait(jobs=2)

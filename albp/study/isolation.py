"""Start, watch and stop the processes in which entrants run. An idle one serves the next run."""

import atexit
import json
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from functools import lru_cache
from typing import Any

import cloudpickle
import psutil

from albp._files import PACKAGE
from albp._fingerprint import is_library

SETUP_SECONDS = 600  # the longest that importing and compiling may take in one run
POLL_SECONDS = 0.1  # on Windows, Ctrl-C is heard only between waits
_START = """import sys
sys.path[:] = sys.argv[2:]
from albp.study.contestant import serve
serve(int(sys.argv[1]))"""

_idle: list["_Process"] = []
_alive: set["_Process"] = set()
_pickling = threading.Lock()


def pickled(value: Any) -> bytes:
    """With the user's own code as it is in memory, since its files may have changed or be gone."""
    with _pickling:
        registered = cloudpickle.list_registry_pickle_by_value()
        own = [
            m for m in _own_modules(len(sys.modules)) if m in sys.modules and m not in registered
        ]
        for name in own:
            cloudpickle.register_pickle_by_value(sys.modules[name])
        try:
            with suppress(Exception):  # a module may hold a library's handle: it is imported then
                return cloudpickle.dumps(value)
        finally:
            for name in own:
                cloudpickle.unregister_pickle_by_value(sys.modules[name])
        return cloudpickle.dumps(value)


@lru_cache(maxsize=1)
def _own_modules(loaded: int) -> list[str]:
    tops = [(name, module) for name, module in list(sys.modules.items()) if "." not in name]
    return [
        name
        for name, module in tops
        if name != "__main__" and getattr(module, "__name__", "") == name
        if not is_library(name) and type(module) is type(sys)
    ]


def isolated(
    entrant: bytes, case: bytes, arguments: dict[str, Any], limit: float
) -> dict[str, Any]:
    """One run's outcome. After `limit` seconds on its clock, its process is stopped."""
    try:
        process = _idle.pop()
    except IndexError:
        process = _Process()
    if process.setting != _setting() or process.popen.poll() is not None:
        process.stop()
        process = _Process()
    reusable = False
    try:
        outcome, reusable = process.run(pickle.dumps((entrant, case, arguments, limit)), limit)
    finally:
        if reusable:
            _idle.append(process)
        else:
            process.stop()
    return outcome


@atexit.register
def stop_all() -> None:
    _idle.clear()
    for process in list(_alive):
        process.stop()


def _setting() -> tuple[str, list[str], dict[str, str]]:
    """What a process takes over from this one."""
    paths = [*map(str, sys.path), str(PACKAGE.parent)]
    environment = os.environ | {"ALBP_HEADLESS": "1"}
    environment.pop("PYTEST_CURRENT_TEST", None)  # or each test of an entrant would start one
    return os.getcwd(), paths, environment  # noqa: PTH109


class _Process:
    def __init__(self) -> None:
        self.setting = _, paths, environment = _setting()
        self.scratch = tempfile.mkdtemp(prefix="albp-")  # a stopped process cannot tidy up
        self.popen = subprocess.Popen(
            [sys.executable, "-c", _START, str(os.getpid()), *paths],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment | {"TMPDIR": self.scratch},
            # A group of its own, which Ctrl-C does not reach, and which can be ended as a whole.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self.ready = False
        self.messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        _alive.add(self)
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self.popen.stdout is not None
        with self.popen.stdout as lines:
            for line in lines:
                with suppress(ValueError):
                    self.messages.put(json.loads(line))
        self.messages.put(["ended", None])

    def _next(self, deadline: float) -> tuple[str, Any]:
        while self.popen.poll() is None or not self.messages.empty():
            with suppress(queue.Empty):
                return self.messages.get(timeout=POLL_SECONDS)
            if time.monotonic() > deadline:
                return "late", None
        return "ended", None

    def run(self, order: bytes, limit: float) -> tuple[dict[str, Any], bool]:
        """The outcome, and whether the process is fit for another run."""
        deadline = latest = time.monotonic() + limit + SETUP_SECONDS
        if not self.ready and self._next(deadline)[0] != "ready":
            raise OSError("the process for entrants did not start")
        self.ready, orders = True, self.popen.stdin
        assert orders is not None
        orders.write(order)
        orders.flush()
        while True:
            kind, content = self._next(deadline)
            if kind == "done":
                return content, True
            if kind == "ended":
                return {"error": "the run killed its process"}, False
            if kind == "late" or (kind == "running" and content > limit):
                return {"fault": f"stopped after {limit:.3g} s", "seconds": limit}, False
            deadline = (
                min(latest, time.monotonic() + limit - content) if kind == "running" else latest
            )

    def stop(self) -> None:
        """End it, and all that it started."""
        try:
            _alive.remove(self)
        except KeyError:
            return
        family: list[Any] = []
        with suppress(psutil.Error):
            family = (
                psutil.Process(self.popen.pid).children(True) if self.popen.poll() is None else []
            )
        if sys.platform != "win32":
            with suppress(OSError):
                os.killpg(self.popen.pid, signal.SIGKILL)
        for process in (self.popen, *family):
            with suppress(OSError, psutil.Error):
                process.kill()
        with suppress(OSError, subprocess.TimeoutExpired):
            self.popen.wait(5)
            assert self.popen.stdin is not None
            self.popen.stdin.close()
        shutil.rmtree(self.scratch, ignore_errors=True)

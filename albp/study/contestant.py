"""The process in which entrants run, so that one which hangs or crashes harms no race.

It reads pickled heats from standard input. It answers in lines of JSON, `[kind, content]`, and a
plan travels as plain stations: nothing that an entrant made is trusted or run by the referee.
"""

import builtins
import faulthandler
import json
import os
import pickle
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psutil
from numba.core import event

from albp._errors import InputError
from albp._fingerprint import is_library
from albp.algorithms.run import Run
from albp.core import Result
from albp.study.answers import stations_of
from albp.study.isolation import SETUP_SECONDS

MOST_STEPS = 50  # of the answers that an entrant yields, so many are kept


class Clock(event.Listener):
    """An entrant's own seconds, without importing and compiling. It tells the referee of pauses."""

    def __init__(self, say: Callable[[str, Any], None]) -> None:
        self._say, self._lock = say, threading.RLock()
        self._depth, self._since, self._counted = 1, 0.0, 0.0

    @property
    def seconds(self) -> float:
        return self._counted + (0 if self._depth else time.perf_counter() - self._since)

    def on_start(self, event: Any = None) -> None:
        with self._lock:
            self._counted = self.seconds
            self._depth += 1
            if self._depth == 1:
                self._say("paused", self._counted)

    def on_end(self, event: Any = None) -> None:
        with self._lock:
            if self._depth == 1:
                self._say("running", self._counted)
                self._since = time.perf_counter()
            self._depth -= 1

    @contextmanager
    def running(self) -> Iterator[None]:
        usual = builtins.__import__

        def importing(name: str, *arguments: Any, **options: Any) -> Any:
            if name in sys.modules or self._depth:
                return usual(name, *arguments, **options)
            self.on_start()
            try:
                return usual(name, *arguments, **options)
            finally:
                self.on_end()

        builtins.__import__ = importing  # type: ignore[assignment]
        with event.install_listener("numba:compiler_lock", self):
            self.on_end()
            try:
                yield
            finally:
                self.on_start()
                builtins.__import__ = usual


def serve(referee: int) -> None:
    threading.Thread(target=_end_with, args=[psutil.Process(referee)], daemon=True).start()
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w", encoding="utf-8")
    # What an entrant prints, or tries to read, must not get in between.
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def say(kind: str, content: Any) -> None:
        print(json.dumps([kind, content], default=float), file=answers, flush=True)

    say("ready", None)
    while orders.peek(1):
        entrant, case, arguments, limit = pickle.load(orders)
        # A compiled loop may keep `_end_with` from running; this ends even that.
        with open(os.devnull, "w") as nowhere:  # noqa: PTH123
            faulthandler.dump_traceback_later(limit + SETUP_SECONDS, exit=True, file=nowhere)
            outcome = _heat(entrant, case, arguments, Clock(say))
            faulthandler.cancel_dump_traceback_later()
        sys.stdout.flush()
        say("done", outcome)


def _end_with(referee: psutil.Process) -> None:
    """A referee that is killed leaves no entrant running."""
    with suppress(psutil.Error):
        while referee.is_running() and referee.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.kill()
    os._exit(1)


def _heat(entrant: bytes, case: bytes, arguments: dict[str, Any], clock: Clock) -> dict[str, Any]:
    try:
        # Unpickled for every run, so that none sees what an earlier one left in its variables.
        function, given = pickle.loads(entrant), pickle.loads(case)
        line, began = given.line, time.perf_counter()
        with clock.running():
            answer = function(given, **arguments)
            if isinstance(answer, Iterator):
                outcome = _follow(answer, line, clock, arguments["seconds"])
            else:
                outcome = _plain(answer, line)
        outcome |= {"seconds": clock.seconds, "paused": time.perf_counter() - began - clock.seconds}
        if isinstance(answer, Run | Result) and "fault" not in outcome:
            outcome |= _details(answer, line, clock.seconds)
        return outcome
    except (Exception, SystemExit) as error:
        return {"error": _in_words(error), "seconds": clock.seconds}


def _plain(answer: Any, line: Any) -> dict[str, Any]:
    try:
        balance = answer.best if isinstance(answer, Run | Result) else answer
        return {"plans": [stations_of(balance, line)]}
    except (InputError, LookupError) as error:
        status = {"status": answer.status} if isinstance(answer, Result) else {}
        return {"fault": str(error)} | status


def _follow(answers: Iterator[Any], line: Any, clock: Clock, limit: float | None) -> dict[str, Any]:
    """The last answer counts, and none is asked for once the time is up."""
    outcome, steps = _plain(None, line), []
    for answer in answers:
        before, outcome = outcome, _plain(answer, line)
        if outcome != before and "plans" in outcome:
            steps.append([clock.seconds, outcome["plans"][0]])
        if limit is not None and clock.seconds >= limit:
            break
    return outcome | {"steps": steps[:-1][:: 1 + len(steps) // MOST_STEPS] + steps[-1:]}


def _details(answer: Run | Result, line: Any, seconds: float) -> dict[str, Any]:
    """The rest of a front, and what the answer says of its own course."""
    before = max(0.0, seconds - answer.seconds)
    if isinstance(answer, Result):
        others, course = answer.balances[1:], list(answer.history)
        details = {"status": answer.status, "bound": answer.lower_bound}
    else:
        others = [answer.problem.decode(genome) for genome in answer.genomes[1:]]
        # A run counts evaluations, which are taken to last equally long.
        pace = answer.seconds / max(1, answer.evaluations)
        course = [(row[0] * pace, row[1]) for row in answer.history.tolist()]
        details = {"evaluations": answer.evaluations}
    history = [[min(before + at, seconds), value] for at, value in course]
    return details | {"others": [stations_of(b, line) for b in others], "history": history}


def _in_words(error: BaseException) -> str:
    """The error, and the last place on its way that is the entrant's own code."""
    places = [
        f" (line {number} of {frame.f_code.co_name})"
        for frame, number in traceback.walk_tb(error.__traceback__)
        if not is_library(frame.f_globals.get("__name__"))
    ]
    return f"{type(error).__name__}: {error}"[:2000] + "".join(places[-1:])

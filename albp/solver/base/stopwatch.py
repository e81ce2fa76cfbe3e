"""`Stopwatch`: a search's own time."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event as events

COMPILING, COMPILING_OR_LOADING = "numba:compile", "numba:compiler_lock"


class Stopwatch(events.Listener):
    """Seconds since it was made, less the time that numba spent compiling or loading kernels."""

    announced = False

    def __init__(self) -> None:
        self._zero = time.perf_counter()
        self._paused_at = 0.0
        self._depth = 0

    @property
    def seconds(self) -> float:
        return (self._paused_at if self._depth else time.perf_counter()) - self._zero

    @contextmanager
    def running(self) -> Iterator[None]:
        with (
            events.install_listener(COMPILING, self),
            events.install_listener(COMPILING_OR_LOADING, self),
        ):
            yield

    def on_start(self, event: Any) -> None:
        if event.kind == COMPILING and not Stopwatch.announced:
            Stopwatch.announced = True
            print("albp: compiling the solver; this is done once and not timed", file=sys.stderr)
        if not self._depth:
            self._paused_at = time.perf_counter()
        self._depth += 1

    def on_end(self, event: Any) -> None:
        if self._depth == 1:
            self._zero += time.perf_counter() - self._paused_at
        self._depth = max(0, self._depth - 1)

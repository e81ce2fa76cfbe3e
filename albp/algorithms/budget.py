"""When a run stops: by generations, evaluations, seconds or Ctrl-C."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from albp._errors import InputError

BURST_SECONDS = 0.05  # how long a driver may keep Python, and so Ctrl-C, waiting
QUIET_SECONDS = 1.0  # a shorter run shows no progress bar


def whole(value: Any, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def between(value: Any, name: str, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high:
        raise InputError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}")
    return float(value)


def generator(seed: int | np.random.Generator | None) -> np.random.Generator:
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(whole(seed, "seed", 0))


class Budget:
    """The clock, counters, progress bar and history of one run. The first limit reached ends it.

    Enter it once all is compiled. Inside, Ctrl-C makes it `spent` instead of raising, so that the
    algorithm returns its best so far; a second Ctrl-C breaks out of an operator that hangs.
    """

    def __init__(
        self,
        name: str,
        generations: int | None = None,
        evaluations: int | None = None,
        seconds: float | None = None,
        progress: bool = True,
    ) -> None:
        self.name = name
        self.max_generations = None if generations is None else whole(generations, "generations", 0)
        self.max_evaluations = None if evaluations is None else whole(evaluations, "evaluations", 1)
        self.max_seconds = None if seconds is None else between(seconds, "seconds", 0, 1e9)
        self.generations = self.evaluations = 0
        self.interrupted = False
        self.history: list[list[float]] = []
        self._progress = progress and not os.environ.get("ALBP_HEADLESS")
        self._bar: Any = None
        self._handler: Any = None
        self._began = time.perf_counter()

    def __enter__(self) -> "Budget":
        if threading.current_thread() is threading.main_thread():
            self._handler = signal.signal(signal.SIGINT, self._interrupt)
        self._began = time.perf_counter()
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> bool:
        if self._bar is not None:
            self._bar.close()
        self.interrupted |= kind is KeyboardInterrupt
        if self._handler is not None:
            signal.signal(signal.SIGINT, self._handler)
            # A caller with a handler of its own, such as a study, must hear of it too.
            own = callable(self._handler) and self._handler is not signal.default_int_handler
            if self.interrupted and own:
                self._handler(signal.SIGINT, None)
        return kind is KeyboardInterrupt and self.evaluations > 0

    def _interrupt(self, *details: object) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        self.interrupted = True

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def share(self) -> float:
        """How much of the nearest limit is used, from 0 to 1."""
        used = (self.generations, self.evaluations, self.seconds)
        limits = (self.max_generations, self.max_evaluations, self.max_seconds)
        pairs = [(u, limit) for u, limit in zip(used, limits, strict=True) if limit is not None]
        return min(1.0, max((u / limit if limit else 1.0 for u, limit in pairs), default=0.0))

    @property
    def spent(self) -> bool:
        return self.interrupted or self.share >= 1

    def record(self, evaluations: int, best: NDArray[np.float64], generations: int = 1) -> None:
        """Count work that is done. `best` is the least value of each objective so far."""
        self.generations += generations
        self.evaluations += evaluations
        values = best.tolist()
        if not self.history or values != self.history[-1][1:]:
            self.history.append([self.evaluations, *values])
        if self._progress and self.seconds > QUIET_SECONDS:
            self._show()

    def bursts(self, evaluations_each: int) -> Iterator[int]:
        """How many generations to run next, until the limit. The caller must `record` them."""
        size = 1
        while not self.spent:
            if self.max_generations is not None:
                size = min(size, self.max_generations - self.generations)
            if self.max_evaluations is not None:
                size = min(size, (self.max_evaluations - self.evaluations) // evaluations_each)
            if size <= 0:
                return
            before = self.seconds
            yield size
            pace = size / max(self.seconds - before, 1e-6)
            left = BURST_SECONDS if self.max_seconds is None else self.max_seconds - self.seconds
            size = max(1, min(8 * size, int(pace * min(BURST_SECONDS, left))))

    def _show(self) -> None:
        if self._bar is None:
            from tqdm.auto import tqdm

            layout = "{l_bar}{bar}| {elapsed}<{remaining}"
            self._bar = tqdm(desc=self.name, total=1000, leave=False, bar_format=layout)
        self._bar.update(int(1000 * self.share) - self._bar.n)

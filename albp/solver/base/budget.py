"""`Budget`: how long a search may go on, by the clock or by work done."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from albp.core.validation import positive_number, whole_number
from albp.solver.base.stopwatch import Stopwatch

# Engines count their work in steps, scaled so that all of them do about as many in a second.
STEPS_PER_SECOND = 100_000_000
STEPS_PER_ITERATION = 10_000
INTERRUPTED = "the search was interrupted"
SLICE = 1_000_000  # the steps after which a kernel comes back to Python


class Budget:
    """A limit in seconds, or in steps if `steps` is given. A part charges its whole as well.

    Steps give one result on any machine, provided that the seconds do not end first.
    """

    def __init__(
        self, watch: Stopwatch, seconds: float, steps: float | None, whole: "Budget | None" = None
    ) -> None:
        self.watch = watch
        self.timed = steps is None
        self.spent = 0.0
        self._deadline = watch.seconds + seconds
        self._kept_back = 0.0
        self._steps = steps or 0.0
        self._whole = whole
        self._charges = whole is not None
        self._stopped = False

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.stopped else self._deadline - self._kept_back - self.watch.seconds

    @property
    def left(self) -> float:
        """Seconds left, or what the steps left would take at the nominal speed."""
        seconds = self.seconds_left
        return (
            seconds if self.timed or seconds <= 0 else (self._steps - self.spent) / STEPS_PER_SECOND
        )

    @property
    def over(self) -> bool:
        return self.left <= 0

    @property
    def stopped(self) -> bool:
        return self._stopped or (self._whole is not None and self._whole.stopped)

    def stop(self) -> None:
        """End the whole search, as Ctrl-C does."""
        self._stopped = True
        if self._whole is not None:
            self._whole.stop()

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Let Ctrl-C end the budget and the block, but not the call."""
        try:
            yield
        except KeyboardInterrupt:
            self.stop()

    @property
    def remark(self) -> str:
        """For `Result.reason`, so that a caller can tell a search that was cut short."""
        return INTERRUPTED if self.stopped else ""

    def spend(self, steps: float) -> None:
        self.spent += steps
        if self._whole is not None and self._charges:
            self._whole.spend(steps)

    def keep_back(self, tasks: int) -> None:
        """Leave time to build and check balances of so many tasks in all."""
        self._kept_back = 4e-4 + tasks * 2.2e-5

    def part(self, share: float, most_seconds: float = math.inf) -> "Budget":
        """A share of what is left."""
        seconds = min(share * self.left, most_seconds)
        if self.timed:
            return Budget(self.watch, seconds, None, self)
        return Budget(self.watch, self.seconds_left, seconds * STEPS_PER_SECOND, self)

    def apart(self) -> "Budget":
        """All that is left, for an engine whose team does the charging."""
        part = self.part(1)
        part._charges = False
        return part


@contextmanager
def limited(time_limit: float, iterations: int | None) -> Iterator[Budget]:
    """The budget for a user's call."""
    watch = Stopwatch()
    if iterations is None:
        budget = Budget(watch, positive_number(time_limit, "the time limit"), None)
    else:
        budget = Budget(
            watch, math.inf, whole_number(iterations, "iterations") * STEPS_PER_ITERATION
        )
    with watch.running():
        yield budget

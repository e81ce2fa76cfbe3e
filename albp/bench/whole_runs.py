"""Ctrl-C ends a benchmark, not just one of its searches."""

from albp.core import Result
from albp.solver.base.budget import INTERRUPTED


def whole(result: Result) -> Result:
    """The result, unless Ctrl-C cut it short: the best so far must not pass for a full run."""
    if result.reason == INTERRUPTED:
        raise KeyboardInterrupt
    return result

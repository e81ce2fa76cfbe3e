"""The fewest stations, by the solver's CP-SAT model."""

from dataclasses import replace

from albp.core import Line, Result
from albp.papers.learning.data import shortage
from albp.papers.learning.encoding import pack, too_long
from albp.papers.solving import Limits, optimum


def exact(
    line: Line, *, time_limit: float | None = 60.0, work: float | None = None, threads: int = 1
) -> Result:
    """The fewest stations for a line from `as_printed` or `learn_forget`, split or not.

    `work` limits CP-SAT's deterministic time, which gives one answer on any machine.
    """
    data, limits = pack(line), Limits(time_limit, work, threads)
    if reason := too_long(line, data):
        return Result("infeasible", "stations", seconds=limits.elapsed, reason=reason)
    result = optimum(line, limits, data.stations, line.cycle_time)
    return replace(result, reason=shortage(line)) if result.status == "infeasible" else result

"""The least cycle time for a number of workers, by the solver's CP-SAT model."""

from dataclasses import replace

from albp.core import Balance, Line, Result, Worker
from albp.core.validation import whole_number
from albp.papers.motorcycle.data import accepted
from albp.papers.solving import Limits, optimum


def exact(
    line: Line,
    workers: int,
    stations: int | None = None,
    *,
    time_limit: float | None = 60.0,
    work: float | None = None,
    threads: int = 1,
) -> Result:
    """The least cycle time with at most this many workers, on at most `stations` stations.

    `work` limits CP-SAT's deterministic time, which gives one answer on any machine.
    """
    limits = Limits(time_limit, work, threads)
    line = accepted(line)
    workers = min(whole_number(workers, "workers"), len(line))
    stations = workers if stations is None else min(workers, whole_number(stations, "stations"))
    pool = [Worker(str(number)) for number in range(workers)]
    result = optimum(line.replace(workers=pool), limits, stations)
    nameless = [[replace(s, worker=None) for s in found.stations] for found in result.balances]
    return replace(result, balances=[Balance(line, stations) for stations in nameless])

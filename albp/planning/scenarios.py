"""What-if tables: cycle time against number of stations, for one layout or several."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any

from albp._errors import InputError
from albp.core import Line, Result
from albp.io.plans.summary import Rows
from albp.planning.targets import cycle_time_for

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 8


def what_if(
    line: Line,
    *,
    stations: Iterable[int] | None = None,
    workers: Iterable[int] | None = None,
    cycle_times: Iterable[float | str] | None = None,
    layouts: Sequence[str] | None = None,
    **budget: Any,
) -> pd.DataFrame:
    """The best cycle time for each number of `stations`, or the fewest for each of `cycle_times`.

    There is a row for each of these and each layout. By default a straight line is set against a
    U, for up to eight numbers of stations. With parallel stations, `workers` take their place.
    `budget` goes to each `solve`: `time_limit`, `iterations`, `threads`, `seed`.
    """
    import pandas as pd

    frame = pd.DataFrame(scenario_rows(line, stations, cycle_times, layouts, budget, workers))
    return frame.astype({count: "Int64" for count in ("stations", "workers") if count in frame})


def scenario_rows(
    line: Line,
    stations: Iterable[int] | None,
    cycle_times: Iterable[float | str] | None,
    layouts: Sequence[str] | None,
    budget: dict[str, Any],
    workers: Iterable[int] | None = None,
) -> Rows:
    from albp.solver import solve
    from albp.solver.base.budget import INTERRUPTED

    if sum(given is not None for given in (stations, workers, cycle_times)) > 1:
        raise InputError("a what-if table varies the stations or the cycle time, not both")
    targets: list[dict[str, Any]]
    if workers is not None:
        targets = [{"workers": count} for count in workers]
    elif cycle_times is None:
        counted = "workers" if line.parallel > 1 and stations is None else "stations"
        targets = [{counted: n} for n in (station_counts(line) if stations is None else stations)]
    else:
        targets = [{"cycle_time": cycle_time_for(line, time)} for time in cycle_times]
    if not targets:
        raise InputError("a what-if table needs at least one number of stations or cycle time")
    usual = ("straight", "u") if line.layout in ("straight", "u") else (line.layout,)
    rows = []
    for target, layout in product(
        targets, [layouts] if isinstance(layouts, str) else layouts or usual
    ):
        # Polishing changes a row only where it can spare a worker.
        polish: dict[str, Any] = {"polish": layout not in ("straight", "u")}
        result = solve(line, layout=layout, **target, **(polish | budget))
        rows.append(_row(target, layout, result))
        if result.reason == INTERRUPTED:  # Ctrl-C ends the table, not just this row
            break
    return rows


def _row(target: dict[str, Any], layout: str, result: Result) -> dict[str, Any]:
    row: dict[str, Any] = target | {
        "layout": layout,
        result.objective: result.value,
        "efficiency": None,
    }
    if result.balances:
        # Stations or seconds that were given but are not needed count as loss.
        best = result.best
        workers = row.get("workers") or best.workers + row["stations"] - best.positions
        work = sum(best.loads) - best.total_setup
        row["efficiency"] = round(work / (workers * row["cycle_time"] or 1), 3)
    return row | {"status": result.status, "lower_bound": result.lower_bound}


def station_counts(line: Line) -> list[int]:
    """A few counts worth trying, up to where the longest task sets the pace."""
    crew = {"two-sided": 2, "multi-manned": line.workers_per_station}.get(line.layout, 1)
    most = min(len(line), len(line.workers) or len(line))
    most = min(most, math.ceil(line.total_time / (line.standard_times.max() or 1) / crew) + 1)
    most *= line.parallel
    steps = min(most, _MOST_ROWS)
    return sorted({math.ceil(most * step / steps) for step in range(1, steps + 1)})

"""`albp solve` and `albp what-if`."""

import json
import re
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from albp._errors import InputError
from albp.cli import options, startup
from albp.cli.options import option

_MOST_SCENARIOS = 200


@options.reads_a_line
def solve(
    source: options.Source,
    file: options.File,
    cycle_time: options.CycleTime = None,
    stations: Annotated[int | None, option("Find the best cycle time for this many.", "M")] = None,
    workers: Annotated[int | None, option("The same, for this many workers.", "W")] = None,
    demand: options.Demand = None,
    available: options.Available = None,
    layout: options.Layout = None,
    workers_per_station: options.Crew = None,
    rebalance: Annotated[
        bool, option("Move the fewest tasks from today's stations.", None, "--rebalance")
    ] = False,
    method: Annotated[
        str | None,
        option("auto, positional-weight, largest-candidate, comsoal or cp-sat.", "NAME"),
    ] = None,
    polish: Annotated[
        bool, typer.Option(help="Then seek a shorter cycle, even loads and few moves.")
    ] = True,
    time_limit: options.TimeLimit = 10.0,
    iterations: options.Iterations = None,
    threads: options.Threads = 1,
    seed: options.Seed = 0,
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Balance a line: the fewest stations for a cycle time, or the reverse."""
    from albp.io.plans import summary
    from albp.io.plans.writing import plan_dict
    from albp.io.sources import blaming
    from albp.planning import saving, targets, terminal

    line = options.arranged(source.load(file)[0], layout, workers_per_station)
    for path in out or ():
        saving.refuse_unfit(path, saving.WRITERS)
    allowed = options.asked_cycle_time(line, cycle_time, demand, available)
    if allowed is not None and stations is not None and not rebalance:
        raise InputError("give a cycle time or --stations, but not both")
    if rebalance and method not in (None, "auto"):
        raise InputError("--rebalance has a method of its own; leave out --method")
    if rebalance and workers is not None:
        raise InputError("--rebalance limits the stations; leave out --workers")
    if allowed is None and workers is None and (stations is None or rebalance):
        allowed = line.cycle_time
        if allowed is None and (rebalance or line.stations is None):
            count = ", --workers" if line.parallel > 1 else ", --stations"
            choices = "--cycle-time" + count * (not rebalance)
            raise InputError(
                f"{file} gives no cycle time; give {choices}, or --demand with --available"
            )
    if allowed is not None:
        with blaming(str(file)):
            targets.refuse_long_tasks(line, allowed)

    startup.lighten()
    from albp import solver

    budget: dict[str, Any] = {
        "time_limit": time_limit,
        "iterations": iterations,
        "threads": threads,
        "seed": seed,
    }
    if rebalance and allowed is not None:
        result = solver.rebalance(line, allowed, stations=stations, **budget)
    else:
        budget |= {"method": method or "auto", "polish": polish, "workers": workers}
        result = solver.solve(line, cycle_time=allowed, stations=stations, **budget)
    if as_json:
        plan = plan_dict(result, allowed)
        if available and result.balances:
            plan["output"] = targets.output(line, available, result.best.cycle_time)
        print(json.dumps(plan, indent=1))
    elif not result.balances:
        print(terminal.printable(summary.verdict(result)))
    else:
        more = targets.output_fact(result.best, available) | {"Status": summary.verdict(result)}
        print(terminal.balance_text(result.best, more, allowed))
    if not result.balances:
        raise typer.Exit(1)
    for path in out or ():
        saving.save(result, path, cycle_time=allowed)
        print(f"saved {path}", file=sys.stderr)


@options.reads_a_line
def what_if(
    source: options.Source,
    file: options.File,
    stations: Annotated[
        str | None, option("Numbers of stations, as in 3-6 or 4,8.", "LIST")
    ] = None,
    workers: Annotated[str | None, option("Or numbers of workers.", "LIST")] = None,
    cycle_time: Annotated[list[str] | None, option("A cycle time to try; repeatable.", "C")] = None,
    layout: Annotated[
        list[str] | None, option("Repeatable. By default straight and u.", "NAME")
    ] = None,
    workers_per_station: options.Crew = None,
    available: options.Available = None,
    time_limit: Annotated[float, typer.Option(help="Seconds for each row.", metavar="S")] = 2.0,
    iterations: options.Iterations = None,
    threads: options.Threads = 1,
    seed: options.Seed = 0,
    as_json: options.Json = False,
    out: Annotated[Path | None, option("Save the table as .csv or .xlsx.", "TABLE")] = None,
) -> None:
    """Set cycle time against number of stations, and a straight line against a U."""
    from albp._files import replacing
    from albp.io.plans import writing
    from albp.io.tables.line.settings import layout_named
    from albp.planning import saving, scenarios, targets, terminal

    line = options.arranged(source.load(file)[0], None, workers_per_station)
    if out is not None:
        saving.refuse_unfit(out, (".csv", ".xlsx"))
    options.asked_cycle_time(line, None, None, available)
    budget = {"time_limit": time_limit, "iterations": iterations, "threads": threads, "seed": seed}
    layouts = [layout_named(name) for name in layout or ()]
    counts = None if stations is None else _counts(stations, "--stations")
    staff = None if workers is None else _counts(workers, "--workers")
    rows = scenarios.scenario_rows(line, counts, cycle_time or None, layouts, budget, staff)
    if available:
        made = (
            row.get("stations", row.get("workers"))
            and targets.output(line, available, row["cycle_time"])
            for row in rows
        )
        rows = [row | {"output": count} for row, count in zip(rows, made, strict=True)]
    if as_json:
        print(json.dumps({"format": 1, "unit": line.unit, "rows": rows}, indent=1))
    else:
        shown = [
            row | {"efficiency": row["efficiency"] and f"{row['efficiency']:.1%}"} for row in rows
        ]
        print(terminal.table_text(shown))
    if out is not None:
        with replacing(out) as scratch:
            if out.suffix.lower() == ".csv":
                writing.write_rows_csv(rows, scratch)
            else:
                writing.write_workbook({"What if": rows}, scratch)
        print(f"saved {out}", file=sys.stderr)


def _counts(text: str, flag: str) -> list[int]:
    counts: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*([1-9][0-9]{0,5})(?:-([0-9]{1,6}))?\s*", part)
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise InputError(f"{flag} is a list such as 3-6 or 4,8, not {text!r}")
        counts += range(int(match[1]), int(match[2] or match[1]) + 1)
    if len(counts) > _MOST_SCENARIOS:
        raise InputError(f"{flag} lists {len(counts)} numbers; the limit is {_MOST_SCENARIOS}")
    return counts

"""`albp check`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from albp.cli import options


@options.reads_a_line
def check(
    source: options.Source,
    file: options.File,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A balance: .json, .csv or .xlsx.")],
    cycle_time: options.CycleTime = None,
    stations: Annotated[int | None, options.option("The most that are allowed.", "M")] = None,
    demand: options.Demand = None,
    available: options.Available = None,
    layout: options.Layout = None,
    workers_per_station: options.Crew = None,
    as_json: options.Json = False,
) -> None:
    """Score a balance that was made or edited by hand, and name each rule that it breaks."""
    from albp import core
    from albp.core.precision import number
    from albp.io.notes import Notes
    from albp.io.plans.reading import load_plan
    from albp.planning import terminal

    line, notes = source.load(file)[0], Notes()
    balance, stated = load_plan(line, plan, layout, notes)
    balance = core.Balance(
        options.arranged(balance.line, None, workers_per_station), balance.stations
    )
    asked = options.asked_cycle_time(line, cycle_time, demand, available)
    limit = asked or stated or line.cycle_time
    if limit is None:
        notes.say("no cycle time is given, so no station can be overloaded; see --cycle-time")
    elif not asked:
        notes.say(
            f"held to the cycle time {number(limit)}, from {plan.name if stated else file.name}"
        )
        if line.cycle_time and limit > line.cycle_time:
            notes.warn(f"{file.name} sets a shorter cycle time, {number(line.cycle_time)}")
    if balance.line.layout != line.layout and layout is None:
        notes.say(f"checked as a {balance.line.layout} line, as the plan says")
    options.tell(plan, notes)
    violations = core.check(balance, cycle_time=limit, stations=stations)
    # With an unknown task or a worker who cannot do it, or in a deadlock, there are no loads.
    scored = not {v.kind for v in violations} & {"unknown", "worker", "ability", "deadlock"}
    if as_json:
        report: dict[str, Any] = {"format": 1, "valid": not violations}
        report["violations"] = [violation._asdict() for violation in violations]
        if scored:
            report |= {"efficiency": balance.efficiency, "smoothness": balance.smoothness}
            report |= balance.to_dict()
        print(json.dumps(report, indent=1))
    else:
        if scored:
            print(terminal.balance_text(balance, {}, limit), end="\n\n")
        count = len(violations)
        print(f"{count} violation{'s' * (count > 1)}:" if violations else "The balance is valid.")
        for violation in violations:
            print(f"- {terminal.printable(violation.message)}")
    if violations:
        raise typer.Exit(1)

"""`albp check`."""

import json
import sys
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
    workers: Annotated[int | None, options.option("The most that are allowed.", "W")] = None,
    demand: options.Demand = None,
    available: options.Available = None,
    layout: options.Layout = None,
    workers_per_station: options.Crew = None,
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Score a balance that was made or edited by hand, and name each rule that it breaks."""
    from albp import core
    from albp.core.line import PLANT_FEATURES
    from albp.core.precision import number
    from albp.io.notes import Notes
    from albp.io.plans.reading import load_plan
    from albp.io.plans.summary import Scored
    from albp.io.plans.writing import plan_dict
    from albp.io.tables.line.plant import restricted
    from albp.planning import saving, targets, terminal

    line, notes = source.load(file)[0], Notes()
    for path in out or ():
        saving.refuse_unfit(path, saving.WRITERS, plan)
    balance, stated = load_plan(line, plan, layout, notes)
    held = restricted(options.arranged(balance.line, None, workers_per_station), source.terms)
    balance = core.Balance(held, balance.stations)
    for name in sorted(PLANT_FEATURES):
        if getattr(held, name) != getattr(line, name):
            limits = ", ".join(f"{column} {number(most)}" for column, most in held.limits.items())
            shown = limits if name == "limits" else getattr(held, name)
            notes.say(f"checked with {name} {shown}, as the plan says")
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
    violations = core.check(balance, cycle_time=limit, stations=stations, workers=workers)
    scored = Scored(balance, violations).has_loads
    if as_json:
        report: dict[str, Any] = {"format": 1, "valid": not violations}
        report["violations"] = [violation._asdict() for violation in violations]
        if scored:
            report = plan_dict(Scored(balance, violations), limit)
            report |= {"efficiency": balance.efficiency, "smoothness": balance.smoothness}
        if scored and available:
            report["output"] = targets.output(line, available, balance.cycle_time)
        print(json.dumps(report, indent=1))
    else:
        if scored:
            more = targets.output_fact(balance, available)
            print(terminal.balance_text(balance, more, limit), end="\n\n")
        count = len(violations)
        print(f"{count} violation{'s' * (count > 1)}:" if violations else "The balance is valid.")
        for violation in violations:
            print(f"- {terminal.printable(violation.message)}")
    for path in out or ():
        if not scored or {v.kind for v in violations} & {"missing", "repeated"}:
            print(f"{path} is not saved: each task needs one station and worker", file=sys.stderr)
        else:
            saving.write(Scored(balance, violations), path, limit)
            print(f"saved {path}", file=sys.stderr)
    if violations:
        raise typer.Exit(1)

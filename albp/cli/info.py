"""`albp info`."""

import json

from albp.cli import options


@options.reads_a_line
def info(source: options.Source, file: options.File, as_json: options.Json = False) -> None:
    """Show what a file holds, and how it was understood."""
    from albp.io.plans import summary
    from albp.planning import terminal

    line, notes = source.load(file)
    longest = int(line.standard_times.argmax())
    facts = {
        "name": line.name,
        "tasks": len(line),
        "arcs": len(line.arcs),
        "total_time": line.total_time,
        "longest_task": line.tasks[longest],
        "longest_time": float(line.standard_times[longest]),
        "unit": line.unit or None,
        "order_strength": round(line.order_strength, 4),
        "layout": line.layout,
        "cycle_time": line.cycle_time,
        "stations": line.stations,
        "models": [model.name for model in line.models],
        "workers": [worker.name for worker in line.workers],
        "setups": line.has_setups,
        "deviations": line.deviations is not None,
        "columns_for_limits": list(line.amounts),
        "pinned": len(line.pinned),
        "together": len(line.together),
        "apart": len(line.apart),
        "current_stations": max(line.current.values(), default=None),
    }
    rows = summary.first_tasks(line)
    if as_json:
        told = {"first_rows": rows, "inferred": notes.inferred, "warnings": notes.warnings}
        print(json.dumps({"format": 1} | facts | told, indent=1))
        return
    shown = {
        key.replace("_", " ").capitalize(): "yes" if value is True else summary.text(value)
        for key, value in facts.items()
        if value or key in ("arcs", "total_time")
    }
    print(terminal.facts_text(shown), terminal.table_text(rows), sep="\n\n")
    if len(rows) < len(line):
        print(f"and {len(line) - len(rows)} more")

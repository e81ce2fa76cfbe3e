"""`albp bench`."""

import sys
import time
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from albp._errors import InputError

OWN_MODULES = ("operators", "study")
SETS = (
    "salbp-1, salbp-2, ualbp-1, otto-1000, alwabp-2, sualbp-2, talbp-2, otto, sualbp-1 or talbp-1 "
    "for the solver, and long-lines for it on 10,000 tasks; operators or study for the workbook."
)


def bench(
    name: Annotated[str, typer.Argument(metavar="SET", help=SETS)],
    time_limit: Annotated[float, typer.Option(metavar="S", help="Seconds an instance.")] = 10.0,
    threads: Annotated[int, typer.Option(metavar="N", help="Cores to use.")] = 1,
    seed: Annotated[int, typer.Option(metavar="N", help="For the search.")] = 0,
    method: Annotated[str, typer.Option(metavar="NAME", help="auto, or a baseline.")] = "auto",
    sample: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Only N instances, evenly spread.")
    ] = None,
    pause_after: Annotated[
        float | None, typer.Option(metavar="S", help="Start no instance after S seconds.")
    ] = None,
    out: Annotated[
        Path,
        typer.Option(metavar="DIR", help="Where rows are kept. Stored ones are not run again."),
    ] = Path("runs/bench"),
) -> None:
    """Measure the solver on a public set, or the speed of the workbook. A run can be resumed."""
    name = name.lower()
    if name in OWN_MODULES:
        print(import_module(f"albp.bench.{name}").run().to_string(index=False))
        return
    settings = {"time_limit": time_limit, "threads": threads, "seed": seed, "method": method}
    if name == "long-lines":
        print(import_module("albp.bench.long_lines").run(**settings).to_string(index=False))
        return
    from albp.bench import plans, sets

    if name not in sets.SETS:
        raise InputError(f"unknown set {name!r}; choose {SETS}")
    if out.exists() and not out.is_dir():
        raise InputError(f"--out {out} is not a folder")
    chosen, store = sets.instances(name, sample), out / f"{name}.jsonl"
    if known := len(sets.stored(chosen, store, **settings)):
        print(f"{known} of {len(chosen)} instances are taken from {store}", file=sys.stderr)
    began = time.monotonic()
    for row in sets.measure(chosen, store, **settings):
        plan = row["plan"]
        print(
            f"{row['file']} {row['given']}: {plan['status']} {row['value']}, "
            f"bound {plan['lower_bound']}, best known {row['upper']}, {plan['seconds']:.2f} s",
            file=sys.stderr,
        )
        if pause_after is not None and time.monotonic() - began > pause_after:
            break
    rows = sets.stored(chosen, store, **settings)
    if len(rows) < len(chosen):
        print(f"{name}: paused after {len(rows)} of {len(chosen)} instances; run it again to go on")
        return
    print(f"{name}: {method}, {time_limit:g} s an instance, {threads} thread(s), seed {seed}")
    for figure, value in sets.summary(sets.table(rows)).items():
        print(f"  {figure:<25}{value:g}")
    better = out / f"{name}-better.jsonl"
    if count := plans.save_better(rows, better):
        print(f"{count} plans that beat best_known.csv are in {better}", file=sys.stderr)

"""`albp bench`."""

import sys
import time
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer

from albp._errors import InputError

OWN_MODULES = ("operators", "study")
SETS = (
    "salbp-1, salbp-2, ualbp-1, otto-1000, alwabp-2, sualbp-2, talbp-2, otto, sualbp-1 or talbp-1 "
    "for the solver; long-lines for it on 10,000 tasks, restrictions on those of a plant, and "
    "planted where several meet; operators or study for the workbook."
)


def bench(
    name: Annotated[str, typer.Argument(metavar="SET", help=SETS)],
    time_limit: Annotated[float, typer.Option(metavar="S", help="Seconds an instance.")] = 10.0,
    threads: Annotated[int, typer.Option(metavar="N", min=1, help="Cores to use.")] = 1,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="For the search.")] = 0,
    method: Annotated[str, typer.Option(metavar="NAME", help="auto, or a baseline.")] = "auto",
    sample: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Only N instances, evenly spread.")
    ] = None,
    pause_after: Annotated[
        float | None, typer.Option(metavar="S", help="Start no instance after S seconds.")
    ] = None,
    out: Annotated[
        Path,
        typer.Option(metavar="DIR", help="Where runs are kept. Stored ones are not run again."),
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
    if name in ("planted", "restrictions"):
        drawn = import_module(f"albp.bench.{name}")
        table = drawn.run(sample, **settings)
        print(table.to_string(index=False))
        _print(drawn.summary(table))
        return
    _run_set(name, sample, pause_after, out, settings)


def _print(figures: dict[str, float]) -> None:
    for figure, value in figures.items():
        print(f"  {figure:<24} {value:g}")


def _run_set(
    name: str, sample: int | None, pause_after: float | None, out: Path, settings: dict[str, Any]
) -> None:
    from albp.bench import sets
    from albp.io import benchmark
    from albp.solver.solving import METHODS

    if name not in sets.SETS:
        raise InputError(f"unknown set {name!r}; choose {SETS}")
    if settings["method"] not in METHODS:
        raise InputError(f"unknown method {settings['method']!r}; choose from {', '.join(METHODS)}")
    if out.exists() and not out.is_dir():
        raise InputError(f"--out {out} is not a folder")
    cases, store = benchmark(name, sample=sample, stand_ins=False), out / name
    rows: list[dict[str, Any]] = []
    began = time.monotonic()
    stored = at_first = len(list(store.glob("*.json")))
    for case in cases:
        late = pause_after is not None and time.monotonic() - began > pause_after
        if late and stored > at_first:
            print(
                f"{name}: paused after {len(rows)} of {len(cases)} instances; run it again to go on"
            )
            return
        row = sets.measure(case, store, **settings)
        rows.append(row)
        before, stored = stored, len(list(store.glob("*.json")))
        if stored > before:  # it was run now, not read from the store
            sets.add_row(name, case, row, settings, out / f"{name}.jsonl")
        print(
            f"{case.name}: {row['status']} {row['value']:g}, bound {row['bound']}, "
            f"best known {case.best_known}, {row['seconds']:.2f} s",
            file=sys.stderr,
        )
    title = "{method}, {time_limit:g} s an instance, {threads} thread(s), seed {seed}"
    print(f"{name}: {title.format(**settings)}")
    _print(sets.summary(rows))
    better = out / f"{name}-better.jsonl"
    if count := sets.save_better(name, cases, rows, better):
        print(f"{count} plans that beat best_known.csv are in {better}", file=sys.stderr)

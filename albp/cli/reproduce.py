"""`albp reproduce`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from albp._errors import InputError

# Typer has no repeatable option of two values, so `-p NAME VALUE` arrives among the arguments.
SETTINGS = {"ignore_unknown_options": True}


def reproduce(
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NOTEBOOK]... [-p NAME VALUE]...",
            help="Names or prefixes of notebooks (default: all), and parameters for them.",
        ),
    ] = None,
    profile: Annotated[str, typer.Option(help="quick, or paper: the published budgets.")] = "quick",
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Default: runs/PROFILE; runs/check for the baselines."),
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Compare the tables with the baselines, on stand-ins.")
    ] = False,
    accept: Annotated[
        bool, typer.Option("--accept", help="Make this run's tables the baselines.")
    ] = False,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Default: ALBP_JOBS, or all cores.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the studies on this Dask scheduler.")
    ] = None,
    cell_timeout: Annotated[
        int | None, typer.Option(metavar="S", help="Default: 900, or 7200 in the paper profile.")
    ] = None,
) -> None:
    """Run the notebooks, and write their figures, tables and an index.html."""
    from albp.workbook import baselines, pages, reproduction, shelf

    names, given = _split(words or [])
    if check and accept:
        raise InputError("give --check or --accept, not both")
    if (check or accept) and profile != "quick":
        raise InputError("baselines are of the quick profile")
    if accept and given:
        raise InputError("baselines are of the default parameters, so --accept takes no -p")
    notebooks = shelf.select(names)
    if accept and any("_shipped" in notebook.parts for notebook in notebooks):
        raise InputError("--accept needs a workbook of your own; make one with `albp init DIR`")
    out = out or Path("runs") / ("check" if check or accept else profile)
    done = reproduction.reproduce(
        notebooks,
        profile,
        out,
        given,
        jobs=jobs,
        scheduler=scheduler,
        cell_timeout=cell_timeout,
        stand_ins=check or accept,
    )
    failed = {run.name: run.failure for run in done if run.failure}
    for name, failure in failed.items():
        print(f"albp: {name} failed at {failure}", file=sys.stderr)
    found = {}
    for notebook in (notebook for notebook in notebooks if notebook.stem not in failed):
        if accept:
            baselines.accept(notebook, out)
        elif check:
            found[notebook.stem] = baselines.differences(notebook, out)
    if check:
        pages.write_site(out, failed, found)
    if moved := [line for lines in found.values() for line in lines]:
        print(f"{len(moved)} differences from the baselines:", *moved, sep="\n  ")
    elif check and not failed:
        print(f"The tables of {len(notebooks)} notebooks match their baselines.")
    print(out / "index.html")
    raise typer.Exit(1 if failed or moved else 0)


def _split(words: list[str]) -> tuple[list[str], dict[str, str]]:
    names, given = [], {}
    remaining = iter(words)
    for word in remaining:
        if word == "-p":
            name, value = next(remaining, None), next(remaining, None)
            if name is None or value is None:
                raise InputError("-p takes a name and a value, as in -p seed 3")
            given[name] = value
        elif word.startswith("-"):
            raise InputError(f"unknown option {word}; see `albp reproduce --help`")
        else:
            names.append(word)
    return names, given

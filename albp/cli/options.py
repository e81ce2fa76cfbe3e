"""The options that `solve`, `what-if`, `info` and `check` share."""

from __future__ import annotations

import functools
import inspect
import sys
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from albp._errors import InputError

if TYPE_CHECKING:
    from albp.core import Line
    from albp.io.notes import Notes


def option(help: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, show_default=False)


File = Annotated[Path, typer.Argument(metavar="FILE", help="A task table or a benchmark file.")]
Json = Annotated[bool, option("Print JSON.", None, "--json")]
CycleTime = Annotated[str | None, option("In the tasks' unit, or as in 5min or 1:30.", "C")]
Demand = Annotated[float | None, option("Products to make in the --available time.", "N")]
Available = Annotated[str | None, option("As in 7.5h: for --demand, or to get the output.", "TIME")]
Layout = Annotated[str | None, option("straight, u, two-sided or multi-manned.", "NAME")]
Crew = Annotated[int | None, option("The most at one position of a multi-manned line.", "N")]
Out = Annotated[
    list[Path] | None,
    option("Save as .xlsx, .csv, .json, .html, .png or .svg; repeatable.", "PLAN"),
]
TimeLimit = Annotated[float, typer.Option(help="Seconds to search for.", metavar="S")]
Iterations = Annotated[int | None, option("Stop by work done, so that runs repeat exactly.", "N")]
Threads = Annotated[int, typer.Option(help="Cores to use.", metavar="N")]
Seed = Annotated[int, typer.Option(help="For the random choices of the search.", metavar="N")]


@dataclass
class Source:
    """How to read FILE, and what to restrict besides."""

    precedence: Annotated[Path | None, option("A file, or a sheet, with the arcs.", "FILE")] = None
    sheet: Annotated[str | None, option("The sheet with the tasks.", "NAME")] = None
    id_column: Annotated[str | None, option("A header, or a number from 1.", "COLUMN")] = None
    time_column: Annotated[
        list[str] | None, option("Repeat it, with --times, for several.", "COLUMN")
    ] = None
    predecessor_column: Annotated[str | None, option("It lists earlier tasks.", "COLUMN")] = None
    successor_column: Annotated[str | None, option("It lists later tasks.", "COLUMN")] = None
    times: Annotated[
        str | None, option("Several time columns: models, workers, readings or sum.", "KIND")
    ] = None
    unit: Annotated[
        str | None, option("Of the task times: s, min, h, ms, cmin, TMU, d.", "NAME")
    ] = None
    decimal: Annotated[str | None, option("The decimal mark: . or ,", "MARK")] = None
    separator: Annotated[str | None, option("One character, tab or space.", "MARK")] = None
    encoding: Annotated[str | None, option("Of a text file, as in cp1254.", "NAME")] = None
    keep_order: Annotated[
        bool, option("Each task follows the one in the row above.", None, "--keep-order")
    ] = False
    column: Annotated[
        list[str] | None, option("A column's role, as in Zone=side; repeatable.", "COLUMN=ROLE")
    ] = None
    parallel: Annotated[int | None, option("A station may have up to K copies.", "K")] = None
    confidence: Annotated[
        str | None, option("Each station ends in time with this chance, as in 0.95.", "P")
    ] = None
    limit: Annotated[
        list[str] | None, option("The most of a column at a station; repeatable.", "COLUMN=AMOUNT")
    ] = None
    mix: Annotated[
        str | None, option("Each model must fit, or their mean by demand.", "each|average")
    ] = None

    @property
    def terms(self) -> dict[str, Any]:
        """The restrictions that were given, for `plant.restricted`."""
        from albp.io.tables.line.plant import terms_from

        others = {"parallel": self.parallel, "confidence": self.confidence, "mix": self.mix}
        return terms_from(self.limit, **others)

    def load(self, file: Path) -> tuple[Line, Notes]:
        """Read the line, and tell standard error how it was understood."""
        from albp.io.reading import load
        from albp.io.tables.options import Options

        restrictions = ("parallel", "confidence", "limit", "mix")
        options = {name: given for name, given in asdict(self).items() if name not in restrictions}
        precedence = options.pop("precedence")
        pairs = (given.rpartition("=") for given in options.pop("column") or ())
        options["columns"] = {name.strip(): role.strip() for name, _, role in pairs}
        line, notes = load(file, precedence, Options(**options, terms=self.terms))
        tell(file, notes)
        return line, notes


def reads_a_line(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of `Source`, which it receives together as `source`."""
    shared = inspect.signature(Source, eval_str=True).parameters
    own = inspect.signature(command, eval_str=True).parameters

    @functools.wraps(command)
    def run(**given: Any) -> None:
        source = Source(**{name: given.pop(name) for name in shared})
        command(source=source, **given)

    parameters = [p for name, p in own.items() if name != "source"] + list(shared.values())
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def tell(file: Path, notes: Notes) -> None:
    for note in notes.inferred:
        print(f"{file.name}: {note}", file=sys.stderr)
    for warning in notes.warnings:
        print(f"{file.name}: warning: {warning}", file=sys.stderr)


def arranged(line: Line, layout: str | None, workers_per_station: int | None) -> Line:
    from albp.io.tables.line.settings import layout_named

    changes: dict[str, Any] = {} if layout is None else {"layout": layout_named(layout)}
    if workers_per_station is not None:
        changes["workers_per_station"] = workers_per_station
    return line.replace(**changes) if changes else line


def asked_cycle_time(
    line: Line, cycle_time: str | None, demand: float | None, available: str | None
) -> float | None:
    from albp.planning.targets import cycle_time_for, output

    if available is not None:
        output(line, available, None)  # a fault shows now, and not after the search
    if demand is None:
        return None if cycle_time is None else cycle_time_for(line, cycle_time)
    if available is None:
        raise InputError("--demand needs --available")
    if cycle_time is not None:
        raise InputError("give --cycle-time, or --demand with --available, but not both")
    return cycle_time_for(line, available, demand=demand)

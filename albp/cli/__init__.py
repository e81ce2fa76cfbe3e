"""The `albp` command. Each command imports what it needs when it runs, so that help is quick."""

import io
import sys

import typer

from albp._errors import InputError
from albp.cli import bench, check, data, info, init, reproduce, solve

app = typer.Typer(
    help="Balance assembly lines, and reproduce five papers about them.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (solve.solve, info.info, check.check, solve.what_if, init.init, bench.bench):
    app.command()(command)
app.command(context_settings=reproduce.SETTINGS)(reproduce.reproduce)
data_app = typer.Typer(help="The public benchmark instances.", no_args_is_help=True)
data_app.command()(data.fetch)
app.add_typer(data_app, name="data")


def main() -> None:
    # A console that lacks a task's letters must not stop the answer.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app()
    except (InputError, OSError) as error:
        print(f"albp: {error}", file=sys.stderr)
        sys.exit(2)

"""The `albp` command. Each command imports what it needs when it runs, so that help is quick."""

import sys

import typer

from albp._errors import InputError

app = typer.Typer(
    help="Balance assembly lines, and reproduce five papers about them.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def main() -> None:
    try:
        app()
    except InputError as error:
        print(f"albp: {error}", file=sys.stderr)
        sys.exit(2)

"""`albp data fetch`."""

from typing import Annotated

import typer


def fetch(
    subset: Annotated[
        str,
        typer.Argument(metavar="[SET]", help="scholl, otto, setups, workers, two-sided or all."),
    ] = "all",
    mirror: Annotated[
        str | None, typer.Option(metavar="URL", help="A server laid out as REPO/COMMIT/PATH.")
    ] = None,
) -> None:
    """Download the public benchmark instances to ALBP_DATA, or to your data folder."""
    from albp.io import datasets

    count = datasets.fetch(subset, mirror or datasets.SOURCE)
    print(f"{count} files are in {datasets.data_folder()}")

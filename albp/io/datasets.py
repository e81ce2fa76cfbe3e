"""The public benchmark files, their stand-ins, and the papers' published tables."""

from __future__ import annotations

import csv
import os
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote

import platformdirs

from albp._errors import InputError
from albp._files import shipped
from albp.core import Line
from albp.io.reading import read

if TYPE_CHECKING:
    import pandas as pd

SOURCE = "https://raw.githubusercontent.com"


def data_folder() -> Path:
    """Where the public instances are: `ALBP_DATA`, or else the user's data folder."""
    return Path(os.environ.get("ALBP_DATA") or platformdirs.user_data_dir("albp")).expanduser()


def benchmark_file(name: str) -> Path:
    """The local copy of a file in the catalog, such as scholl/JACKSON.IN2."""
    path = data_folder() / name
    if not path.is_file():
        raise InputError(
            f"{path} is missing: run `albp data fetch {name.partition('/')[0]}`, "
            "or set ALBP_DATA to a folder that holds the public instances"
        )
    return path


def classic(name: str) -> Line:
    """A classic graph, such as jackson or p205. Without the public file, its stand-in.

    A stand-in is a random line with the same size, order strength and range of times. Its name
    ends in "stand-in".
    """
    graphs = {row["graph"].lower(): row for row in rows_of("classic_graphs.csv")}
    if name.lower() not in graphs:
        raise InputError(f"unknown graph {name!r}; choose from {', '.join(graphs)}")
    row = graphs[name.lower()]
    if not is_fetched(row["file"]):
        return stand_in(row["graph"])
    line = read(data_folder() / row["file"])
    return line.replace(name=row["graph"], cycle_time=None, stations=None)


def is_fetched(file: str) -> bool:
    if os.environ.get("ALBP_DATA") and not data_folder().is_dir():
        raise InputError(f"ALBP_DATA names {data_folder()}, which is not a folder")
    return (data_folder() / file).is_file()


def stand_in(graph: str) -> Line:
    line = read(shipped("instances") / "stand_ins" / f"{graph.lower()}.alb")
    return line.replace(name=f"{graph} stand-in", cycle_time=None, stations=None)


def published(table: str) -> pd.DataFrame:
    """A table as a paper printed it, such as u_line_table6."""
    import pandas as pd

    tables = {
        path.stem: path for path in sorted((shipped("instances") / "published").glob("*.csv"))
    }
    if table not in tables:
        raise InputError(f"unknown table {table!r}; choose from {', '.join(tables)}")
    return pd.read_csv(tables[table])


def fetch(subset: str | None = None, source: str = SOURCE, catalog: Path | None = None) -> int:
    """Download the files of a set, or of all, that are missing. Give the number in the set.

    Every file is checked against its hash. One that is there and differs is never overwritten.
    """
    import pooch
    from tqdm.auto import tqdm

    rows = rows_of(catalog or "catalog.csv")
    sets = sorted({row["file"].partition("/")[0] for row in rows})
    if subset not in (None, "all", *sets):
        raise InputError(f"unknown set {subset!r}; choose from {', '.join(sets)}, all")
    rows = [row for row in rows if subset in (None, "all", row["file"].partition("/")[0])]
    pooch.get_logger().setLevel("WARNING")
    for row in tqdm(rows, desc="Fetching", unit="file"):
        path = data_folder() / row["file"]
        if path.is_file() and pooch.file_hash(str(path)) != row["sha256"]:
            raise InputError(f"{path} differs from the catalog; move it away and fetch again")
        address = f"{source.rstrip('/')}/{row['repo']}/{row['commit']}/{quote(row['repo_path'])}"
        try:
            pooch.retrieve(address, f"sha256:{row['sha256']}", path.name, path.parent)
        except (OSError, ValueError) as error:
            raise InputError(f"could not fetch {row['file']} from {address}: {error}") from None
    return len(rows)


def rows_of(table: str | Path) -> list[dict[str, str]]:
    with (shipped("instances") / table).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))

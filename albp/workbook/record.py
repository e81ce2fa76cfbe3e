"""What a notebook produced, as `records/NAME.json`: the index, scorecard and baselines read it."""

import json
from pathlib import Path
from typing import Any

from albp._errors import InputError
from albp._files import write_text
from albp.plots.tables import Table

FORMAT = 1
Record = dict[str, Any]


def path_of(out: Path, name: str) -> Path:
    return out / "records" / f"{name}.json"


def save(out: Path, record: Record) -> None:
    write_text(path_of(out, record["notebook"]), json.dumps({"format": FORMAT, **record}, indent=1))


def load(out: Path, name: str) -> Record | None:
    """The record, or None if the notebook has not run to its end."""
    path = path_of(out, name)
    return read_versioned(path, FORMAT) if path.is_file() else None


def read_versioned(path: Path, expected: int) -> dict[str, Any]:
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
        found = content["format"]
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged: {error}") from None
    if found != expected:
        raise InputError(f"{path} has format {found}; this albp reads format {expected}")
    return content


def items(record: Record, kind: str) -> list[dict[str, Any]]:
    """The record's tables, figures, claims, flaws or gaps, in the notebook's order."""
    return [item for item in record["items"] if item["kind"] == kind]


def table_of(item: dict[str, Any]) -> Table:
    return Table(item["columns"], item["rows"], item["caption"], **item.get("look", {}))

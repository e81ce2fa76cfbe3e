"""Regression baselines: the quick profile's results, without what the clock decides."""

import json
import math
from pathlib import Path
from typing import Any

from albp._files import write_text
from albp.workbook import record

FORMAT = 1
TOLERANCE = 1e-6  # relative; sums may be ordered differently on another processor
Tables = dict[str, list[list[Any]]]  # by name: the header, then the rows


def path_of(notebook: Path) -> Path:
    return notebook.parent / "baselines" / f"{notebook.stem}.json"


def accept(notebook: Path, out: Path) -> None:
    """Make the notebook's run in `out` its baseline. A line a row keeps the diffs readable."""
    blocks = [
        f" {json.dumps(name)}: [\n" + ",\n".join(f"  {json.dumps(row)}" for row in rows) + "\n ]"
        for name, rows in _tables(notebook, out).items()
    ]
    body = ",\n".join(blocks)
    write_text(path_of(notebook), f'{{"format": {FORMAT}, "tables": {{\n{body}\n}}}}\n')


def differences(notebook: Path, out: Path) -> list[str]:
    """A line for each cell that moved, and for each table that came, went or changed shape."""
    if not path_of(notebook).is_file():
        return [f"{notebook.stem}: no baseline; make one with `albp reproduce --accept`"]
    before: Tables = record.read_versioned(path_of(notebook), FORMAT)["tables"]
    after = _tables(notebook, out)
    moved = [f"{name}: the table is gone" for name in before if name not in after]
    moved += [f"{name}: the table is new" for name in after if name not in before]
    for name in (name for name in before if name in after):
        (columns, *old), (new_columns, *new) = before[name], after[name]
        if columns != new_columns:
            moved.append(f"{name}: the columns {columns} became {new_columns}")
        elif len(old) != len(new):
            moved.append(f"{name}: {len(old)} rows became {len(new)}")
        else:
            moved += [
                f"{name}, row {number} ({was[0]}), {column}: {a} -> {b}"
                for number, (was, now) in enumerate(zip(old, new, strict=True), 1)
                for column, a, b in zip(columns, was, now, strict=True)
                if not _same(a, b)
            ]
    return moved


def _tables(notebook: Path, out: Path) -> Tables:
    made = record.load(out, notebook.stem) or {"items": []}
    tables = {}
    for table in record.items(made, "table"):
        kept = [at for at, column in enumerate(table["columns"]) if column not in table["timing"]]
        rows = [table["columns"], *table["rows"]]
        tables[table["name"]] = [[_rounded(row[at]) for at in kept] for row in rows]
    parts = [
        [f"claim {claim['name']}", measure, part["estimate"]]
        for claim in record.items(made, "claim")
        for measure, part in claim["parts"].items()
        if "seconds" not in measure
    ]
    if parts:
        rows = [["claim", "measure", "estimate"], *parts]
        tables[f"{notebook.stem} claims"] = [list(map(_rounded, row)) for row in rows]
    verdicts = [
        [f"claim {claim['name']}", claim["verdict"], ", ".join(claim["by_reading"])]
        for claim in record.items(made, "claim")
        if claim.get("readings", 1) > 1 and not any("seconds" in part for part in claim["parts"])
    ]
    if verdicts:
        tables[f"{notebook.stem} verdicts"] = [["claim", "verdict", "by reading"], *verdicts]
    if flaws := [[flaw["name"], flaw["confirmed"]] for flaw in record.items(made, "flaw")]:
        tables[f"{notebook.stem} flaws"] = [["flaw", "confirmed"], *flaws]
    return tables


def _rounded(cell: Any) -> Any:
    return float(f"{cell:.9g}") if isinstance(cell, float) else cell


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=TOLERANCE, abs_tol=1e-9)
    return one == other

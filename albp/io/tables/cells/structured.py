"""JSON and DataFrames to sheets."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from albp._errors import InputError
from albp.io import limits
from albp.io.tables.cells import words
from albp.io.tables.cells.grid import Sheet, sheet_of

_MOST_CONTAINERS = 1_100_000
_ARC_KEYS = ("predecessors", "successors")


def parse_json(text: str) -> Any:
    limits.at_most(len(text), limits.TABLE_BYTES, "characters for JSON")
    limits.at_most(text.count("[") + text.count("{"), _MOST_CONTAINERS, "lists and objects")
    text = re.sub(r"(?m)^[ \t]*(//|```).*$", "", text)  # comments, and the fence of a pasted block
    try:
        try:
            return json.loads(text, object_pairs_hook=_without_repeats)
        except json.JSONDecodeError as error:
            lines = [line.strip() for line in text.split("\n", limits.ROWS) if line.strip()]
            if error.msg != "Extra data" or not all(line[0] + line[-1] == "{}" for line in lines):
                raise
            return json.loads("[" + ",\n".join(lines) + "]", object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: this is not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or holds an endless number") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {key!r} stands twice in one object")
        found[key] = value
    return found


def json_sheets(document: Any) -> list[Sheet]:
    """Each list or object becomes a sheet named by its key; single values become settings."""
    if isinstance(document, list):
        return [_sheet("", document)]
    if not isinstance(document, Mapping) or not document:
        raise InputError("the JSON holds no tasks")
    nested = {key: value for key, value in document.items() if isinstance(value, list | Mapping)}
    if len(nested) == 1 and _wraps_a_line(inner := next(iter(nested.values()))):
        return json_sheets({k: v for k, v in document.items() if k not in nested} | dict(inner))
    if not nested or all(_is_task(key, value) for key, value in document.items()):
        return [_sheet("", document)]
    if isinstance(document.get("columns"), list) and _all(document.get("data"), list):
        return [sheet_of("", [document["columns"], *document["data"]])]
    settings = [(key, value) for key, value in document.items() if key not in nested]
    columns = {key: value for key, value in nested.items() if _is_column(key, value)}
    sheets = [_sheet(key, value) for key, value in nested.items() if key not in columns]
    if columns:
        sheets.insert(0, sheet_of("", _by_column(columns)))
    return [*sheets, sheet_of("settings", settings, headed=False)]


def _all(values: Any, kind: Any) -> bool:
    return isinstance(values, list) and all(isinstance(value, kind) for value in values)


def _items(value: Any) -> list[Any]:
    return list(value.values()) if isinstance(value, Mapping) else list(value)


def _wraps_a_line(value: Any) -> bool:
    return isinstance(value, Mapping) and isinstance(value.get("tasks"), list | Mapping)


def _is_task(key: str, value: Any) -> bool:
    return (
        isinstance(value, Mapping)
        and words.fold(key) != "tasks"
        and any(words.role(field) == "time" for field in list(value)[:60])
    )


def _is_column(key: str, value: Any) -> bool:
    """Whether this holds one value for each task, as in {"times": [3, 4]}."""
    items, role = _items(value), words.role(key)
    if not items or role in ("setup", "together", "apart", "worker", "model", "demand"):
        return False
    if role in _ARC_KEYS:
        pairs = isinstance(value, list) and all(isinstance(i, list) and len(i) == 2 for i in items)
        arrows = all(isinstance(item, str) and "->" in item for item in items)
        return not (pairs or arrows or any(isinstance(item, Mapping) for item in items))
    return role is not None and not any(isinstance(item, list | Mapping) for item in items)


def _by_column(columns: dict[str, Any]) -> Iterator[list[Any]]:
    lists = {key: value for key, value in columns.items() if isinstance(value, list)}
    if len({len(value) for value in lists.values()}) > 1:
        sizes = ", ".join(f"{key!r} has {len(value)}" for key, value in lists.items())
        raise InputError(f"the lists differ in length: {sizes}")
    named = next((v for key, v in lists.items() if words.role(key) in ("id", "task")), None)
    if lists:
        count = len(next(iter(lists.values())))
        keys = [str(key) for key in named or range(1, count + 1)]
    else:
        keys = list(dict.fromkeys(key for column in columns.values() for key in column))
    for name in columns.keys() - lists.keys():
        if strangers := columns[name].keys() - set(keys):
            raise InputError(f"{name!r} names the unknown task {min(strangers)!r}")
    # In {"tasks": {"A": 3}} the values are times; in pandas' {"task": {"0": "A"}} they are ids.
    timed = any(words.role(key) in ("time", "cycle", "reading") for key in columns)
    headers = [key if timed or words.role(key) != "task" else "time" for key in columns]
    only_counted = len(lists) == len(columns)
    own_ids = only_counted or any(words.role(header) in ("id", "task") for header in headers)
    yield ([] if own_ids else ["id"]) + headers
    for place, key in enumerate(keys):
        row = [v[place] if isinstance(v, list) else v.get(key) for v in columns.values()]
        yield ([] if own_ids else [key]) + row


def _sheet(name: str, value: Any) -> Sheet:
    if isinstance(value, Mapping):
        if _all(list(value.values()), Mapping):
            key = "name" if words.role(name) in ("worker", "model") else "id"
            return _sheet(name, [{key: task} | dict(fields) for task, fields in value.items()])
        rows = (
            [key, *item] if isinstance(item, list) else [key, item] for key, item in value.items()
        )
        return sheet_of(name, rows, headed=False)
    if value and _all(value, Mapping):
        limits.at_most(len(value), limits.ROWS, "entries")
        limits.rows_of_tasks(len({str(next(iter(record.values()), "")) for record in value}))
        records = [_flat(record) for record in value]
        keys = list(dict.fromkeys(key for record in records for key in record))
        limits.at_most(len(keys), limits.COLUMNS, "different keys")
        limits.at_most(len(keys) * len(records), limits.CELLS, "cells")
        return sheet_of(name, [keys, *([record.get(key) for key in keys] for record in records)])
    rows = (item if isinstance(item, list) else [item] for item in value)
    return sheet_of(name, rows, headed=False)


def _flat(record: Mapping[str, Any]) -> dict[str, Any]:
    """{"time": {"Basic": 3}} becomes {"time Basic": 3}."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, Mapping):
            flat |= {f"{key} {inner}": item for inner, item in value.items()}
        else:
            flat[key] = value
    return flat


def frame_sheet(frame: Any, name: str = "") -> Sheet:
    """A DataFrame, with its index as a column unless that only counts the rows."""
    import pandas as pd

    limits.at_most(len(frame), limits.ROWS, "rows")
    limits.at_most(frame.size, limits.CELLS, "cells")
    labels = [
        " ".join(map(str, label)) if isinstance(label, tuple) else str(label)
        for label in frame.columns
    ]
    headed = not isinstance(frame.columns, pd.RangeIndex) and not any(
        label.startswith("Unnamed: ") for label in labels[1:]
    )
    has_ids = any(words.role(label) in ("id", "task", "serial") for label in labels)
    counts = isinstance(frame.index, pd.RangeIndex) and frame.index.start == 0
    index = frame.index.name is not None or not (counts or has_ids)
    values = frame.astype(object).where(frame.notna(), None)
    header = ["" if label.startswith("Unnamed: ") else label for label in labels]
    rows = (
        []
        if isinstance(frame.columns, pd.RangeIndex)
        else [[frame.index.name or "id"] * index + header]
    )
    return sheet_of(
        name, [*rows, *values.itertuples(index=index, name=None)], headed and bool(rows)
    )

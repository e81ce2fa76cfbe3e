"""Finished runs on disk: one JSON file a run, named by everything that could change its result."""

import json
import platform
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from albp._errors import InputError
from albp._files import WriteError, write_text
from albp._fingerprint import SOURCE_DIGEST

FORMAT = 1


@cache
def versions() -> dict[str, str]:
    """The code that results depend on."""
    libraries = {name: version(name) for name in ("albp", "numpy", "numba", "scipy", "ortools")}
    python = ".".join(platform.python_version_tuple()[:2])
    return {"source": SOURCE_DIGEST[:16], "python": python, **libraries}


class Store:
    """Files are written atomically and never changed, so several studies can share a folder."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot store runs in {self.folder}: {error.strerror}") from None

    def load(self, key: str) -> dict[str, Any] | None:
        """The stored result; None if the run is missing or its file is damaged."""
        path = self.folder / f"{key}.json"
        try:
            record = json.loads(path.read_text(encoding="utf-8"))
            stored_format, result = record["format"], record["result"]
        except (OSError, ValueError, KeyError, TypeError):
            return None
        if stored_format != FORMAT:
            raise InputError(f"{path} has format {stored_format}; this albp reads format {FORMAT}")
        return result

    def save(self, key: str, identity: dict[str, Any], result: dict[str, Any]) -> None:
        record = {"format": FORMAT, **identity, "versions": versions(), "result": result}
        try:
            write_text(self.folder / f"{key}.json", json.dumps(record, default=_describe))
        except WriteError as error:
            raise WriteError(
                f"{error}; the runs stored so far are kept, and will be used"
            ) from None


def _describe(setting: Any) -> str:
    return getattr(setting, "__name__", None) or repr(setting)

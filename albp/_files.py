"""Where the package keeps things, and how it writes them."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

from albp._errors import InputError

PACKAGE = Path(__file__).resolve().parent


class WriteError(InputError, OSError):
    """A file could not be written, as on a full disk. What it held before is still there."""


def shipped(folder: str) -> Path:
    """`notebooks` or `instances`: inside an installed package, or beside it in a checkout."""
    inside = PACKAGE / "_shipped" / folder
    return inside if inside.is_dir() else PACKAGE.parent / folder


def cache_folder() -> Path:
    """The user's folder for what can be made again; `ALBP_CACHE` moves it."""
    return Path(os.environ.get("ALBP_CACHE") or platformdirs.user_cache_dir("albp"))


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` only once it has been written whole."""
    scratch = path.with_name(f".{uuid.uuid4().hex}.part{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(path)
    except OSError as error:
        raise WriteError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text atomically."""
    with replacing(path) as scratch:
        # A file name that the locale could not decode goes back to its bytes.
        scratch.write_text(text, encoding="utf-8", errors="surrogateescape", newline="")

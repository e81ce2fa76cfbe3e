"""Compilation with a disk cache that cannot go stale.

numba's cache watches only the file that holds a kernel, so it misses a change in a kernel or a
constant from another file. Here the cache folder is named after the source of the file and of
all that it imports from the package with `from albp... import`.
"""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from albp._files import PACKAGE, cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_IMPORT = re.compile(r"^from albp((?:\.\w+)*) import (\([^)]*\)|.*)", re.MULTILINE)
_config: Any = numba.config


def kernel(function: Function) -> Function:
    """Compile on first call, without the GIL, and keep the machine code on disk."""
    dispatcher = compile_cached(function)
    if "<" not in function.__qualname__:
        # Pickled by name. numba would send the code, and every worker would compile it again.
        dispatcher.__reduce_ex__ = lambda protocol: function.__qualname__
    return cast(Function, dispatcher)


def compile_cached(function: Callable[..., Any], signature: Any = None) -> Any:
    """As `kernel`; with a signature, compile now and for that signature alone."""
    sources = _digest(Path(function.__code__.co_filename))
    key = f"{sources} {signature} {_config.BOUNDSCHECK}"
    folder = cache_folder() / "kernels" / hashlib.sha256(key.encode()).hexdigest()[:16]
    usual, _config.CACHE_DIR = _config.CACHE_DIR, str(folder)
    try:
        dispatcher: Any = numba.njit(cache=True, nogil=True)(function)
    finally:
        _config.CACHE_DIR = usual
    if signature is not None and not _config.DISABLE_JIT:
        dispatcher.compile(signature)
        dispatcher.disable_compile()
    return dispatcher


@cache
def _digest(file: Path) -> str:
    seen, waiting = {file}, [file]
    while waiting:
        fresh = _imports(waiting.pop()) - seen
        seen |= fresh
        waiting += fresh
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(seen))).hexdigest()


@cache
def _imports(file: Path) -> frozenset[Path]:
    candidates = []
    for module, names in _IMPORT.findall(file.read_text(encoding="utf-8")):
        home = PACKAGE.joinpath(*module.split("."))
        candidates += [home.with_suffix(".py"), home / "__init__.py"]
        candidates += [home / f"{name}.py" for name in re.findall(r"\w+", names)]
    return frozenset(path for path in candidates if path.is_file())

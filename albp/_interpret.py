"""Run kernels as plain Python, rather than wait for the compiler.

That is some 200 times slower and gives the same results. Once it has cost a second, a child
process compiles the kernels into the cache, and each is taken up as soon as it is there.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numpy as np
from numba.extending import is_jitted

from albp._files import PACKAGE

PATIENCE = 1.0  # seconds as plain Python, in one process, before the compiler is started
_CHILD = "import pickle, sys; [k.compile(types) for k, types in pickle.load(sys.stdin.buffer)]"

_packages: list[str] = []


@contextmanager
def impatient(package: str) -> Iterator[None]:
    """Within this block, no kernel of `package` waits for the compiler."""
    _packages.append(package)
    try:
        yield
    finally:
        _packages.remove(package)


def is_impatient(kernel: Any) -> bool:
    return kernel.py_func.__module__.startswith(tuple(_packages))


class _Compiler:
    """Has kernels compiled by one child at a time. A child may outlive us, and then ends alone."""

    def __init__(self) -> None:
        self.seconds = 0.0  # spent as plain Python
        self.wanted: dict[Path, tuple[Any, Any]] = {}
        self.ordered: set[Path] = set()
        self.child: subprocess.Popen[bytes] | None = None
        self.lock = threading.Lock()

    def is_pending(self, kernel: Any, signature: Any, path: Path) -> bool:
        """Whether the machine code is yet to come. If a child failed at it, it never will."""
        with self.lock:
            busy = self.child is not None and self.child.poll() is None
            if path.exists() or (path in self.ordered and not busy):
                return False
            if path not in self.ordered:
                self.wanted[path] = kernel, signature
            if self.seconds > PATIENCE and not busy:
                with suppress(OSError):
                    self._start(path.parent)
                self.ordered.update(self.wanted)
                self.wanted.clear()
            return True

    def _start(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder) as jobs:
            pickle.dump(list(self.wanted.values()), jobs)
            jobs.seek(0)
            self.child = subprocess.Popen(
                [sys.executable, "-c", _CHILD],
                cwd=PACKAGE.parent,  # so that it imports this very package
                env=os.environ | {"ALBP_CACHE": str(folder.parent.resolve())},
                stdin=jobs,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
        if not self.ordered:
            print("albp: the search is slower until the solver is compiled, once", file=sys.stderr)


_compiler = _Compiler()


def stand_in(kernel: Any, signature: Any, path: Path) -> Callable[..., Any] | None:
    """What to call in place of a kernel whose machine code is not yet at `path`, else None."""
    if not _compiler.is_pending(kernel, signature, path):
        return None

    def call(*arguments: Any) -> Any:
        began = time.perf_counter()
        with np.errstate(over="ignore"):  # hashes wrap around, as they do in machine code
            returned = as_python(kernel)(*arguments)
        _compiler.seconds += time.perf_counter() - began
        return _unwrapped(returned)

    return call


@cache
def as_python(kernel: Any) -> Callable[..., Any]:
    """The kernel's function, with the kernels that it calls replaced likewise."""
    function = kernel.py_func
    scope = {
        name: as_python(value) if is_jitted(value) and name in function.__code__.co_names else value
        for name, value in function.__globals__.items()
    }
    return FunctionType(function.__code__, scope, None, function.__defaults__, function.__closure__)


def _unwrapped(value: Any) -> Any:
    """With Python's numbers for NumPy's, as machine code returns them."""
    if type(value) is tuple:
        return tuple(map(_unwrapped, value))
    return value.item() if isinstance(value, np.generic) else value

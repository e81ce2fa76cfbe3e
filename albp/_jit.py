"""Compile kernels with numba, and keep their machine code in a cache that cannot go stale.

numba's own cache misses a change in another file, trusts damaged files, and raises when it cannot
write. Here a file is named after all the code and constants that went into it, and has a checksum.

This leans on private names of numba. Each only saves time: should numba drop one, the kernels are
compiled more often or run slower, and `tests/test_jit.py` says so.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import types
from numba.extending import is_jitted

from albp._files import cache_folder, replacing
from albp._fingerprint import fingerprint, global_names, is_library
from albp._interpret import is_impatient, stand_in

Function = TypeVar("Function", bound=Callable[..., Any])

# numba compiles a function once more for an argument that starts as the literal 0; not for this.
ZERO = cast(int, np.int64(0))
ONE = cast(int, np.int64(1))  # shifted into the sign bit, it wraps around in Python too

_FORMAT = 1  # of a file in the cache
_LEAN = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_numba: Any = numba


def kernel(function: Function) -> Function:
    """Compile on first call, without the GIL, and keep the machine code on disk."""
    dispatcher = compile_cached(function)
    if "<" not in function.__qualname__:
        # Pickled by name. numba would send the code, and every worker would compile it again.
        dispatcher.__reduce_ex__ = lambda protocol: function.__qualname__
        with suppress(AttributeError):
            _spare_the_impatient(dispatcher)
    return cast(Function, dispatcher)


def _spare_the_impatient(dispatcher: Any) -> None:
    """Where numba asks for machine code that it lacks, offer `albp._interpret`'s stand-in."""
    compile_now, path = dispatcher._compile_for_args, cache(dispatcher._cache.path)

    def code_for(*arguments: Any, **keywords: Any) -> Any:
        if is_impatient(dispatcher):
            signature = tuple(map(numba.typeof, arguments))
            if function := stand_in(dispatcher, signature, path(signature)):
                return function
        return compile_now(*arguments, **keywords)

    dispatcher._compile_for_args = code_for


def inlined(function: Function) -> Function:
    """Compile a part of a kernel into its callers. It must not allocate, nor be called by Python.

    It counts no references: counting those of a tuple of arrays costs more than most parts do.
    """
    known: list[str] = []
    with suppress(AttributeError):
        known = dir(_numba.core.cpu.CPUTargetOptions)
    options: Any = {name: value for name, value in _LEAN.items() if name in known}
    return cast(Function, numba.njit(**options)(function))


def compile_cached(function: Callable[..., Any], signature: Any = None) -> Any:
    """As `kernel`; with a signature, compile now and for that signature alone."""
    dispatcher: Any = numba.njit(nogil=True)(function)
    if is_jitted(dispatcher):  # not so under NUMBA_DISABLE_JIT
        cast(Any, dispatcher)._cache = _DiskCache(dispatcher)
        if signature is not None:
            dispatcher.compile(signature)
            dispatcher.disable_compile()
    return dispatcher


class _DiskCache:
    """A file for each signature of a kernel. Whatever goes wrong with one, the kernel compiles."""

    cache_path = None  # for numba's statistics

    def __init__(self, dispatcher: Any) -> None:
        self.dispatcher = dispatcher

    def path(self, signature: Any) -> Path:
        processor = self.dispatcher.targetctx.codegen().magic_tuple()
        setting = _FORMAT, sys.version, numba.__version__, processor, _numba.config.BOUNDSCHECK
        key = fingerprint([setting, *_ingredients((self.dispatcher, signature), [])])
        return cache_folder() / "kernels" / f"{self.dispatcher.__name__.strip('<>')}-{key[:24]}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            stored = self.path(signature).read_bytes()
            if stored[:32] == hashlib.sha256(stored[32:]).digest():
                compiled_for, parts = pickle.loads(stored[32:])
                if compiled_for == signature:  # a notebook's classes are new in every process
                    context.refresh()
                    return _numba.core.compiler.CompileResult._rebuild(context, *parts)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            if compiled.library.has_dynamic_globals:  # addresses that hold in this process alone
                return
            stored = _numba.core.serialize.dumps((signature, compiled._reduce()))
            try:
                with replacing(self.path(signature)) as scratch:
                    scratch.write_bytes(hashlib.sha256(stored).digest() + stored)
            except OSError:
                _say_once(
                    f"albp: cannot write to {cache_folder()}, so every run compiles anew; "
                    "set ALBP_CACHE to a folder that can be written"
                )

    def flush(self) -> None:
        """numba calls this to recompile. Changed code has another file anyway."""


@cache
def _say_once(message: str) -> None:
    print(message, file=sys.stderr)


def _ingredients(value: Any, seen: list[FunctionType]) -> Iterator[Any]:
    """All that decides the machine code for a kernel, a constant or a type."""
    parts: Any = ()
    if is_jitted(value):
        yield sorted(value.targetoptions.items())
        parts = [value.py_func]
    elif isinstance(value, FunctionType | type):
        yield value.__module__, value.__qualname__, getattr(value, "_field_defaults", None)
        yield getattr(value, "_fields", None)
        if isinstance(value, FunctionType) and _is_ours(value.__module__) and value not in seen:
            seen.append(value)
            yield value.__code__
            parts = _referred_to(value)
    elif isinstance(value, types.Dispatcher):
        parts = [value.dispatcher]
    elif isinstance(value, types.FunctionType):
        parts = [value.signature.return_type, value.signature.args]
    elif isinstance(value, types.BaseTuple):
        parts = [getattr(value, "instance_class", None), tuple(cast(Any, value).types)]
    elif isinstance(value, tuple):
        yield len(value), getattr(value, "_fields", None)
        parts = value
    else:
        yield str(value) if isinstance(value, types.Type) else value
    for part in parts:
        yield from _ingredients(part, seen)


def _referred_to(function: FunctionType) -> list[Any]:
    """Its defaults, its closure, the globals that it names, and those names in our modules."""
    names = global_names(function.__code__)
    found = [function.__defaults__, *(cell.cell_contents for cell in function.__closure__ or ())]
    scopes = [function.__globals__]
    for scope in scopes:
        for value in (scope[name] for name in names if name in scope):
            found.append(value)
            ours = isinstance(value, ModuleType) and _is_ours(value.__name__)
            if ours and not any(vars(value) is other for other in scopes):
                scopes.append(vars(value))
    return found


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] == "albp" or not is_library(module)

"""A hash of a value that changes whenever the value, or the code that it holds, does."""

import dataclasses
import functools
import hashlib
import sys
import sysconfig
import types
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from albp._files import PACKAGE

_LIBRARIES = [Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib")]


def fingerprint(value: Any) -> str:
    """The same in every process. A user's function counts with all that it refers to."""
    digest = hashlib.sha256()
    for part in _parts(value, ()):
        data = part if isinstance(part, bytes) else part.encode()
        digest.update(len(data).to_bytes(8) + data)
    return digest.hexdigest()


@functools.cache
def is_library(module: str | None) -> bool:
    """Whether a module is this package or an installed one, rather than the user's own code."""
    top = (module or "__main__").partition(".")[0]
    if top == "albp" or top in sys.stdlib_module_names:
        return True
    file = None if top == "__main__" else getattr(sys.modules.get(top), "__file__", None)
    return file is not None and any(Path(file).resolve().is_relative_to(p) for p in _LIBRARIES)


def global_names(code: types.CodeType) -> list[str]:
    """The global and attribute names that a function, or one nested in it, mentions."""
    nested = (global_names(c) for c in code.co_consts if isinstance(c, types.CodeType))
    return sorted(set(code.co_names).union(*nested))


def _parts(value: Any, above: tuple[int, ...]) -> Iterator[str | bytes]:
    if id(value) in above:  # recursion
        yield f"cycle {above.index(id(value))}"
        return
    yield type(value).__qualname__
    if isinstance(value, bytes):
        yield value
    elif value is None or isinstance(value, str | int | float | complex | range | np.generic):
        yield repr(value)
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield f"{value.dtype} {value.shape}"
        yield value.tobytes()
    else:
        contents = _contents(value)
        yield str(len(contents))
        for item in contents:
            yield from _parts(item, (*above, id(value)))


def _contents(value: Any) -> list[Any]:
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, set | frozenset):
        return sorted(map(fingerprint, value))
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, types.CodeType):
        return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
    if isinstance(value, types.ModuleType):
        return [value.__name__, str(getattr(value, "__version__", ""))]
    if isinstance(value, types.FunctionType):
        return _function(value)
    if isinstance(value, type):
        return _class(value)
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, types.MethodType):
        return [value.__self__, value.__func__]
    if hasattr(value, "py_func"):  # a jitted function
        return [value.py_func, getattr(value, "targetoptions", None)]
    if hasattr(value, "__wrapped__"):  # a static method, or a memoised function
        return [value.__wrapped__]
    if isinstance(value, Path):
        return [str(value), value.read_bytes() if value.is_file() else None]
    if dataclasses.is_dataclass(value):
        return [type(value), *(getattr(value, field.name) for field in dataclasses.fields(value))]
    if not is_library(type(value).__module__) and hasattr(value, "__dict__"):
        return [type(value), vars(value)]
    import joblib

    return [joblib.hash(value)]


def _function(function: types.FunctionType) -> list[Any]:
    closure = [cell.cell_contents for cell in function.__closure__ or ()]
    if is_library(function.__module__):
        return [sys.modules.get(function.__module__.partition(".")[0]), function.__code__, closure]
    names = global_names(function.__code__)
    used = {name: function.__globals__[name] for name in names if name in function.__globals__}
    for module in [*used.values(), *closure]:
        if isinstance(module, types.ModuleType) and not is_library(module.__name__):
            used |= {f"{module.__name__}.{n}": vars(module)[n] for n in names if n in vars(module)}
    return [function.__code__, function.__defaults__, function.__kwdefaults__, closure, used]


def _class(kind: type) -> list[Any]:
    if is_library(kind.__module__):
        return [kind.__module__, kind.__qualname__]
    members = {
        name: member
        for name, member in vars(kind).items()
        if isinstance(member, types.FunctionType) or not name.startswith(("__", "_abc"))
    }
    return [kind.__bases__, members]


def source_digest(folder: Path) -> str:
    """The same on every system, whatever its line ends and however it sorts paths."""
    paths = sorted(folder.rglob("*.py"), key=lambda path: path.relative_to(folder).parts)
    return fingerprint([path.read_bytes().replace(b"\r\n", b"\n") for path in paths])


# Taken at import, so that it describes the code in memory even if the files are edited later.
SOURCE_DIGEST = source_digest(PACKAGE)

"""An operator's source, in a form that runs in an empty cell."""

import ast
import inspect
import re
import sys
import textwrap
from collections.abc import Callable
from types import FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.extending import is_jitted

from albp._errors import InputError
from albp._fingerprint import global_names, is_library


def source(operator: Callable[..., Any]) -> str:
    """Text that defines the operator under its own name, from public names alone.

    It holds the imports, the constants, and each helper that albp does not export.
    """
    cell = _Cell()
    function = getattr(operator, "py_func", operator)
    if not isinstance(function, FunctionType) or not function.__name__.isidentifier():
        raise InputError(f"source takes a function that has a name, not {operator!r}")
    cell.names[function.__name__] = operator
    cell.define(operator, function.__name__)
    imports = sorted(cell.imports, key=lambda line: ("albp" in line, line[0] == "f", line))
    head = "\n\n".join(filter(None, ["\n".join(imports), "\n".join(cell.constants)]))
    return "\n\n\n".join(filter(None, [head, *cell.functions])) + "\n"


class _Cell:
    def __init__(self) -> None:
        self.imports: set[str] = set()
        self.constants: list[str] = []
        self.functions: list[str] = []
        self.names: dict[str, Any] = {}

    def define(self, operator: Any, name: str) -> None:
        function = getattr(operator, "py_func", operator)
        try:
            lines = textwrap.dedent(inspect.getsource(function)).splitlines()
        except OSError:
            raise InputError(f"Python has not kept the source of {name}") from None
        node: Any = ast.parse("\n".join(lines)).body[0]
        for argument in ast.walk(node.args):
            if isinstance(argument, ast.arg):
                argument.annotation = None
        first = node.body[0].lineno - 1
        while lines[first - 1].lstrip().startswith("#"):
            first -= 1
        text = "\n".join([f"def {name}({ast.unparse(node.args)}):", *lines[first:]])
        cells = (cell.cell_contents for cell in function.__closure__ or ())
        closure = dict(zip(function.__code__.co_freevars, cells, strict=True))
        words = {n.id for n in ast.walk(ast.parse(text)) if isinstance(n, ast.Name)}
        local = {*function.__code__.co_varnames, *function.__code__.co_cellvars}
        scope = function.__globals__ | closure
        defaults = {n.id for n in ast.walk(node.args) if isinstance(n, ast.Name)}
        outer = {*global_names(function.__code__), *closure, *defaults} & words & scope.keys()
        for word in sorted(outer):
            new = self.provide(scope[word], word, (words | local) - {word})
            text = re.sub(rf"(?<![\w.]){word}\b", new, text)
        if is_jitted(operator):
            self.imports.add("import numba")
            text = f"@numba.njit\n{text}"
        self.functions.append(text)

    def provide(self, value: Any, word: str, taken: set[str]) -> str:
        """Make a value known to the cell, and give the name that it has there."""
        name = word.lstrip("_")
        while name in taken or self.names.get(name, value) is not value:
            name += "_2"
        if name in self.names:
            return name
        self.names[name] = value
        own = getattr(value, "__name__", name)
        alias = "" if own == name else f" as {name}"
        if isinstance(value, ModuleType):
            self.imports.add(f"import {own}{alias}")
        elif not callable(value):
            self.constants.append(f"{name} = {self.literal(value)}")
        elif home := _home(value):
            self.imports.add(f"from {home} import {own}{alias}")
        elif isinstance(getattr(value, "py_func", value), FunctionType):
            self.define(value, name)
        else:
            self.imports.add(f"from {value.__module__} import {own}{alias}")
        return name

    def literal(self, value: Any) -> str:
        if isinstance(value, np.ndarray | np.generic) or value in (np.inf, -np.inf):
            self.imports.add("import numpy as np")
            array = np.asarray(value)
            numbers = repr(array.tolist()).replace("inf", "np.inf").replace("nan", "np.nan")
            kind = f"np.{array.dtype.name}"
            return f"np.array({numbers}, {kind})" if array.ndim else f"{kind}({numbers})"
        try:
            ast.literal_eval(repr(value))
        except (ValueError, SyntaxError):
            raise InputError(f"the operator uses {value!r}, which no text can define") from None
        return repr(value)


def _home(value: Any) -> str:
    """The shortest public module that exports a function or class; empty if there is none."""
    parts = getattr(value, "__module__", "").split(".")
    for length in range(1, len(parts) + 1):
        name = ".".join(parts[:length])
        module, own = sys.modules.get(name), getattr(value, "__name__", "")
        listed = own in getattr(module, "__all__", ()) or (parts[0] != "albp" and is_library(name))
        if listed and getattr(module, own, None) is value:
            return name
    return ""

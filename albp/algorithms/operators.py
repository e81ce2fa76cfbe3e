"""Hand operators to a compiled driver, and report those that misbehave.

A driver is a plain function whose first arguments are operators. `link` compiles it once for
their signatures, so a new operator needs no new driver. If an operator is not jitted, the same
driver runs uncompiled; so only the driver itself may call operators, never a kernel under it.
"""

import inspect
from collections.abc import Sequence
from functools import cache, partial
from types import FunctionType
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types
from numba.core.errors import NumbaError
from numba.extending import is_jitted

from albp._errors import InputError
from albp._fingerprint import fingerprint, global_names, is_library
from albp._jit import compile_cached
from albp.algorithms.problem import Function, Genome, Problem

RNG = numba.typeof(np.random.default_rng(0))
FLOATS = types.float64[::1]
INDICES = types.int64[::1]

_prepared: dict[tuple[Any, Any], Function] = {}
_compile_driver = cache(compile_cached)


class OperatorError(InputError):
    """An operator could not be compiled, raised an error, or made an invalid genome."""


class Operator(NamedTuple):
    """A function made ready for a driver."""

    title: str
    function: Function
    signature: Any


def genome_type(problem: Problem) -> Any:
    return numba.from_dtype(np.dtype(problem.dtype))[::1]


def prepare(function: Any, role: str, signature: Any, adapt: Function | None = None) -> Operator:
    """Compile an operator if it is jitted. `adapt` wraps one that may return something else."""
    if not callable(function):
        raise OperatorError(f"the {role} must be a function, not {function!r}")
    title = f"the {role} {getattr(function, '__name__', repr(function))!r}"
    try:
        inspect.signature(getattr(function, "py_func", function)).bind(*signature.args)
    except TypeError as error:
        raise OperatorError(f"{title} must take {len(signature.args)} arguments: {error}") from None
    if not is_jitted(function):
        return Operator(title, adapt(function) if adapt else function, signature)
    built_in = is_library(function.__module__)
    key = (function if built_in else fingerprint(function), signature)
    if key not in _prepared:
        try:
            _prepared[key] = _compile(
                function if built_in else _guarded(function), signature, adapt
            )
        except NumbaError as error:
            raise OperatorError(f"{title} does not compile:\n{error}") from None
    return Operator(title, _prepared[key], signature)


def editing(function: Any, role: str, problem: Problem, genomes: int = 1) -> Operator:
    """An operator that changes one genome, or two, in place. It may return new ones instead."""
    signature = types.none(*[genome_type(problem)] * genomes, numba.typeof(problem.data), RNG)
    return prepare(function, role, signature, _keep_child if genomes == 1 else _keep_children)


def judges(problem: Problem) -> list[Operator]:
    """The problem's `valid` and `evaluate`."""
    arguments = genome_type(problem), numba.typeof(problem.data)
    return [
        prepare(problem.valid, "validity test", types.boolean(*arguments)),
        prepare(problem.evaluate, "evaluation", types.none(*arguments, FLOATS)),
    ]


def link(driver: Function, operators: Sequence[Operator], *examples: Any) -> Function:
    """The driver with its operators bound. `examples` show the types of its other arguments."""
    functions = [operator.function for operator in operators]
    if all(map(is_jitted, functions)):
        slots = [types.FunctionType(operator.signature) for operator in operators]
        driver = _compile_driver(driver, (*slots, *map(numba.typeof, examples)))
    return partial(driver, *functions)


def raised(operator: Operator, error: Exception) -> OperatorError:
    return OperatorError(f"{operator.title} raised {type(error).__name__}: {error}")


def broke(
    operator: Operator, problem: Problem, child: Genome, parent: Genome | None = None
) -> OperatorError:
    """Name the operator and the fault, and show the few genes that matter."""
    message = f"{operator.title} made an invalid genome: {problem.explain(child)}."
    if parent is None:
        return OperatorError(f"{message}\n  It begins {child[:12].tolist()}")
    changed = np.flatnonzero(child != parent)
    rows = {"place": changed[:10], "before": parent[changed[:10]], "after": child[changed[:10]]}
    table = [f"  {name:<7}" + "".join(f"{x:>8.4g}" for x in row) for name, row in rows.items()]
    heading = f"{message} It changed {len(changed)} of {len(child)} genes:"
    return OperatorError("\n".join([heading, *table]))


def _compile(function: Any, signature: Any, adapt: Function | None) -> Function:
    function.compile(signature.args)
    if function.overloads[signature.args].signature.return_type == signature.return_type:
        return function
    # With the whole signature given, numba casts the result: an int to a float, say.
    return numba.njit(signature, boundscheck=True)(adapt(function) if adapt else function.py_func)


def _guarded(jitted: Any, within: tuple[Any, ...] = ()) -> Any:
    """A fresh copy of a user's jitted function, and of those it calls, with bounds checking.

    A wild index then raises an error instead of crashing the process. The copy also sees today's
    values of its global variables, which numba would have frozen at the first call.
    """
    source = jitted.py_func
    scope = dict(source.__globals__)
    copy = FunctionType(source.__code__, scope, None, source.__defaults__, source.__closure__)
    guarded = numba.jit(**jitted.targetoptions | {"nopython": True, "boundscheck": True})(copy)
    for name in global_names(source.__code__):
        callee: Any = scope.get(name)
        if callee is jitted:
            scope[name] = guarded
        elif is_jitted(callee) and not is_library(callee.__module__) and callee not in within:
            scope[name] = _guarded(callee, (*within, jitted))
    return guarded


def _keep_child(operator: Function) -> Function:
    def edit(genome: Genome, data: Any, rng: np.random.Generator) -> None:
        child = operator(genome, data, rng)
        if child is not None:
            if len(child) != len(genome):
                raise ValueError("it returned a genome that has lost or gained genes")
            for place, gene in enumerate(list(child)):
                genome[place] = gene

    return edit


def _keep_children(operator: Function) -> Function:
    def edit(first: Genome, second: Genome, data: Any, rng: np.random.Generator) -> None:
        children = operator(first, second, data, rng)
        if children is not None:
            daughter, son = list(children[0]), list(children[1])
            if len(daughter) != len(first) or len(son) != len(second):
                raise ValueError("it returned a genome that has lost or gained genes")
            for place in range(len(first)):
                first[place], second[place] = daughter[place], son[place]

    return edit

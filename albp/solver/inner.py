"""`@inner`: for the parts of a kernel."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def inner(function: Function) -> Function:
    """Compile a function that allocates nothing and that only kernels call; they cache it.

    It counts no references. Counting those of a tuple of arrays costs far more than a move does.
    """
    options: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(_nrt=False, forceinline=True, **options)(function))

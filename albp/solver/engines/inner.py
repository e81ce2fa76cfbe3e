"""`@inner`: for the parts of a kernel."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# numba compiles a function once more for an argument that starts as the literal 0; not for this.
ZERO = cast(int, np.int64(0))


def inner(function: Function) -> Function:
    """Compile a function that allocates nothing and that only kernels call; they cache it.

    It counts no references. Counting those of a tuple of arrays costs far more than a move does.
    """
    options: Any = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(forceinline=True, **options)(function))

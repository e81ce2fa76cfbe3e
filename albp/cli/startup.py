"""A quicker start and end for `albp solve`: on a small file, imports take most of the time."""

import atexit
import gc
import sys
from contextlib import suppress
from importlib import import_module

BLAS = "scipy.linalg.cython_blas"


def lighten() -> None:
    # Loading makes many objects and no garbage, so the collector can wait.
    gc.set_threshold(200_000)
    # At exit, the collector would go through all of numba's objects several times.
    atexit.register(gc.freeze)
    # numba loads SciPy just to see if `np.convolve` can use BLAS. No kernel of the solver calls it.
    if BLAS not in sys.modules:
        sys.modules[BLAS] = None  # type: ignore[assignment]
        try:
            with suppress(ImportError):
                import_module("numba.np.arraymath")
        finally:
            del sys.modules[BLAS]

"""A small line does not wait for the compiler: its kernels run as Python until they are cached.

So kernels under `albp.solver` must mean the same in Python. Shift `ONE`, never the literal 1, up
to the sign bit; and make a comparison an `int` before adding another to it.
"""

from contextlib import AbstractContextManager, nullcontext

from albp._interpret import impatient
from albp.core.line import Line
from albp.solver.base.budget import SLICE
from albp.solver.base.problem import Problem

SMALL = 50  # tasks


def without_waiting(line: Line, wanted: bool = True) -> AbstractContextManager[None]:
    """The block in which to solve a line. A run that is to be measured does not want it."""
    return impatient("albp.solver") if wanted and len(line) <= SMALL else nullcontext()


def slice_of(problem: Problem) -> int:
    """The steps after which a kernel returns. They must not depend on whether it is compiled."""
    return SLICE // 10 if problem.size <= SMALL else SLICE

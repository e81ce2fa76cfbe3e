"""The heuristic's replaceable rules. Either kind may be jitted or plain Python.

A priority rule `(task, data)` gives a number, and the highest goes first. An operator rule
`(left, task, data)` picks one of the operators who are `left`, the most skilled of whom comes
first there, for an empty side that `task` is about to open. `data` is a `waiting.Data`.
"""

from albp._jit import kernel
from albp.papers.waiting import Data, Integers


def most_successors(task: int, data: Data) -> float:
    """The paper's priority: the number of immediate successors."""
    return data.successor_count[task]


def most_followers(task: int, data: Data) -> float:
    """The number of all successors, direct or not."""
    return data.precedes[task].sum()


def longest_time(task: int, data: Data) -> float:
    """The task's own time."""
    return data.standard[task]


def positional_weight(task: int, data: Data) -> float:
    """The task's time and that of all its successors (Helgeson and Birnie 1961)."""
    return data.standard[task] + data.standard[data.precedes[task]].sum()


@kernel
def most_skilled(left: Integers, task: int, data: Data) -> int:
    """The paper's rule 1."""
    return left[0]


@kernel
def least_skilled(left: Integers, task: int, data: Data) -> int:
    """The paper's rule 2."""
    return left[-1]

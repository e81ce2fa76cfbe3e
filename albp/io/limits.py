"""How much input is read. Anything larger is refused before it can fill the memory."""

from albp._errors import InputError

TASKS = 50_000
TASKS_WITH_SETUPS = 2_000
ARCS = 1_000_000
COLUMNS = 2_100  # room for a matrix of the most tasks with setups
CELLS = 5_000_000
FILE_BYTES = 128 * 2**20
UNPACKED_BYTES = 256 * 2**20


def at_most(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"too many {what}: {count:,}, and the limit is {limit:,}")

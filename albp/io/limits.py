"""How much input is read. Anything larger is refused before it can fill the memory."""

from albp._errors import InputError

TASKS = 25_000
TASKS_WITH_SETUPS = 2_000
ARCS = 500_000
ROWS = 500_000  # of a text table: arcs and setups can take a row each
SHEET_ROWS = 100_000
COLUMNS = 2_100  # room for a matrix of the most tasks with setups
TEXTS = 150_000  # the different ones in a workbook
CELLS = 10_000_000
FILE_BYTES = 128 * 2**20  # room for an .alb file with all its setups
TABLE_BYTES = 32 * 2**20
UNPACKED_BYTES = 256 * 2**20


def rows_of_tasks(count: int) -> None:
    """`count` rows start differently: but for the header, each is taken for a task."""
    if count > TASKS + 1:
        raise InputError(f"too many tasks: the limit is {TASKS:,}, with titles and totals counted")


def at_most(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"too many {what}: {count:,}, and the limit is {limit:,}")

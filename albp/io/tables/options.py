"""What a user can say to settle an ambiguous table."""

from collections.abc import Sequence
from dataclasses import dataclass

from albp._errors import InputError

MEANINGS = ("models", "workers", "readings")


@dataclass(frozen=True)
class Options:
    """The keywords of `read`, which describes them."""

    sheet: str | None = None
    id_column: str | None = None
    time_column: str | Sequence[str] | None = None
    predecessor_column: str | None = None
    successor_column: str | None = None
    times: str | None = None
    unit: str | None = None
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.times not in (None, *MEANINGS):
            raise InputError(f"--times is one of {', '.join(MEANINGS)}, not {self.times!r}")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal is '.' or ',', not {self.decimal!r}")

    @property
    def time_columns(self) -> list[str]:
        if isinstance(self.time_column, str | int):
            return [str(self.time_column)]
        return [str(column) for column in self.time_column or ()]

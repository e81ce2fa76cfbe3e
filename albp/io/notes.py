"""What a reader has to tell the user besides the line itself."""

from dataclasses import dataclass, field
from typing import NamedTuple


class InputWarning(UserWarning):
    """The input was read, but something in it deserves a look."""


class Preview(NamedTuple):
    """A table's first rows, and the roles that its columns had been given when reading ended."""

    headers: list[str]
    rows: list[list[str]]
    roles: dict[int, str]


@dataclass
class Notes:
    """`inferred` says how the input was understood; `warnings` say what was guessed or left out."""

    inferred: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    preview: Preview | None = None

    def add(self, other: "Notes") -> None:
        self.inferred += other.inferred
        self.warnings += other.warnings

    def say(self, message: str) -> None:
        if message not in self.inferred:
            self.inferred.append(message)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

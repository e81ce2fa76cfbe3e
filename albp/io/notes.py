"""What a reader has to tell the user besides the line itself."""

from dataclasses import dataclass, field


class InputWarning(UserWarning):
    """The input was read, but something in it deserves a look."""


@dataclass
class Notes:
    """`inferred` says how the input was understood; `warnings` say what was guessed or left out."""

    inferred: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def say(self, message: str) -> None:
        if message not in self.inferred:
            self.inferred.append(message)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

"""What a user can say to settle an ambiguous table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from albp._errors import InputError

MEANINGS = ("models", "workers", "readings", "sum")
# The roles that a user can give a column.
ROLES = (
    *("id", "description", "time", "predecessors", "successors"),
    *("side", "station", "pinned", "together", "apart"),
    *("deviation", "variance", "amount", "unused"),
)


@dataclass(frozen=True)
class Options:
    """The keywords of `read`, which describes them. `terms` are for `plant.restricted`."""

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
    keep_order: bool = False
    columns: Mapping[str | int, str] | None = None
    terms: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.times not in (None, *MEANINGS):
            raise InputError(f"--times is one of {', '.join(MEANINGS)}, not {self.times!r}")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal is '.' or ',', not {self.decimal!r}")
        for role in set((self.columns or {}).values()) - set(ROLES):
            raise InputError(f"--column: a role is one of {', '.join(ROLES)}, not {role!r}")

    @property
    def roles(self) -> list[tuple[str | int, str, str]]:
        """Each column that the user named, with its role and the option that says so."""
        times = self.time_column
        named: dict[str, Sequence[str | None]] = {
            "id": [self.id_column],
            "time": [times] if isinstance(times, str | int) else list(times or ()),
            "predecessors": [self.predecessor_column],
            "successors": [self.successor_column],
        }
        return [
            (name, role, f"--{role.removesuffix('s')}-column")
            for role, names in named.items()
            for name in names
            if name is not None
        ] + [(name, role, "--column") for name, role in (self.columns or {}).items()]

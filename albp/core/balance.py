"""`Balance`: an assignment of a line's tasks to stations and workers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from albp._display import AS_HTML
from albp.core.line import Line
from albp.core.precision import DECIMALS, number
from albp.core.rules.rule import positions_of
from albp.core.station import Station
from albp.core.timeline import Slot, timeline

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Balance:
    """Stations for a line, one entry a worker. Entries without tasks are dropped.

    The figures are in the user's unit, and mean something only if `check` finds no fault.
    With several models, each station's figures are those of the model that is worst there.
    """

    line: Line
    stations: Sequence[Station]

    def __post_init__(self) -> None:
        used = (station for station in self.stations if station.all_tasks)
        ordered = sorted(used, key=lambda station: (station.position, station.side or ""))
        object.__setattr__(self, "stations", tuple(ordered))

    @cached_property
    def timelines(self) -> list[list[list[Slot]]]:
        """Slots in ticks, by model and station."""
        models = range(self.line.durations.shape[1])
        return [timeline(self.line, self.stations, model) for model in models]

    @property
    def positions(self) -> int:
        """The length of the line: stations, or mated stations if it is two-sided."""
        return max((station.position for station in self.stations), default=0)

    @property
    def loads(self) -> tuple[float, ...]:
        """Each worker's task times and setups, without waiting."""
        return tuple(
            max(sum(slot.finish - slot.start + slot.setup for slot in slots) for slots in models)
            / self.line.scale
            for models in zip(*self.timelines, strict=True)
        )

    @property
    def setups(self) -> tuple[float, ...]:
        """Each worker's setup time."""
        return tuple(sum(s.setup for s in slots) / self.line.scale for slots in self.timelines[0])

    @property
    def finishes(self) -> tuple[float, ...]:
        """When each worker is ready for the next product: the load and any waiting."""
        return tuple(
            max((slot.finish + slot.setup for slots in models for slot in slots), default=0)
            / self.line.scale
            for models in zip(*self.timelines, strict=True)
        )

    @property
    def cycle_time(self) -> float:
        """The shortest cycle time at which this balance runs."""
        return max(self.finishes, default=0.0)

    @property
    def total_setup(self) -> float:
        return round(sum(self.setups), DECIMALS)

    @property
    def cost(self) -> float:
        """The wages of the workers in use."""
        used = {station.worker for station in self.stations}
        return round(sum(w.cost for w in self.line.workers if w.name in used), DECIMALS)

    @property
    def efficiency(self) -> float:
        """Task time over (workers x cycle time). Setups and waiting count as loss."""
        available = len(self.stations) * self.cycle_time
        return (sum(self.loads) - self.total_setup) / available if available else 1.0

    @property
    def smoothness(self) -> float:
        """The root of the summed squares of each load's shortfall from the largest."""
        loads = self.loads
        largest = max(loads, default=0.0)
        return math.sqrt(sum((largest - load) ** 2 for load in loads))

    @property
    def moves(self) -> int:
        """How many tasks have left their position in `line.current`."""
        today = self.line.current
        return sum(today.get(task, at) != at for task, at in positions_of(self).items())

    @property
    def bottleneck(self) -> Station:
        """The first station that sets the cycle time."""
        return self.stations[self.finishes.index(self.cycle_time)]

    def to_dict(self) -> dict[str, Any]:
        """The balance's part of a stored plan."""
        return {
            "layout": self.line.layout,
            "cycle_time": self.cycle_time,
            "stations": [
                {
                    "position": station.position,
                    "side": station.side,
                    "worker": station.worker,
                    "tasks": list(station.tasks),
                    "exit_tasks": list(station.exit_tasks),
                    "load": load,
                }
                for station, load in zip(self.stations, self.loads, strict=True)
            ],
        }

    def to_frame(self) -> pd.DataFrame:
        """A row a worker, without the columns that this line has no use for."""
        import pandas as pd

        frame = pd.DataFrame(self.to_dict()["stations"])
        for column in ("tasks", "exit_tasks"):
            frame[column] = frame[column].map(", ".join)
        frame.insert(len(frame.columns) - 1, "setup", self.setups)
        frame["idle"] = (self.cycle_time - frame["load"]).round(DECIMALS)
        wanted = {
            "side": self.line.layout == "two-sided",
            "worker": bool(self.line.workers),
            "exit_tasks": self.line.layout == "u",
            "setup": self.line.has_setups,
        }
        return frame.drop(columns=[column for column, used in wanted.items() if not used])

    def __repr__(self) -> str:
        size = f"{self.positions} stations"
        try:
            return f"<Balance of {self.line.name!r}: {size}, cycle time {number(self.cycle_time)}>"
        except (KeyError, ValueError):  # it names a task or a worker that the line lacks
            return f"<Balance of {self.line.name!r}: {size}, not valid>"

    def _repr_html_(self) -> str:
        return AS_HTML["Balance"](self)

"""`Balance`: an assignment of a line's tasks to stations and workers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from albp._display import AS_HTML
from albp._errors import InputError
from albp.core import pace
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
    With several models, each station's figures are those of the model that is worst there; under
    the average mix, their weighted mean. A parallel station has one entry for all its copies.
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
    def workers(self) -> int:
        """The people on the line: one an entry, or one for each of its copies."""
        return sum(station.copies for station in self.stations)

    @property
    def loads(self) -> tuple[float, ...]:
        """Each worker's task times and setups, without waiting."""
        return tuple(
            self._counted([sum(s.finish - s.start + s.setup for s in slots) for slots in models])
            for models in zip(*self.timelines, strict=True)
        )

    @property
    def setups(self) -> tuple[float, ...]:
        """Each worker's setup time."""
        return tuple(sum(s.setup for s in slots) / self.line.scale for slots in self.timelines[0])

    @property
    def finishes(self) -> tuple[float, ...]:
        """When each worker is ready for the next product: the load and any waiting."""
        return tuple(map(self._counted, self._ends))

    @cached_property
    def _ends(self) -> list[list[int]]:
        """`finishes` in ticks, by station and model."""
        return [
            [slots[-1].finish + slots[-1].setup if slots else 0 for slots in models]
            for models in zip(*self.timelines, strict=True)
        ]

    def _counted(self, ticks: list[int]) -> float:
        if self.line.mix == "each":
            return max(ticks) / self.line.scale
        return float(pace.means(self.line, ticks)[0])

    @cached_property
    def paces(self) -> tuple[float, ...]:
        """The cycle time that each station needs: its finish and any reserve, over its copies."""
        if not self.line.is_paced:
            return self.finishes
        pairs = zip(self.stations, self._ends, strict=True)
        return tuple(pace.pace(self.line, station, ends) for station, ends in pairs)

    def chances(self, cycle_time: float | None = None) -> tuple[float, ...]:
        """Each station's chance of finishing a product in time, by `line.deviations`."""
        return tuple(map(min, self._chances(cycle_time)))

    def chance(self, cycle_time: float | None = None) -> float:
        """The chance that a product is finished in time at every station; for the worst model."""
        return min(map(math.prod, zip(*self._chances(cycle_time), strict=True)))

    def _chances(self, cycle_time: float | None) -> list[list[float]]:
        line, limit = self.line, cycle_time or self.cycle_time
        if not line.has_chances:
            raise InputError("chances need deviations, on a straight line or U without a pool")
        pairs = zip(self.stations, self._ends, strict=True)
        return [pace.chances(line, station, ends, limit) for station, ends in pairs]

    def overruns(self, cycle_time: float | None = None) -> dict[str, tuple[float, ...]]:
        """For each model, by how much it takes longer than each station has for a product."""
        rooms = [station.copies * (cycle_time or self.cycle_time) for station in self.stations]
        return {
            model.name: tuple(
                round(max(0.0, end / self.line.scale - room), DECIMALS)
                for end, room in zip(ends, rooms, strict=True)
            )
            for model, *ends in zip(self.line.models, *self._ends, strict=False)
        }

    def amounts(self, name: str) -> tuple[float, ...]:
        """Each station's sum of one of `line.amounts`."""
        given = dict(zip(self.line.tasks, self.line.amounts[name], strict=True))
        sums = (math.fsum(given.get(task, 0) for task in s.all_tasks) for s in self.stations)
        return tuple(round(amount, DECIMALS) for amount in sums)

    @property
    def cycle_time(self) -> float:
        """The shortest cycle time at which this balance runs."""
        return max(self.paces, default=0.0)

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
        available = self.workers * self.cycle_time
        return (sum(self.loads) - self.total_setup) / available if available else 1.0

    @property
    def smoothness(self) -> float:
        """The root of the summed squares of each worker's load's shortfall from the largest."""
        pairs = zip(self.stations, self.loads, strict=True)
        loads = [load / station.copies for station, load in pairs for _ in range(station.copies)]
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
        return self.stations[self.paces.index(self.cycle_time)]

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
                | ({"copies": station.copies} if self.line.parallel > 1 else {})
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
        frame["idle"] = (self.cycle_time * frame.get("copies", 1) - frame["load"]).round(DECIMALS)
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

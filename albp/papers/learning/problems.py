"""The twelve problems of Table 2, and times for them that need the published stations."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from albp.core import Line
from albp.io.datasets import classic, published
from albp.papers.learning.data import generate
from albp.papers.learning.plant import Plant
from albp.papers.learning.times import as_printed

# Our copy names no graph, but their sizes tell. Lutz2 and Lutz3 differ only in their times.
GRAPHS = (
    *("mertens", "jaeschke", "jackson", "mitchell", "roszieg", "gunther"),
    *("kilbridge", "tonge", "wee-mag", "lutz3", "mukherje", "barthold"),
)
# Only with short batches and long setups does (13), where learning enters, limit a station.
RECIPE: dict[str, Any] = {"batch_sizes": (1, 2), "longest_setup": 1.0}


class Example(NamedTuple):
    """A row of Table 2, with the fewest stations that Table 8 reports for it."""

    graph: Line
    products: int
    workers: int
    cycle_time: float
    stations: int

    def draw(
        self,
        seed: int = 0,
        time_model: Callable[[Plant], Line] = as_printed,
        *,
        fill: float | None = None,
        **recipe: Any,
    ) -> Plant:
        """A plant by `generate`, scaled to need about the published stations under `time_model`.

        If work could be cut anywhere, the quickest workers would fill all those stations but the
        last, and a random share of the last. So some draws are tight and others loose. With
        `fill`, the times are scaled as in `generate` instead.
        """
        size, recipe = (self.graph, self.products, self.workers, self.cycle_time), RECIPE | recipe
        if fill is not None:
            return generate(*size, seed, fill=fill, **recipe)
        plant = generate(*size, seed, **recipe)
        loads = np.asarray(time_model(plant).worker_times)
        shares = np.sort(self.cycle_time / loads.sum(axis=1).max(axis=1))[::-1]  # of all the work
        last = np.random.default_rng([seed, self.stations]).random()
        scale = shares[: self.stations - 1].sum() + last * shares[self.stations - 1]
        scale = min(scale, 0.99 * self.cycle_time / loads.max(axis=2).min(axis=0).max())
        times, setups = ((scale * array).round(2) for array in (plant.times, plant.setups))
        return plant.replace(times=times, setups=setups)


def examples(graph: Callable[[str], Line] = classic) -> dict[str, Example]:
    """Ex1 to Ex12, each ready to `draw`. `graph` gives a classic graph by its name."""
    table = published("learning_table2").merge(published("learning_table8"))
    table["fewest"] = table[["exact_stations", "stations_kha_and_pso"]].min(axis="columns")
    rows: Iterable[Any] = table.itertuples()
    return {
        row.problem: Example(graph(name), row.models, row.workers, row.cycle_time, int(row.fewest))
        for name, row in zip(GRAPHS, rows, strict=True)
    }


def table2_plants(
    seed: int = 0, graph: Callable[[str], Line] = classic, **recipe: Any
) -> dict[str, Plant]:
    """The twelve problems by `generate` alone, without the calibration of `Example.draw`."""
    return {
        name: generate(*example[:4], seed + number, **recipe).replace(stations=example.workers)
        for number, (name, example) in enumerate(examples(graph).items())
    }

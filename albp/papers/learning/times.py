"""The two time models. Each turns a `Plant` into a `Line`, with a model for each load to bound."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from albp._errors import InputError
from albp.core import Line, Model
from albp.core.validation import whole_number
from albp.papers.learning.plant import Floats, Plant

DECIMALS = 3
Loads = dict[str, Floats]  # by model: [worker, task, product], 0 for the products left out


def as_printed(
    plant: Plant, *, split: bool = False, unit_times: str = "curve", forgetting: str = "rates"
) -> Line:
    """The paper's times. Each product must fit on its first unit (8-12), and so must the sum (13):

        sum over products, units and tasks of t q^-(R + f), plus every product's setups

    where q counts all the product's units. That sum is the line's last model.

    Args:
        split: let a task have different stations for different products, as the MILP does.
            The line's tasks are then named TASK/PRODUCT.
        unit_times: curve takes unit u's time t as T1 u^h, with h from (18); flat takes T1.
        forgetting: rates takes f from the plant; formula takes it from (19), cut to 1.1..1.3.
    """
    if unit_times not in ("curve", "flat"):
        raise InputError(f"unit_times must be curve or flat, not {unit_times!r}")
    if forgetting not in ("rates", "formula"):
        raise InputError(f"forgetting must be rates or formula, not {forgetting!r}")
    units = plant.batches.sum(axis=1)
    powers = np.log2(plant.learning_rates) * (unit_times == "curve")
    sums = np.array([[(np.arange(1.0, q + 1) ** h).sum() for q in units] for h in powers])
    f = plant.forgetting_rates[:, None, None]
    if forgetting == "formula":
        f = printed_forgetting(plant).clip(1.1, 1.3)
    factor = sums[:, None] * units ** -(plant.learning_rates[:, None, None] + f)
    first = plant.times + plant.setups
    loads = {name: _only(first, product) for product, name in enumerate(plant.products)}
    return _line(plant, loads | {"sum (13)": plant.times * factor + plant.setups}, split)


def printed_forgetting(plant: Plant) -> Floats:
    """f by equation 19, for each [worker, task, product]; 0 where the product lacks the task."""
    rates, units = plant.learning_rates[:, None, None], plant.batches.sum(axis=1)
    with np.errstate(divide="ignore"):
        spent = plant.times * units ** (1 - rates) / (1 - rates)
        return rates * (1 - rates) * np.log(units) / np.log1p(plant.forgetting_time / spent)


def learn_forget(plant: Plant, *, exempt: int = 0, split: bool = False) -> Line:
    """Times on the learn-forget curve (Jaber and Bonney 1996). Each product must fit on every unit.

    Within a batch each unit is quicker than the last, so the line has a model for the first unit
    of each batch. `exempt` ramp-up units of each product, counted from its very first, may overrun
    the cycle time. `split` is as for `as_printed`.
    """
    if whole_number(exempt, "exempt", 0) >= (fewest := plant.batches.sum(axis=1).min()):
        raise InputError(f"exempt is {exempt}, but a product has only {fewest} units")
    slopes = -np.log2(plant.learning_rates)[:, None, None]
    loads = {}
    for product, (name, batches) in enumerate(zip(plant.products, plant.batches, strict=True)):
        known = experience(plant.times, slopes, batches, plant.break_time, plant.forgetting_time)
        for done, size, before in zip(batches.cumsum() - batches, batches, known, strict=True):
            if (unit := max(1, exempt - done + 1)) <= size:
                times = plant.times * (before + unit) ** -slopes + plant.setups
                loads[f"{name}, unit {done + unit}"] = _only(times, product)
    return _line(plant, loads, split)


def pace(plant: Plant, worker: int = 0, task: int = 0, product: int = 0) -> list[Floats]:
    """For each batch, the time of each unit on the learn-forget curve. Indices count from 0."""
    indices = {"worker": worker, "task": task, "product": product}
    for (name, index), size in zip(indices.items(), plant.times.shape, strict=True):
        if whole_number(index, name, 0) >= size:
            raise InputError(f"{name} must be from 0 to {size - 1}, not {index}")
    first, slope = plant.times[worker, task, product], -np.log2(plant.learning_rates[worker])
    batches = plant.batches[product]
    known = experience(first, slope, batches, plant.break_time, plant.forgetting_time)
    pairs = zip(known, batches, strict=True)
    return [first * (before + np.arange(1, size + 1)) ** -slope for before, size in pairs]


def experience(
    first: ArrayLike, slope: Floats, batches: Sequence[int], pause: float, forgetting_time: float
) -> list[Floats]:
    """The units' worth of experience with which each batch begins.

    With l the slope, q units take t = T1 q^(1-l) / (1-l), and f = l (1-l) log q / log(1 + FD / t).
    A pause in which s more could have been made leaves q^((l+f)/l) (q+s)^(-f/l). As
    (q+s)/q = (1 + pause/t)^(1/(1-l)), that is q^(1 - log(1 + pause/t) / log(1 + FD/t)), which
    cannot overflow.
    """
    first = np.where(np.asarray(first) > 0, first, 1.0)  # a missing task takes no time anyway
    known = [np.zeros(first.shape)]
    for size in batches[:-1]:
        units = known[-1] + size
        spent = first * units ** (1 - slope) / (1 - slope)
        known.append(units ** (1 - np.log1p(pause / spent) / np.log1p(forgetting_time / spent)))
    return known


def _only(times: Floats, product: int) -> Floats:
    return times * (np.arange(times.shape[2]) == product)


def _line(plant: Plant, loads: Loads, split: bool) -> Line:
    graph, products = plant.graph, plant.products
    # Rounded before they are summed, so that a line and its split twin agree to the last tick.
    times = np.stack(list(loads.values()), axis=-1).round(DECIMALS)
    tasks, arcs = graph.tasks, graph.arcs
    if split:
        tasks = [f"{task}/{product}" for task in tasks for product in products]
        arcs = [(f"{i}/{product}", f"{j}/{product}") for i, j in arcs for product in products]
    times = times.reshape(len(times), len(tasks), -1) if split else times.sum(axis=2)
    return Line(
        tasks,
        times.mean(axis=0).round(DECIMALS),
        arcs,
        name=graph.name,
        unit=graph.unit,
        cycle_time=plant.cycle_time,
        stations=plant.stations,
        models=[Model(name) for name in loads],
        workers=plant.workers,
        worker_times=times,
    )

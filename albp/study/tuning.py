"""`tune`: seek an entrant's settings on some cases, and judge them on the others."""

import inspect
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from albp._errors import InputError
from albp.core.validation import whole_number
from albp.io import Case
from albp.study.entrants import as_function
from albp.study.programs import Program
from albp.study.racing import named, race
from albp.study.standings import Race


@dataclass(frozen=True, repr=False)
class Tuning:
    """What `tune` found.

    Attributes:
        best: the settings with the least mean gap on the cases for tuning.
        entrant: the entrant with those settings.
        trials: a row a trial, with its settings and its `mean_gap`; empty if a run failed.
        tuned_on: the names of the cases for tuning.
        race: the tuned entrant against the untuned one, on the other cases and on fresh seeds.
    """

    best: dict[str, Any]
    entrant: Callable[..., Any]
    trials: pd.DataFrame
    tuned_on: list[str]
    race: Race

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={_label(value)}" for name, value in self.best.items())
        return f"Tuned on {len(self.tuned_on)} cases: {settings}. On the others:\n{self.race!r}"


def tune(
    cases: Sequence[Case],
    entrant: Any,
    space: Mapping[str, Any],
    *,
    held_out: Sequence[Case] | None = None,
    trials: int = 30,
    repeats: int = 3,
    seed: int = 0,
    **options: Any,
) -> Tuning:
    """Tune with Optuna's TPE sampler (the extra "tune"). Every trial runs on the same seeds.

    A trial's gaps are to the best known values, or else to those of the first trial.

    Args:
        entrant: as for `race`. It takes the settings as keywords.
        space: for each setting a list of choices, or a range `(low, high)`, of whole numbers if
            both are; `(low, high, "log")` draws on a logarithmic scale.
        held_out: the cases to report on. By default `cases` are split in two by their graphs, so
            that no graph is on both sides.
        options: go to `race`: seconds or evaluations, store, jobs, scheduler, progress.
    """
    try:
        import optuna
    except ImportError:
        raise InputError('tuning needs Optuna: install albp with the extra "tune"') from None
    if not isinstance(space, Mapping) or not space:
        raise InputError('a space is a dict, as {"population": (20, 200), "greedy": [True, False]}')
    if "objectives" in options:
        raise InputError("tune seeks a case's own objective, and takes no others")
    training, testing = _split(cases, held_out)
    function = as_function("to tune", entrant)
    signature = inspect.signature(function)
    try:
        signature.bind_partial(**dict.fromkeys(space))
    except TypeError as error:
        raise InputError(f"the entrant does not take all settings of the space: {error}") from None
    ranges = {
        name: _distribution(name, values, optuna.distributions) for name, values in space.items()
    }
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    search = optuna.create_study(
        sampler=optuna.samplers.TPESampler(seed=whole_number(seed, "seed", 0))
    )
    optuna.logging.set_verbosity(verbosity)
    tried, gaps, references, fault = [], [], None, ""
    for _ in range(whole_number(trials, "trials")):
        trial = search.ask(ranges)
        settings = {
            name: space[name][drawn] if isinstance(space[name], list) else drawn
            for name, drawn in trial.params.items()
        }
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", r"\d+ of \d+ runs failed", RuntimeWarning)
            entrants = {"trial": partial(function, **settings)}
            runs = race(training, entrants, repeats=repeats, seed=seed, **options).runs
        gap, faults = np.inf, runs["error"][runs["error"] != ""]
        if len(faults):
            fault = faults.iloc[0]
        else:
            references = runs["reference"] if references is None else references
            gap = float(100 * (runs["value"] / references - 1).mean())
        search.tell(trial, gap)
        tried.append(settings)
        gaps.append(gap)
    if references is None:
        raise InputError(f"every trial failed; the last with: {fault}")
    best = tried[int(np.argmin(gaps))]
    entrants = {"tuned": partial(function, **best)}
    required = [n for n, p in signature.parameters.items() if n in space and p.default is p.empty]
    if not required and not isinstance(function, Program):
        entrants["untuned"] = partial(function)
    final = race(testing, entrants, repeats=repeats, seed=seed + 1, **options)
    table = pd.DataFrame([{name: _label(value) for name, value in row.items()} for row in tried])
    table = table.assign(mean_gap=np.where(np.isinf(gaps), np.nan, gaps)).rename_axis("trial")
    return Tuning(best, entrants["tuned"], table, [case.name for case in training], final)


def _split(cases: Sequence[Case], held_out: Sequence[Case] | None) -> tuple[list[Case], list[Case]]:
    given = named(cases)
    if held_out is not None:
        others = named(held_out)
        if shared := given.keys() & others.keys():
            raise InputError(f"the case {min(shared)} is among the cases and among those held out")
        return list(given.values()), list(others.values())
    if len(given) < 2:
        raise InputError("tuning needs two cases or more: some to tune on, and some to report on")
    keys: dict[str, Any] = {n: (len(c.line), c.line.arcs) for n, c in given.items()}
    if len(set(keys.values())) == 1:
        keys = {name: place for place, name in enumerate(given)}
    turn = {key: place % 2 for place, key in enumerate(sorted(set(keys.values())))}
    training, testing = ([given[n] for n in given if turn[keys[n]] == side] for side in (0, 1))
    return training, testing


def _distribution(name: str, values: Any, kinds: Any) -> Any:
    if isinstance(values, list) and values:
        return kinds.CategoricalDistribution(range(len(values)))
    ends = values[:2] if isinstance(values, tuple) and values[2:] in ((), ("log",)) else ()
    if len(ends) == 2 and all(isinstance(end, Real) for end in ends):
        whole, log = all(isinstance(end, Integral) for end in ends), len(values) == 3
        if ends[0] < ends[1] and (ends[0] > 0 or not log):
            return (kinds.IntDistribution if whole else kinds.FloatDistribution)(*ends, log=log)
    raise InputError(
        f'{name} needs a list of choices, (low, high) or (low, high, "log") above 0, not {values!r}'
    )


def _label(value: Any) -> Any:
    return getattr(value, "__name__", value)

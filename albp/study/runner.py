"""The one experiment runner: instances x algorithms x settings x seeds, to a tidy table."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from itertools import product
from pathlib import Path
from typing import Any

import joblib
import pandas as pd
from tqdm.auto import tqdm

from albp._errors import InputError
from albp._fingerprint import fingerprint
from albp.core.validation import whole_number
from albp.study.backends import Outcome, Task, attempt, on_cores, on_dask
from albp.study.store import Store, versions

_IDENTITY = ("instance", "algorithm", "repeat", "seed", "error")
# The start of a run's row, what is stored with it, and the work.
Planned = tuple[dict[str, Any], dict[str, Any], Task]


def run(
    instances: Mapping[str, Any],
    algorithms: Mapping[str, Callable[..., Any]],
    settings: Sequence[Mapping[str, Any]] = ({},),
    *,
    repeats: int = 1,
    seed: int = 0,
    store: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Call `algorithm(instance, seed=..., **setting)` for every combination; a row a run.

    A run's seed comes from `seed`, the instance's name and the repeat. So the table depends neither
    on order nor on the workers, and algorithms are paired on the same seeds.

    An algorithm returns a `Run` (columns value, front, history, evaluations), a `Result` (status,
    value, lower_bound) or a dict of plain values; `seconds` is always there. A run that raises is
    reported in a warning and in the column `error`, and the others go on.

    Args:
        store: a folder that keeps each run as it ends, and gives it back for as long as the
            instance, the settings, the code and the libraries are the same.
        jobs: processes on this machine; by default `ALBP_JOBS`, or else one a core.
        scheduler: the address of a Dask scheduler to use instead; by default `ALBP_SCHEDULER`.
    """
    plan = planned(instances, algorithms, settings, repeats, seed)
    table = carry_out(plan, store, jobs, scheduler, progress, on_cores)
    if report := failures(table):
        warnings.warn(report, RuntimeWarning, stacklevel=2)
    return table


def carry_out(
    runs: Iterable[Planned],
    store: str | Path | None,
    jobs: int | None,
    scheduler: str | None,
    progress: bool,
    in_parallel: Callable[[list[Task], int], Iterator[Outcome]],
) -> pd.DataFrame:
    """Do the runs that the store lacks. `in_parallel` does so for several jobs on this machine."""
    plan = list(runs)
    kept = None if store is None else Store(store)
    stored = {task.key: kept.load(task.key) for _, _, task in plan} if kept else {}
    results = {key: result for key, result in stored.items() if result is not None}
    waiting = {task.key: (identity, task) for _, identity, task in plan if task.key not in results}
    tasks, jobs = [task for _, task in waiting.values()], _jobs(jobs)
    scheduler = scheduler or os.environ.get("ALBP_SCHEDULER")
    outcomes: Any = (attempt(task) for task in tasks)
    if tasks and (scheduler or jobs > 1):
        outcomes = on_dask(tasks, scheduler) if scheduler else in_parallel(tasks, jobs)
    quiet = not progress or bool(os.environ.get("ALBP_HEADLESS"))
    with closing(outcomes):  # on a full disk or Ctrl-C, no worker goes on
        for key, result in tqdm(
            outcomes, "Runs", len(tasks), leave=False, disable=quiet, delay=0.5
        ):
            results[key] = result
            if kept and "error" not in result:
                kept.save(key, waiting[key][0], result)
    # What a run reports never replaces what identifies it.
    table = pd.DataFrame([row | results[task.key] | row for row, _, task in plan])
    table["error"] = table.pop("error").fillna("") if "error" in table else ""
    return table


def failures(runs: pd.DataFrame) -> str:
    """An account of the runs that failed; empty if none did."""
    failed = runs[runs["error"] != ""]
    lines = [
        f"  {row.algorithm} on {row.instance}, repeat {row.repeat}: {row.error}"
        for row in failed.head(5).itertuples()
    ]
    return "\n".join([f"{len(failed)} of {len(runs)} runs failed:", *lines]) if lines else ""


def planned(
    instances: Mapping[str, Any],
    algorithms: Mapping[str, Callable[..., Any]],
    settings: Sequence[Mapping[str, Any]],
    repeats: int,
    seed: int,
) -> Iterator[Planned]:
    for name, given in (("instances", instances), ("algorithms", algorithms)):
        if not isinstance(given, Mapping) or not given:
            raise InputError(f"{name} must be a dict from names to {name}, with at least one")
    if not settings or not all(isinstance(setting, Mapping) for setting in settings):
        raise InputError("settings must be a list of dicts, with at least one")
    if taken := [name for setting in settings for name in setting if name in _IDENTITY]:
        raise InputError(f"a setting cannot be named {taken[0]!r}: the study has such a column")
    seed = whole_number(seed, "seed", 0)
    data = {name: fingerprint(instance) for name, instance in instances.items()}
    code = {name: fingerprint(algorithm) for name, algorithm in algorithms.items()}
    marked = [(dict(setting), fingerprint(sorted(setting.items()))) for setting in settings]
    for instance, algorithm, (setting, mark), repeat in product(
        instances, algorithms, marked, range(whole_number(repeats, "repeats"))
    ):
        own_seed = int(fingerprint([seed, str(instance), repeat])[:7], 16)
        names, draw = {"instance": instance, "algorithm": algorithm}, {"repeat": repeat}
        draw["seed"] = own_seed
        hashes = {"data_hash": data[instance], "code_hash": code[algorithm]}
        key = fingerprint([hashes, mark, own_seed, versions()])[:32]
        arguments = setting | {"seed": own_seed}
        task = Task(key, algorithms[algorithm], instances[instance], arguments, versions())
        yield names | setting | draw, names | {"parameters": setting} | draw | hashes, task


def _jobs(jobs: int | None) -> int:
    if jobs is not None:
        return whole_number(jobs, "jobs")
    text = os.environ.get("ALBP_JOBS") or str(joblib.cpu_count())
    return whole_number(int(text) if text.isdecimal() else text, "ALBP_JOBS")

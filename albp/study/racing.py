"""`race`: whole algorithms on the same cases and seeds, with every answer checked here."""

import inspect
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import InitVar, dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from albp._errors import InputError
from albp._fingerprint import fingerprint
from albp.algorithms.run import undominated
from albp.core import Balance, Station
from albp.core.check import check
from albp.core.validation import positive_number, whole_number
from albp.encodings.objectives import NAMED, listed, name_of
from albp.io import Case
from albp.study import isolation, runner
from albp.study.backends import Outcome, Task, attempt
from albp.study.entrants import uniform
from albp.study.standings import Race

UNTIMED_SECONDS = 600  # without a time limit, an entrant is stopped after this long


def race(
    cases: Sequence[Case],
    entrants: Mapping[str, Any],
    *,
    repeats: int = 10,
    seconds: float | None = None,
    evaluations: int | None = None,
    objectives: Sequence[Any] | None = None,
    seed: int = 0,
    store: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Race:
    """Run every entrant on every case, check each answer, and rank the entrants.

    Entrants run in processes of their own. An invalid plan, a crash and an overrun stay in the
    table, are reported in a warning, and rank last. Importing and compiling are off the clock.

    Args:
        cases: from `io.benchmark`, or `io.Case`s of your own.
        entrants: by name. Each is a function `(case, seed, seconds)`, which may also take
            `evaluations`; one of `albp.algorithms`, which runs on `encodings.priorities`; `solver`;
            a method of `solve`, such as "comsoal"; "didppy"; or a `program`. A function gives a
            `Balance`, a `Run`, a `Result` or `{task: position}`, or yields them as it improves.
        seconds: the limit of a run; 1 if there is no other. A run overruns if it takes a tenth and
            0.05 s more, and is stopped at twice the limit and 1 s.
        evaluations: a limit that gives the same values on any machine.
        objectives: two or more, to race for fronts: names as for the encodings, or functions of a
            balance. The case's goal is then a limit, and the measure is the hypervolume.
        repeats, seed, store, jobs, scheduler, progress: as for `run`.
    """
    by_name = named(cases)
    if not isinstance(entrants, Mapping) or not entrants:
        raise InputError('entrants must be a dict from names to entrants, as {"mine": mine}')
    if evaluations is not None:
        evaluations = whole_number(evaluations, "evaluations")
    if seconds is not None or evaluations is None:
        seconds = positive_number(1 if seconds is None else seconds, "seconds")
    aims = _aims(objectives)
    heats = {name: _Heat.of(name, entrant, aims) for name, entrant in entrants.items()}
    budget = {"time_limit": seconds, "evaluation_limit": evaluations}
    plan = runner.planned(by_name, heats, [budget], repeats, seed)
    runs = runner.carry_out(plan, store, jobs, scheduler, progress, _on_threads)
    runs["error"] = runs["error"].where(runs["error"] != "", runs.get("fault", "")).fillna("")
    if report := runner.failures(runs):
        warnings.warn(report, RuntimeWarning, stacklevel=2)
    for column in ("valid", "overran"):
        runs[column] = runs[column].eq(True) if column in runs else False
    for column in ("value", "seconds", *["front"] * bool(aims)):
        runs[column] = runs.get(column, np.nan)
    runs["tasks"] = [len(by_name[name].line) for name in runs["instance"]]
    runs["best_known"] = np.array([by_name[n].best_known for n in runs["instance"]], float)
    limits = [f"{seconds:g} s"] if seconds else []
    limits += [f"{evaluations:,} evaluations"] if evaluations else []
    return Race(
        runs.drop(columns=[*budget, "fault"], errors="ignore"),
        cases=list(by_name.values()),
        objectives=[name_of(aim) for aim in aims],
        method=f"Each run had at most {' and '.join(limits)}; seed {seed}. Every plan was checked.",
    )


def named(cases: Sequence[Case]) -> dict[str, Case]:
    given = [cases] if isinstance(cases, Case) else cases
    if (
        not isinstance(given, list | tuple)
        or not given
        or not all(isinstance(c, Case) for c in given)
    ):
        raise InputError(
            "cases must be a list with at least one case, from albp.io.benchmark(set) or "
            "albp.io.Case(name, line, cycle_time=...)"
        )
    by_name: dict[str, Case] = {}
    for case in given:
        if case.name in by_name:
            raise InputError(f"two cases are named {case.name!r}")
        by_name[case.name] = case
    return by_name


def _aims(objectives: Sequence[Any] | None) -> list[Any]:
    aims = [] if objectives is None else listed(objectives)
    if len(aims) == 1:
        raise InputError("a race for fronts needs two objectives or more; else leave them out")
    for aim in aims:
        try:
            inspect.signature(NAMED[aim] if isinstance(aim, str) else aim).bind("balance")
        except (KeyError, TypeError):
            raise InputError(
                f"a race cannot measure {name_of(aim)}: give a function of a balance alone, "
                f"or one of {', '.join(NAMED)}"
            ) from None
    return aims


@dataclass
class _Heat:
    """One entrant as an algorithm for the runner. A store knows it by `mark`."""

    mark: str
    aims: list[Any]
    pickled: InitVar[bytes]

    def __post_init__(self, pickled: bytes) -> None:
        self.entrant = pickled

    @classmethod
    def of(cls, name: str, entrant: Any, aims: list[Any]) -> "_Heat":
        function = uniform(name, entrant, aims or None)
        try:
            return cls(fingerprint(function), aims, isolation.pickled(function))
        except Exception as error:
            raise InputError(
                f"the entrant {name} cannot be sent to its own process ({error}); "
                "open files and connections inside it"
            ) from None

    def __call__(
        self, case: Case, seed: int, time_limit: float | None, evaluation_limit: int | None
    ) -> dict[str, Any]:
        arguments = {"seed": seed, "seconds": time_limit, "evaluations": evaluation_limit}
        stop = 2 * time_limit + 1 if time_limit else UNTIMED_SECONDS
        order = self.entrant, isolation.pickled(case), arguments, stop
        outcome = isolation.isolated(*order)
        if time_limit and outcome.get("paused", 0) > 0.05 * time_limit + 0.005:
            outcome = isolation.isolated(*order)  # its own clock ran on while it was compiled
        outcome.pop("paused", None)
        if "plans" in outcome:
            outcome = _judged(case, self.aims, outcome)
        taken, made = outcome.get("seconds", 0), outcome.get("evaluations", 0)
        late = (
            f"took {taken:.3g} s"
            if taken > (1.1 * time_limit + 0.05 if time_limit else stop - 1)
            else ""
        )
        late = late or (f"made {made:,} evaluations" if made > (evaluation_limit or made) else "")
        outcome.pop("steps", None)
        return ({"fault": late} if late else {}) | outcome | {"overran": bool(late)}


def _judged(case: Case, aims: list[Any], outcome: dict[str, Any]) -> dict[str, Any]:
    """The outcome with its plans checked on our own copy of the line, and measured."""

    def built(plan: list[dict[str, Any]]) -> Balance:
        return Balance(case.line, [Station(**station) for station in plan])

    plans = outcome.pop("plans") + outcome.pop("others", [])
    steps, claimed = outcome.pop("steps", []), outcome.pop("history", [])
    balances, earlier = list(map(built, plans)), [built(plan) for _, plan in steps[:-1]]
    for balance in (*balances, *earlier):
        if faults := check(balance, **case.goal):
            more = f", and {len(faults) - 1} more faults" if faults[1:] else ""
            return {"seconds": outcome["seconds"], "fault": f"invalid plan: {faults[0]}{more}"}
    values = [case.value(balance) for balance in balances]
    value = min(values)
    if steps:
        claimed = [
            [at, case.value(b)] for (at, _), b in zip(steps, earlier + balances, strict=True)
        ]
    elif case.objective == "stations":  # a search may count its last station as a fraction
        claimed = [[at, math.ceil(reached)] for at, reached in claimed]
    # A search's account of its course is taken only if it ends at the value that we found.
    true = claimed and claimed[-1][1] == min(reached for _, reached in claimed) == value
    history = claimed if true else [[outcome["seconds"], value]]
    outcome |= {
        "valid": True,
        "value": value,
        "history": history,
        "plan": plans[values.index(value)],
    }
    if aims:
        measures = [NAMED[aim] if isinstance(aim, str) else aim for aim in aims]
        points = np.array([[measure(b) for measure in measures] for b in balances], float)
        outcome["front"] = points[undominated(np.asarray_chkfinite(points))]
    return outcome


def _on_threads(tasks: list[Task], jobs: int) -> Iterator[Outcome]:
    """The work is done in the entrants' processes, so a thread is enough to watch each."""
    waiting = iter(tasks)
    with ThreadPoolExecutor(jobs) as pool:
        running = {pool.submit(attempt, task) for task in islice(waiting, jobs)}
        try:
            while running:
                done, running = wait(running, isolation.POLL_SECONDS, FIRST_COMPLETED)
                running |= {pool.submit(attempt, task) for task in islice(waiting, len(done))}
                yield from (future.result() for future in done)
        finally:
            while running:  # a thread may yet start a process
                isolation.stop_all()
                running = wait(running, isolation.POLL_SECONDS).not_done

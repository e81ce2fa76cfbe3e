"""Where runs are done: in this process, on this machine's cores, or on a Dask cluster."""

import json
import os
import pickle
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any, NamedTuple

from albp._errors import InputError
from albp.algorithms.run import Run
from albp.core import Result
from albp.study.store import versions

Outcome = tuple[str, dict[str, Any]]  # a run's key, and its result or {"error": why}
CONNECT_SECONDS = 10
WORKER_WAIT_SECONDS = 600  # a batch queue may take a while to start the first worker


class Task(NamedTuple):
    key: str
    algorithm: Callable[..., Any]
    instance: Any
    arguments: dict[str, Any]
    versions: dict[str, str]


def attempt(task: Task) -> Outcome:
    """Do one run. An error is its outcome, so that it costs no other run."""
    if task.versions != versions():
        other = ", ".join(name for name in versions() if versions()[name] != task.versions[name])
        advice = "install the same albp everywhere, and restart after changing its code"
        return task.key, {"error": f"a worker differs from the study in {other}: {advice}"}
    with _no_partial_results():
        try:
            began = time.perf_counter()
            answer = task.algorithm(task.instance, **task.arguments)
            result = {"seconds": time.perf_counter() - began} | _summary(answer)
            # Through JSON, so that a fresh result is the very same as a stored one.
            return task.key, json.loads(json.dumps(result, default=_plain))
        except Exception as error:
            return task.key, {"error": f"{type(error).__name__}: {error}"}


def on_cores(tasks: list[Task], jobs: int) -> Iterator[Outcome]:
    from joblib import Parallel, delayed

    def parallel(batch: list[Task]) -> Iterator[Outcome]:
        pool = Parallel(jobs, return_as="generator_unordered", batch_size=1, max_nbytes=None)
        outcomes = pool(delayed(attempt)(task) for task in batch)
        try:
            for outcome in outcomes:  # noqa: UP028 - `yield from` would close it, with a warning
                yield outcome
        finally:
            with warnings.catch_warnings(action="ignore"):  # that the rest is cancelled
                outcomes.close()

    waiting = {task.key: task for task in tasks}
    alone = 0
    while waiting:
        # After a worker dies, the runs that may have been under way go singly, to find the cause.
        batch = list(waiting.values())[: 1 if alone else None]
        try:
            for key, result in parallel(batch):
                del waiting[key]
                yield key, result
            alone = max(0, alone - 1)
        except BrokenProcessPool:
            if len(batch) == 1:
                yield waiting.pop(batch[0].key).key, {"error": "the run killed its process"}
            alone = 0 if len(batch) == 1 else 2 * jobs


def on_dask(tasks: list[Task], scheduler: str) -> Iterator[Outcome]:
    import cloudpickle

    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError('a scheduler needs Dask: install albp with the extra "cluster"') from None
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        deadline = time.monotonic() + WORKER_WAIT_SECONDS
        while not client.nthreads():  # on Windows, Dask's own long wait is deaf to Ctrl-C
            if time.monotonic() > deadline:
                raise InputError(f"the Dask scheduler at {scheduler} has no workers")
            time.sleep(0.1)
        # Pickled here, so that Dask does not look inside for graphs of its own.
        futures = {
            client.submit(_attempt_pickled, cloudpickle.dumps(task), pure=False): task.key
            for task in tasks
        }
        for future in as_completed(futures, loop=client.loop):
            try:
                yield future.result()
            except Exception as error:  # Dask gave up: the run killed one worker after another
                yield futures[future], {"error": f"{type(error).__name__}: {error}"}


def _attempt_pickled(task: bytes) -> Outcome:
    return attempt(pickle.loads(task))


def _summary(answer: Any) -> dict[str, Any]:
    if isinstance(answer, Run):
        if answer.interrupted:
            raise KeyboardInterrupt
        names = ("front", "history", "evaluations", "seconds")
        return {"value": answer.front[0, 0]} | {name: getattr(answer, name) for name in names}
    if isinstance(answer, Result):
        names = ("status", "value", "lower_bound", "seconds")
        return {name: getattr(answer, name) for name in names}
    if isinstance(answer, Mapping):
        return dict(answer)
    raise TypeError(f"a run must return a Run, a Result or a dict, not {type(answer).__name__}")


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"a run's result must be numbers, texts and lists, not {type(value).__name__}")


@contextmanager
def _no_partial_results() -> Iterator[None]:
    """Algorithms answer Ctrl-C with their best so far. A study must not store that as a result."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    heard = []

    def interrupt(*details: object) -> None:
        heard.append(True)
        raise KeyboardInterrupt

    usual = signal.signal(signal.SIGINT, interrupt)
    headless = os.environ.get("ALBP_HEADLESS", "")
    os.environ["ALBP_HEADLESS"] = "1"  # the study has the progress bar
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        os.environ["ALBP_HEADLESS"] = headless
    if heard:
        raise KeyboardInterrupt

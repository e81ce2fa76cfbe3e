"""Run notebooks side by side, and gather what they made."""

import os
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path

import joblib
from tqdm import tqdm

from albp._errors import InputError
from albp.core.validation import whole_number
from albp.workbook import pages, shelf
from albp.workbook.execution import Execution, execute, origin, read_executed, stop_kernels

CELL_TIMEOUTS = {"quick": 900, "paper": 7200}
LAST = "90_scorecard"  # it reads the others' records


def reproduce(
    notebooks: Sequence[Path],
    profile: str,
    out: Path,
    given: Mapping[str, str],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    cell_timeout: int | None = None,
    stand_ins: bool = False,
) -> list[Execution]:
    """Execute the notebooks into `out` and write its index.html. A failure stops no other."""
    if profile not in shelf.PROFILES:
        raise InputError(f"--profile must be quick or paper, not {profile!r}")
    if jobs is None and (text := os.environ.get("ALBP_JOBS")):
        jobs = whole_number(int(text) if text.isdecimal() else text, "ALBP_JOBS")
    jobs = joblib.cpu_count() if jobs is None else whole_number(jobs, "--jobs")
    timeout = CELL_TIMEOUTS[profile] if cell_timeout is None else cell_timeout
    timeout = whole_number(timeout, "--cell-timeout")
    parameters = shelf.parameters(notebooks, given)
    out = _prepare(out, notebooks)
    for notebook, values in parameters.items():
        own = {"profile": profile, "out": str(out)}
        values |= {name: own[name] for name in own.keys() & shelf.defaults(notebook).keys()}

    # Comparisons take longest and models least, so starting from the back keeps all cores busy.
    first = sorted(
        (n for n in notebooks if n.stem != LAST), key=lambda n: n.stem[1:2], reverse=True
    )
    done = []
    with (
        tempfile.TemporaryDirectory() as empty,
        tqdm(desc="Notebooks", total=len(notebooks), unit="notebook", disable=None) as bar,
        ThreadPoolExecutor(jobs) as pool,
    ):
        environment = {"ALBP_DATA": empty} if stand_ins else {}
        environment |= {"ALBP_SCHEDULER": scheduler} if scheduler else {}
        try:
            for batch in (first, [n for n in notebooks if n.stem == LAST]):
                share = environment | {"ALBP_JOBS": str(max(1, jobs // max(1, len(batch))))}
                futures = [
                    pool.submit(execute, n, out, parameters[n], share, timeout) for n in batch
                ]
                for run in _as_they_end(futures):
                    done.append(run)
                    bar.update()
                    state = "FAILED" if run.failure else "done"
                    count = f"[{len(done)}/{len(notebooks)}]"
                    bar.write(f"{count} {run.name}: {state} in {run.seconds:.0f} s", sys.stderr)
        except KeyboardInterrupt:
            pool.shutdown(wait=False, cancel_futures=True)
            stop_kernels()
            raise
    pages.write_site(out, {run.name: run.failure for run in done})
    return sorted(done)


def _as_they_end(futures: Sequence[Future[Execution]]) -> Iterator[Execution]:
    running = set(futures)
    while running:
        ended, running = wait(running, timeout=0.2)  # Windows hears no Ctrl-C in an endless wait
        yield from (future.result() for future in ended)


def _prepare(out: Path, notebooks: Sequence[Path]) -> Path:
    out = out.resolve()
    if any((out / "notebooks").resolve() == notebook.parent.resolve() for notebook in notebooks):
        raise InputError(f"output in {out} would overwrite the notebooks; choose another --out")
    index = out / "index.html"
    if index.is_file() and pages.MARK not in index.read_text(encoding="utf-8", errors="replace"):
        raise InputError(f"{index} was not written by albp; choose another --out")
    shelved = shelf.folder().resolve()
    others = {notebook.name for notebook in notebooks if notebook.parent.resolve() != shelved}
    for kept in (out / "notebooks").glob("*.ipynb"):
        if (executed := read_executed(kept)) is None:
            continue
        if (original := origin(executed)) is None:
            raise InputError(f"{kept} is not an executed copy; choose another --out")
        if kept.name in others and original.parent.resolve() == shelved:
            raise InputError(f"{out} holds the results of {original}; give the copy another --out")
    try:
        (out / "notebooks").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write to {out}: {error.strerror}") from None
    return out

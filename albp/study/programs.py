"""An entrant in any language: a program that is given an instance file and prints a plan."""

import dataclasses
import json
import os
import re
import shutil
import subprocess
import tempfile
import threading
from collections import deque
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np

from albp._errors import InputError
from albp.core import Line
from albp.core.precision import number
from albp.io import Case, read_plan, write_alb

KEPT_CHUNKS = 256  # of 64 kB, at the end of what a program prints
_PLACE = re.compile(r"^[ \t]*(\d+)[ \t,;]+(\d+)(?:[ \t,;]+(\w+))?[ \t\r]*$", re.MULTILINE)


def program(command: Sequence[str | os.PathLike[str]]) -> "Program":
    """A command as an entrant, such as `["./mine", "{instance}", "{seed}", "{seconds}"]`.

    In its words, `{instance}` becomes an .alb file and `{json}` a file with all of the `Line`'s
    fields; without either, the .alb file is added at the end. Both number tasks and workers from 1.
    `{seed}`, `{seconds}`, `{evaluations}` and `{layout}` become those values, and a tuned setting
    is filled in under its own name.

    The program prints a line `task position` for each task, followed by L or R on a two-sided line,
    or else by the worker if there is a pool. Other lines are ignored, and a later line for a task
    replaces an earlier one. A plan in JSON, as `albp solve` saves it, will do too.
    """
    if isinstance(command, str | os.PathLike) or not command:
        raise InputError(
            f'a command is a list of words, as ["./mine", "{{instance}}"], not {command!r}'
        )
    words = [os.fspath(w) if isinstance(w, os.PathLike) else str(w) for w in command]
    if (found := shutil.which(words[0])) is None:
        raise InputError(f"there is no program {words[0]!r} that may be run")
    if not any("{instance}" in word or "{json}" in word for word in words):
        words.append("{instance}")
    return Program(words, [Path(w) for w in (found, *words[1:]) if os.path.isfile(w)])  # noqa: PTH113


@dataclasses.dataclass(frozen=True)
class Program:
    words: list[str]
    files: list[Path]  # a store hashes their content, so a rebuilt program runs anew

    def __call__(self, case: Case, **values: Any) -> Any:
        line = case.line
        with tempfile.TemporaryDirectory() as folder:
            values |= {"layout": line.layout, "json": Path(folder, "instance.json")}
            values |= {"instance": Path(folder, "instance.alb")}
            wanted = set(re.findall(r"\{(\w+)\}", " ".join(self.words)))
            if unset := wanted & {"seconds", "evaluations"} - values.keys():
                raise InputError(f"the command has {{{min(unset)}}}, which this race does not set")
            if "instance" in wanted:
                _write_alb(line, values["instance"])
            if "json" in wanted:
                values["json"].write_text(_as_json(line), encoding="utf-8")

            def filled(field: re.Match[str]) -> str:
                value = values.get(field[1], field[0])
                return number(value) if field[1] == "seconds" else str(value)

            output = _output([re.sub(r"\{(\w+)\}", filled, word) for word in self.words])
        return _answer(output, line)


def _write_alb(line: Line, path: Path) -> None:
    # The format has no word for these layouts; `{layout}` tells the program.
    straight = line.layout in ("u", "multi-manned", "straight")
    try:
        write_alb(line.replace(layout="straight", sides=None) if straight else line, path)
    except InputError as error:
        raise InputError(
            f"{str(error).removeprefix(f'{path}: ')}; give the program {{json}}"
        ) from None


def _as_json(line: Line) -> str:
    if line.rules:
        raise InputError(f"{line.rules[0]} cannot be written to a file")
    numbers = {task: place + 1 for task, place in line.index.items()}
    fields = {field.name: getattr(line, field.name) for field in dataclasses.fields(line)}
    fields |= {"format": 1, "tasks": len(line), "arcs": line.edges + 1}
    for name in ("pinned", "current"):
        fields[name] = {numbers[task]: position for task, position in fields[name].items()}
    for name in ("together", "apart"):
        fields[name] = [[numbers[task] for task in group] for group in fields[name]]

    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray):  # a worker who is unable has the time null
            return np.where(np.isfinite(value), value, None).tolist()  # type: ignore[call-overload]
        return vars(value) if dataclasses.is_dataclass(value) else dict(value)

    return json.dumps(fields, default=plain)


def _output(command: list[str]) -> str:
    def keep(stream: IO[bytes], chunks: deque[bytes]) -> None:
        chunks.extend(iter(lambda: stream.read(2**16), b""))

    printed: deque[bytes] = deque(maxlen=KEPT_CHUNKS)
    complaints: deque[bytes] = deque(maxlen=2)
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout is not None
        listener = threading.Thread(target=keep, args=(process.stderr, complaints), daemon=True)
        listener.start()
        keep(process.stdout, printed)  # the referee ends this wait, and the program with it
        listener.join()
    if process.returncode:
        last = " ".join(b"".join(complaints).decode(errors="replace").strip().splitlines()[-1:])
        raise ChildProcessError(f"the program ended with status {process.returncode}. {last[:300]}")
    return b"".join(printed).decode("utf-8-sig", errors="replace")


def _answer(output: str, line: Line) -> Any:
    """The plan that a program printed, in the line's own names."""
    ids = {str(place): task for place, task in enumerate(line.tasks, 1)}
    staff = {str(place): worker.name for place, worker in enumerate(line.workers, 1)}
    if places := _PLACE.findall(output):
        answer: dict[str, tuple[int, str]] = {}
        for task, position, seat in places:
            task = ids.get(task, f"number {task}")
            answer.pop(task, None)  # so that the last plan's order is the one kept
            answer[task] = int(position), staff.get(seat, seat)
        return answer
    try:
        document = json.loads(output)
    except ValueError:
        raise InputError(f"the program printed no plan, but {output.strip()[:80]!r}") from None
    workers = [dataclasses.replace(w, name=n) for n, w in zip(staff, line.workers, strict=True)]
    numbered = Line(
        list(ids), line.times, models=line.models, workers=workers, worker_times=line.worker_times
    )
    balance = read_plan(numbered, document if isinstance(document, dict | list) else {})
    stations = [
        dataclasses.replace(
            station,
            tasks=[ids.get(task, task) for task in station.tasks],
            exit_tasks=[ids.get(task, task) for task in station.exit_tasks],
            worker=staff.get(station.worker or ""),
        )
        for station in balance.stations
    ]
    return dataclasses.replace(balance, line=line, stations=stations)

"""Run one notebook under papermill, in a kernel of this very Python."""

import logging
import os
import re
import signal
import sys
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager

from albp.workbook import record

_COLOUR_CODES = re.compile(r"\x1b\[[0-9;]*m")
_kernels: list[Any] = []


class Execution(NamedTuple):
    """`failure` names the cell and the error; it is empty if the notebook ran to its end."""

    name: str
    seconds: float
    failure: str


def execute(
    notebook: Path,
    out: Path,
    parameters: Mapping[str, Any],
    environment: Mapping[str, str],
    cell_timeout: int,
) -> Execution:
    """Write the executed copy to out/notebooks, whether or not it fails."""
    began = time.perf_counter()
    executed = out / "notebooks" / notebook.name
    executed.parent.mkdir(parents=True, exist_ok=True)
    for stale in (executed, record.path_of(out, notebook.stem)):
        stale.unlink(missing_ok=True)
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    with tempfile.TemporaryDirectory(prefix="albp") as sockets:
        try:
            papermill.execute_notebook(
                notebook,
                executed,
                dict(parameters),
                kernel_name="python3",
                language="python",
                progress_bar=False,
                start_timeout=300,
                execution_timeout=cell_timeout,
                kernel_manager_class=_manager({"ALBP_HEADLESS": "1", **environment}, sockets),
            )
            failure = _hidden_error(executed)
        except Exception as error:
            failure = _describe(executed, error, cell_timeout)
    return Execution(notebook.stem, time.perf_counter() - began, failure)


def stop_kernels() -> None:
    """End every running kernel, and its workers. They do not hear the terminal's Ctrl-C."""
    for manager in _kernels:
        process = getattr(manager.provisioner, "process", None)
        if process is not None and process.poll() is None:
            if os.name == "posix":
                os.killpg(process.pid, signal.SIGKILL)
            else:
                process.kill()


def _manager(environment: Mapping[str, str], sockets: str) -> type:
    """A kernel manager that ignores installed kernelspecs, which may name another Python."""
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    escaped = {name: value.replace("$", "$$") for name, value in environment.items()}
    spec = KernelSpec(argv=argv, env=escaped, language="python", display_name="albp")

    class Manager(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            if os.name == "posix":  # no ports for kernels that start together to race for
                options |= {"transport": "ipc", "ip": str(Path(sockets) / "kernel")}
            super().__init__(**options)
            _kernels.append(self)

        @property
        def kernel_spec(self) -> KernelSpec:
            return spec

        async def _async_interrupt_kernel(self) -> None:
            """Sent before each shutdown, an interrupt would only make an idle kernel complain."""

    return Manager


def _describe(executed: Path, error: Exception, cell_timeout: int) -> str:
    if isinstance(error, papermill.PapermillExecutionError):
        cause = f"{error.ename}: {error.evalue}"
    elif isinstance(error, TimeoutError):
        cause = f"it took more than {cell_timeout} s (see --cell-timeout)"
    else:
        cause = f"{type(error).__name__}: {error}"
    cells = nbformat.read(executed, 4).cells if executed.is_file() else []
    added = {"injected-parameters", "papermill-error-cell-tag"}
    own = [cell for cell in cells if not added & set(cell.metadata.get("tags", ()))]
    for number, cell in reversed(list(enumerate(own, 1))):
        if cell.metadata.get("papermill", {}).get("start_time"):
            first_line = cell.source.partition("\n")[0]
            return f"cell {number} (`{first_line}`): {_COLOUR_CODES.sub('', cause)}"
    return cause


def _hidden_error(executed: Path) -> str:
    """An Output widget catches an exception, and the run goes on as if all were well."""
    widgets = nbformat.read(executed, 4).metadata.get("widgets", {})
    for widget in (w for saved in widgets.values() for w in saved.get("state", {}).values()):
        for output in widget.get("state", {}).get("outputs", ()):
            if output.get("output_type") == "error":
                return f"an Output widget hid {output['ename']}: {output['evalue']}"
    return ""

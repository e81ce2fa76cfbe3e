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
from urllib.parse import quote, unquote_to_bytes

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from papermill.iorw import papermill_io

from albp._files import WriteError, replacing
from albp.workbook import record

_COLOUR_CODES = re.compile(r"\x1b\[[0-9;]*m")
_SCHEME = "albp:"
_LONGEST_SOCKET_FOLDER = 85  # bytes; a socket's whole path may have about 100
_kernels: list[Any] = []


class _Files:
    """papermill's own handler truncates a file before it writes, and reads { } as a template."""

    @staticmethod
    def address(path: Path) -> str:
        return _SCHEME + quote(os.fsencode(path))

    @staticmethod
    def path(address: str) -> Path:
        return Path(os.fsdecode(unquote_to_bytes(address.removeprefix(_SCHEME))))

    def read(self, address: str) -> str:
        return self.path(address).read_text(encoding="utf-8")

    def write(self, text: str, address: str) -> None:
        with replacing(self.path(address)) as scratch:
            scratch.write_bytes(text.encode("utf-8", "backslashreplace"))

    def pretty_path(self, address: str) -> str:
        return address


papermill_io.register(_SCHEME, _Files())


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
    for stale in (executed, record.path_of(out, notebook.stem)):
        stale.unlink(missing_ok=True)
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    # The kernel speaks UTF-8 whatever the locale, so paths are handed over as their bytes read.
    own = {"ALBP_HEADLESS": "1", "ALBP_NOTEBOOK": str(notebook), "PYTHONUTF8": "1"}
    values = {name: _as_utf8(v) if isinstance(v, str) else v for name, v in parameters.items()}
    try:
        with tempfile.TemporaryDirectory(prefix="albp") as sockets:
            papermill.execute_notebook(
                _Files.address(notebook),
                _Files.address(executed),
                values,
                kernel_name="python3",
                language="python",
                progress_bar=False,
                start_timeout=300,
                execution_timeout=cell_timeout,
                kernel_manager_class=_manager({**own, **environment}, sockets),
            )
        failure = _hidden_error(executed)
    except WriteError as error:
        failure = f"saving: {error}"
    except Exception as error:
        failure = _describe(executed, error, cell_timeout)
    return Execution(notebook.stem, time.perf_counter() - began, failure)


def read_executed(path: Path) -> Any:
    """The notebook, or None if a kill or a full disk left it empty or cut short."""
    try:
        return nbformat.reads(path.read_text(encoding="utf-8"), 4)
    except (OSError, ValueError):
        return None


def origin(executed: Any) -> Path | None:
    """The notebook of which this is an executed copy; None if it is no such copy."""
    address = executed.metadata.get("papermill", {}).get("input_path")
    if not address:
        return None
    return _Files.path(address) if address.startswith(_SCHEME) else Path(address)


def stop_kernels() -> None:
    """End every running kernel, and its workers. They do not hear the terminal's Ctrl-C."""
    for manager in _kernels:
        process = getattr(manager.provisioner, "process", None)
        if process is not None and process.poll() is None:
            if os.name == "posix":
                os.killpg(process.pid, signal.SIGKILL)
            else:
                process.kill()


def _as_utf8(text: str) -> str:
    try:
        return os.fsencode(text).decode("utf-8", "surrogateescape")
    except UnicodeEncodeError:  # not from the command line
        return text


def _manager(environment: Mapping[str, str], sockets: str) -> type:
    """A kernel manager that ignores installed kernelspecs, which may name another Python."""
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    escaped = {name: value.replace("$", "$$") for name, value in environment.items()}
    spec = KernelSpec(argv=argv, env=escaped, language="python", display_name="albp")

    class Manager(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            # With socket files there are no ports for kernels that start together to race for.
            if os.name == "posix" and sockets.isascii() and len(sockets) <= _LONGEST_SOCKET_FOLDER:
                options |= {"transport": "ipc", "ip": str(Path(sockets) / "kernel")}
            super().__init__(**options)
            _kernels.append(self)

        @property
        def kernel_spec(self) -> KernelSpec:
            return spec

        async def _async_interrupt_kernel(self) -> None:
            """Sent before each shutdown, an interrupt would only make an idle kernel complain.

            The name is private. Should jupyter_client drop it, the complaint is all that returns.
            """

    return Manager


def _describe(executed: Path, error: Exception, cell_timeout: int) -> str:
    if isinstance(error, papermill.PapermillExecutionError):
        cause = f"{error.ename}: {error.evalue}"
    elif isinstance(error, TimeoutError):
        cause = f"it took more than {cell_timeout} s (see --cell-timeout)"
    else:
        cause = f"{type(error).__name__}: {error}"
    cells = getattr(read_executed(executed), "cells", [])
    added = {"injected-parameters", "papermill-error-cell-tag"}
    own = [cell for cell in cells if not added & set(cell.metadata.get("tags", ()))]
    for number, cell in reversed(list(enumerate(own, 1))):
        if cell.metadata.get("papermill", {}).get("start_time"):
            first_line = cell.source.partition("\n")[0]
            return f"cell {number} (`{first_line}`): {_COLOUR_CODES.sub('', cause)}"
    return cause


def _hidden_error(executed: Path) -> str:
    """An Output widget catches an exception, and the run goes on as if all were well."""
    widgets = read_executed(executed).metadata.get("widgets", {})
    for widget in (w for saved in widgets.values() for w in saved.get("state", {}).values()):
        for output in widget.get("state", {}).get("outputs", ()):
            if output.get("output_type") == "error":
                return f"an Output widget hid {output['ename']}: {output['evalue']}"
    return ""

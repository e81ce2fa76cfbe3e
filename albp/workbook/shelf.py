"""Finding the notebooks, and the parameters that they take."""

import ast
import json
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from albp._errors import InputError
from albp._files import shipped

PROFILES = ("quick", "paper")
FIRST = "00_start_here.ipynb"
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_OWN_OPTIONS = ("profile", "out")


def folder() -> Path:
    """The working folder's copy of the workbook if there is one, and else the package's."""
    for here in (Path.cwd() / "notebooks", Path.cwd()):
        if (here / FIRST).is_file():
            return here
    return shipped("notebooks")


def names() -> list[str]:
    """The workbook's own notebooks: those of the package that are here, and no copy of one."""
    here = sorted(path.stem for path in folder().glob("*.ipynb"))
    # Told by their baselines, as in a checkout a user's copies lie among the package's notebooks.
    own = {path.stem for path in (shipped("notebooks") / "baselines").glob("*.json")}
    return [name for name in here if name in own and not any(_extends(name, o) for o in own)]


def _extends(name: str, other: str) -> bool:
    return name != other and name.startswith(other)


def select(names: Sequence[str]) -> list[Path]:
    """The notebooks with these names, prefixes or paths; all of them if none is given."""
    every = sorted(folder().glob("*.ipynb"))
    chosen: dict[str, Path] = {}
    for name in names:
        is_file = name.endswith(".ipynb") and Path(name).is_file()
        found = [Path(name).resolve()] if is_file else [p for p in every if p.name.startswith(name)]
        if not found:
            known = ", ".join(path.stem for path in every)
            raise InputError(f"no notebook's name begins with {name!r}; there are {known}")
        chosen |= {path.name: path for path in found}
    return [chosen[name] for name in sorted(chosen)] if names else every


def defaults(notebook: Path) -> dict[str, Any]:
    """The plain values in the cell tagged `parameters`."""
    try:
        cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
        tagged = [c for c in cells if "parameters" in c.get("metadata", {}).get("tags", ())]
        statements: list[Any] = [s for c in tagged for s in ast.parse("".join(c["source"])).body]
        return {s.targets[0].id: ast.literal_eval(s.value) for s in statements}
    except (ValueError, KeyError, TypeError, SyntaxError, AttributeError) as error:
        raise InputError(
            f"{notebook} must be a notebook whose parameters cell has only `name = value` lines "
            f"of plain values ({error})"
        ) from None


def parameters(notebooks: Sequence[Path], given: Mapping[str, str]) -> dict[Path, dict[str, Any]]:
    """Each notebook's share of the given texts, read as the type of its default.

    papermill would only warn of an unknown name, and would take `false` for a (true) text.
    """
    declared = {notebook: defaults(notebook) for notebook in notebooks}
    known = sorted({name for values in declared.values() for name in values} - {*_OWN_OPTIONS})
    for name in given:
        if name in _OWN_OPTIONS:
            raise InputError(f"set {name} with --{name}, not with -p")
        if name not in known:
            raise InputError(f"unknown parameter {name!r}; these notebooks take {', '.join(known)}")
    return {
        notebook: {name: _read(name, given[name], values[name]) for name in given if name in values}
        for notebook, values in declared.items()
    }


def copy_workbook(target: Path) -> int:
    """Copy the notebooks and examples into a folder, unless that would overwrite anything."""
    sources = {"notebooks": shipped("notebooks"), "examples": shipped("instances") / "examples"}
    copies = {
        target / name / file.relative_to(source): file
        for name, source in sources.items()
        for file in sorted(source.rglob("*"))
        if file.is_file() and not any(p.startswith(".") for p in file.relative_to(source).parts)
    }
    if taken := [path for path in copies if path.exists() or path.is_symlink()]:
        raise InputError(f"{taken[0]} exists, so nothing was copied; choose another folder")
    try:
        for path, file in copies.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, path)  # not the mode: the package may be read-only
    except OSError as error:
        raise InputError(f"cannot write {error.filename}: {error.strerror}") from None
    return len(copies)


def _read(name: str, text: str, default: Any) -> Any:
    if isinstance(default, str):
        return text
    try:
        value = _TRUTH[text.lower()] if isinstance(default, bool) else ast.literal_eval(text)
    except (KeyError, ValueError, SyntaxError):
        value = text
    if isinstance(default, list) and isinstance(value, tuple):
        value = list(value)
    if isinstance(default, float) and type(value) is int:
        value = float(value)
    if default is not None and type(value) is not type(default):
        raise InputError(f"parameter {name} takes a value like {default!r}, not {text!r}")
    return value

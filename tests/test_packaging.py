import os
import re
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from yaml import safe_load

import albp

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_the_conda_environment_is_in_step():
    *conda, pip = safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert {*conda, *pip["pip"]} == {
        f"python{PROJECT['requires-python']}",
        "pip",
        "--editable .",
        *PROJECT["dependencies"],
    }


def test_the_constraints_pin_every_dependency():
    lines = (ROOT / "constraints.txt").read_text().splitlines()[1:]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", line) for line in lines)
    pins = {canonicalize_name(name): pin for name, pin in (line.split("==") for line in lines)}
    extras = [text for extra in PROJECT["optional-dependencies"].values() for text in extra]
    for needed in map(Requirement, PROJECT["dependencies"] + extras):
        assert needed.name == "albp" or pins[needed.name] in needed.specifier


def test_the_version_is_the_same_everywhere():
    cited = safe_load((ROOT / "CITATION.cff").read_text())["version"]
    assert albp.__version__ == PROJECT["version"] == cited


def test_the_wheel_works_in_an_empty_folder_and_is_never_written_to(tmp_path):
    site, folder = tmp_path / "site packages", tmp_path / "my work"
    folder.mkdir()
    wheel = next(WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"]))
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    installed = set(site.rglob("*"))
    environment = os.environ | {"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1"}

    def run(*arguments):
        command = [sys.executable, *arguments]
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert str(site) in run("-c", "import albp; print(albp.__file__)")
    assert "match" in run("-m", "albp", "reproduce", "00", "--check")
    run("-m", "albp", "init", "copy")
    copied = [path.name for path in (folder / "copy/notebooks").glob("*.ipynb")]
    assert sorted(copied) == sorted(path.name for path in (ROOT / "notebooks").glob("*.ipynb"))
    assert set(site.rglob("*")) == installed

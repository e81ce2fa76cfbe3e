"""`make figures`: run the paper profile on the classic graphs, and refresh a folder from it."""

import html
import re
import shutil
import sys
from pathlib import Path
from typing import Any

from albp._errors import InputError
from albp._files import write_text
from albp.io.datasets import benchmark_file
from albp.workbook import record, shelf, tables
from albp.workbook.reproduction import LAST, reproduce
from albp.workbook.scorecard import PAPERS

_HEAD = """# Results

Made by `make figures`: the `paper` profile on the classic graphs. Columns named `published` are the
papers' own figures; [the credits](../README.md#credits) name the sources. The papers' random data
are lost, so compare designs and claims, not digits. Each table is also here as CSV and LaTeX.
"""


def refresh(out: Path, folder: Path) -> None:
    """Replace the folder's figures, tables and pages with those of the records in `out`."""
    records = [record.load(out, path.stem) for path in shelf.select([])]
    for ending in ("png", "csv", "tex"):
        for old in folder.glob(f"*/*.{ending}"):
            old.unlink()
    pages: dict[str, list[str]] = {}
    for made in filter(None, records):
        name = made["notebook"]
        page = "README" if name == LAST else PAPERS.get(name[0], "other").lower()
        parts = pages.setdefault(page, [])
        parts.append(f"## [{name}](../notebooks/{name}.ipynb)")
        parts += filter(None, (_item(item, out, folder) for item in made["items"]))
    links = ", ".join(f"[{page}]({page}.md)" for page in pages if page != "README")
    for page, parts in pages.items():
        head = (
            f"{_HEAD}\nAll figures and tables: {links}."
            if page == "README"
            else f"# Results: {page}"
        )
        write_text(folder / f"{page}.md", "\n\n".join([head, *parts]) + "\n")


def _item(item: dict[str, Any], out: Path, folder: Path) -> str:
    def copy(source: str, target: str, ending: str) -> str:
        (folder / target).mkdir(parents=True, exist_ok=True)
        name = f"{item['name']}.{ending}"
        shutil.copyfile(out / source / name, folder / target / name)
        return f"{target}/{name}"

    if item["kind"] == "figure":
        return (
            f"*{_text(item['caption'])}*\n\n![{item['name']}]({copy('figures', 'pictures', 'png')})"
        )
    if item["kind"] == "table":
        files = (
            f"[CSV]({copy('tables', 'tables', 'csv')}), [LaTeX]({copy('tables', 'tables', 'tex')})"
        )
        head = [column.replace("_", " ") for column in item["columns"]]
        rows = [head, ["---"] * len(head), *([tables.shown(c) for c in r] for r in item["rows"])]
        lines = "\n".join(f"| {' | '.join(map(_text, row))} |" for row in rows)
        return f"*{_text(item['caption'])}*: {files}\n\n{lines}"
    if item["kind"] == "claim":
        return f"**Claim {item['name']}: {item['verdict']}.** {_text(item['text'])}"
    return ""


def _text(text: str) -> str:
    return re.sub(r"([\\`*_|$\[\]])", r"\\\1", html.escape(text, quote=False)).replace("\n", " ")


def main(out: Path, folder: Path) -> str | None:
    try:
        for needed in ("scholl/JACKSON.IN2", "two-sided/type2/P9_2.txt"):
            benchmark_file(needed)
        done = reproduce(shelf.select([]), "paper", out, {})
    except InputError as error:
        return f"albp: {error}"
    if failed := [f"albp: {run.name} failed at {run.failure}" for run in done if run.failure]:
        return "\n".join(failed)
    refresh(out, folder)
    return None


if __name__ == "__main__":
    sys.exit(main(*map(Path, sys.argv[1:])))

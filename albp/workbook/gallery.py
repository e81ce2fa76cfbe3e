"""`make figures`: run the paper profile on the classic graphs, and refresh a folder from it."""

import shutil
import sys
from pathlib import Path
from typing import Any

from albp._errors import InputError
from albp._files import write_text
from albp.io.datasets import benchmark_file
from albp.plots.tables import escape_markdown
from albp.workbook import pages, record, scorecard, shelf
from albp.workbook.reproduction import LAST, reproduce

_PLACES = {"figures": "pictures", "tables": "tables"}
_HEAD = """# Results

Made by `make figures`: the `paper` profile on the classic graphs. To read the whole workbook as a
book, open `index.html` of this folder in a browser. "Published" marks the papers' own figures;
[the credits](../README.md#credits) name the sources. Their random data are not in our copies, so
compare designs and claims, not digits. [How a claim is judged](../docs/claims.md) has the method.
"""


def refresh(out: Path, folder: Path) -> None:
    """Replace the folder's figures, tables and pages with those of the run in `out`."""
    book = [chapter for chapter in pages.chapters(out) if chapter.name in shelf.names()]
    for place in (*_PLACES.values(), "notebooks"):
        shutil.rmtree(folder / place, ignore_errors=True)
    records = [chapter.made for chapter in book if chapter.made]
    texts: dict[str, list[str]] = {}
    for made in records:
        name = made["notebook"]
        page = "README" if name == LAST else scorecard.PAPERS.get(name[0], "other").lower()
        parts = texts.setdefault(page, [])
        parts.append(f"## [{name}](../notebooks/{name}.ipynb)")
        if name == LAST:
            papers = [made for made in records if made["notebook"][0] in scorecard.PAPERS]
            parts.append(scorecard.summary(scorecard.tabulate(papers)["claim"]))
        parts += filter(None, (_item(item, out, folder) for item in made["items"]))
    links = ", ".join(f"[{page}]({page}.md)" for page in texts if page != "README")
    for page, parts in texts.items():
        head = f"{_HEAD}\nAll figures and tables: {links}."
        head = head if page == "README" else f"# Results: {page}"
        write_text(folder / f"{page}.md", "\n\n".join([head, *parts]) + "\n")
    for chapter in book:
        if chapter.made and chapter.made["graphs"]:
            _withhold_graphs(chapter.cells)
    pages.write_book(folder, book, {}, pictures=_PLACES["figures"])


def _item(item: dict[str, Any], out: Path, folder: Path) -> str:
    if item["kind"] == "claim":
        return f"**Claim {item['name']}: {item['verdict']}.** {escape_markdown(item['text'])}"
    if (kind := f"{item['kind']}s") not in _PLACES:
        return ""
    stem, links = f"{_PLACES[kind]}/{item['file']}", []
    (folder / stem).parent.mkdir(parents=True, exist_ok=True)
    for ending in pages.ENDINGS[kind]:
        shutil.copyfile(out / kind / f"{item['file']}.{ending}", folder / f"{stem}.{ending}")
        links.append(f"[{ending.upper()}]({stem}.{ending})")
    if kind == "tables":
        shown = record.table_of(item).to_markdown()
    else:
        shown = f'<img src="{stem}.png" alt="{item["name"]}" width="{item["width"]}">'
    return f"*{escape_markdown(item['caption'])}* {', '.join(links)}\n\n{shown}"


def _withhold_graphs(cells: list[Any]) -> None:
    """A classic graph is its authors' to pass on, so a picture of one is not kept."""
    note = "<p><em>Running the notebook draws the precedence graph here.</em></p>"
    for cell in cells:
        for output in cell.get("outputs", ()) if "plots.graph(" in cell.source else ():
            if "image/png" in output.get("data", ()) and "albp" not in output.metadata:
                output.data = {"text/html": note}


def main(out: Path, folder: Path) -> str | None:
    try:
        for needed in ("scholl/JACKSON.IN2", "two-sided/type2/P9_2.txt"):
            benchmark_file(needed)
        done = reproduce(shelf.select(shelf.names()), "paper", out, {})
    except InputError as error:
        return f"albp: {error}"
    if failed := [f"albp: {run.name} failed at {run.failure}" for run in done if run.failure]:
        return "\n".join(failed)
    refresh(out, folder)
    return None


if __name__ == "__main__":
    sys.exit(main(*map(Path, sys.argv[1:])))

"""The workbook as a book: index.html and a page a notebook. It needs no network and no script."""

import re
from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from albp._files import write_text
from albp.workbook import markup, record
from albp.workbook.execution import read_executed

MARK = '<meta name="generator" content="albp">'
ENDINGS = {"figures": ("png", "pdf", "svg"), "tables": ("csv", "tex")}
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 58em; margin: 2em auto; padding: 0 1em; }
img { max-width: 100%; height: auto; }  a { color: #0072B2; }
table { border-collapse: collapse; font-size: 0.85em; margin: 0.4em 0 1em; }
th, td { padding: 0.2em 0.6em; border-bottom: 1px solid #ddd; vertical-align: top; }
th { text-align: left; }  td math { font-size: 1.15em; }
pre { background: #f6f6f6; padding: 0.6em; overflow-x: auto; font-size: 0.85em; }
summary, nav, .files { color: #666; font-size: 0.85em; }  summary { cursor: pointer; }
h2 { border-top: 1px solid #ddd; padding-top: 0.8em; }  .failed { color: #B84A00; }
.formula { display: flex; align-items: center; gap: 1em; margin: 0.6em 0; overflow-x: auto; }
.formula math { flex: 1; padding: 0.2em 0; }
.k, .kn, .kc, .ow { color: #0072B2; }  .s1, .s2, .sd { color: #007553; }  .c1 { color: #666; }
"""


class Chapter(NamedTuple):
    name: str
    title: str
    cells: list[Any]
    made: record.Record | None


def chapters(out: Path) -> list[Chapter]:
    """Every executed notebook in `out`, those of earlier commands too."""
    found = []
    for path in sorted((out / "notebooks").glob("*.ipynb")):
        if (executed := read_executed(path)) is not None:
            texts = (cell.source for cell in executed.cells if cell.cell_type == "markdown")
            title = next((m[1] for text in texts if (m := re.match("# (.+)", text))), path.stem)
            found.append(Chapter(path.stem, title, executed.cells, record.load(out, path.stem)))
    return found


def write_site(
    out: Path, failures: Mapping[str, str], checked: Mapping[str, Sequence[str]] | None = None
) -> None:
    """`checked` has, for each notebook that was compared with its baseline, what differed."""
    write_book(out, chapters(out), failures, checked)


def write_book(
    folder: Path,
    book: Sequence[Chapter],
    failures: Mapping[str, str],
    checked: Mapping[str, Sequence[str]] | None = None,
    pictures: str = "figures",
) -> None:
    """Write the pages into a folder that has the tables, and the figures in `pictures`."""
    places = {"figures": pictures, "tables": "tables"}
    contents, sections = [], []
    for at, (name, title, cells, made) in enumerate(book):
        near = [("Previous", book[at - 1 : at]), ("Next", book[at + 1 : at + 2])]
        links = [f"{word}: {_link(other, '')}" for word, others in near for other in others]
        turn = " | ".join(['<a href="../index.html">Contents</a>', *links])
        above = {kind: f"../{place}" for kind, place in places.items()}
        text = _with_contents("\n".join(_cell(cell, above) for cell in cells))
        page = _page(title, f"<nav>{turn}</nav>\n{text}\n<nav>{turn}</nav>")
        write_text(folder / "notebooks" / f"{name}.html", page)
        state = f"{made['profile']} profile, on {made['data']}" if made else "no record of results"
        state = f"failed: {failures[name]}" if failures.get(name) else state
        note = f'<span class="{"failed" if failures.get(name) else ""}">{escape(state)}</span>'
        chapter = _link(book[at], "notebooks/")
        contents.append(f"<tr><td>{escape(name)}<td>{chapter}<td>{note}")
        if items := "".join(_item(item, places) for item in (made["items"] if made else ())):
            sections.append(f'<h2 id="{escape(name)}">{chapter}</h2>{items}')
    body = ["<h1>The albp workbook</h1>", *([] if checked is None else _check(checked, failures))]
    body += ["<h2>Contents</h2><table>", *contents, "</table>"]
    body += ["<p>Below are the verdicts, figures and tables alone.</p>", *sections]
    write_text(folder / "index.html", _page("The albp workbook", "\n".join(body)))


def _page(title: str, body: str) -> str:
    head = f'<meta charset="utf-8">{MARK}<title>{escape(title)}</title><style>{_STYLE}</style>'
    return f'<!doctype html>\n<html lang="en"><head>{head}</head><body>\n{body}\n</body></html>\n'


def _link(chapter: Chapter, folder: str) -> str:
    return f'<a href="{folder}{_url(chapter.name)}.html">{escape(chapter.title)}</a>'


def _url(name: str) -> str:
    return quote(name, errors="surrogateescape")


def _check(checked: Mapping[str, Sequence[str]], failures: Mapping[str, str]) -> list[str]:
    found = [f"{name} failed at {failure}" for name, failure in failures.items() if failure]
    found += [f"{name}: {line}" for name, lines in checked.items() for line in lines]
    matched = sum(not lines for lines in checked.values())
    return [
        f"<h2>The check {'failed' if found else 'passed'}</h2>",
        f"<p>{matched} of {len({*checked, *failures})} notebooks match their baselines.</p>",
        f'<ul class="failed">{"".join(f"<li>{escape(line)}" for line in found)}</ul>',
    ]


def _item(item: dict[str, Any], places: Mapping[str, str]) -> str:
    name = escape(str(item["name"]))
    stem = f"{places.get(item['kind'] + 's')}/{item.get('file', item['name'])}"
    if item["kind"] == "table":
        return f"{record.table_of(item).to_html()}<p>{_files(stem, ENDINGS['tables'])}</p>"
    if item["kind"] == "figure":
        # A record without `file` is of a release that saved only the PNG.
        files = _files(stem, ENDINGS["figures"] if "file" in item else ["png"])
        caption, width = escape(item["caption"]), int(item.get("width", 800))
        picture = f'<img src="{_url(stem)}.png" alt="{caption}" width="{width}" loading="lazy">'
        return f"<div>{picture}</div><p><em>{caption}</em> {files}</p>"
    if item["kind"] == "claim":
        return f"<p><strong>Claim {name}: {item['verdict']}.</strong> {escape(item['text'])}</p>"
    if item["kind"] == "flaw":
        state = "confirmed" if item["confirmed"] else "not confirmed"
        return f"<p><strong>Flaw {state}: {name}.</strong> {escape(item['text'])}</p>"
    return ""


def _files(stem: str, endings: Sequence[str]) -> str:
    links = ", ".join(f'<a href="{_url(stem)}.{end}">{end.upper()}</a>' for end in endings)
    return f'<span class="files">{links}</span>'


def _with_contents(page: str) -> str:
    """Number the sections' anchors, and list them under the title."""
    links: list[str] = []

    def anchor(match: re.Match[str]) -> str:
        links.append(f'<a href="#part-{len(links) + 1}">{re.sub("</?a[^>]*>", "", match[1])}</a>')
        return f'<h2 id="part-{len(links)}">{match[1]}</h2>'

    page = re.sub("<h2>(.*?)</h2>", anchor, page)
    return page.replace("</h1>", f"</h1><nav>{' · '.join(links)}</nav>", 1)


def _cell(cell: Any, places: Mapping[str, str]) -> str:
    if {"papermill-error-cell-tag", "injected-parameters"} & set(cell.metadata.get("tags", ())):
        return ""
    if cell.cell_type != "code":
        return markup.to_html(cell.source)
    code = highlight(cell.source, PythonLexer(), HtmlFormatter(nowrap=True))
    code = re.sub(r'<span class="[nopw]">(.*?)</span>', r"\1", code)  # these have no colour
    outputs = "".join(_output(output, places) for output in cell.outputs)
    return f"<details open><summary>code</summary><pre>{code}</pre></details>{outputs}"


def _output(output: Any, places: Mapping[str, str]) -> str:
    data, notes = output.get("data", {}), output.get("metadata", {})
    saved = {kind: f"{places[kind]}/{file}" for kind, file in notes.get("albp", {}).items()}
    files = "".join(f"<div>{_files(stem, ENDINGS[kind])}</div>" for kind, stem in saved.items())
    if output.output_type == "error":
        return f'<pre class="failed">{escape(output.ename)}: {escape(output.evalue)}</pre>'
    if "image/png" in data:
        shown = notes.get("image/png", {})
        inside = f"data:image/png;base64,{data['image/png']}"
        address = f"{_url(saved['figures'])}.png" if saved else inside
        width = f' width="{int(shown["width"])}"' if "width" in shown else ""
        words = escape(shown.get("alt", "figure"))
        return f'<div><img src="{address}" alt="{words}"{width}></div>{files}'
    if "text/html" in data:
        return data["text/html"] + files
    if "text/markdown" in data:
        return markup.to_html(data["text/markdown"])
    return f"<pre>{escape(data.get('text/plain') or output.get('text', ''))}</pre>"

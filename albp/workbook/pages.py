"""index.html, and a page for each executed notebook. They need no network and run no script."""

import re
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

import mistune
import nbformat
from latex2mathml.converter import convert

from albp._files import write_text
from albp.workbook import record, tables

MARK = '<meta name="generator" content="albp">'
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 76em; margin: 2em auto; padding: 0 1em; }
p, li { max-width: 52em; }  img { max-width: 100%; }  a { color: #0072B2; }
table { border-collapse: collapse; font-size: 0.85em; margin: 0.4em 0 1em; }
th, td { padding: 0.2em 0.6em; border-bottom: 1px solid #ddd; vertical-align: top; }
pre { background: #f6f6f6; padding: 0.6em; overflow-x: auto; font-size: 0.85em; }
summary { color: #666; cursor: pointer; font-size: 0.85em; }  .failed { color: #D55E00; }
h2 { border-top: 1px solid #ddd; padding-top: 0.8em; }  math[display] { margin: 0.6em 0; }
"""


def write_site(out: Path, failures: Mapping[str, str]) -> None:
    """Cover every executed notebook in `out`, those of earlier commands too."""
    contents, sections = [], []
    for path in sorted((out / "notebooks").glob("*.ipynb")):
        name, cells = path.stem, nbformat.read(path, 4).cells
        headings = (re.match("# (.+)", c.source) for c in cells if c.cell_type == "markdown")
        title = escape(next((heading[1] for heading in headings if heading), name))
        back = '<p><a href="../index.html">All notebooks</a></p>'
        write_text(path.with_suffix(".html"), _page(title, back + "\n".join(map(_cell, cells))))
        made = record.load(out, name)
        state = f"{made['profile']} profile, on {made['data']}" if made else "no record of results"
        state = f"failed: {failures[name]}" if failures.get(name) else state
        note = f'<span class="{"failed" if failures.get(name) else ""}">{escape(state)}</span>'
        link = f"notebooks/{quote(name)}"
        essay = f'<a href="{link}.html">read the notebook</a>'
        anchor = f'<a href="#{quote(name)}">{escape(name)}</a>'
        contents.append(f"<tr><td>{anchor}<td>{title}<td>{essay}<td>{note}")
        sections.append(f'<h2 id="{escape(name)}">{title}</h2>')
        sections.append(f'<p>{note}: {essay}, or take <a href="{link}.ipynb">the .ipynb</a>.</p>')
        sections += map(_item, made["items"] if made else ())
    body = ["<h1>The albp workbook</h1><table>", *contents, "</table>", *sections]
    write_text(out / "index.html", _page("The albp workbook", "\n".join(body)))


def _page(title: str, body: str) -> str:
    head = f'<meta charset="utf-8">{MARK}<title>{title}</title><style>{_STYLE}</style>'
    return f'<!doctype html>\n<html lang="en"><head>{head}</head><body>\n{body}\n</body></html>\n'


def _item(item: dict[str, Any]) -> str:
    name = escape(str(item["name"]))
    if item["kind"] == "table":
        files = f'<a href="tables/{name}.csv">{name}.csv</a>, <a href="tables/{name}.tex">LaTeX</a>'
        return f"{tables.to_html(item['columns'], item['rows'], item['caption'])}<p>{files}</p>"
    if item["kind"] == "figure":
        caption = escape(item["caption"])
        picture = f'<img src="figures/{name}.png" alt="{caption}" loading="lazy">'
        return f'<p><em>{caption}</em></p><a href="figures/{name}.png">{picture}</a>'
    if item["kind"] == "claim":
        return f"<p><strong>Claim {name}: {item['verdict']}.</strong> {escape(item['text'])}</p>"
    if item["kind"] == "flaw":
        state = "confirmed" if item["confirmed"] else "not confirmed"
        return f"<p><strong>Flaw {state}: {name}.</strong> {escape(item['text'])}</p>"
    return ""


def _markdown(text: str) -> str:
    """Markdown with its mathematics as MathML, which browsers set without a script."""
    formulas: list[str] = []

    def hold(match: re.Match[str]) -> str:
        if match["code"]:
            return match[0]
        latex = re.sub(
            r"\\(begin|end)\{aligned\}", r"\\\1{align*}", match["block"] or match["inline"]
        )
        try:
            formulas.append(convert(latex, display="block" if match["block"] else "inline"))
        except Exception:  # the converter has no common error; the source is still readable
            formulas.append(f"<code>{escape(latex)}</code>")
        return f"\ue000{len(formulas) - 1}\ue001"

    pattern = r"(?P<code>```.*?```|`[^`]*`|\\\$)|\$\$(?P<block>.+?)\$\$|\$(?P<inline>[^$]+)\$"
    render = mistune.create_markdown(escape=True, plugins=["table"])
    page = str(render(re.sub(pattern, hold, text, flags=re.DOTALL)))
    page = re.sub(r'href="([\w-]+)\.ipynb"', r'href="\1.html"', page)
    return re.sub("\ue000(\\d+)\ue001", lambda match: formulas[int(match[1])], page)


def _cell(cell: Any) -> str:
    if "papermill-error-cell-tag" in cell.metadata.get("tags", ()):
        return ""
    if cell.cell_type != "code":
        return _markdown(cell.source)
    code = f"<details open><summary>code</summary><pre>{escape(cell.source)}</pre></details>"
    return code + "".join(map(_output, cell.outputs))


def _output(output: Any) -> str:
    data = output.get("data", {})
    if output.output_type == "error":
        return f'<pre class="failed">{escape(output.ename)}: {escape(output.evalue)}</pre>'
    if "image/png" in data:
        return f'<div><img src="data:image/png;base64,{data["image/png"]}" alt="figure"></div>'
    if "text/html" in data:
        return data["text/html"]
    if "text/markdown" in data:
        return _markdown(data["text/markdown"])
    return f"<pre>{escape(data.get('text/plain') or output.get('text', ''))}</pre>"

"""A table as CSV, LaTeX, HTML and plain values. Text stays text in each."""

import html
import math
from typing import Any

import pandas as pd

from albp.core.precision import number

_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after a row's end, a bracket or a star would be read as an option
    "*": "{*}",
    "\n": " ",
}


def flatten(frame: pd.DataFrame) -> pd.DataFrame:
    """Named indices become columns, and levels of column names are joined."""
    flat = frame.reset_index(drop=all(name is None for name in frame.index.names))
    names = (name if isinstance(name, tuple) else (name,) for name in flat.columns)
    return flat.set_axis(["_".join(str(p) for p in name if p != "") for name in names], axis=1)


def values(frame: pd.DataFrame) -> list[list[Any]]:
    """The rows, as JSON can hold them."""
    return [[_value(cell) for cell in row] for row in frame.astype(object).to_numpy().tolist()]


def shown(cell: Any) -> str:
    """A cell for a reader: four significant digits, but never fewer than two decimals."""
    if not isinstance(cell, float):
        return "" if cell is None else str(cell)
    if abs(cell) < 1e-4:
        return f"{cell + 0.0:.2g}"
    return number(round(cell, max(2, 3 - math.floor(math.log10(abs(cell))))))


def to_csv(columns: list[str], rows: list[list[Any]]) -> str:
    def safe(cell: Any) -> Any:
        # A spreadsheet would run such a text as a formula.
        if isinstance(cell, str) and len(cell) > 1 and cell.startswith(tuple("=+-@\t\r")):
            return "'" + cell
        return f"{cell:.10g}" if isinstance(cell, float) else cell

    cells = [[safe(cell) for cell in row] for row in [columns, *rows]]
    return pd.DataFrame(cells, dtype=object).to_csv(index=False, header=False, lineterminator="\n")


def to_latex(columns: list[str], rows: list[list[Any]], caption: str) -> str:
    """A table for the booktabs package."""

    def line(cells: list[Any]) -> str:
        return " & ".join(escape_latex(shown(cell)) for cell in cells) + r" \\"

    align = "".join("l" if text else "r" for text in _text_columns(columns, rows))
    head = [
        r"\begin{table}",
        rf"\caption{{{escape_latex(caption)}}}",
        rf"\begin{{tabular}}{{{align}}}",
    ]
    body = [r"\toprule", line(columns), r"\midrule", *map(line, rows), r"\bottomrule"]
    return "\n".join([*head, *body, r"\end{tabular}", r"\end{table}", ""])


def to_html(columns: list[str], rows: list[list[Any]], caption: str = "") -> str:
    sides = ["left" if text else "right" for text in _text_columns(columns, rows)]

    def line(tag: str, cells: list[Any]) -> str:
        texts = (escape_html(shown(cell)) for cell in cells)
        pairs = zip(texts, sides, strict=True)
        return "".join(f'<{tag} style="text-align:{side}">{text}</{tag}>' for text, side in pairs)

    head = line("th", [name.replace("_", " ") for name in columns])
    body = "".join(f"<tr>{line('td', row)}</tr>" for row in rows)
    table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    title = f"<p><em>{escape_html(caption)}</em></p>" if caption else ""
    return f'{title}<div style="overflow-x:auto">{table}</div>'


def escape_latex(text: str) -> str:
    return text.translate(str.maketrans(_LATEX))


def escape_html(text: str) -> str:
    """Jupyter would set what lies between two dollar signs as mathematics; a span prevents it."""
    return html.escape(text).replace("$", "<span>$</span>")


def _text_columns(columns: list[str], rows: list[list[Any]]) -> list[bool]:
    return [any(isinstance(row[at], str) for row in rows) for at in range(len(columns))]


def _value(cell: Any) -> Any:
    cell = cell.tolist() if hasattr(cell, "tolist") else cell
    if cell is None or cell is pd.NA or (isinstance(cell, float) and math.isnan(cell)):
        return None
    if isinstance(cell, float) and math.isinf(cell):
        return str(cell)
    return cell if isinstance(cell, bool | int | float | str) else str(cell)

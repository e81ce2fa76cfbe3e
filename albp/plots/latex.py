"""LaTeX tables that fit A4 with 2 cm margins: a wide one is split, a long one breaks over pages."""

import math
import re
import unicodedata
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

# All in points, for Computer Modern at 9 points.
TEXT_WIDTH, GUTTER, NARROWEST_TEXT = 480, 8, 70
LINES_A_PAGE = 48
_FONT = r"\fontsize{9}{11}\selectfont\setlength{\tabcolsep}{4pt}"

_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau"
_MATH = dict(zip("αβγδεζηθικλμνξπρστ", _GREEK.split(), strict=True)) | dict(
    zip(
        "φχψωΓΔΘΛΠΣΦΩ±×·≤≥≈≠→∞",
        "phi chi psi omega Gamma Delta Theta Lambda Pi Sigma Phi Omega "  # noqa: SIM905
        "pm times cdot le ge approx ne to infty".split(),
        strict=True,
    )
)
_ESCAPES = (
    {character: "\\" + character for character in "&%$#_{}"}
    | {character: f"$\\{name}$" for character, name in _MATH.items()}
    | {character: f"${character}$" for character in "<>|"}
    | {"\\": r"$\backslash$", "~": r"\~{}", "^": r"\^{}", "−": "$-$", "\u200b": r"\allowbreak{}"}
    | {"[": "{[}", "*": "{*}"}  # after a row's end, these would be read as an option
    | {character: character for character in "ßøØæÆœŒłŁı–—‘’“”…²³°"}
)
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


class Column(NamedTuple):
    """A column as a reader sees it; each cell is (text, whether it is bold)."""

    group: str
    head: str
    cells: list[tuple[str, bool]]
    is_text: bool


def to_latex(columns: Sequence[Column], keys: int, caption: str, label: str) -> str:
    """One float if it fits a page, else a longtable for each part."""
    parts = [(part, _widths(part)) for part in _split(columns, keys)]
    label = re.sub(r"[^A-Za-z0-9_.-]", "-", label)
    title = rf"\caption{{{escape(caption)}}}\label{{tab:{label}}}"
    lines = [r"% \usepackage{array,booktabs,longtable}"]
    if sum(_height(*part) + 5 for part in parts) + len(caption) / 90 <= LINES_A_PAGE:
        lines += [r"\begin{table}", r"\centering", title, r"\smallskip", _FONT]
        for part, widths in parts:
            lines += [rf"\begin{{tabular}}{{{_spec(part, widths)}}}", *_head(part, widths)]
            lines += [*_body(part), r"\bottomrule", r"\end{tabular}\par\medskip"]
        return "\n".join([*lines, r"\end{table}", ""])
    lines += [rf"\begingroup{_FONT}\setlength{{\LTcapwidth}}{{\linewidth}}"]
    for number, (part, widths) in enumerate(parts):
        head, more = _head(part, widths), r"\caption[]{(continued)}\\"
        lines += [r"\addtocounter{table}{-1}"] * (number > 0)
        lines += [
            rf"\begin{{longtable}}{{{_spec(part, widths)}}}",
            more if number else title + r"\\",
        ]
        lines += [*head, r"\endfirsthead", more, *head, r"\endhead", r"\bottomrule", r"\endfoot"]
        lines += [*_body(part), r"\end{longtable}"]
    return "\n".join([*lines, r"\endgroup", ""])


def escape(text: str) -> str:
    """Text that stays text. A letter that pdfLaTeX lacks shows there as its number."""
    return "".join(map(_letter, _breakable(text))).replace("--", "-{}-")


def _letter(character: str) -> str:
    base, *marks = list(unicodedata.normalize("NFD", character))
    if character in _ESCAPES or character.isascii():
        return _ESCAPES.get(character, character if character.isprintable() else " ")
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return rf"\ifdefined\Umathchar {character}\else\allowbreak{{}}U+{ord(character):04X}\fi{{}}"


def _breakable(text: str) -> str:
    """A very long word may break after every tenth letter."""
    words = unicodedata.normalize("NFC", text).split()
    return " ".join(re.sub("(.{10})", "\\1\u200b", w) if len(w) > 22 else w for w in words)


def _width(text: str, bold: bool = False) -> float:
    """A little more than the text takes."""

    def letter(character: str) -> float:
        if len(_letter(character)) > 30:
            return 40
        if character in "ijlftrI.,:;'!()[] ":
            return 3.7
        return 9.6 if character in "mwMW%@&" else 4.8 if re.match("[a-z0-9-]", character) else 7.5

    return sum(map(letter, text)) * (1.17 if bold else 1.03) + 1


def _longest_word(text: str, bold: bool = False) -> float:
    words = re.split("[ \u200b]", _breakable(text))
    return min(max(_width(word, bold) for word in words), TEXT_WIDTH / 3)


def _cells_width(column: Column) -> float:
    return max((_width(*cell) for cell in column.cells), default=0)


def _least(column: Column) -> float:
    """The narrowest that a column can be and still read well."""
    width = _cells_width(column)
    if column.is_text:
        word = max(_longest_word(*cell) for cell in column.cells)
        width = max(word, min(width, NARROWEST_TEXT))
    return max(width, _longest_word(column.head), min(_width(column.head) / 3, NARROWEST_TEXT))


def _least_widths(columns: Sequence[Column]) -> list[float]:
    widths = []
    for group, run in groupby(columns, lambda column: column.group):
        own = [_least(column) for column in run]
        lacking = max(0, _longest_word(group) - _span(own))
        widths += [width + lacking / len(own) for width in own]
    return widths


def _span(widths: Sequence[float]) -> float:
    return sum(widths) + GUTTER * (len(widths) - 1)


def _split(columns: Sequence[Column], keys: int) -> list[list[Column]]:
    """Parts that each fit the page and begin with the keys. Groups stay whole where they can."""

    def fits(part: Sequence[Column]) -> bool:
        return _span(_least_widths(part)) <= TEXT_WIDTH

    lead, blocks = list(columns[:keys]), []
    for group, run in groupby(columns[keys:], lambda column: column.group):
        block = list(run)
        blocks += [block] if group and fits(lead + block) else [[column] for column in block]
    parts = [lead]
    for block in blocks:
        if fits(parts[-1] + block):
            parts[-1] = parts[-1] + block
        else:
            parts.append(lead + block if fits(lead + block) else block)
    return parts


def _widths(columns: Sequence[Column]) -> list[float]:
    """The least widths, with the room that is left going first to cells and then to heads."""
    widths = _least_widths(columns)
    for wishes in (map(_cells_width, columns), (_width(column.head) for column in columns)):
        lacks = [max(0, wish - width) for wish, width in zip(wishes, widths, strict=True)]
        # By the root, so that one column of long texts does not starve the others.
        for at in sorted(range(len(lacks)), key=lacks.__getitem__):
            if lacks[at]:
                share = math.sqrt(lacks[at]) / sum(map(math.sqrt, lacks))
                widths[at] += min(lacks[at], share * max(0, TEXT_WIDTH - _span(widths)))
                lacks[at] = 0
    return widths


def _height(columns: Sequence[Column], widths: Sequence[float]) -> int:
    lines = (
        [math.ceil(_width(*cell) / width - 1e-9) for cell in column.cells]
        for column, width in zip(columns, widths, strict=True)
    )
    return sum(map(max, zip(*lines, strict=True)))


def _spec(columns: Sequence[Column], widths: Sequence[float]) -> str:
    def one(column: Column, width: float) -> str:
        if max(_cells_width(column), _width(column.head)) <= width + 1e-9:
            return "l" if column.is_text else "r"
        ragged = "raggedright" if column.is_text else "raggedleft"
        return rf">{{\{ragged}\arraybackslash}}p{{{width:.1f}pt}}"

    return "@{}" + "".join(map(one, columns, widths)) + "@{}"


def _head(columns: Sequence[Column], widths: Sequence[float]) -> list[str]:
    spans, rules, first = [], "", 0
    for group, run in groupby(column.group for column in columns):
        last = first + len(list(run))
        room = _span(widths[first:last])
        kind = "c" if _width(group) <= room else rf">{{\centering\arraybackslash}}b{{{room:.1f}pt}}"
        kind = "@{}" * (first == 0) + kind + "@{}" * (last == len(columns))
        spans.append(rf"\multicolumn{{{last - first}}}{{{kind}}}{{{escape(group)}}}")
        rules += rf"\cmidrule(lr){{{first + 1}-{last}}}" if group else ""
        first = last
    groups = [" & ".join(spans) + r" \\", rules] if rules else []
    return [r"\toprule", *groups, " & ".join(escape(c.head) for c in columns) + r" \\", r"\midrule"]


def _body(columns: Sequence[Column]) -> list[str]:
    def cell(column: Column, text: str, bold: bool) -> str:
        text = escape(text if column.is_text else re.sub("^-", "−", text))
        text = text if column.is_text else text.replace(" ", "~")
        return rf"\textbf{{{text}}}" if bold else text

    cells = ([cell(column, *pair) for pair in column.cells] for column in columns)
    return [" & ".join(row) + r" \\" for row in zip(*cells, strict=True)]

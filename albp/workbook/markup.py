"""Markdown as HTML, with its mathematics as MathML, which browsers set without a script."""

import re
from html import escape

import mistune
from latex2mathml.converter import convert

_CODE_OR_MATH = re.compile(
    r"(?P<code>```.*?```|`[^`]*`|\\\$)|\$\$(?P<block>.+?)\$\$|\$(?P<inline>[^$]+)\$", re.DOTALL
)
_TAG = re.compile(r"\\tag\*?\{([^{}]*)\}")


def to_html(text: str) -> str:
    """Links to notebooks become links to their pages."""
    formulas: list[str] = []

    def hold(match: re.Match[str]) -> str:
        if match["code"]:
            return match[0]
        formulas.append(_block(match["block"]) if match["block"] else _math(match["inline"]))
        return f"\ue000{len(formulas) - 1}\ue001"

    render = mistune.create_markdown(escape=True, plugins=["table"])
    page = str(render(_CODE_OR_MATH.sub(hold, text)))
    page = re.sub(r'href="([\w-]+)\.ipynb', r'href="\1.html', page)
    return re.sub("\ue000(\\d+)\ue001", lambda match: formulas[int(match[1])], page)


def _block(latex: str) -> str:
    numbers = _TAG.findall(latex)
    if len(numbers) != 1:
        latex = _TAG.sub(r"\\qquad\\text{(\1)}", latex)
        return f'<span class="formula">{_math(latex, "block")}</span>'
    formula = _math(_TAG.sub("", latex), "block")
    return f'<span class="formula">{formula}<span>({escape(numbers[0])})</span></span>'


def _math(latex: str, display: str = "inline") -> str:
    latex = re.sub(r"\\(begin|end)\{aligned\}", r"\\\1{align*}", latex)
    try:
        return convert(latex, display=display)
    except Exception:  # the converter has no common error; the source is still readable
        return f"<code>{escape(latex)}</code>"

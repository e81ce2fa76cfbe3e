"""The one style: the Okabe-Ito colours, light axes, and users' text kept as text."""

import io
from functools import cache
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from albp.core import Line

COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#000000")
BLUE, ORANGE, GREEN, PURPLE, SKY, RED, YELLOW, BLACK = COLOURS
GREY, PALE = "#666666", "#E6E6E6"
MARKERS = "os^DvPX*"

_WIDE_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS")


class Picture(Figure):
    """A figure that Jupyter shows without pyplot, so that none is shown twice or kept alive."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", bbox_inches="tight")
        return buffer.getvalue()

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with styled():
            super().savefig(*arguments, **options)

    def draw(self, renderer: Any) -> None:
        with styled():  # ticks are made only now
            super().draw(renderer)


def styled() -> Any:
    """The style, as a context manager or a decorator. The user's own settings stay as they are."""
    return matplotlib.rc_context(_settings())


def canvas(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (7, 3.8), **options: Any
) -> tuple[Figure, Any]:
    """An empty figure in the style, and its axes as `subplots` gives them."""
    with styled():
        figure = Picture(figsize=size, dpi=110, layout="constrained")
        FigureCanvasAgg(figure)
        return figure, figure.subplots(rows, columns, **options)


def plain(text: object) -> str:
    """Text that matplotlib will not read as mathematics."""
    return str(text).replace("$", r"\$")


def time_label(what: str, line: Line) -> str:
    return f"{what} ({plain(line.unit) or 'time units'})"


def legend(axes: Any, handles: Any = None) -> None:
    """A legend above the axes, where it covers nothing."""
    handles = handles or [*axes.get_lines(), *axes.collections]
    named = [handle for handle in handles if not handle.get_label().startswith("_child")]
    labels = [handle.get_label() for handle in named]
    columns = max(1, int(axes.figure.get_figwidth() * 12 / (max(map(len, labels), default=1) + 8)))
    axes.figure.legend(named, labels, loc="outside upper center", ncols=columns)


@cache
def _settings() -> Any:
    installed = set(font_manager.get_font_names())
    return {
        "font.family": ["DejaVu Sans", *(font for font in _WIDE_FONTS if font in installed)],
        "font.size": 9,
        "text.usetex": False,
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.titlesize": 10,
        "grid.color": "#EEEEEE",
        "legend.frameon": False,
    }

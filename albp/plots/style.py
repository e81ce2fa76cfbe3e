"""The one style: the Okabe-Ito colours, light axes, and users' text kept as text."""

import io
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from albp._files import replacing
from albp.core import Line

COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#000000")
BLUE, ORANGE, GREEN, PURPLE, SKY, RED, YELLOW, BLACK = COLOURS
GREY, PALE = "#666666", "#E6E6E6"
MARKERS = "os^DvPX*"
# Colour is never the only difference, so that a figure can be printed in grey.
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
HATCHES = ("", "////", "....", "xxxx", "\\\\\\\\", "++", "oo", "--")
COLUMN, PAGE = 3.3, 6.7  # a journal's widths, in inches
PRINT_DPI = 300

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


def adopt_type_sizes() -> None:
    """Set titles and legends that are added to a `canvas` later in the style's sizes too."""
    for key in ("font.size", "axes.titlesize"):
        if matplotlib.rcParams[key] == matplotlib.rcParamsDefault[key]:  # not the user's own
            matplotlib.rcParams[key] = _settings()[key]


def canvas(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (PAGE, 3.2), **options: Any
) -> tuple[Figure, Any]:
    """An empty figure in the style, and its axes as `subplots` gives them."""
    with styled():
        figure = Picture(figsize=size, dpi=110, layout="constrained")
        FigureCanvasAgg(figure)
        return figure, figure.subplots(rows, columns, **options)


def save(figure: Figure, stem: Path, caption: str) -> None:
    """Write STEM.png, .pdf and .svg at the figure's own size, with the caption as metadata."""
    # Without dates, the same figure gives the same bytes.
    notes: dict[str, dict[str, Any]] = {
        "png": {"Description": caption},
        "pdf": {"Subject": caption, "CreationDate": None},
        "svg": {"Description": caption, "Date": None},
    }
    engine = figure.get_layout_engine()
    crop = None if engine else "tight"  # for a figure that does not lay itself out
    try:
        for ending, note in notes.items():
            with styled(), replacing(stem.with_name(f"{stem.name}.{ending}")) as scratch:
                figure.savefig(scratch, dpi=PRINT_DPI, bbox_inches=crop, metadata=note)
            figure.set_layout_engine("none")  # laying out is the slow part, and once is enough
    finally:
        figure.set_layout_engine(engine)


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
    room, letters = axes.figure.get_figwidth() * 15, [len(label) + 8 for label in labels]
    columns = len(labels) if sum(letters) <= room else int(room / max(letters))
    axes.figure.legend(named, labels, loc="outside upper center", ncols=max(1, columns))


@cache
def _settings() -> Any:
    installed = set(font_manager.get_font_names())
    return {
        "font.family": ["DejaVu Sans", *(font for font in _WIDE_FONTS if font in installed)],
        "font.size": 8,
        "pdf.fonttype": 42,  # TrueType; publishers refuse Type 3
        "svg.hashsalt": "albp",
        "hatch.linewidth": 0.5,
        "text.usetex": False,
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.titlesize": 8.5,
        "grid.color": "#EEEEEE",
        "legend.frameon": False,
    }

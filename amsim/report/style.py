"""One look for every picture: colour-blind-safe, legible on a phone, and with users' text left as text."""

import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from typing import Any, ParamSpec

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG, RendererSVG
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from amsim.report.fonts import add_fallback_fonts

Arguments = ParamSpec("Arguments")
# Okabe and Ito's palette, after black for the baseline. Markers tell lines apart without colour too.
COLOURS = ("#222222", "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#999999", "#F0E442", "#5D3A9B")
MARKERS = "os^Dv<>PX"
_SETTINGS: dict[Any, Any] = {
    "font.size": 10,
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.markersize": 4.5,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "amsim",
}


class Picture(Figure):
    """A figure that shows itself in a notebook without pyplot."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", dpi=110)

    def draw(self, renderer: Any) -> None:
        # An SVG keeps its text as text, for the reader's own fonts to draw.
        if not isinstance(getattr(renderer, "_renderer", renderer), RendererSVG):
            add_fallback_fonts(self)
        with _quietly():
            super().draw(renderer)


@contextmanager
def _quietly() -> Iterator[None]:
    """`add_fallback_fonts` says once, and with the remedy, what Matplotlib would say for each letter."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support|constrained_layout")
        yield


def settle_layout(figure: Figure) -> None:
    """Lay a figure out for good, as an SVG. Saving it would otherwise draw it twice, the first time only for that."""
    FigureCanvasSVG(figure)
    figure.dpi = 72
    with matplotlib.rc_context(_SETTINGS), _quietly():
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        figure.set_layout_engine(None)


def rendered(figure: Figure, kind: str, dpi: int = 150) -> bytes:
    buffer = io.BytesIO()
    with matplotlib.rc_context(_SETTINGS):
        figure.savefig(buffer, format=kind, dpi=dpi, metadata={"Date": None} if kind == "svg" else None)
    return buffer.getvalue()


def styled(draw: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    @wraps(draw)
    def drawn(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Figure:
        with matplotlib.rc_context(_SETTINGS):
            return draw(*arguments, **keywords)

    return drawn


def canvas(title: str, across: str, up: str, height: float = 3.7, width: float = 4.9) -> tuple[Figure, Axes]:
    figure = Picture(figsize=(width, height), layout="constrained")
    axes = figure.subplots()
    figure.suptitle(title, x=0.01, ha="left", fontweight="bold", fontsize=11)
    axes.set(xlabel=across, ylabel=up)
    axes.grid(True)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    return figure, axes


def look(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)]}


def short(name: str, most: int = 24) -> str:
    return name if len(name) <= most else name[: most - 1] + "…"


def legend(figure: Figure, handles: Sequence[Any], names: Sequence[str]) -> None:
    labels = [short(name) for name in names]
    columns = max(int(figure.get_figwidth() * 13 // (max(map(len, labels), default=0) + 6)), 1)
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, columnspacing=1.2, handlelength=1.6)

"""Making and saving figures without touching pyplot or leaving matplotlib's settings changed."""

import io
import os
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ..errors import InputError, check_integer, check_number, listed
from ..io.atomic import replacing
from .palette import INK, MUTED

MARGIN = 6.0  # points of paper around a figure's content
LONGEST_BITMAP = 30_000  # pixels; viewers and browsers may refuse more in a row

# The metadata that would make two saves of one figure differ.
_FORMATS: dict[str, dict[str, None] | None] = {
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
    "png": None,
    "eps": None,
    "jpg": None,
    "jpeg": None,
    "tif": None,
    "tiff": None,
    "webp": None,
}
_EDITABLE_TEXT: Any = {
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
    "svg.hashsalt": "dendrolab",
}
_MANY_PIXELS = 5e6
_MOST_PIXELS = 40e6
_MOST_SCREEN_PIXELS = 8e6


class PrintFigure(Figure):
    """A Figure that shows itself in Jupyter without pyplot, and whose vector files keep text as text."""

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        """As `matplotlib.figure.Figure.savefig`, with editable text in SVG, PDF and EPS."""
        with mpl.rc_context(_EDITABLE_TEXT):
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return screen_picture(self)


def screen_picture(figure: Figure) -> tuple[bytes, dict[str, int]]:
    """A PNG with twice the pixels that it takes up, to be sharp on dense screens, and Jupyter's metadata."""
    # A height would distort it wherever the page is narrower than the figure.
    dpi = min(192, (_MOST_SCREEN_PIXELS / figure.get_size_inches().prod()) ** 0.5)
    return figure_bytes(figure, "png", dpi=dpi), {"width": round(96 * figure.get_figwidth())}


def new_figure(width: float = 6.4, height: float = 4.4) -> Figure:
    """An empty figure of this size in inches, with constrained layout. pyplot never hears of it."""
    layout = ConstrainedLayoutEngine(w_pad=MARGIN / 72, h_pad=MARGIN / 72)
    figure = PrintFigure(figsize=(width, height), layout=layout, facecolor="white")
    FigureCanvasAgg(figure)
    return figure


def check_size(size: Any) -> tuple[float, float]:
    """A figure's width and height in inches."""
    if not isinstance(size, tuple | list | np.ndarray) or len(size) != 2:
        raise InputError(f"size must be (width, height) in inches, not {size!r}.")
    return check_number(size[0], "The width in inches", 1, 200), check_number(
        size[1], "The height in inches", 1, 200
    )


def panels(rows: int = 1, columns: int = 1, *, size: tuple[float, float] = (9, 4.5)) -> tuple[Figure, Any]:
    """A figure of `size` inches and its grid of axes to pass as ``ax=``, like ``pyplot.subplots``.

    Unlike a pyplot figure, it needs no closing, and shows only where it is a cell's value.
    """
    figure = new_figure(*check_size(size))
    shape = check_integer(rows, "rows", 1), check_integer(columns, "columns", 1)
    return figure, figure.subplots(*shape, gridspec_kw={"wspace": 0.07, "hspace": 0.05})


def figure_and_axes(
    ax: Axes | None, size: tuple[float, float] = (6.4, 4.4), **subplot: Any
) -> tuple[Figure, Axes]:
    """The caller's axes and their figure, or new ones of `size` inches."""
    if ax is None:
        figure = new_figure(*size)
        return figure, figure.add_subplot(**subplot)
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib Axes, such as axes[0], not a {type(ax).__name__}.")
    return ax.figure.figure, ax


def tidy_axes(ax: Axes) -> None:
    """Give ordinary x-y axes the look of the other figures: two quiet spines and small type."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set(color=MUTED, linewidth=0.6)
    ax.tick_params(colors=MUTED, labelsize=8, length=3, width=0.6)
    for label in (ax.xaxis.label, ax.yaxis.label):
        label.set(color=INK, fontsize=9)


def figure_bytes(figure: Figure, format: str, *, dpi: float | None = None) -> bytes:
    """The file that `save` would write, in a `format` such as ``"svg"``."""
    if dpi is None:
        dpi = 300
    width, height = figure.get_size_inches()
    dpi = min(dpi, (_MOST_PIXELS / (width * height)) ** 0.5, LONGEST_BITMAP / max(width, height))
    options: dict[str, Any] = {"metadata": _FORMATS[format]} if _FORMATS[format] else {}
    if format == "png" and width * height * dpi**2 > _MANY_PIXELS:
        options["pil_kwargs"] = {"compress_level": 3}  # the usual level takes longer than the drawing
    buffer = io.BytesIO()
    with mpl.rc_context(_EDITABLE_TEXT):
        figure.savefig(buffer, format=format, dpi=dpi, **options)
    return buffer.getvalue()


def file_format(path: str | os.PathLike[str]) -> str:
    """The figure format that a path's suffix names."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in _FORMATS:
        known = listed([f".{name}" for name in _FORMATS], 20)
        raise InputError(f"Cannot tell a figure format from the name {os.fspath(path)!r}. End it in {known}.")
    return suffix


def save(figure: Figure, path: str | os.PathLike[str], *, dpi: float = 300) -> Path:
    """Write any matplotlib figure in the format that the suffix names, whole or not at all.

    Text stays editable in SVG, PDF and EPS. The same figure gives the same SVG, PDF and PNG bytes.
    `dpi` is lowered where a bitmap would pass 40 million pixels.
    """
    if not isinstance(figure, Figure):
        raise InputError(
            f"figure must be a matplotlib Figure, as plot.dendrogram returns, not a {type(figure).__name__}."
        )
    content = figure_bytes(figure, file_format(path), dpi=check_number(dpi, "dpi", 10))
    with replacing(path) as scratch:
        scratch.write_bytes(content)
    return Path(path)

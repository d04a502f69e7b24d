"""Making and saving figures without touching pyplot or leaving matplotlib's settings changed."""

import io
import os
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ...errors import InputError, check_integer, check_number, listed
from ...io.atomic import replacing
from ..content.palette import INK, MUTED, PALETTE
from ..defaults import as_style
from ..style import Style
from .text_fitting import HEADING

CM = 2.54  # in an inch
MARGIN = 6.0  # points of paper around a figure's content
LONGEST_BITMAP = 30_000  # pixels; viewers and browsers may refuse more in a row

_FORMATS = ("pdf", "svg", "png", "eps", "jpg", "jpeg", "tif", "tiff", "webp")
# The metadata that would make two saves of one figure differ.
_UNDATED: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
_EDITABLE_TEXT: Any = {
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
    "svg.hashsalt": "dendrolab",
}
_EXACT_SIZE: Any = _EDITABLE_TEXT | {"savefig.bbox": "standard"}  # a tight box would change the printed size
_NO_LAYOUT = {"figure.autolayout": False, "figure.constrained_layout.use": False}
_MISSING_LETTERS = "Glyph|Matplotlib currently"  # matplotlib gives these warnings no class of their own
_USUAL_DPI = 300
_MANY_TEXTS = 150
_MANY_PIXELS = 5e6
_MOST_PIXELS = 40e6
_MOST_SCREEN_PIXELS = 8e6


def without_tex() -> Any:
    """Make text that needs no LaTeX, whatever matplotlib's settings. It also serves as a decorator."""
    return mpl.rc_context({"text.usetex": False})


class PrintFigure(Figure):
    """A Figure that shows itself in Jupyter without pyplot, and whose vector files keep text as text."""

    further_pages: Sequence[Figure] = ()

    def draw(self, renderer: RendererBase) -> None:
        """As `matplotlib.figure.Figure.draw`, without a warning for each letter that no font has."""
        # Fitting each letter to the pixels would be a quarter of the time of a figure with many labels.
        n_texts = sum(len(ax.texts) for ax in self.axes)
        quick: Any = {"text.hinting": "no_hinting"} if n_texts > _MANY_TEXTS else {}
        with without_tex(), mpl.rc_context(quick), warnings.catch_warnings():
            warnings.filterwarnings("ignore", _MISSING_LETTERS)
            super().draw(renderer)

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        """As `matplotlib.figure.Figure.savefig`, with editable text in SVG, PDF and EPS."""
        engine = self.get_layout_engine()
        # matplotlib would draw everything twice to lay it out. Sheets take no part in that, and may be large.
        is_frameless = all(ax.name == "rectilinear" and not ax.get_frame_on() for ax in self.axes)
        with mpl.rc_context(_EXACT_SIZE | _NO_LAYOUT), ExitStack() as afterwards:
            if engine and self.axes and is_frameless:
                engine.execute(self)
                self.set_layout_engine(None)
                afterwards.callback(self.set_layout_engine, engine)
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return screen_picture(self)


def screen_picture(figure: Figure) -> tuple[bytes, dict[str, int]]:
    """A PNG with twice the pixels that it takes up, to be sharp on dense screens, and Jupyter's metadata."""
    # A height would distort it wherever the page is narrower than the figure.
    dpi = min(192, (_MOST_SCREEN_PIXELS / figure.get_size_inches().prod()) ** 0.5)
    return figure_bytes(figure, "png", dpi=dpi), {"width": round(96 * figure.get_figwidth())}


def new_figure(width: float = 6.4, height: float = 4.4) -> PrintFigure:
    """An empty figure of this size in inches, with constrained layout. pyplot never hears of it."""
    layout = ConstrainedLayoutEngine(w_pad=MARGIN / 72, h_pad=MARGIN / 72)
    figure = PrintFigure(figsize=(width, height), layout=layout, facecolor="white")
    FigureCanvasAgg(figure)
    return figure


def check_size(size: Any) -> tuple[float, float]:
    """A figure's width and height in inches."""
    if not isinstance(size, tuple | list | np.ndarray) or len(size) != 2:
        raise InputError(f"size must be (width, height) in inches, not {size!r}.")
    width = check_number(size[0], "The width in inches", 1, 200)
    return width, check_number(size[1], "The height in inches", 1, 200)


def on_page(size: tuple[float, float], style: Style, *, fills: bool = False) -> tuple[float, float]:
    """A size in inches, cut down to the style's page. With `fills`, it is widened to the page too."""
    width, height = size
    if style.width_cm is not None:
        width = style.width_cm / CM if fills else min(width, style.width_cm / CM)
    return width, height if style.max_height_cm is None else min(height, style.max_height_cm / CM)


def panels(
    rows: int = 1,
    columns: int = 1,
    *,
    size: tuple[float, float] = (9, 4.5),
    height_cm: float | None = None,
    style: Style | None = None,
    **subplots: Any,
) -> tuple[Figure, Any]:
    """A figure with a grid of axes in the look of the other figures, for ``ax=`` or for charts of your own.

    Unlike a pyplot figure, it needs no closing, and shows only where it is a cell's value.

    Parameters
    ----------
    rows, columns : int
        The shape of the grid.
    size : (float, float)
        The width and height in inches. It is cut down to the style's page.
    height_cm : float, optional
        The height, in place of that in `size`. The figure then takes the page's whole width.
    style : Style, optional
        Gives the page.
    **subplots
        Passed to `matplotlib.figure.Figure.subplots`, such as ``sharey=True`` or ``width_ratios=[2, 1]``.

    Returns
    -------
    figure : matplotlib.figure.Figure
    axes : matplotlib.axes.Axes or array of them

    Examples
    --------
    >>> figure, (left, right) = dl.plot.panels(1, 2, height_cm=6, style=dl.plot.Style(width_cm=15))
    >>> (figure.get_size_inches() * 2.54).round(1).tolist()
    [15.0, 6.0]
    """
    width, height = check_size(size)
    if height_cm is not None:
        height = check_number(height_cm, "height_cm", 2, 500) / CM
    figure = new_figure(*on_page((width, height), as_style(style), fills=height_cm is not None))
    shape = check_integer(rows, "rows", 1), check_integer(columns, "columns", 1)
    spacing = {"wspace": 0.07, "hspace": 0.05} | subplots.pop("gridspec_kw", {})
    with mpl.rc_context({"text.usetex": False, "axes.titlesize": HEADING, "axes.titlecolor": INK}):
        axes = figure.subplots(*shape, gridspec_kw=spacing, **subplots)
        for ax in figure.axes:
            if ax.name == "rectilinear":
                tidy_axes(ax)
            ax.set_prop_cycle(color=PALETTE)
    return figure, axes


@without_tex()
def figure_and_axes(
    ax: Axes | None, size: Any, inches: tuple[float, float] = (6.4, 4.4), projection: str = "rectilinear"
) -> tuple[Figure, Axes]:
    """The caller's `ax`, which goes with no `size`, and its figure; or new ones of these `inches`."""
    if ax is None:
        figure = new_figure(*inches)
        return figure, figure.add_subplot(projection=projection)
    if size is not None:
        raise InputError("Give size= or ax=, not both: an Axes has a size already.")
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib Axes, such as axes[0], not a {type(ax).__name__}.")
    if ax.name != projection:
        raise InputError(f"ax must be made with projection={projection!r}, but is {ax.name!r}.")
    return ax.figure.figure, ax


def tidy_axes(ax: Axes) -> None:
    """Give ordinary x-y axes the look of the other figures: two quiet spines and small type."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set(color=MUTED, linewidth=0.6)
    ax.tick_params(colors=MUTED, labelsize=8, length=3, width=0.6)
    for label in (ax.xaxis.label, ax.yaxis.label):
        label.set(color=INK, fontsize=9)


def figure_bytes(figure: Figure, format: str, *, dpi: float = _USUAL_DPI) -> bytes:
    """The file that `save` would write, in a `format` such as ``"svg"``."""
    width, height = figure.get_size_inches()
    most = _MOST_PIXELS if dpi > _USUAL_DPI else _MOST_PIXELS / 2  # two A4 pages at the usual dpi
    dpi = min(dpi, (most / (width * height)) ** 0.5, LONGEST_BITMAP / max(width, height))
    options: dict[str, Any] = {"metadata": _UNDATED[format]} if format in _UNDATED else {}
    buffer = io.BytesIO()
    if format == "png" and width * height * dpi**2 > _MANY_PIXELS:
        options["pil_kwargs"] = {"compress_level": 2}  # the usual 6 takes longer than the drawing
    with mpl.rc_context(_EDITABLE_TEXT):
        figure.savefig(buffer, format=format, dpi=dpi, **options)
    return buffer.getvalue()


def pages(figure: Figure) -> list[Figure]:
    """A figure and those that continue it, which there are only under ``Style(overflow="pages")``.

    Parameters
    ----------
    figure : matplotlib.figure.Figure

    Returns
    -------
    list of matplotlib.figure.Figure

    Examples
    --------
    >>> tree = dl.cluster([[row % 17, row**0.5] for row in range(150)])
    >>> style = dl.plot.Style(width_cm=15, max_height_cm=22, overflow="pages")
    >>> len(dl.plot.pages(dl.plot.dendrogram(tree, style=style)))
    3
    """
    return [figure, *getattr(figure, "further_pages", ())]


def _all_pages_as_pdf(figure: Figure, dpi: float) -> bytes:
    from matplotlib.backends.backend_pdf import PdfPages

    buffer = io.BytesIO()
    with mpl.rc_context(_EXACT_SIZE), PdfPages(buffer, metadata=_UNDATED["pdf"]) as file:
        for page in pages(figure):
            file.savefig(page, dpi=dpi)
    return buffer.getvalue()


def save(figure: Figure, path: str | os.PathLike[str], *, dpi: float = 300) -> Path:
    """Write any matplotlib figure in the format that the suffix names, whole or not at all.

    Text stays editable in SVG, PDF and EPS. The same figure gives the same SVG, PDF and PNG bytes. A PDF
    holds all `pages`; in other formats the further ones go to ``NAME-2``, ``NAME-3`` and so on.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
    path : str or path
        Ends in ``.pdf``, ``.svg``, ``.png``, ``.eps``, ``.jpg``, ``.tif`` or ``.webp``.
    dpi : float
        It is lowered where a bitmap would pass 20 million pixels, or 40 million if it is over 300.

    Returns
    -------
    pathlib.Path
        The file written, or the first of them.

    Examples
    --------
    >>> import tempfile
    >>> figure = dl.plot.dendrogram(dl.Dendrogram.from_newick("((a:1,b:1):1,c:2);"))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     dl.plot.save(figure, f"{folder}/tree.svg").name
    'tree.svg'
    """
    if not isinstance(figure, Figure):
        raise InputError(
            f"figure must be a matplotlib Figure, as plot.dendrogram returns, not a {type(figure).__name__}."
        )
    first, dpi = Path(path), check_number(dpi, "dpi", 10)
    if (format := first.suffix.lower().removeprefix(".")) not in _FORMATS:
        known = listed([f".{name}" for name in _FORMATS], 20)
        raise InputError(f"Cannot tell a figure format from the name {os.fspath(path)!r}. End it in {known}.")
    if format == "pdf" and len(pages(figure)) > 1:
        contents = [_all_pages_as_pdf(figure, dpi)]
    else:
        contents = [figure_bytes(page, format, dpi=dpi) for page in pages(figure)]
    for number, content in enumerate(contents, 1):
        with replacing(path if number == 1 else first.with_stem(f"{first.stem}-{number}")) as scratch:
            scratch.write_bytes(content)
    return first

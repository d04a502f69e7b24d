"""Drawing in points inside the box of an Axes, and drawing again whenever that box changes size.

Text does not stretch with its axes, so margins that are measured once go wrong when a layout engine or a
user resizes them. Here a figure is a function that paints a `Sheet` of a given size.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import Collection, LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError
from .coloring import lightness
from .figure import MARGIN, check_size, figure_and_axes
from .palette import BRANCH, INK, LINK
from .text import HEADING, LINE, one_line, wrapped

PAPER = {"facecolor": "white", "edgecolor": "none", "pad": 0, "alpha": 0.8}  # behind text that lies on lines

_LEAST_SIDE = 36.0
_MOST_SINGLE_LINES = 5_000
_BUNDLE = 300


class _LoneImage(AxesImage):
    def can_composite(self) -> bool:
        return False  # a vector file would merge it with its hidden forerunner


class Sheet:
    """A box `width` by `height` points, with y upward. `top` and `bottom` bound the part still free.

    Each artist's label says what it is, such as ``"_links"``; the underscore keeps it out of legends.
    """

    def __init__(self, ax: Axes, width: float, height: float) -> None:
        self.ax, self.width, self.height = ax, max(width, _LEAST_SIDE), max(height, _LEAST_SIDE)
        self.bottom, self.top = 0.0, self.height
        self.transform = Affine2D().scale(1 / self.width, 1 / self.height) + ax.transAxes
        self.artists: list[Artist] = []

    def add(self, artist: Artist, role: str) -> None:
        """Take an artist whose coordinates are points."""
        artist.set(transform=self.transform, label=f"_{role}", in_layout=False, clip_on=False)
        if isinstance(artist, Collection):
            self.ax.add_collection(artist, autolim=False)
        else:
            self.ax.add_artist(artist)
        self.artists.append(artist)

    def text(self, x: float, y: float, text: str, size: float, role: str, **options: Any) -> None:
        """Literal text, centred on the point unless `ha` or `va` say otherwise."""
        defaults: dict[str, Any] = {
            "color": INK,
            "ha": "center",
            "va": "center",
            "rotation_mode": "anchor",
            "zorder": 5,
        }
        self.add(Text(x, y, text, size=size, parse_math=False, usetex=False, **(defaults | options)), role)

    def lines(self, lines: Any, colors: Any, width: Any, role: str, **options: Any) -> None:
        """Polylines, as one collection."""
        if len(lines) > _MOST_SINGLE_LINES:
            lines, colors, width = _bundled(lines, colors, width)
        if len(lines):
            self.add(LineCollection(lines, colors=colors, linewidths=width, **options), role)

    def guides(self, lines: Any) -> None:
        """Faint dots that lead the eye."""
        self.lines(lines, LINK, 0.5, "guides", linestyles=[(0, (1.5, 2.5))], zorder=1)

    def shapes(self, outlines: Any, colors: Any, role: str, **options: Any) -> None:
        """Filled polygons, as one collection."""
        if len(outlines):
            options.setdefault("linewidths", 0)
            self.add(PolyCollection(outlines, facecolors=colors, **options), role)

    def image(
        self, values: Floats, extent: tuple[float, float, float, float], role: str, **options: Any
    ) -> None:
        """A bitmap that fills (left, right, bottom, top)."""
        image = _LoneImage(self.ax, extent=extent, **options)
        image.set_data(values)
        self.add(image, role)

    def rings(self, points: Floats, size: float, role: str) -> None:
        """Small open circles."""
        if len(points):
            look: dict[str, Any] = {
                "ms": size,
                "mew": size / 4.5,
                "mec": BRANCH,
                "mfc": "white",
                "zorder": 2.5,
            }
            self.add(Line2D(points[:, 0], points[:, 1], ls="", marker="o", **look), role)

    def heading(self, title: str | None) -> None:
        """Take room at the top for a title."""
        lines = _title_lines(title, self.width)
        for line in lines:
            self.text(self.width / 2, self.top - HEADING * LINE / 2, line, HEADING, "title", weight="bold")
            self.top -= HEADING * LINE
        self.top -= 5 * bool(lines)

    def set_data_coordinates(self, points: Floats, data: ArrayLike) -> None:
        """Set the axes' limits so that two points have these coordinates, for a caller's own annotations."""
        first, second = np.asarray(data, dtype=np.float64)
        slope = (second - first) / (points[1] - points[0])
        low = first - slope * points[0]
        high = low + slope * (self.width, self.height)
        self.ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))


def _bundled(lines: Any, colors: Any, widths: Any) -> tuple[list[Floats], list[str], list[float]]:
    """Lines that look alike, joined by gaps into few paths: matplotlib's cost is mostly per path."""
    colors, widths = (np.broadcast_to(each, len(lines)).tolist() for each in (colors, np.round(widths, 1)))
    alike: dict[tuple[str, float], list[Floats]] = {}
    gap = np.full((1, 2), np.nan)
    for line, color, width in zip(lines, colors, widths, strict=True):
        alike.setdefault((color, width), []).extend((line, gap))
    bundles = [
        (np.concatenate(pieces[start : start + 2 * _BUNDLE]), *look)
        for look, pieces in alike.items()
        for start in range(0, len(pieces), 2 * _BUNDLE)
    ]
    paths, colors, widths = map(list, zip(*bundles, strict=True))
    return paths, colors, widths


def _title_lines(title: str | None, width: float) -> list[str]:
    paragraphs = [] if title is None else str(title).splitlines()
    return [line for part in paragraphs for line in wrapped([one_line(part)], HEADING, width, bold=True)]


def heading_height(title: str | None, width: float) -> float:
    """The room that `Sheet.heading` takes."""
    lines = _title_lines(title, width)
    return len(lines) * HEADING * LINE + 5 * bool(lines)


def rectangles(left: Any, bottom: Any, right: Any, top: Any) -> Floats:
    """The four corners of each of some rectangles."""
    x0, y0, x1, y1 = np.broadcast_arrays(*np.atleast_1d(left, bottom, right, top))
    return np.stack((np.stack((x0, x1, x1, x0), -1), np.stack((y0, y0, y1, y1), -1)), -1).astype(np.float64)


class _Repainter(Artist):
    """The first artist that its axes draw. It paints the sheet anew if the axes have changed size."""

    def __init__(self, ax: Axes, paint: Callable[[Sheet], None]) -> None:
        super().__init__()
        self.set(zorder=-np.inf, in_layout=False)
        self._ax, self._paint = ax, paint
        self._repaint()

    def _box(self) -> Floats:
        return np.asarray(self._ax.bbox.size) * 72 / self._ax.figure.dpi

    def _repaint(self) -> None:
        self._size = self._box()
        self._sheet = Sheet(self._ax, *self._size)
        paper = to_rgba(self._ax.figure.figure.get_facecolor())
        if paper[3] and lightness(paper) < 0.5:  # the inks are chosen for white paper
            box = rectangles(-3, -3, self._sheet.width + 3, self._sheet.height + 3)
            self._sheet.shapes(box, "white", "paper", zorder=-1)
        self._paint(self._sheet)

    def draw(self, renderer: RendererBase) -> None:
        if np.abs(self._box() - self._size).max() < 0.05:
            return
        # The axes have already listed what to draw this time: so hide the old, and draw the new here.
        for artist in self._sheet.artists:
            artist.set_visible(False)
            if artist.axes is not None:
                artist.remove()
                artist.set_figure(self._ax.figure)  # some look for their figure even when hidden
        self._repaint()
        for artist in sorted(self._sheet.artists, key=Artist.get_zorder):
            artist.draw(renderer)


def painted(
    paint: Callable[[Sheet], None],
    natural_size: Callable[[], tuple[float, float]],
    size: tuple[float, float] | None,
    ax: Axes | None,
) -> Figure:
    """Paint the caller's axes, or a new figure of `size` inches or of its natural size in points."""
    if ax is None:
        width, height = (np.array(natural_size()) + 2 * MARGIN) / 72 if size is None else check_size(size)
        figure, ax = figure_and_axes(None, (width, height))
        # Where the layout engine will put it, so that one painting is enough.
        x, y = MARGIN / 72 / width, MARGIN / 72 / height
        ax.set_position((x, y, 1 - 2 * x, 1 - 2 * y))
        ax.set_in_layout(True)
    elif size is not None:
        raise InputError("Give size= or ax=, not both: an Axes has a size already.")
    else:
        figure, ax = figure_and_axes(ax)
        if ax.name != "rectilinear":
            raise InputError(f"ax must be ordinary axes, not {ax.name!r} ones, even for a circular tree.")
    ax.set(xticks=[], yticks=[], frame_on=False)
    ax.add_artist(_Repainter(ax, paint))
    return figure

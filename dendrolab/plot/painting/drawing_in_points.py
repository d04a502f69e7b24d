"""Drawing in points inside the box of an Axes.

Text does not stretch with its axes, so margins that are measured once go wrong when a layout engine or a
user resizes them. Here a figure is a function that paints a `Sheet` of a given size.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection, LineCollection, PolyCollection
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike

from ...arrays import Floats
from ..content.palette import BRANCH, INK, LINK, MUTED
from .fonts import literal
from .text_fitting import HEADING, LINE, SMALL, one_line, wrapped

PAPER = {"facecolor": "white", "edgecolor": "none", "pad": 0, "alpha": 0.8}  # behind text that lies on lines

_TEXT: dict[str, Any] = {"color": INK, "ha": "center", "va": "center", "rotation_mode": "anchor", "zorder": 5}
_RING: dict[str, Any] = {"ls": "", "marker": "o", "mec": BRANCH, "mfc": "white", "zorder": 2.5}
_LEAST_SIDE = 36.0
_MOST_SINGLE_LINES = 5_000
_BUNDLE = 300
_NOTE_ROW = SMALL * LINE

NOTES_ROOM = 3 * _NOTE_ROW + 3  # kept on a page whose notes are not known yet


class LoneImage(AxesImage):
    """An image that a vector file keeps apart from the others."""

    def can_composite(self) -> bool:
        return False  # a vector file would merge it with its hidden forerunner


class Sheet:
    """A box `width` by `height` points, with y upward. `top` and `bottom` bound the part still free.

    Painters add to `notes` whatever they leave out; `notes_room` is kept free for those at the foot.

    Each artist's label says what it is, such as ``"_links"``; the underscore keeps it out of legends.
    """

    def __init__(self, ax: Axes, width: float, height: float, notes_room: float = 0) -> None:
        self.ax, self.width, self.height = ax, max(width, _LEAST_SIDE), max(height, _LEAST_SIDE)
        self.bottom, self.top = min(notes_room, self.height / 2), self.height
        self.notes: list[str] = []
        self.transform = Affine2D().scale(1 / self.width, 1 / self.height) + ax.transAxes
        self.artists: list[Artist] = []

    def add(self, artist: Artist, role: str) -> None:
        """Take an artist whose coordinates are points."""
        artist.set(transform=self.transform, label=f"_{role}", in_layout=False, clip_on=False)
        self.artists.append(artist)

    def attach(self) -> None:
        """Write the notes, and give all the artists to the axes."""
        lines = _note_lines(self.notes, self.width)
        for number, line in enumerate(lines):
            y = (len(lines) - number - 0.5) * _NOTE_ROW
            self.text(self.width / 2, y, line, SMALL, "note", color=MUTED)
        for artist in self.artists:
            if isinstance(artist, Collection):
                self.ax.add_collection(artist, autolim=False)
            else:
                self.ax.add_artist(artist)

    def text(self, x: float, y: float, text: str, size: float, role: str, **options: Any) -> None:
        """Literal text, centred on the point unless `ha` or `va` say otherwise."""
        self.add(Text(x, y, text, size=size, **literal(text), **(_TEXT | options)), role)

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
        image = LoneImage(self.ax, extent=extent, **options)
        image.set_data(values)
        self.add(image, role)

    def rings(self, points: Floats, size: float, role: str) -> None:
        """Small open circles."""
        if len(points):
            self.add(Line2D(points[:, 0], points[:, 1], ms=size, mew=size / 4.5, **_RING), role)

    def heading(self, title: str | None) -> None:
        """Take room at the top for a title."""
        lines = title_lines(title, self.width)
        for line in lines:
            self.text(self.width / 2, self.top - HEADING * LINE / 2, line, HEADING, "title", weight="bold")
            self.top -= HEADING * LINE
        if lines:
            self.top -= 5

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


def title_lines(title: str | None, width: float) -> list[str]:
    """A title's own lines, each wrapped to this width."""
    paragraphs = [] if title is None else str(title).splitlines()
    return [line for part in paragraphs for line in wrapped([one_line(part)], HEADING, width, bold=True)]


def heading_height(title: str | None, width: float) -> float:
    """The room that `Sheet.heading` takes."""
    lines = title_lines(title, width)
    return len(lines) * HEADING * LINE + 5 if lines else 0


def _note_lines(notes: Sequence[str], width: float) -> list[str]:
    return wrapped([one_line(note).removesuffix(".") for note in dict.fromkeys(notes)], SMALL, width, "  ·  ")


def notes_height(notes: Sequence[str], width: float) -> float:
    """The room that these notes take at the foot of a sheet."""
    return len(_note_lines(notes, width)) * _NOTE_ROW + 3 if notes else 0.0


def rectangles(left: Any, bottom: Any, right: Any, top: Any) -> Floats:
    """The four corners of each of some rectangles."""
    x0, y0, x1, y1 = np.broadcast_arrays(*np.atleast_1d(left, bottom, right, top))
    return np.stack((np.stack((x0, x1, x1, x0), -1), np.stack((y0, y0, y1, y1), -1)), -1).astype(np.float64)

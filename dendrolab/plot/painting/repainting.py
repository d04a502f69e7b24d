"""Putting a layout on paper: its size, painting anew when that changes, and notes on what was left out."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.text import Annotation

from ...arrays import Floats
from ...errors import Option, Part, warn
from ..content.color_values import lightness
from ..style import Style
from .drawing_in_points import Sheet, notes_height, rectangles
from .figure import MARGIN, PrintFigure, check_size, figure_and_axes, on_page


class Layout(Protocol):
    """Something that can paint a sheet of any size."""

    def natural_size(self, width: float | None) -> tuple[float, float]:
        """The size in points at which everything has room, at this width if one is given."""

    def paint(self, sheet: Sheet) -> None:
        """Paint everything, within the sheet."""


class Note(Annotation):
    """Text on ordinary axes. Its `notes` are whole sentences on what they leave out."""

    notes: Sequence[str] = ()


class _Repainter(Artist):
    """The first artist that its axes draw. It paints the sheet anew if the axes have changed size.

    Once the user has edited an artist, the sheet is only stretched, so that no edit is lost.
    """

    def __init__(self, ax: Axes, layout: Layout, sheet: Sheet | None = None) -> None:
        super().__init__()
        self.set(zorder=-np.inf, in_layout=False)
        self._ax, self._layout, self._is_edited = ax, layout, False
        self._repaint(sheet)

    def _box(self) -> Floats:
        return np.asarray(self._ax.bbox.size) * 72 / self._ax.figure.dpi

    def _repaint(self, ready: Sheet | None = None) -> None:
        self._size = self._box()
        self._sheet = sheet = ready or _painted_sheet(self._ax, self._layout, self._size)
        paper = to_rgba(self._ax.figure.figure.get_facecolor())
        if paper[3] and lightness(paper) < 0.5:  # the inks are chosen for white paper
            sheet.shapes(rectangles(-3, -3, sheet.width + 3, sheet.height + 3), "white", "paper", zorder=-1)
        sheet.attach()
        for artist in sheet.artists:
            artist.stale = False
        self._limits = self._ax.viewLim.frozen()

    def _warn_of_idle_limits(self) -> None:
        """A user who sets them believes that two trees share a scale, or that a mark stands at its height."""
        is_set = not (self._ax.get_autoscalex_on() and self._ax.get_autoscaley_on())
        if is_set and not np.allclose(self._ax.viewLim.bounds, self._limits.bounds, atol=0):
            self._limits = self._ax.viewLim.frozen()
            said = "This drawing does not follow the limits of its axes, whether they are set or shared."
            remedy: Part = ["To give dendrograms one scale, pass ", Option("axis_max"), " to each. "]
            warn(said, code="idle_limits", remedy=[remedy, "To show a part, prune or collapse the tree."])

    def _refresh(self) -> bool:
        """Paint anew if need be, and say whether that was done."""
        self._warn_of_idle_limits()
        self._is_edited |= any(artist.stale or artist.axes is None for artist in self._sheet.artists)
        if self._is_edited or np.abs(self._box() - self._size).max() < 0.05:
            return False
        for artist in self._sheet.artists:
            artist.set_visible(False)
            artist.remove()
            artist.set_figure(self._ax.figure)  # some look for their figure even when hidden
        self._repaint()
        return True

    @property
    def notes(self) -> Sequence[str]:
        self._refresh()
        return self._sheet.notes

    def draw(self, renderer: RendererBase) -> None:
        # The axes have already listed what to draw this time: so the old is hidden, and the new drawn here.
        if self._refresh():
            for artist in sorted(self._sheet.artists, key=Artist.get_zorder):
                artist.draw(renderer)


def _painted_sheet(ax: Axes, layout: Layout, size: Sequence[float] | Floats, notes_room: float = 0) -> Sheet:
    """Notes take room, which may call for more notes: so paint until they have enough."""
    while True:
        sheet = Sheet(ax, size[0], size[1], notes_room)
        layout.paint(sheet)
        if (needed := notes_height(sheet.notes, sheet.width)) <= notes_room:
            return sheet
        notes_room = needed


def sheet_size(style: Style, size: tuple[float, float] | None) -> tuple[float | None, float]:
    """The width in points that a figure's content must have, if any, and the greatest height."""
    inches = on_page((np.inf, np.inf) if size is None else check_size(size), style)
    width, height = (72 * side - 2 * MARGIN for side in inches)
    return None if width == np.inf else width, height


def _resize(ax: Axes, width: float, height: float) -> None:
    """Put the axes where the layout engine will, so that one painting is enough."""
    outer = np.array([width, height]) + 2 * MARGIN
    ax.figure.figure.set_size_inches(outer / 72)
    ax.set_position((*(MARGIN / outer), *(1 - 2 * MARGIN / outer)))
    ax.set_in_layout(True)


def painted(layout: Layout, style: Style, size: tuple[float, float] | None, ax: Axes | None) -> Figure:
    """Paint the caller's axes, or a new figure of `size` inches, or one that suits layout and page."""
    (width, tallest), is_own, sheet = sheet_size(style, size), ax is None, None
    figure, ax = figure_and_axes(ax, size)
    if is_own and size is None:
        width, height = layout.natural_size(width)
        sheet = Sheet(ax, width, min(height, tallest))
        layout.paint(sheet)
        if notes_room := notes_height(sheet.notes, width):
            height += notes_room
            sheet = _painted_sheet(ax, layout, (width, min(height, tallest)), notes_room)
        _resize(ax, width, min(height, tallest))
    elif is_own and width is not None:
        _resize(ax, width, tallest)
    ax.set(xticks=[], yticks=[], frame_on=False)
    ax.add_artist(_Repainter(ax, layout, sheet))
    return figure


def continued(
    layouts: Sequence[Layout], style: Style, size: tuple[float, float] | None, ax: Axes | None
) -> Figure:
    """The figure of the first layout, which the others continue."""
    first, *further = [painted(layout, style, size, ax) for layout in layouts]
    if isinstance(first, PrintFigure) and further:
        first.further_pages = further
    return first


def notes(figure: Figure) -> tuple[str, ...]:
    """What a figure collapses, thins or leaves out. It is written on the figure, for a caption to repeat.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        Any figure, also one of several panels.

    Returns
    -------
    tuple of str
        Whole sentences, each once.

    Examples
    --------
    >>> tree = dl.cluster([[row % 17, row**0.5] for row in range(150)])
    >>> dl.plot.notes(dl.plot.dendrogram(tree, style=dl.plot.Style(width_cm=15, max_height_cm=22)))
    ('1 label in 3 is shown.',)
    """
    found = [artist for artist in figure.findobj() if isinstance(artist, Note | _Repainter)]
    if found and (engine := figure.get_layout_engine()):
        engine.execute(figure)  # the final size of the axes decides what fits
    return tuple(dict.fromkeys(note for artist in found for note in artist.notes))

"""The figure of one tree: upright, on its side or circular."""

import math
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..errors import check_choice, check_integer
from ..tree import TreeLike, as_tree
from .branches import TreeDrawing, leaf_texts, legend_keys, support_texts
from .collapsing import collapsed
from .coloring import ByLabel, Palette, Strips, color_clusters, color_leaves, color_strips, uncolored
from .frames import CircularFrame, Frame
from .geometry import cut_level, tree_geometry
from .legends import Footer
from .sheet import Sheet, heading_height, painted
from .style import Style, as_style
from .supports import paint_support
from .text import LINE, SMALLEST, SOME_NOTE, FittedLabels, thinning_note

ORIENTATIONS = ("auto", "top", "bottom", "left", "right", "circular")

_HUGE = 5_000  # leaves


def dendrogram(
    tree: TreeLike,
    *,
    k: int | None = None,
    height: float | None = None,
    color: ByLabel | None = None,
    palette: Palette = None,
    strips: Strips = None,
    orientation: str = "auto",
    heights: str = "auto",
    support: bool | float = False,
    collapse: int | None = None,
    labels: bool | ByLabel = True,
    height_label: str | None = None,
    title: str | None = None,
    style: Style | None = None,
    size: tuple[float, float] | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw a tree. The figure grows to hold up to 300 labels; past that they are thinned.

    - `k` or `height` draws that cut, and colours its clusters unless `color` is given.
    - `color` maps labels to groups or measurements; `palette` is a list of colours, a dict from group to
      colour, or a colour map's name. `strips` adds a band for each column of a table indexed by label.
    - `orientation` is the root's side, or ``"circular"``. ``"auto"`` is ``"top"`` for up to 40 short labels
      and ``"left"`` otherwise.
    - `heights` is ``"true"``, ``"ranked"``, or ``"auto"``: ranked only if branch lengths are missing.
    - `support` prints support values: all, or those from this number up.
    - `collapse` is the most tips to draw; lower clades become wedges.
    - `labels` is False to hide them, or maps them to other text. `title` defaults to the tree's name.

    `size` is in inches. In a straight tree the axes' data coordinates are leaf position and height.
    """
    tree, style = as_tree(tree), as_style(style)
    check_choice(orientation, ORIENTATIONS, "orientation")
    geometry, is_cut = tree_geometry(tree, heights), k is not None or height is not None
    if color is not None:
        coloring = color_leaves([tree], color, palette)
    elif is_cut:
        coloring = color_clusters([tree], [], [tree.cut_nodes(k, height=height)], palette)
    else:
        coloring = uncolored([tree])
    bands = color_strips([tree], strips, coloring)
    drawing = TreeDrawing(
        geometry,
        leaf_texts([tree], labels)[0],
        coloring,
        style,
        strips=bands,
        support=support_texts([tree], support)[0],
        cut=cut_level(geometry, k, height) if is_cut else None,
        height_label=height_label,
    )
    if collapse is not None:
        drawing = collapsed(drawing, check_integer(collapse, "collapse", 2))
    if orientation == "auto":
        is_small = drawing.tree.n_leaves <= 40 and max(map(len, drawing.texts or [""])) <= 12
        orientation = "top" if is_small else "left"
    layout = _Circular if orientation == "circular" else _Straight
    # A circular scale has no room for its name, which matters if it is not plain height.
    scale = drawing.scale if orientation == "circular" else None
    caption = [f"radial scale: {scale.label}"] if scale and scale.label not in ("", "height") else []
    footer = Footer(legend_keys(style, coloring, bands), caption)
    figure = layout(drawing, orientation, tree.name if title is None else title, footer)
    return painted(figure.paint, figure.natural_size, size, ax)


@dataclass(frozen=True)
class _Straight:
    drawing: TreeDrawing
    side: str
    title: str | None
    footer: Footer

    @property
    def is_upright(self) -> bool:
        return self.side in ("top", "bottom")

    def _margins(self) -> tuple[float, float]:
        """The room before the first leaf and after the last."""
        scale, names = self.drawing.scale_room(self.is_upright), self.drawing.strip_names_width
        return (scale, names) if self.is_upright else (0, max(scale, names))

    def _band(self, labels: FittedLabels, length: float) -> tuple[float, bool]:
        """The room beyond the leaves, and whether the labels are short enough to stand level."""
        level = self.is_upright and labels.width + labels.size / 2 <= length / self.drawing.tree.n_leaves
        across = labels.size * LINE if level and labels.texts else labels.width
        return self.drawing.label_start + across + 1 if labels.texts or self.drawing.strips else 1, level

    def _surround(self, width: float) -> float:
        note = SOME_NOTE if self.drawing.is_crowded and self.drawing.texts else ""
        return heading_height(self.title, width) + self.footer.height(width, note)

    def natural_size(self) -> tuple[float, float]:
        length = self.drawing.natural_length()
        if self.is_upright:
            length = max(length, min(48 * self.drawing.tree.n_leaves, 390), 180)
        band = self._band(self.drawing.fit(length), length)[0]
        depth = (170 if self.is_upright else 270) + 110 * self.drawing.is_crowded
        along, across = length + sum(self._margins()), band + max(depth, 0.7 * band)
        width, height = (along, across) if self.is_upright else (across, along)
        return width, height + self._surround(width)

    def _fit(self, sheet: Sheet, note: str) -> tuple[float, float, FittedLabels]:
        free = max(sheet.top - self.footer.height(sheet.width, note), 20)
        along, across = (sheet.width, free) if self.is_upright else (free, sheet.width)
        length = max(along - sum(self._margins()), 10)
        return length, across, self.drawing.fit(length, 0.68 * across - self.drawing.label_start)

    def _paint_surround(self, sheet: Sheet) -> tuple[float, float, FittedLabels]:
        """Paint the title and the footer, and fit the labels into what is left."""
        sheet.heading(self.title)
        fit = self._fit(sheet, "")
        if fit[-1].step > 1:
            fit = self._fit(sheet, SOME_NOTE)
        self.footer.paint(sheet, thinning_note(fit[-1]))
        return fit

    def paint(self, sheet: Sheet) -> None:
        drawing = self.drawing
        length, across, labels = self._paint_surround(sheet)
        (band, level), before = self._band(labels, length), self._margins()[0]
        origin = {
            "top": (before, sheet.bottom + band),
            "bottom": (before, sheet.top - band),
            "left": (sheet.width - band, sheet.top),
            "right": (band, sheet.top),
        }[self.side]
        frame = Frame(self.side, origin, length, max(across - band - 2, 5))
        drawing.paint(sheet, frame)
        drawing.paint_strips(sheet, frame)
        drawing.paint_labels(sheet, frame, labels, level=level)
        drawing.paint_scale(sheet, frame)
        paint_support(sheet, frame, drawing)
        corners = np.column_stack(([-0.5, drawing.tree.n_leaves - 0.5], drawing.span))
        sheet.set_data_coordinates(
            frame.xy([0, 1], [0, -frame.depth]), corners if self.is_upright else corners[:, ::-1]
        )


class _Circular(_Straight):
    def _sweep(self, radius: float) -> float:
        """The angle that the leaves take. The gap holds the height axis and the names of the strips."""
        gap = max(self.drawing.scale_room(True), self.drawing.strip_names_width + 2, 6)
        return 2 * math.pi - min(gap / radius, 1.2)

    def _labels(self, radius: float, room: float = np.inf) -> FittedLabels:
        length = radius * self._sweep(radius)
        if self.drawing.tree.n_leaves > _HUGE:
            # They are a mere sample, and one that changed with each radius tried would be measured anew.
            length = min(length, self.drawing.natural_length())
        return self.drawing.fit(length, room)

    def natural_size(self) -> tuple[float, float]:
        drawing = self.drawing
        pitch = drawing.font_size * 1.45 if drawing.texts else 0
        radius = 230 if drawing.is_crowded else max(drawing.tree.n_leaves * pitch / (2 * math.pi) + 24, 115)
        band = drawing.label_start + self._labels(radius).width
        side = 2 * (max(radius, 0.75 * band) + band + 3)
        return side, side + self._surround(side)

    def _fit(self, sheet: Sheet, note: str) -> tuple[float, float, FittedLabels]:
        drawing = self.drawing
        outer = max(min(sheet.width, sheet.top - self.footer.height(sheet.width, note)) / 2 - 3, 12)
        inside = max(outer - drawing.label_start, 8)
        # Larger labels leave a smaller ring, which holds only smaller labels: solve for the size that fits.
        labels, sweep = self._labels(inside), self._sweep(inside / 2)
        band = labels.width + 0.01
        size = sweep * inside / (drawing.tree.n_leaves * LINE + sweep * band / labels.size)
        if SMALLEST <= size < labels.size:
            band *= size / labels.size
        radius = max(inside - band, 0.4 * inside)
        labels = self._labels(radius, inside - radius)
        radius = max(inside - labels.width, radius)
        return radius * self._sweep(radius), radius, labels

    def paint(self, sheet: Sheet) -> None:
        drawing = self.drawing
        length, radius, labels = self._paint_surround(sheet)
        centre = (sheet.width / 2, (sheet.top + sheet.bottom) / 2)
        frame = CircularFrame("circular", centre, length, 0.92 * radius, radius)
        drawing.paint(sheet, frame)
        drawing.paint_strips(sheet, frame)
        if drawing.scale:
            # Only the outer end of the gap is wide enough for numbers, so they lie over the tree, on white.
            ends = frame.xy(0, np.array([0, -frame.depth])) - (1, 0)
            replace(drawing.scale, label="").paint(sheet, ends[0], ends[1], on_paper=True)
        drawing.paint_labels(sheet, frame, labels)
        paint_support(sheet, frame, drawing)

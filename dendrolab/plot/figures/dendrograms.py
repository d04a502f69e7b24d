"""The figure of one tree: upright, on its side or circular."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...errors import check_choice
from ...tree import TreeLike, as_tree
from ..content.leaf_colors import ByLabel, Palette, Strips
from ..content.overflow import folded_to_fit, split_to_fit
from ..content.scene import Scene
from ..content.scene_from_options import options_among, tree_scene
from ..painting.branches import TreeDrawing, drawings_of, rows_that_fit
from ..painting.drawing_in_points import NOTES_ROOM, Sheet, heading_height
from ..painting.legends import Footer, with_room_for_trees
from ..painting.node_labels import paint_support
from ..painting.repainting import continued, sheet_size
from ..painting.text_fitting import LINE, FittedLabels, label_notes
from ..painting.tree_placement import CircularFrame, Frame
from ..style import Style, is_for_page

ORIENTATIONS = ("auto", "top", "bottom", "left", "right", "circular")

_HUGE = 5_000  # leaves
_SAMPLE_SHARE = 0.45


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
    clade_names: bool | None = None,
    collapse: int | None = None,
    labels: bool | ByLabel = True,
    height_label: str | None = None,
    axis_max: float | None = None,
    title: str | None = None,
    style: Style | None = None,
    size: tuple[float, float] | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw a tree. Unless `style` gives a page, the figure grows to hold up to 300 labels.

    Parameters
    ----------
    tree : Dendrogram or linkage matrix
    k, height : optional
        Draws that cut, and colours its clusters unless `color` is given. A `k` that falls inside a tie gives
        the nearest cut, and a note that says so.
    color : dict or Series, optional
        Maps labels to groups or measurements.
    palette : list, dict or str, optional
        A list of colours, a dict from group to colour, or a colour map's name.
    strips : DataFrame, Series or dict, optional
        Adds a band beside the leaves for each column of a table indexed by label.
    orientation : {"auto", "top", "bottom", "left", "right", "circular"}
        The root's side. ``"auto"`` is ``"top"`` for up to 40 short labels, and ``"left"`` otherwise.
    heights : {"auto", "true", "ranked"}
        ``"auto"`` ranks the merges only if branch lengths are missing.
    support : bool or float
        Prints support values: all, or those from this number up.
    clade_names : bool, optional
        Writes each clade's name beside it; by default, in a tree from the `TreeBuilder`.
    collapse : int, optional
        The most tips to draw; lower clades become wedges.
    labels : bool, dict or Series
        False hides them; a mapping gives them other text.
    height_label : str, optional
        Names the axis, which then counts up from the deepest leaf. Without it, a tree whose leaves differ
        in depth shows the distance from the root.
    axis_max : float, optional
        The axis rises at least to this number. Give trees in panels the same, so that they share a scale.
    title : str, optional
        By default, the tree's name.
    style : Style, optional
    size : (float, float), optional
        The width and height in inches.
    ax : matplotlib.axes.Axes, optional
        Where to draw, in place of a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        In a straight tree, the axes' data coordinates are leaf position and height.

    Examples
    --------
    >>> tree = dl.Dendrogram.from_newick("(((a:1,b:1):1,c:2):1,d:3);")
    >>> figure = dl.plot.dendrogram(tree, k=2, orientation="left")
    """
    tree = as_tree(tree)
    check_choice(orientation, ORIENTATIONS, "orientation")
    title = tree.name if title is None else title
    scene = tree_scene(tree, **options_among(locals(), "axis_max"))
    width, tallest = sheet_size(scene.style, size)
    if orientation == "auto":
        drawing = drawings_of(scene)[0]
        most = 40
        if width is not None and not size:
            most = min(most, rows_that_fit(width - drawing.scale_room(True), scene.style))
        is_small = drawing.n_rows <= most and max(map(len, drawing.texts), default=0) <= 12
        orientation = "top" if is_small and not drawing.scene.named else "left"
    layout, scenes = _Circular if orientation == "circular" else _Straight, [scene]
    room = width if orientation in ("top", "bottom") else tallest
    if ax is None and layout is _Straight and room is not None and room < np.inf:
        whole = _Straight(scene, orientation)
        rows = whole.rows_within(width or whole.natural_size(None)[0], tallest - NOTES_ROOM)
        scenes = split_to_fit(scene, rows)
    return continued([layout(each, orientation) for each in scenes], scene.style, size, ax)


@dataclass(frozen=True)
class _Straight:
    scene: Scene
    side: str

    @cached_property
    def drawing(self) -> TreeDrawing:
        return drawings_of(self.scene)[0]

    @property
    def footer(self) -> Footer:
        return Footer(self.scene.keys)

    @property
    def is_upright(self) -> bool:
        return self.side in ("top", "bottom")

    def _margins(self) -> tuple[float, float]:
        """The room before the first leaf and after the last."""
        scale, names = self.drawing.scale_room(self.is_upright), self.drawing.strip_names_width
        return (scale, names) if self.is_upright else (0, max(scale, names))

    def _band(self, labels: FittedLabels, length: float) -> tuple[float, bool]:
        """The room beyond the leaves, and whether the labels are short enough to stand level."""
        level = self.is_upright and labels.width + labels.size / 2 <= length / self.drawing.n_rows
        across = labels.size * LINE if level and labels.texts else labels.width
        has_band = labels.texts or self.drawing.scene.strips
        return self.drawing.label_start + across + 1 if has_band else 1, level

    def _surround(self, width: float) -> float:
        return heading_height(self.scene.title, width) + self.footer.height(width)

    def natural_size(self, width: float | None) -> tuple[float, float]:
        length = self.drawing.natural_length()
        if self.is_upright:
            length = max(length, min(48 * self.drawing.n_rows, 390), 180)
            length = length if width is None else width - sum(self._margins())
        band = self._band(self.drawing.fit(length), length)[0]
        depth = (170 if self.is_upright else 270) + 110 * self.drawing.is_crowded
        along, across = length + sum(self._margins()), band + max(depth, 0.7 * band)
        natural, height = (along, across) if self.is_upright else (across, along)
        return width or natural, height + self._surround(width or natural)

    def rows_within(self, width: float, height: float) -> int:
        along = width if self.is_upright else height - self._surround(width)
        return rows_that_fit(along - sum(self._margins()), self.scene.style)

    def _fit(self, sheet: Sheet) -> tuple[float, float, FittedLabels]:
        free = max(sheet.top - sheet.bottom, 20)
        along, across = (sheet.width, free) if self.is_upright else (free, sheet.width)
        length = max(along - sum(self._margins()), 10)
        share = self._label_share(length, 0.68)
        return length, across, self.drawing.fit(length, share * across - self.drawing.label_start)

    def _label_share(self, length: float, usual: float) -> float:
        """How much of the depth labels may take. On a page, a mere sample of them must not crowd the tree."""
        is_sample = self.drawing.n_rows > rows_that_fit(length, self.scene.style)
        return _SAMPLE_SHARE if is_sample and is_for_page(self.scene.style) else usual

    def paint(self, sheet: Sheet) -> None:
        whole = replace(self, scene=with_room_for_trees(self.scene, sheet))
        scene = folded_to_fit(whole.scene, whole.rows_within(sheet.width, sheet.top - sheet.bottom))
        layout = self if scene is self.scene else replace(self, scene=scene)
        sheet.heading(scene.title)
        layout.footer.paint(sheet)
        fit = layout._fit(sheet)
        sheet.notes += [*scene.notes, *label_notes(fit[-1])]
        layout._paint_tree(sheet, *fit)

    def _paint_tree(self, sheet: Sheet, length: float, across: float, labels: FittedLabels) -> None:
        drawing = self.drawing
        (band, level), before = self._band(labels, length), self._margins()[0]
        origin = {
            "top": (before, sheet.bottom + band),
            "bottom": (before, sheet.top - band),
            "left": (sheet.width - band, sheet.top),
            "right": (band, sheet.top),
        }[self.side]
        frame = Frame(self.side, origin, length, max(across - band - 2, 5))
        drawing.paint(sheet, frame)
        drawing.paint_labels(sheet, frame, labels, level=level)
        drawing.paint_scale(sheet, frame)
        paint_support(sheet, [frame], [drawing])
        corners = np.column_stack((np.array(drawing.scene.rows) - 0.5, drawing.scene.axis.span))
        ends = frame.xy([0, 1], [0, -frame.depth])
        sheet.set_data_coordinates(ends, corners if self.is_upright else corners[:, ::-1])


class _Circular(_Straight):
    @property
    def footer(self) -> Footer:
        """A circular scale has no room for its name, which matters if it is not plain height."""
        label = self.drawing.scale.label if self.drawing.scale else ""
        return Footer(self.scene.keys, [] if label in ("", "height") else [f"radial scale: {label}"])

    def rows_within(self, width: float, height: float) -> int:
        radius = 0.4 * max(min(width, height - self._surround(width)) / 2 - 3 - self.drawing.label_start, 8)
        return rows_that_fit(radius * self._sweep(radius), self.scene.style)

    def _sweep(self, radius: float) -> float:
        """The angle that the leaves take. The gap holds the height axis and the names of the strips."""
        gap = max(self.drawing.scale_room(True), self.drawing.strip_names_width + 2, 6)
        return 2 * math.pi - min(gap / radius, 1.2)

    def _labels(self, radius: float, room: float = np.inf) -> FittedLabels:
        length = radius * self._sweep(radius)
        if self.drawing.n_rows > _HUGE:
            # They are a mere sample, and one that changed with each radius tried would be measured anew.
            length = min(length, self.drawing.natural_length())
        return self.drawing.fit(length, room)

    def natural_size(self, width: float | None) -> tuple[float, float]:
        drawing = self.drawing
        pitch = drawing.font_size * 1.45 if drawing.texts else 0
        radius = 230 if drawing.is_crowded else max(drawing.n_rows * pitch / (2 * math.pi) + 24, 115)
        band = drawing.label_start + self._labels(radius).width
        side = 2 * (max(radius, 0.75 * band) + band + 3)
        width = width or side
        return width, min(side, width) + self._surround(width)

    def _fit(self, sheet: Sheet) -> tuple[float, float, FittedLabels]:
        drawing = self.drawing
        outer = max(min(sheet.width, sheet.top - sheet.bottom) / 2 - 3, 12)
        inside = max(outer - drawing.label_start, 8)
        # Larger labels leave a smaller ring, which holds only smaller labels: solve for the size that fits.
        labels, sweep = self._labels(inside), self._sweep(inside / 2)
        band = labels.width + 0.01
        size = sweep * inside / (drawing.n_rows * LINE + sweep * band / labels.size)
        if self.scene.style.smallest <= size < labels.size:
            band *= size / labels.size
        radius = max(inside - band, (1 - self._label_share(inside * sweep, 0.6)) * inside)
        labels = self._labels(radius, inside - radius)
        radius = max(inside - labels.width, radius)
        return radius * self._sweep(radius), radius, labels

    def _paint_tree(self, sheet: Sheet, length: float, across: float, labels: FittedLabels) -> None:
        drawing, radius = self.drawing, across
        centre = (sheet.width / 2, (sheet.top + sheet.bottom) / 2)
        frame = CircularFrame("circular", centre, length, 0.92 * radius, radius)
        drawing.paint(sheet, frame)
        if drawing.scale:
            # Only the outer end of the gap is wide enough for numbers, so they lie over the tree, on white.
            ends = frame.xy(0, np.array([0, -frame.depth])) - (1, 0)
            replace(drawing.scale, label="").paint(sheet, ends[0], ends[1], on_paper=True)
        drawing.paint_labels(sheet, frame, labels)
        paint_support(sheet, [frame], [drawing])

"""The parts of a heat map: its rows and its columns, with their trees and strips, and bitmaps of cells."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba_array
from matplotlib.transforms import Affine2D

from ...arrays import Floats, Ints
from ...errors import InputError, Option
from ...tree import Dendrogram
from ..content.color_values import lightness
from ..content.leaf_colors import Key
from ..content.metadata_colors import color_labels, strips_by
from ..content.palette import FAINT, INK, MUTED
from ..content.scene import Strip
from ..content.scene_from_options import tree_scene
from ..style import Style
from .branches import TreeDrawing, drawings_of
from .drawing_in_points import LoneImage, Sheet
from .text_fitting import one_line, shortened, text_widths
from .tree_placement import Frame

_GAP, _STRIP, _BADGE = 3.0, 10.0, 14.0
_SLOT = 10.0  # the least room of a cluster, which holds its number
_THINNEST = 1.2  # a cluster's cells, so that a lone outlier shows
_NAME, _LONGEST_NAME = 7.0, 70.0
_SHARP = 5  # pixels to a point in a vector file; some viewers blur an image that has fewer
_MOST_REPEATED = 900  # pixels in a row, past which no cell is repeated for that


class Spacing(NamedTuple):
    """In points: each cluster's rows with their edges, its slot's ends, and the middle of each row."""

    blocks: list[tuple[slice, Floats]]
    slots: Floats
    middles: Floats
    pitch: float


@dataclass(frozen=True)
class Side:
    """`labels`, `clusters` (from 0) and the `strips`' codes are in drawing order. `keys` explain colours."""

    labels: Sequence[str]
    clusters: Ints
    tree: TreeDrawing | None = None
    is_cut: bool = False
    strips: Sequence[Strip] = ()
    keys: Sequence[Key] = ()
    notes: Sequence[str] = ()

    @property
    def band(self) -> float:
        """The room of the clusters' numbers and the strips."""
        return _BADGE * self.is_cut + _STRIP * len(self.strips) + (2 if self.tree or self.strips else 0)

    @property
    def names_width(self) -> float:
        """The room that the strips' names take past the last row."""
        names = [one_line(strip.name) for strip in self.strips]
        return min(float(text_widths(names, _NAME).max(initial=0)), _LONGEST_NAME)

    def spaced(self, length: float) -> Spacing:
        """Where the rows lie along this length. Gaps, and the room of small clusters, take at most a half."""
        stops = np.flatnonzero(np.diff(self.clusters, append=-1)) + 1
        sizes = np.diff(stops, prepend=0)
        shrunk = min(1, length / 2 / len(sizes) / (_SLOT + _GAP))
        gap, slot = shrunk * _GAP, shrunk * _SLOT
        free, rising = length - gap * (len(sizes) - 1), np.sort(sizes)
        pitch = float(((free - slot * np.arange(len(sizes))) / rising[::-1].cumsum()[::-1]).min())
        slots = np.maximum(sizes * pitch, slot)
        ends = np.cumsum(slots + gap) - gap
        blocks = []
        for stop, size, centre in zip(stops, sizes, ends - slots / 2, strict=True):
            edges = centre + max(size * pitch, shrunk * _THINNEST) * np.linspace(-0.5, 0.5, size + 1)
            blocks.append((slice(stop - size, stop), edges))
        middles = np.concatenate([(edges[:-1] + edges[1:]) / 2 for _, edges in blocks])
        return Spacing(blocks, np.array([ends - slots, ends]), middles, pitch)

    def paint(self, sheet: Sheet, frame: Frame, spacing: Spacing) -> None:
        """Paint the tree, and between it and the cells the clusters' numbers and the strips."""
        frame = replace(frame, origin=tuple(frame.xy(0, -self.band)), depth=frame.depth - self.band - 2)
        if self.tree:
            self.tree.paint(sheet, _GappedFrame(**vars(frame), middles=spacing.middles))
        if self.tree and self.is_cut:
            codes = self.clusters[[rows.start for rows, _ in spacing.blocks]]
            colors = [self.tree.colors[code] for code in codes]
            starts, ends = spacing.slots / frame.length
            sheet.shapes(frame.bands(starts, ends, 2, _BADGE), colors, "clusters")
            for code, color, start, end in zip(codes, colors, *spacing.slots, strict=True):
                if end - start >= _SLOT - 1e-6 and code < 99:
                    x, y = frame.xy((start + end) / 2 / frame.length, 1 + _BADGE / 2)
                    ink = INK if lightness(color) > 0.3 else "white"
                    sheet.text(x, y - 0.3, str(code + 1), _NAME, "cluster number", color=ink, weight="bold")
        for place, strip in enumerate(self.strips):
            inner = 2 + _BADGE * self.is_cut + place * _STRIP
            pixels = to_rgba_array([*strip.colors, FAINT])[strip.codes]
            for rows, edges in spacing.blocks:
                corners = frame.xy(edges[[0, -1]] / frame.length, np.array([inner, inner + _STRIP - 2]))
                bitmap = pixels[None, rows] if frame.is_upright else pixels[rows, None]
                sheet.add(CellImage(sheet.ax, bitmap, *corners.T), "strip")
            x, y = frame.xy(1 + 3 / frame.length, inner + _STRIP / 2 - 1)
            name = shortened(one_line(strip.name), _NAME, _LONGEST_NAME)
            sheet.text(x, y, name, _NAME, "strip name", color=MUTED, **frame.onward_text())


@dataclass(frozen=True)
class _GappedFrame(Frame):
    middles: Floats

    def xy(self, along: Any, out: Any) -> Floats:
        places = np.interp(along, (np.arange(len(self.middles)) + 0.5) / len(self.middles), self.middles)
        return super().xy(places / self.length, out)


def side_of(
    labels: list[str], tree: Dendrogram | None, k: int | None, strips: Any, style: Style, rows: Side | None
) -> Side:
    """The side of the rows or, given that, of the columns, whose strips then avoid its colours."""
    prefix = "column_" if rows else ""
    taken = [color for strip in rows.strips for color in strip.colors] if rows else []
    if k is not None and tree is None:
        raise InputError(Option(f"{prefix}k", k), " cuts a tree. Pass ", Option(f"{prefix}tree"), " too.")
    side, made, keys = Side(labels, np.zeros(len(labels), dtype=np.int64)), [], []
    if tree is not None:
        scene = tree_scene(tree, k=k, labels=False, style=style)
        (drawing,) = drawings_of(scene)
        drawing = replace(drawing, scene=replace(drawing.scene, cut=None))  # the gaps show it
        clusters = np.maximum(drawing.scene.codes[tree.order], 0)
        side = Side(labels, clusters, drawing, k is not None, notes=scene.notes)
        if side.is_cut:
            sizes = zip(np.bincount(clusters), drawing.colors, strict=True)
            entries = [(f"{number} ({size:,})", color) for number, (size, color) in enumerate(sizes, 1)]
            keys.append(Key(f"{prefix.replace('_', ' ')}cluster (size)", entries))
    given = {} if strips is None else strips
    for title, coloring in strips_by(partial(color_labels, labels), given, f"{prefix}strips", taken):
        made.append(Strip(title, coloring.codes[0], coloring.colors))
        keys += [coloring.key] if coloring.key else []
    return replace(side, strips=made, keys=keys if style.legend else [])


class CellImage(LoneImage):
    """The `values`, or RGBA colours, between the edges `xs` and `ys`, from the top down.

    No cell is lost, however few the pixels. matplotlib would resample an image in floating point, which takes
    gigabytes, or else skip rows.
    """

    def __init__(self, ax: Axes, values: Floats, xs: Floats, ys: Floats, **shading: Any) -> None:
        super().__init__(ax, extent=(xs[0], xs[-1], ys[-1], ys[0]), origin="upper", **shading)
        self.set_data(values)

    def _pixels(self, height: int, width: int) -> np.ndarray:
        """Cells that share a pixel are averaged, and it is as grey as their share of missing values."""
        values: Any = np.ma.filled(np.ma.asarray(self.get_array(), dtype=float), np.nan)
        (tops, rows), (lefts, columns) = map(_runs, values.shape, (height, width))

        def sums(cells: np.ndarray) -> Floats:
            return np.add.reduceat(np.add.reduceat(cells, tops, axis=0, dtype=float), lefts, axis=1)

        is_known = ~np.isnan(values)
        n_known, n_missing = sums(is_known), sums(~is_known)
        colors: Any = sums(np.where(is_known, values, 0)) / np.maximum(n_known, 1)
        if values.ndim == 2:
            colors = self.to_rgba(colors)
            colors += (n_missing / (n_known + n_missing))[..., None] * (self.cmap.get_bad() - colors)
        # Renderers want the bottom row first, and would copy a large image that was turned afterwards.
        return np.rint(255 * colors).astype(np.uint8).take(columns, axis=1).take(rows[::-1], axis=0)

    def draw(self, renderer: RendererBase) -> None:
        if not self.get_visible():
            return
        (left, bottom), (right, top) = self.get_transform().transform(np.reshape(self.get_extent(), (2, 2)).T)
        box, stretch = np.array([top - bottom, right - left]), []
        if renderer.option_scale_image():
            finest, cells = np.ceil(_SHARP * box / renderer.points_to_pixels(1)), np.array(self.get_size())
            repeats = np.maximum(np.minimum(finest, _MOST_REPEATED) // cells, 1)
            shape, stretch = np.minimum(finest, repeats * cells), [Affine2D().scale(*box[::-1])]
        else:
            left, bottom, right, top = np.rint([left, bottom, right, top]).astype(int)
            shape = np.maximum([top - bottom, right - left], 1)
        context = renderer.new_gc()
        context.set_alpha(1 if (alpha := self.get_alpha()) is None else alpha)
        renderer.draw_image(context, left, bottom, self._pixels(*shape.astype(int)), *stretch)
        context.restore()
        self.stale = False


def _runs(n_cells: int, n_pixels: int) -> tuple[Ints, Ints]:
    """The first cell of each run that is averaged, and each pixel's run."""
    firsts = (np.arange(n_pixels) + 0.5 * (n_pixels > n_cells)) * n_cells // n_pixels
    return np.unique(firsts.astype(np.int64), return_inverse=True)

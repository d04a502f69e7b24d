"""The rows or the columns of a heat map: their order, tree, clusters and strips, and where each lies."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba_array

from ..arrays import Floats, Ints
from ..errors import InputError, Option
from ..tree import Dendrogram
from .branches import TreeDrawing, drawings_of
from .cell_image import CellImage
from .coloring import Key
from .frames import Frame
from .inks import lightness
from .lettering import one_line, shortened, text_widths
from .metadata import color_labels, named_strips
from .palette import FAINT, INK, MUTED
from .scene import Strip
from .sheet import Sheet
from .staging import tree_scene
from .style import Style

_GAP, _STRIP, _BADGE = 3.0, 10.0, 14.0
_SLOT = 10.0  # the least room of a cluster, which holds its number
_THINNEST = 1.2  # a cluster's cells, so that a lone outlier shows
_NAME, _LONGEST_NAME = 7.0, 70.0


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

    @cached_property
    def bounds(self) -> Ints:
        """The first row of each cluster, and the end of the last."""
        return np.flatnonzero(np.diff(self.clusters, prepend=-1, append=-1))

    @property
    def band(self) -> float:
        """The room of the clusters' numbers and the strips."""
        return _BADGE * self.is_cut + _STRIP * len(self.strips) + (2 if self.tree or self.strips else 0)

    @property
    def names_width(self) -> float:
        """The room that the strips' names take past the last row."""
        names = [one_line(strip.name) for strip in self.strips if strip.name]
        return min(float(text_widths(names, _NAME).max()), _LONGEST_NAME) if names else 0.0

    def spaced(self, length: float) -> "Spacing":
        """Where the rows lie along this length. Gaps, and the room of small clusters, take at most a half."""
        sizes = np.diff(self.bounds)
        shrunk = min(1, length / 2 / len(sizes) / (_SLOT + _GAP))
        gap, slot = shrunk * _GAP, shrunk * _SLOT
        free, rising = length - gap * (len(sizes) - 1), np.sort(sizes)
        pitch = float(((free - slot * np.arange(len(sizes))) / rising[::-1].cumsum()[::-1]).min())
        slots = np.maximum(sizes * pitch, slot)
        centres = np.cumsum(slots + gap) - gap - slots / 2
        return Spacing(self.bounds, centres, np.maximum(sizes * pitch, shrunk * _THINNEST), slots, pitch)

    def paint(self, sheet: Sheet, frame: Frame, spacing: "Spacing") -> None:
        """Paint the tree, and between it and the cells the clusters' numbers and the strips."""
        if self.tree:
            self.tree.paint(sheet, _GappedFrame(frame.side, frame.origin, frame.length, frame.depth, spacing))
        if self.tree and self.is_cut:
            codes, middles, halves = self.clusters[self.bounds[:-1]], spacing.centres, spacing.slots / 2
            colors = [self.tree.colors[code] for code in codes]
            ends = (middles - halves) / frame.length, (middles + halves) / frame.length
            sheet.shapes(frame.bands(*ends, 2, _BADGE), colors, "clusters")
            for code, color, middle, half in zip(codes, colors, middles, halves, strict=True):
                if 2 * half >= _SLOT - 1e-6 and code < 99:
                    x, y = frame.xy(middle / frame.length, 1 + _BADGE / 2)
                    ink = INK if lightness(color) > 0.3 else "white"
                    sheet.text(x, y - 0.3, str(code + 1), _NAME, "cluster number", color=ink, weight="bold")
        for place, strip in enumerate(self.strips):
            inner = 2 + _BADGE * self.is_cut + place * _STRIP
            pixels = to_rgba_array([*strip.colors, FAINT])[strip.codes]
            for rows, edges in spacing.blocks():
                corners = frame.xy(edges[[0, -1]] / frame.length, np.array([inner, inner + _STRIP - 2]))
                bitmap = pixels[None, rows] if frame.is_upright else pixels[rows, None]
                sheet.add(CellImage(sheet.ax, bitmap, *corners.T), "strip")
            x, y = frame.xy(1 + 3 / frame.length, inner + _STRIP / 2 - 1)
            name = shortened(one_line(strip.name), _NAME, _LONGEST_NAME)
            sheet.text(x, y, name, _NAME, "strip name", color=MUTED, **frame.onward_text())


@dataclass(frozen=True)
class Spacing:
    """Each cluster's centre, the `lengths` of its cells and of its slot, and the usual `pitch`, in points."""

    bounds: Ints
    centres: Floats
    lengths: Floats
    slots: Floats
    pitch: float

    def blocks(self) -> list[tuple[slice, Floats]]:
        """Each cluster's rows, and their edges."""
        return [
            (slice(first, stop), centre + length * np.linspace(-0.5, 0.5, stop - first + 1))
            for first, stop, centre, length in zip(
                self.bounds, self.bounds[1:], self.centres, self.lengths, strict=False
            )
        ]

    @cached_property
    def middles(self) -> Floats:
        """The middle of each row."""
        return np.concatenate([(edges[:-1] + edges[1:]) / 2 for _, edges in self.blocks()])


@dataclass(frozen=True)
class _GappedFrame(Frame):
    spacing: Spacing

    def xy(self, along: Any, out: Any) -> Floats:
        middles = self.spacing.middles
        places = np.interp(np.asarray(along) * len(middles) - 0.5, np.arange(len(middles)), middles)
        return super().xy(places / self.length, out)


def side_of(
    labels: Sequence[str],
    tree: Dendrogram | None,
    k: int | None,
    strips: Any,
    style: Style,
    prefix: str,
    taken: list[str],
) -> Side:
    """The side for the options that begin with `prefix`. `taken` gathers the colours of strips."""
    if k is not None and tree is None:
        raise InputError(Option(f"{prefix}k", k), " cuts a tree. Pass ", Option(f"{prefix}tree"), " too.")
    side = Side(labels, np.zeros(len(labels), dtype=np.int64))
    if tree is not None:
        scene = tree_scene(tree, k=k, labels=False, style=style)
        (drawing,) = drawings_of(scene)
        drawing = replace(drawing, scene=replace(drawing.scene, cut=None))  # the gaps show it
        clusters = np.maximum(drawing.scene.codes[tree.order], 0)
        side = Side(labels, clusters, drawing, k is not None, notes=scene.notes)
    made, keys = [], []
    if side.is_cut and side.tree:
        sizes = zip(np.bincount(side.clusters), side.tree.colors, strict=True)
        entries = [(f"{number} ({size:,})", color) for number, (size, color) in enumerate(sizes, 1)]
        keys.append(Key(f"{prefix.replace('_', ' ')}cluster (size)", entries))
    for title, column, argument in [] if strips is None else named_strips(strips, f"{prefix}strips"):
        coloring = color_labels(labels, column, None, argument, taken)
        made.append(Strip(title, coloring.codes[0], coloring.colors))
        if coloring.key:
            taken += coloring.colors
            keys.append(replace(coloring.key, title=title))
    return replace(side, strips=made, keys=keys if style.legend else [])

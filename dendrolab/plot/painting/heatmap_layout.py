"""The layout of a heat map: its cells, what stands along each side, a colour bar and the legends."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import QuadMesh

from ...arrays import Bools, Floats, Ints
from ..content.color_values import lightness
from ..content.leaf_colors import Key
from ..content.palette import FAINT, INK, LINK, PALETTE
from ..style import MOST_LABELS, Style, at_least_legible, is_for_page, label_size
from .branches import PAD
from .drawing_in_points import Sheet, heading_height, rectangles
from .heatmap_sides import CellImage, Side, Spacing
from .legends import Footer
from .number_scales import Scale
from .text_fitting import LINE, FittedLabels, fit_labels, label_notes, least_pitch, text_widths
from .tree_placement import Frame

MISSING = LINK  # darker than the middle of any ramp

_BAR, _BAR_GAP = 8.0, 10.0
_MOST_VECTOR_CELLS = 3_600
_MOST_ACROSS = 640.0  # points; the natural side of a relation that cannot label every row anyway
_CROWDED, _MOST_LABELLED = 340.0, 100  # the natural side of any other table with more rows than that
_LEAST_PITCH = 7.5
_PIXEL = 0.75  # points, on an ordinary screen
_SPARSEST = 8  # fewer labels than one in so many say nothing of rows in a tree's order


class _Fit(NamedTuple):
    """The labels, the `tiers` in which those of the columns stand (0 if level), and the room for both."""

    rows: FittedLabels
    columns: FittedLabels
    tiers: int
    margins: Floats


@dataclass(frozen=True)
class HeatMap:
    """`texts` are the printed values, row by row. `groups` numbers each row's block, in a relation.

    A relation has square cells; those of any other table fill the space.
    """

    values: Floats
    rows: Side
    columns: Side
    colors: ScalarMappable
    scale: Scale | None
    texts: Sequence[str]
    title: str | None
    notes: Sequence[str]
    style: Style
    is_relation: bool = False
    marked: Bools | None = None
    groups: Ints | None = None

    @property
    def _font_size(self) -> float:
        return label_size(self.style, 2 * (max if self.is_relation else min)(self.values.shape))

    @cached_property
    def _bar_room(self) -> float:
        return _BAR_GAP + _BAR + self.scale.thickness(True) if self.scale else 2.0

    @cached_property
    def _footer(self) -> Footer:
        has_gaps = self.style.legend and np.isnan(self.values).any()
        gaps = [Key("", [("missing", MISSING)])] if has_gaps else []
        return Footer([*self.rows.keys, *self.columns.keys, *gaps])

    def _text_width(self, size: float) -> float:
        return float(text_widths(sorted(set(self.texts)), size).max(initial=0))

    def _before(self, width: float) -> Floats:
        """The room at the left and on top that trees, numbers and strips take."""
        across = min(0.2 * width, 90) if self.is_relation else min(0.13 * width, 80)
        depths = [across * bool(self.rows.tree), min(0.1 * width, 55) * bool(self.columns.tree)]
        return np.array([self.rows.band, self.columns.band]) + depths

    def _labels(self, side: Side, pitch: float, room: float, size: float) -> FittedLabels:
        texts, is_shuffled = side.labels, side.tree and not side.tree.scene.tree.recipe.get("ordered")
        if is_shuffled and not self.is_relation and pitch * _SPARSEST < least_pitch(7):
            texts, pitch = [], np.inf
        return fit_labels(texts, pitch, room, size, italic=self.style.italic, smallest=self.style.smallest)

    def _fit(self, lengths: Floats, rooms: Sequence[float]) -> _Fit:
        """The labels for cells that take this width and height."""
        across, down = self.columns.spaced(lengths[0]).pitch, self.rows.spaced(lengths[1]).pitch
        # Columns are few and each matters, so their labels stand in two tiers before any is left out.
        tiers = 2 if not self.is_relation and across < least_pitch(self.style.smallest) <= 1.9 * across else 1
        size = self._font_size
        for _ in range(1 + self.is_relation):
            rows = self._labels(self.rows, down, rooms[0], size)
            columns = self._labels(self.columns, across * (1.9 if tiers == 2 else 1), rooms[1] / tiers, size)
            size = min(rows.size, columns.size)
        tiers = 0 if columns.width + columns.size / 2 <= across else tiers
        below = tiers * (columns.width + PAD) if tiers else columns.size * LINE + PAD
        names = self.columns.names_width - (self._bar_room - 2)  # they may run on above the colour bar
        margins = max(rows.width, names) + PAD, max(below, self.rows.names_width + PAD)
        return _Fit(rows, columns, tiers, np.array(margins) + 2)

    def _natural_length(self, count: int) -> float:
        cell = max(float(np.interp(count, [4, 12, 25], [36, 24, 15])), self._font_size * 1.42)
        least = _LEAST_PITCH if self.is_relation else _LEAST_PITCH + 1
        cell = max(min(cell, 420 / count), least if self.style.font_size is None else self._font_size * 1.42)
        if count > (MOST_LABELS if self.is_relation or self.style.font_size else _MOST_LABELLED):
            return _MOST_ACROSS if self.is_relation else _CROWDED
        return count * cell

    def natural_size(self, width: float | None) -> tuple[float, float]:
        """The size in points at which every label and value has room."""
        counts = np.array(self.values.shape[::-1])
        lengths = np.array([self._natural_length(count) for count in counts])
        if self.texts:
            cell = self._text_width(at_least_legible(self.style, self._font_size - 1.5)) + 4
            line = cell if self.is_relation else self._font_size * 1.5
            lengths = np.maximum(lengths, counts * [cell, line])
        if not self.is_relation:
            lengths[1] = min(lengths[1], max(2 * self._font_size * counts[1], lengths[0]))
            lengths = np.maximum(lengths, np.minimum(lengths[::-1] * [0.8, 0.5], 60 * counts))
        margins = self._fit(lengths, (np.inf, np.inf)).margins
        if width is None:
            width = max(lengths[0], 0.9 * margins[0]) + margins[0] + self._bar_room + self.rows.band
            width += self._before(1.25 * width)[0] - self.rows.band
        else:
            free = np.array([width - self._bar_room - self._before(width)[0], np.inf])
            lengths, fit = self._largest(free, lengths * (1.25 if self.is_relation else [np.inf, 1]))
            margins = fit.margins
        height = max(lengths[1], 0.9 * margins[1], 40) + margins[1] + self._before(width)[1] + 1
        return width, height + heading_height(self.title, width) + self._footer.height(width)

    def _largest(self, free: Floats, most: Any = np.inf) -> tuple[Floats, _Fit]:
        """Smaller cells make smaller labels, which leave room again: the largest cells that fit win."""

        def shaped(lengths: Floats) -> Floats:
            return np.maximum(np.full(2, lengths.min()) if self.is_relation else lengths, 1)

        lengths = shaped(np.minimum(free, most))
        rooms = np.minimum(0.55 * free, 0.4 * free[0] if self.style.width_cm else np.inf)
        if not self.is_relation:
            rooms[1] = min(0.4 * free[1], 0.5 * free[0])
        if is_for_page(self.style) and lengths[1] / len(self.values) < least_pitch(self.style.smallest):
            # A mere sample of the labels must not crowd the cells.
            rooms = np.minimum(rooms, [0.28 * free[0], 0.28 * free[0] if self.is_relation else np.inf])
        for _ in range(40):
            fit = self._fit(lengths, rooms.tolist())
            fitting = shaped(np.minimum(free - fit.margins, lengths))
            if (lengths <= fitting + 1e-6).all():
                break
            lengths = np.maximum(fitting, 0.93 * lengths)
        return lengths, fit

    def paint(self, sheet: Sheet) -> None:
        """Paint everything, in the middle of the sheet."""
        sheet.heading(self.title)
        if self._footer.height(sheet.width) <= 0.5 * (sheet.top - sheet.bottom):
            self._footer.paint(sheet)
        else:
            sheet.notes.append("There is no room for the legend.")
        before = self._before(sheet.width)
        free = np.array([sheet.width - self._bar_room, sheet.top - 1 - sheet.bottom]) - before
        (width, height), fit = self._largest(free)
        labels_right = self.rows.band > 0 or self.columns.band > 0
        left = before[0] + (free[0] - fit.margins[0] - width) / 2 + (0 if labels_right else fit.margins[0])
        top, across, down = sheet.top - 1 - before[1], self.columns.spaced(width), self.rows.spaced(height)
        self.rows.paint(sheet, Frame("left", (left, top), height, before[0]), down)
        self.columns.paint(sheet, Frame("top", (left, top), width, before[1]), across)
        self._paint_cells(sheet, left, top, across, down)
        xs, ys, cell = left + across.middles, top - down.middles, (across.pitch, down.pitch)
        self._paint_values(sheet, xs, ys, cell)
        self._paint_outlines(sheet, xs, ys, cell)
        label_edge = (left + width + PAD, "left") if labels_right else (left - PAD, "right")
        self._paint_labels(sheet, fit, xs, ys, label_edge, top - height)
        right = left + width + (fit.margins[0] if labels_right else 0)
        self._paint_bar(sheet, right + _BAR_GAP, top, float(np.clip(height, 36, 170)))
        sheet.notes += [*self.notes, *self.rows.notes, *self.columns.notes]
        sheet.notes += label_notes(fit.rows, fit.columns)
        for noun, spacing, labels in (("columns", across, fit.columns), ("rows", down, fit.rows)):
            count = f"The {len(spacing.middles):,} {noun}"
            if spacing.pitch < _PIXEL:
                sheet.notes.append(f"{count} are averaged where several share a pixel.")
            elif not labels.texts:
                sheet.notes.append(f"{count} are too many to label.")
        corners = np.array([(left, top), (left + width, top - height)])
        sheet.set_data_coordinates(corners, [(-0.5, -0.5), (len(xs) - 0.5, len(ys) - 0.5)])

    def _paint_labels(
        self, sheet: Sheet, fit: _Fit, xs: Floats, ys: Floats, edge: tuple[float, str], bottom: float
    ) -> None:
        rows, columns, slant = fit.rows, fit.columns, "italic" if self.style.italic else "normal"
        x, align = edge
        for y, text in zip(ys[rows.shown], rows.texts, strict=True):
            sheet.text(x, y, text, rows.size, "row label", ha=align, style=slant)
        turn = {"ha": "right", "rotation": 90} if fit.tiers else {}
        tops = np.full(len(columns.shown), bottom - PAD - (0 if fit.tiers else columns.size * LINE / 2))
        if fit.tiers == 2:
            tops[1::2] -= columns.width + PAD
            sheet.guides([[(x, bottom), (x, tops[1] + 1)] for x in xs[1::2]])
        for x, y, text in zip(xs[columns.shown], tops, columns.texts, strict=True):
            sheet.text(x, y, text, columns.size, "column label", style=slant, **turn)

    def _paint_cells(self, sheet: Sheet, left: float, top: float, across: Spacing, down: Spacing) -> None:
        shading: dict[str, Any] = {"cmap": self.colors.cmap, "norm": self.colors.norm}
        cell = min(across.pitch, down.pitch)
        for (rows, ys), (columns, xs) in product(down.blocks, across.blocks):
            values = self.values[rows, columns]
            if self.values.size > _MOST_VECTOR_CELLS or cell < 4:
                sheet.add(CellImage(sheet.ax, values, left + xs, top - ys, **shading), "cells")
            else:
                mesh = QuadMesh(np.stack(np.meshgrid(left + xs, top - ys), axis=-1), array=values, **shading)
                mesh.set(edgecolor="white", linewidth=min(0.6, cell / 25))
                sheet.add(mesh, "cells")

    def _paint_values(self, sheet: Sheet, xs: Floats, ys: Floats, cell: tuple[float, float]) -> None:
        size = min(at_least_legible(self.style, self._font_size - 0.5), cell[1] / LINE)
        while size >= self.style.smallest and self._text_width(size) > cell[0] - 3:
            size -= 0.5
        if self.texts and size < self.style.smallest:
            sheet.notes.append("The cells are too small for their values.")
        elif self.texts:
            fills = self.colors.to_rgba(self.values.ravel())
            for number, (text, fill) in enumerate(zip(self.texts, fills, strict=True)):
                row, column = divmod(number, len(xs))
                ink = INK if lightness(fill) > 0.25 else "white"
                is_bold = self.marked is not None and self.marked[row, column] and cell[0] > 3.2 * size
                weight = "bold" if is_bold else "normal"
                sheet.text(xs[column], ys[row], text, size, "value", color=ink, weight=weight)

    def _paint_outlines(self, sheet: Sheet, xs: Floats, ys: Floats, cell: tuple[float, float]) -> None:
        width, half = float(np.clip(min(cell) / 10, 0.4, 1.8)), np.array(cell) / 2
        outline = partial(sheet.shapes, colors="none", linewidths=width, joinstyle="miter")
        if self.marked is not None:
            rows, columns = np.nonzero(self.marked)
            dx, dy = half - min(width / 2, min(cell) / 3)
            boxes = rectangles(xs[columns] - dx, ys[rows] - dy, xs[columns] + dx, ys[rows] + dy)
            # A white rim keeps the mark clear on a dark cell.
            outline(boxes, role="rims", edgecolors="white", linewidths=1.9 * width)
            outline(boxes, role="marks", edgecolors=PALETTE[1], zorder=3)
        if self.groups is not None:
            firsts = np.flatnonzero(np.diff(self.groups, prepend=-2))
            lasts, (dx, dy) = np.append(firsts[1:], len(self.groups)) - 1, half
            boxes = rectangles(xs[firsts] - dx, ys[lasts] - dy, xs[lasts] + dx, ys[firsts] + dy)
            outline(boxes[self.groups[firsts] >= 0], role="groups", edgecolors=INK, zorder=4)

    def _paint_bar(self, sheet: Sheet, left: float, top: float, length: float) -> None:
        if self.scale:
            length = min(length, top - sheet.bottom)
            edges = np.linspace(top - length, top, 65)
            fills = self.colors.to_rgba(np.linspace(self.scale.low, self.scale.high, 64))
            boxes = rectangles(left, edges[:-1], left + _BAR, edges[1:])
            sheet.shapes(boxes, fills, "color bar", edgecolors="face", linewidths=0.3)
            rim = rectangles(left, top - length, left + _BAR, top)  # or a pale end would vanish
            sheet.shapes(rim, "none", "color bar rim", edgecolors=FAINT, linewidths=0.5)
            ends = np.array([(left + _BAR, top - length), (left + _BAR, top)])
            self.scale.paint(sheet, ends[0], ends[1], 1, spare=1)

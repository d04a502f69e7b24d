"""Painting one tree of a scene into any frame: its branches, wedges, strips, labels and scale."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, pairwise
from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import to_rgba_array

from ...arrays import Bools, Floats, Ints
from ..content.color_values import legible
from ..content.geometry import merge_runs, outer_children
from ..content.palette import BRANCH, FAINT, INK, MUTED
from ..content.scene import Scene, Strip, TreeScene
from ..style import MOST_LABELS, Style, label_size, stroke_width
from .drawing_in_points import Sheet
from .figure import LONGEST_BITMAP
from .legends import DASHES
from .number_scales import Scale
from .text_fitting import LINE, FittedLabels, fit_labels, least_pitch, one_line, shortened, text_widths
from .tree_placement import Frame

PAD = 3.0  # between a leaf and its label
_SHORTEST_WEDGE = 6.0
_STRIP = 10.0
_STRIP_NAME = 7.0
_LEAST_GUIDED = 2.0  # points between rows; closer guides would be a grey block
_MANY_NODES = 5_000
_MANY_BANDS = 2_000
_FINEST = 0.1  # points; branches closer than this are one stroke in a huge tree


class Strokes(NamedTuple):
    """Straight pieces of branches: each one's node, the line it lies on, and its ends along that line."""

    nodes: Ints
    level: Floats
    start: Floats
    end: Floats

    def where(self, kept: Bools) -> "Strokes":
        """Only some of them."""
        return Strokes(self.nodes[kept], self.level[kept], self.start[kept], self.end[kept])


def drawings_of(scene: Scene) -> list["TreeDrawing"]:
    """A painter for each tree."""
    unit = scene.flow_unit if scene.is_flow else 0
    return [TreeDrawing(each, scene.colors, scene.style, scene.colors_matter, unit) for each in scene.trees]


def rows_that_fit(length: float, style: Style) -> int:
    """How many labels have room along this length."""
    return max(int(length / least_pitch(style.smallest)), 2)


@dataclass(frozen=True)
class TreeDrawing:
    """A tree to paint, with the `colors` that its codes stand for. `is_terse` shortens wedges' names."""

    scene: TreeScene
    colors: Sequence[str]
    style: Style
    colors_matter: bool = True
    flow_unit: float = 0
    is_terse: bool = False

    @property
    def n_rows(self) -> float:
        """How many rows are in view."""
        first, stop = self.scene.rows
        return stop - first

    @cached_property
    def is_in_view(self) -> Bools:
        """Which nodes are drawn within the frame."""
        return (self.scene.along >= 0) & (self.scene.along <= 1) & (self._beyond == 0)

    @cached_property
    def _beyond(self) -> Floats:
        """For each node, 1 if it lies past the root's edge of the frame, -1 past the other, or else 0."""
        across = self.scene.across
        return np.sign(across) * (np.abs(across - 0.5) > 0.5 + 1e-9)

    @cached_property
    def tips(self) -> Ints:
        """The tips whose rows are in view, all but a sliver."""
        first, stop = self.scene.rows
        return self.scene.tips[max(int(np.ceil(first - 0.2)), 0) : max(int(stop + 0.2), 0)]

    @cached_property
    def texts(self) -> Sequence[str]:
        """The text of each of those tips, or none at all."""
        if self.scene.texts is None:
            return ()
        return [self.scene.tip_text(tip, self.is_terse) for tip in self.tips.tolist()]

    @property
    def font_size(self) -> float:
        """The size of the labels, where there is room."""
        return label_size(self.style, round(self.n_rows))

    @property
    def is_crowded(self) -> bool:
        """Whether there are too many leaves for the figure to grow with them."""
        return self.n_rows > MOST_LABELS

    def natural_length(self) -> float:
        """The room along the leaves that suits it."""
        n = self.n_rows
        if self.is_crowded:
            return 680.0
        if self.flow_unit:
            return float(np.clip(48 * n, 220, max(460, 12 * n)))
        if self.scene.texts is None:
            return float(np.clip(7 * n, 90, 500))
        spacing = float(np.interp(n, [5, 25, 100], [2.4, 1.6, 1.42]))
        least = 2.1 if self.scene.named else 1.75 if self.scene.support else 0
        return n * self.font_size * max(spacing, least)

    @cached_property
    def scale(self) -> Scale | None:
        """The height axis, if it is wanted and says anything."""
        axis = self.scene.axis
        if not self.style.scale or self.scene.tree.n_leaves == 1:
            return None
        return Scale(*axis.ends, axis.label, axis.is_whole)

    @property
    def label_start(self) -> float:
        """How far out the labels begin: past the strips."""
        return PAD + len(self.scene.strips) * _STRIP + bool(self.scene.strips)

    @property
    def strip_names_width(self) -> float:
        """The room that the strips' names take past the last leaf."""
        names = [one_line(strip.name) for strip in self.scene.strips if strip.name]
        return min(float(text_widths(names, _STRIP_NAME).max()), 70) + 4 if names else 0.0

    def fit(
        self, length: float, room: float = np.inf, size: float | None = None, *, hidden: bool = False
    ) -> FittedLabels:
        """The labels for a frame of this length, in a band at most `room` wide."""
        texts, style, size = () if hidden else self.texts, self.style, size or self.font_size
        if texts and self.scene.folded and not self.is_terse:
            least = min(size, style.smallest)
            if text_widths(texts, least, italic=style.italic).max() > room:
                return replace(self, is_terse=True).fit(length, room, size)
        pitch = length / self.n_rows if texts else np.inf
        return fit_labels(texts, pitch, room, size, italic=style.italic, smallest=style.smallest)

    def out(self, frame: Frame, heights: Any) -> Any:
        """Heights as places in the frame; those beyond it lie on its edge."""
        return -np.clip(self.scene.to_across(heights), 0, 1) * frame.depth

    def _colors(self, nodes: Ints, default: str = BRANCH) -> list[str]:
        table = [*self.colors, default]
        return [table[code] for code in self.scene.codes[nodes].tolist()]

    def spokes(self, frame: Frame) -> Strokes:
        """The branch of each node in view, from its parent's height to its own."""
        scene, parents = self.scene, self.scene.tree.parents
        is_seen = (scene.along >= 0) & (scene.along <= 1) & (self._beyond * self._beyond[parents] < 1)
        nodes = np.flatnonzero((is_seen & scene.is_shown[parents])[:-1])
        out = self.out(frame, scene.heights)
        return Strokes(nodes, scene.along[nodes], out[parents[nodes]], out[nodes])

    def bars(self, frame: Frame) -> Strokes:
        """The line that joins each node's children, as far as it is in view."""
        scene = self.scene
        forks, firsts, lasts = outer_children(scene.tree, scene.is_shown)
        starts, ends = scene.along[firsts], scene.along[lasts]
        bars = Strokes(forks, self.out(frame, scene.heights[forks]), starts.clip(0, 1), ends.clip(0, 1))
        return bars.where((starts <= 1) & (ends >= 0) & (self._beyond[forks] == 0))

    def paint(self, sheet: Sheet, frame: Frame) -> None:
        """Paint the branches, the wedges and the cut among them, and the side strips."""
        width = stroke_width(self.style.line_width, frame.length / self.n_rows)
        spokes, dashed = self.spokes(frame), self.scene.dashed
        is_dashed = np.zeros(len(spokes.nodes), dtype=bool) if dashed is None else dashed[spokes.nodes]
        self._paint_solid(sheet, frame, spokes.where(~is_dashed), width)
        self._paint_dashed(sheet, frame, spokes.where(is_dashed), width)
        self._paint_leaf_ends(sheet, frame, width)
        if self.scene.cut is not None and 0 <= self.scene.to_across(self.scene.cut) <= 1:
            line = frame.bars(np.zeros(1), np.ones(1), self.out(frame, self.scene.cut))
            sheet.lines(line, MUTED, 0.8, "cut", linestyles=[(0, (6, 2, 1, 2))], zorder=3)
        for place, strip in enumerate(self.scene.strips):
            self._paint_strip(sheet, frame, strip, PAD + place * _STRIP)

    def _paint_solid(self, sheet: Sheet, frame: Frame, spokes: Strokes, width: float) -> None:
        tree, bars = self.scene.tree, self.bars(frame)
        if len(spokes.nodes) >= _MANY_NODES:
            spokes, bars = self._merged(spokes, _FINEST / frame.length), self._merged(bars, _FINEST)
        lines = list(frame.bars(bars.start, bars.end, bars.level))
        lines += list(frame.spokes(spokes.level, spokes.end, spokes.start))
        owners = np.concatenate((bars.nodes, spokes.nodes))
        # Neutral lines go last, so that a coloured branch does not bite into the bar it hangs from.
        order = np.argsort(self.scene.codes[owners] < 0, kind="stable")
        widths: Any = width
        if self.is_crowded and self.style.line_width is None:
            # Hairlines suit the crowd of leaves, but would lose the great branches.
            widths = np.interp(tree.sizes[owners[order]] / tree.n_leaves, [0, 0.03], [width, max(width, 0.9)])
        colors = self._colors(owners[order])
        sheet.lines([lines[line] for line in order], colors, widths, "branches", capstyle="projecting")

    def _paint_dashed(self, sheet: Sheet, frame: Frame, spokes: Strokes, width: float) -> None:
        """Dashes start at the parent and lie on a pale line, so that no gap cuts a clade loose."""
        lines, colors = frame.spokes(spokes.level, spokes.start, spokes.end), self._colors(spokes.nodes)
        sheet.lines(lines, colors, width, "under dashes", alpha=0.3)
        sheet.lines(lines, colors, width, "unique", linestyles=[DASHES])
        # A branch may be too short to show a dash.
        ringed = spokes.where(self.is_in_view[spokes.nodes])
        sheet.rings(frame.xy(ringed.level, ringed.end), 1.2 + 1.7 * width, "unique nodes")

    def _merged(self, strokes: Strokes, finest: float) -> Strokes:
        lanes = np.rint(strokes.level / finest).astype(np.int64)
        keys = lanes * (len(self.colors) + 1) + self.scene.codes[strokes.nodes]
        kept, starts, ends = merge_runs(keys, strokes.start, strokes.end)
        return Strokes(strokes.nodes[kept], strokes.level[kept], starts, ends)

    def _paint_leaf_ends(self, sheet: Sheet, frame: Frame, width: float) -> None:
        """Wedges for folded clades, and dots that lead from a short leaf to the line of the labels."""
        scene, tips = self.scene, self.tips
        is_wedge = tips >= scene.tree.n_leaves
        along, out = scene.along[tips], self.out(frame, scene.heights[tips])
        ends = self.out(frame, scene.wedge_ends[tips]) if is_wedge.any() else out
        outlines, colors, opacities, table = [], [], [], [*self.colors, BRANCH]
        for tip, middle, apex, end in compress(zip(tips, along, out, ends, strict=True), is_wedge):
            half = self.flow_unit * len(scene.tips) * scene.counts[tip] / 2 or 0.38
            codes = scene.stripes(tip) if self.colors_matter else [scene.codes[tip]]
            end = max(end, min(apex + _SHORTEST_WEDGE, 1))
            edges = middle + np.linspace(-half, half, len(codes) + 1) / self.n_rows
            outlines += [frame.xy([middle, *both], [apex, end, end]) for both in pairwise(edges)]
            colors += [table[code] for code in codes]
            opacities += [0.3 if len(codes) == 1 or code < 0 else 0.9 for code in codes]
        fills = list(zip(colors, opacities, strict=True))
        sheet.shapes(outlines, fills, "wedges", edgecolors=colors, linewidths=0.7 * width, joinstyle="round")
        if frame.length / self.n_rows >= _LEAST_GUIDED:
            short = ends < -2
            sheet.guides(frame.spokes(along[short], 0, ends[short] + 1.5))

    def _paint_strip(self, sheet: Sheet, frame: Frame, strip: Strip, inner: float) -> None:
        """A band for each run of one colour or, where those would be slow to draw, a pixel for each leaf.

        The leaves of a folded clade share its row, gathered by colour. The strip's name follows the last.
        """
        if strip.name:
            x, y = frame.xy(1 + 3 / frame.length, inner + _STRIP / 2 - 1)
            text = shortened(one_line(strip.name), _STRIP_NAME, 70)
            sheet.text(x, y, text, _STRIP_NAME, "strip name", color=MUTED, **frame.onward_text())
        scene, outer = self.scene, inner + _STRIP - 2
        leaves = np.flatnonzero(scene.is_in_focus[: scene.tree.n_leaves])
        tips = scene.tip_of[leaves]
        order = np.lexsort((strip.codes[leaves], scene.positions[tips]))
        codes, shares = strip.codes[leaves[order]], 1 / scene.counts[tips[order]]
        edges = ((np.append(0, np.cumsum(shares)) - scene.rows[0]) / self.n_rows).clip(0, 1)
        starts = np.flatnonzero(np.diff(codes, prepend=-2))
        colors, is_even = np.array([*strip.colors, FAINT]), len(codes) == self.n_rows and not scene.window
        fits_bitmap = is_even and len(codes) <= LONGEST_BITMAP and frame.side != "circular"
        if fits_bitmap and len(starts) > _MANY_BANDS:
            pixels = to_rgba_array(colors)[codes]
            (x0, y0), (x1, y1) = frame.xy(0, inner), frame.xy(1, outer)
            bitmap = pixels[None] if frame.is_upright else pixels[:, None]
            return sheet.image(bitmap, (x0, x1, y0, y1), "strip", origin="lower", interpolation="none")
        firsts, lasts = edges[starts], np.append(edges[starts[1:]], edges[-1])
        seen = lasts > firsts
        bands = frame.bands(firsts[seen], lasts[seen], inner, outer)
        sheet.shapes(bands, colors[codes[starts][seen]].tolist(), "strip")

    def paint_labels(self, sheet: Sheet, frame: Frame, labels: FittedLabels, *, level: bool = False) -> None:
        """Paint the labels running outward, or `level` under an upright tree."""
        tips = self.tips[labels.shown]
        colors = self._colors(tips, INK) if self.style.color_labels else [INK] * len(tips)
        if frame.length / self.n_rows < _LEAST_GUIDED:  # only the labelled leaves get a guide
            ends = self.out(frame, self.scene.heights[tips])
            sheet.guides(frame.spokes(self.scene.along[tips][ends < -2], 0, ends[ends < -2] + 1.5))
        inks = {color: legible(color) for color in set(colors)}
        out = self.label_start + (labels.size * LINE / 2 if level else 0)
        slant = "italic" if labels.italic else "normal"
        for text, tip, color in zip(labels.texts, tips.tolist(), colors, strict=True):
            x, y = frame.xy(along := self.scene.along[tip], out)
            turn = {} if level else frame.outward_text(along)
            sheet.text(x, y, text, labels.size, "label", color=inks[color], style=slant, **turn)
            if text.endswith(f" +{self.scene.counts[tip] - 1:,}") and tip not in self.scene.clade_names:
                sheet.notes.append("A name with +n stands for that leaf and n more.")

    def paint_scale(self, sheet: Sheet, frame: Frame, spare: float | None = None) -> None:
        """Paint the height axis: left of an upright tree, under any other. `spare` wraps its title."""
        if self.scale:
            along = -3 / frame.length if frame.is_upright else 1 + 3 / frame.length
            usual = 10 if self.texts and not self.scene.strips else 6 if frame.is_upright else 1
            ends = frame.xy(along, 0), frame.xy(along, -frame.depth)
            self.scale.paint(sheet, *ends, spare=usual if spare is None else spare, wraps=spare is not None)

    def scale_room(self, is_upright: bool, length: float = np.inf) -> float:
        """The room that `paint_scale` takes, if its title may be this long."""
        return self.scale.thickness(is_upright, length) + 3 if self.scale else 0.0

"""One tree with all that goes with it, ready to be painted into any frame."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba_array

from ..arrays import Bools, Floats, Ints
from ..errors import InputError, check_number
from ..tree import Dendrogram
from .coloring import ByLabel, Coloring, Key, by_label, legible
from .figure import LONGEST_BITMAP
from .frames import Frame
from .geometry import TreeGeometry, merge_runs, outer_children
from .legends import DASHES
from .palette import BRANCH, FAINT, INK, MUTED
from .scales import Scale
from .sheet import Sheet
from .style import MOST_LABELS, Style, label_size, stroke_width
from .text import LINE, SMALL, FittedLabels, fit_labels, one_line, shortened, text_widths

PAD = 3.0  # between a leaf and its label
_STRIP = 10.0
_STRIP_NAME = SMALL - 1
_MANY_NODES = 5_000
_MANY_BANDS = 2_000
_FINEST = 0.1  # points; branches closer than this are one stroke in a huge tree


def leaf_texts(trees: Sequence[Dendrogram], labels: bool | ByLabel) -> list[Sequence[str] | None]:
    """For each tree, the text beside its leaves in drawing order."""
    if isinstance(labels, bool | np.bool_):
        return [tree.leaves if labels else None for tree in trees]
    names = by_label(labels, [label for tree in trees for label in tree.labels], "labels").dropna().to_dict()
    return [[str(names.get(label, label)) for label in tree.leaves] for tree in trees]


def support_texts(trees: Sequence[Dendrogram], support: bool | float) -> list[dict[int, str]]:
    """For each tree, the support values to print, by node. A number is the least to print."""
    if support is False:
        return [{} for _ in trees]
    least = -np.inf if support is True else check_number(support, "support")
    if all(tree.support is None for tree in trees):
        raise InputError("support= was asked for, but there are no support values in the tree. Leave it out.")
    texts = []
    for tree in trees:
        values = np.full(tree.n_nodes, np.nan) if tree.support is None else tree.support
        digits = 2 if np.nanmax(values, initial=0) <= 1 else 0
        nodes = [node for node in tree.interior[:-1] if values[node] >= least]
        texts.append({node: f"{values[node]:.{digits}f}" for node in nodes})
    return texts


def legend_keys(style: Style, main: Coloring, strips: Sequence[tuple[str, Coloring]]) -> list[Key]:
    """The legends of the main colours and of the strips, each once."""
    keys = [main.key and replace(main.key, gap_color=BRANCH)]
    keys += [coloring.key for _, coloring in strips if coloring is not main]
    return [key for key in keys if key and style.legend]


@dataclass(frozen=True)
class TreeDrawing:
    """A tree to paint. `number` is its place among the trees that the colourings cover.

    `dashed` marks nodes whose branch is dashed, `cut` is a drawn height, and `tips` holds, for each leaf
    that stands for a collapsed clade, the height at which its wedge ends.
    """

    geometry: TreeGeometry
    texts: Sequence[str] | None
    coloring: Coloring
    style: Style
    number: int = 0
    strips: Sequence[tuple[str, Coloring]] = ()
    support: dict[int, str] = field(default_factory=dict)
    dashed: Bools | None = None
    cut: float | None = None
    height_label: str | None = None
    tips: dict[int, float] = field(default_factory=dict)

    @property
    def tree(self) -> Dendrogram:
        """The tree."""
        return self.geometry.tree

    @property
    def codes(self) -> Ints:
        """Each node's colour code."""
        return self.coloring.codes[self.number]

    @property
    def font_size(self) -> float:
        """The size of the labels, where there is room."""
        return label_size(self.style, self.tree.n_leaves)

    @property
    def is_crowded(self) -> bool:
        """Whether there are too many leaves for the figure to grow with them."""
        return self.tree.n_leaves > MOST_LABELS

    def natural_length(self) -> float:
        """The room along the leaves that suits it."""
        n = self.tree.n_leaves
        if self.is_crowded:
            return 680.0
        if self.texts is None:
            return float(np.clip(7 * n, 90, 500))
        return (
            n
            * self.font_size
            * max(float(np.interp(n, [5, 25, 100], [2.4, 1.6, 1.42])), 1.75 * bool(self.support))
        )

    @cached_property
    def span(self) -> tuple[float, float]:
        """The heights at the two ends of the frame."""
        heights = [*self.geometry.span, *self.tips.values(), *([] if self.cut is None else [self.cut])]
        return min(heights), max(heights)

    @cached_property
    def scale(self) -> Scale | None:
        """The height axis, if it is wanted and says anything."""
        if not self.style.scale or self.tree.n_leaves == 1:
            return None
        if self.geometry.is_ranked:
            return Scale(
                *self.span, "rank" if self.height_label is None else self.height_label, is_whole=True
            )
        return Scale(*self.span, "height" if self.height_label is None else self.height_label)

    @property
    def label_start(self) -> float:
        """How far out the labels begin: past the strips."""
        return PAD + len(self.strips) * _STRIP + bool(self.strips)

    @property
    def strip_names_width(self) -> float:
        """The room that the strips' names take past the last leaf."""
        names = [one_line(name) for name, _ in self.strips if name]
        return min(float(text_widths(names, _STRIP_NAME).max()), 70) + 4 if names else 0.0

    def fit(
        self, length: float, room: float = np.inf, size: float | None = None, *, hidden: bool = False
    ) -> FittedLabels:
        """The labels for a frame of this length, in a band at most `room` wide."""
        texts = () if hidden or self.texts is None else self.texts
        pitch = length / len(texts) if texts else np.inf
        return fit_labels(texts, pitch, room, size or self.font_size, italic=self.style.italic)

    def out(self, frame: Frame, heights: Any) -> Any:
        """Heights as places in the frame."""
        low, high = self.span
        return (low - heights) / (high - low) * frame.depth

    def paint(self, sheet: Sheet, frame: Frame) -> None:
        """Paint the branches, and the wedges, cut and support values among them."""
        width = stroke_width(self.style.line_width, frame.length / self.tree.n_leaves)
        self._paint_branches(sheet, frame, width)
        self._paint_leaf_ends(sheet, frame, width)
        if self.cut is not None:
            line = frame.bars(np.zeros(1), np.ones(1), self.out(frame, self.cut))
            sheet.lines(line, MUTED, 0.8, "cut", linestyles=[(0, (6, 2, 1, 2))], zorder=3)

    def _paint_branches(self, sheet: Sheet, frame: Frame, width: float) -> None:
        tree, along, out = self.tree, self.geometry.along, self.out(frame, self.geometry.heights)
        nodes, forks = np.arange(tree.root), np.arange(tree.n_leaves, tree.n_nodes)
        is_dashed = np.zeros(tree.root, dtype=bool) if self.dashed is None else self.dashed[:-1]
        solid, dashed = nodes[~is_dashed], nodes[is_dashed]
        firsts, lasts = outer_children(tree)
        spokes = solid, along[solid], out[solid], out[tree.parents[solid]]
        bars = forks, out[forks], along[firsts], along[lasts]
        if tree.n_nodes > _MANY_NODES:
            spokes, bars = self._merged(*spokes, _FINEST / frame.length), self._merged(*bars, _FINEST)
        lines = [*frame.bars(bars[2], bars[3], bars[1]), *frame.spokes(*spokes[1:])]
        owners = np.concatenate((bars[0], spokes[0]))
        # Neutral lines go last, so that a coloured branch does not bite into the bar it hangs from.
        order = np.argsort(self.codes[owners] < 0, kind="stable")
        colors = self.coloring.lookup(self.codes[owners[order]], BRANCH)
        widths: Any = width
        if self.is_crowded and self.style.line_width is None:
            # Hairlines suit the crowd of leaves, but would lose the great branches.
            widths = np.interp(tree.sizes[owners[order]] / tree.n_leaves, [0, 0.03], [width, max(width, 0.9)])
        sheet.lines([lines[line] for line in order], colors, widths, "branches", capstyle="projecting")
        sheet.lines(
            frame.spokes(along[dashed], out[dashed], out[tree.parents[dashed]]),
            self.coloring.lookup(self.codes[dashed], BRANCH),
            width,
            "unique",
            linestyles=[DASHES],
        )
        # A branch may be too short to show a dash.
        sheet.rings(frame.xy(along[dashed], out[dashed]), 1.2 + 1.7 * width, "unique nodes")

    def _merged(
        self, nodes: Ints, levels: Floats, starts: Floats, ends: Floats, finest: float
    ) -> tuple[Ints, Floats, Floats, Floats]:
        keys = np.rint(levels / finest).astype(np.int64) * (len(self.coloring.colors) + 1) + self.codes[nodes]
        kept, starts, ends = merge_runs(keys, starts, ends)
        return nodes[kept], levels[kept], starts, ends

    def _paint_leaf_ends(self, sheet: Sheet, frame: Frame, width: float) -> None:
        """Wedges for collapsed clades, and dots that lead from a short leaf to the line of the labels."""
        n = self.tree.n_leaves
        along, out = self.geometry.along[:n], self.out(frame, self.geometry.heights[:n])
        wedged, ends = np.array(list(self.tips), dtype=np.int64), out.copy()
        ends[wedged] = self.out(frame, np.array(list(self.tips.values())))
        wedges = frame.xy(
            along[wedged, None] + np.array([0, -0.38, 0.38]) / n,
            np.column_stack((out[wedged], ends[wedged], ends[wedged])),
        )
        colors = self.coloring.lookup(self.codes[wedged], BRANCH)
        fills = [(color, 0.3) for color in colors]
        sheet.shapes(wedges, fills, "wedges", edgecolors=colors, linewidths=0.7 * width, joinstyle="round")
        if frame.length / n >= 2:
            short = ends < -2
            guides = frame.spokes(along[short], 0, ends[short] + 1.5)
            sheet.guides(guides)

    def paint_strips(self, sheet: Sheet, frame: Frame) -> None:
        """Paint the side strips, with their names past the last leaf."""
        for place, (name, coloring) in enumerate(self.strips):
            codes, inner = coloring.codes[self.number][self.tree.order], PAD + place * _STRIP
            _paint_strip(sheet, frame, coloring, codes, inner)
            if name:
                x, y = frame.xy(1 + 3 / frame.length, inner + _STRIP / 2 - 1)
                turn = frame.onward_text()
                text = shortened(one_line(name), _STRIP_NAME, 70)
                sheet.text(x, y, text, _STRIP_NAME, "strip name", color=MUTED, **turn)

    def paint_labels(self, sheet: Sheet, frame: Frame, labels: FittedLabels, *, level: bool = False) -> None:
        """Paint the labels running outward, or `level` under an upright tree."""
        leaves = self.tree.order[labels.shown]
        colors = self.coloring.lookup(self.codes[leaves] if self.style.color_labels else leaves * 0 - 1, INK)
        inks = {color: legible(color) for color in set(colors)}
        out = self.label_start + level * labels.size * LINE / 2
        slant = "italic" if labels.italic else "normal"
        for text, along, color in zip(labels.texts, self.geometry.along[leaves], colors, strict=True):
            x, y = frame.xy(along, out)
            turn = {} if level else frame.outward_text(along)
            sheet.text(x, y, text, labels.size, "label", color=inks[color], style=slant, **turn)

    def paint_scale(self, sheet: Sheet, frame: Frame) -> None:
        """Paint the height axis: left of an upright tree, under any other."""
        if self.scale:
            along = -3 / frame.length if frame.is_upright else 1 + 3 / frame.length
            spare = 10 if self.texts and not self.strips else 5 * frame.is_upright + 1
            self.scale.paint(sheet, frame.xy(along, 0), frame.xy(along, -frame.depth), spare=spare)

    def scale_room(self, is_upright: bool) -> float:
        """The room that `paint_scale` takes."""
        return self.scale.thickness(is_upright) + 3 if self.scale else 0.0


def _paint_strip(sheet: Sheet, frame: Frame, coloring: Coloring, codes: Ints, inner: float) -> None:
    """A band for each run of one colour or, where those would be slow to draw, a pixel for each leaf."""
    n, outer = len(codes), inner + _STRIP - 2
    starts = np.flatnonzero(np.diff(codes, prepend=-2))
    if len(starts) <= _MANY_BANDS or n > LONGEST_BITMAP or frame.side == "circular":
        bands = frame.bands(starts / n, np.append(starts[1:], n) / n, inner, outer)
        return sheet.shapes(bands, coloring.lookup(codes[starts], FAINT), "strip")
    pixels = to_rgba_array([*coloring.colors, FAINT])[codes]
    (x0, y0), (x1, y1) = frame.xy(0, inner), frame.xy(1, outer)
    bitmap = pixels[None] if frame.is_upright else pixels[:, None]
    sheet.image(bitmap, (x0, x1, y0, y1), "strip", origin="lower", interpolation="none")

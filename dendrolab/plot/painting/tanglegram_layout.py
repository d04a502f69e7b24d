"""The layout of trees that face each other: tree, labels, links, labels, tree.

An inner tree of a row stands once, like the first. Links from its left reach its leaves along dots.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ..content.overflow import folded_to_fit
from ..content.palette import BRANCH
from ..content.scene import Scene
from ..style import SMALLEST_IN_PRINT, is_for_page
from .branches import PAD, TreeDrawing, drawings_of, rows_that_fit
from .drawing_in_points import Sheet, heading_height
from .figure import CM
from .legends import Footer, with_room_for_trees
from .link_lines import paint_flows, paint_links
from .node_labels import paint_support
from .text_fitting import LINE, SMALL, FittedLabels, label_notes, one_line, shortened, text_widths, wrapped
from .tree_placement import Frame

_NAME = 9.5  # a little under a heading
_GAP_NOTE = SMALL - 0.5
_EDGE = 2.0
_LEAST_GAP_AND_TREES = 0.36  # of the width; labels may take the rest
_AMPLE_LABELS = 0.4  # of the width; on a page, type shrinks before labels take more


class _Foot(NamedTuple):
    """What stands under the trees: the room for their scales, and below that the lines on each gap."""

    scales: float
    gap_notes: Sequence[Sequence[str]]
    height: float


@dataclass(frozen=True)
class FacingTrees:
    """The scene of a tanglegram or a row, as a `Layout`."""

    scene: Scene

    @cached_property
    def _trees(self) -> list[TreeDrawing]:
        trees, page = drawings_of(self.scene), self.scene.style.width_cm
        if page is None:
            return trees
        labels = sum(text_widths(tree.texts, SMALLEST_IN_PRINT).max(initial=0) for tree in trees)
        return [replace(tree, is_terse=labels > _AMPLE_LABELS * 72 * page / CM) for tree in trees]

    @cached_property
    def _footer(self) -> Footer:
        return Footer(self.scene.keys, self.scene.caption, self.scene.marks)

    def _is_hidden(self, tree: TreeDrawing, length: float) -> bool:
        """Thinned labels would face leaves that they are not linked to, so by default there are none."""
        hides = self.scene.hides_crowded and self.scene.style.overflow != "thin"
        return hides and tree.is_crowded and tree.n_rows > rows_that_fit(length, tree.style)

    def _fit(self, length: float, width: float | None) -> list[FittedLabels]:
        """Labels of one size for every tree, which leave room for the rest in a figure of this width."""
        hidden, style = [self._is_hidden(tree, length) for tree in self._trees], self.scene.style
        room = ample = np.inf
        if width is not None:
            share = 1 - _LEAST_GAP_AND_TREES - 0.08 * min(len(self._trees) - 2, 3)
            room = max(share * width - sum(tree.label_start + PAD for tree in self._trees), 0)
            if is_for_page(style) and style.font_size is None:
                ample = _AMPLE_LABELS * width
        fitted = self._fit_within(length, room, ample, hidden)
        if len(self._trees) > 2 and self.scene.hides_crowded and _are_mostly_cut(fitted):
            # In a row, one column of whole labels tells more than several of stumps.
            return self._fit_within(length, 0.7 * room, ample, [True] * (len(hidden) - 1) + hidden[-1:])
        return fitted

    def _fit_within(
        self, length: float, room: float, ample: float, hidden: Sequence[bool]
    ) -> list[FittedLabels]:
        """Smaller type until `ample` is enough. What still passes `room` is cut from the longest labels."""

        def fit(size: float, widest: float = np.inf) -> list[FittedLabels]:
            both = zip(self._trees, hidden, strict=True)
            return [tree.fit(length, widest, size, hidden=is_hidden) for tree, is_hidden in both]

        size = min(labels.size for labels in fit(min(tree.font_size for tree in self._trees)))
        floor, aim = min(size, self.scene.style.smallest), min(room, ample)
        while (widths := np.array([labels.width for labels in fit(size)])).sum() > aim and size > floor:
            size = max(min(size - 0.25, np.floor(4 * size * aim / widths.sum()) / 4), floor)
        fitted = fit(size, _water_level(widths, room))
        if widths.sum() > 1.3 * room and _are_mostly_cut(fitted):  # so the trees may as well have more room
            return fit(size, _water_level(widths, 0.85 * room))
        return fitted

    def _bands(self, fitted: Sequence[FittedLabels]) -> Floats:
        """The room between each tree's leaves and its links."""
        both = zip(self._trees, fitted, strict=True)
        return np.array([tree.label_start + labels.width + PAD * bool(labels.texts) for tree, labels in both])

    def _shares(self) -> tuple[Floats, float]:
        """The natural depth of each tree, and the natural width of each gap."""
        most = max(tree.n_rows for tree in self._trees)
        depth = float(np.interp(most, [20, 150, 400], [105, 160, 145]))
        gap = float(np.interp(most, [20, 150, 400], [85, 135, 170]))
        if self.scene.is_flow:
            depth, gap = 80, 190
        depths = np.array([max(depth, 230) if tree.scene.named else depth for tree in self._trees])
        return (depths, gap) if len(self._trees) == 2 else (0.85 * depths, 0.8 * gap)

    def _spread(self, width: float, fitted: Sequence[FittedLabels]) -> tuple[Floats, float]:
        """The depth of each tree and the width of each gap, in a figure of this width."""
        (depths, gap), count = self._shares(), len(self._trees)
        free = max(width - 2 * _EDGE - self._bands(fitted).sum(), 10)
        if count == 2 and free < depths.sum() + gap:  # links can be steep, but a flat tree shows nothing
            gap *= 0.8
        stretch = free / ((depths + gap).sum() - gap)
        return depths * stretch, gap * stretch

    def _spares(self, fitted: Sequence[FittedLabels]) -> list[float]:
        """How far each scale's text may pass its end. That of an outer tree may run on under the labels."""
        spares = [8.0] * len(fitted)
        for end in (0, -1):
            spares[end] = max(fitted[end].width, 8)
        return [1 if tree.scene.strips else spare for tree, spare in zip(self._trees, spares, strict=True)]

    def _head(self) -> float:
        return _NAME * LINE + 4 if any(tree.scene.name for tree in self._trees) else 0

    def _foot(self, width: float, fitted: Sequence[FittedLabels]) -> _Foot:
        depths, gap = self._spread(width, fitted)
        both = zip(self._trees, depths + self._spares(fitted), strict=True)
        scales = max(max(tree.scale_room(False, length), tree.strip_names_width) for tree, length in both)
        room = depths.min() + gap + self._bands(fitted)[1:-1].min(initial=np.inf) - 6  # from gap to gap
        phrases = self.scene.wording.under_gaps(self.scene.layout)
        notes = [[line for part in note for line in wrapped([part], _GAP_NOTE, room)] for note in phrases]
        lines = max(map(len, notes), default=0)
        return _Foot(scales, notes, scales + (lines * _GAP_NOTE * LINE + 3 if lines else 0))

    def _surround(self, width: float, length: float) -> float:
        """The height of all but the rows."""
        foot = self._foot(width, self._fit(length, width))
        head = heading_height(self.scene.title, width) + self._head()
        return head + foot.height + self._footer.height(width)

    def natural_size(self, width: float | None) -> tuple[float, float]:
        """The size in points at which every label has room."""
        length = max(tree.natural_length() for tree in self._trees)
        if width is None:
            bands, (depths, gap) = self._bands(self._fit(length, None)).sum(), self._shares()
            width = 2 * _EDGE + bands + max((depths + gap).sum() - gap, 0.6 * bands)
        return width, length + self._surround(width, length)

    def rows_within(self, width: float | None, height: float) -> int:
        """How many labelled rows a sheet of this size holds."""
        width = width or self.natural_size(None)[0]
        rows = rows_that_fit(height - self._surround(width, height), self.scene.style)
        if self.scene.style.overflow == "pages":
            return rows
        # Wedges have longer names than leaves, which may narrow the trees and wrap their scales' titles.
        folded = FacingTrees(folded_to_fit(self.scene, rows))
        return min(rows, rows_that_fit(height - folded._surround(width, height), self.scene.style))

    def paint(self, sheet: Sheet) -> None:
        """Paint everything, within the sheet."""
        whole = self._showing(with_room_for_trees(self.scene, sheet))
        rows = whole.rows_within(sheet.width, sheet.top - sheet.bottom)
        whole._showing(folded_to_fit(whole.scene, rows))._paint(sheet)

    def _showing(self, scene: Scene) -> "FacingTrees":
        return self if scene is self.scene else FacingTrees(scene)  # which keeps what it has measured

    def _paint(self, sheet: Sheet) -> None:
        sheet.heading(self.scene.title)
        self._footer.paint(sheet)
        top = sheet.top - self._head()
        # The labels decide the trees' depth, that the foot's height, and that the room for labels.
        kept = 1.0
        while True:
            length = max(top - sheet.bottom - kept, 10)
            fitted = self._fit(length, sheet.width)
            if (foot := self._foot(sheet.width, fitted)).height <= kept:
                break
            kept = foot.height
        depths, gap = self._spread(sheet.width, fitted)
        sheet.notes += [*self.scene.notes, *label_notes(*fitted)]
        if any(tree.texts and self._is_hidden(tree, length) for tree in self._trees):
            sheet.notes.append("There are too many labels to show.")
        elif self._trees[0].texts and fitted[-1].texts and not fitted[0].texts:
            sheet.notes.append("Only the last tree has room for labels.")
        bands = self._bands(fitted)
        lefts = _EDGE + np.cumsum(depths + bands + gap) - (depths + bands + gap)
        outer = zip(lefts[:-1] + depths[:-1], depths[:-1], strict=True)
        frames = [Frame("left", (x, top), length, depth) for x, depth in outer]
        frames.append(Frame("right", (lefts[-1] + bands[-1], top), length, depths[-1]))
        for number, end in enumerate(lefts[1:]):
            self._paint_links(sheet, number, frames, fitted, (end - gap, end))
        for tree, frame, labels, spare in zip(self._trees, frames, fitted, self._spares(fitted), strict=True):
            tree.paint(sheet, frame)
            tree.paint_labels(sheet, frame, labels)
            tree.paint_scale(sheet, frame, spare)
        paint_support(sheet, frames, self._trees)
        middles = (lefts[1:] - gap / 2).tolist()
        self._paint_names(sheet, frames, middles)
        for lines, middle in zip(foot.gap_notes, middles, strict=False):
            half = text_widths(lines, _GAP_NOTE).max() / 2
            x = float(np.clip(middle, half, sheet.width - half))
            for number, line in enumerate(lines):
                y = top - length - foot.scales - 3 - (number + 0.5) * _GAP_NOTE * LINE
                sheet.text(x, y, line, _GAP_NOTE, "caption", color=BRANCH)

    def _paint_names(self, sheet: Sheet, frames: Sequence[Frame], middles: Sequence[float]) -> None:
        lows, highs = [0, *(x + 3 for x in middles)], [*(x - 3 for x in middles), sheet.width]
        names = [one_line(tree.scene.name) for tree in self._trees]
        size = _NAME if (text_widths(names, _NAME, bold=True) <= np.subtract(highs, lows)).all() else SMALL
        for name, frame, low, high in zip(names, frames, lows, highs, strict=True):
            if name:
                text = shortened(name, size, high - low, bold=True)
                half = text_widths([text], size, bold=True)[0] / 2
                x = float(np.clip(frame.xy(0, -frame.depth / 2)[0], low + half, high - half))
                sheet.text(x, sheet.top - _NAME * LINE / 2, text, size, "name", weight="bold")

    def _paint_links(
        self,
        sheet: Sheet,
        number: int,
        frames: Sequence[Frame],
        fitted: Sequence[FittedLabels],
        gap: tuple[float, float],
    ) -> None:
        bundles, (left, right) = self.scene.bundles(number), self._trees[number : number + 2]
        frame, (_, top) = frames[number + 1], frames[0].origin
        firsts = _link_ends(left, frames[number], fitted[number], bundles.left)
        pitch = frame.length / max(left.n_rows, right.n_rows)
        if frame.side == "right":
            lasts = _link_ends(right, frame, fitted[number + 1], bundles.right)
        else:
            lasts = frame.xy(right.scene.along[bundles.right], -frame.depth - PAD)
            gap = gap[0], gap[1] - PAD
            spokes = right.spokes(frame)
            spokes = spokes.where(np.isin(spokes.nodes, bundles.right))
            if pitch >= 2:
                sheet.guides(frame.spokes(spokes.level, -frame.depth - PAD, spokes.start))
        box = (*gap, top - frame.length, top)
        if self.scene.is_flow:
            return paint_flows(sheet, self.scene, number, box)
        paint_links(sheet, self.scene, bundles, (firsts, lasts), box, pitch)


def _are_mostly_cut(fitted: Sequence[FittedLabels]) -> bool:
    """Whether most labels have lost more than the start that they share."""
    are_cut = ["…" in text[1:] for labels in fitted for text in labels.texts]
    return 2 * sum(are_cut) > len(are_cut)


def _water_level(widths: Floats, room: float) -> float:
    """The greatest width to cut labels to, so that all the bands together take at most `room`."""
    rising = np.sort(widths)
    levels = (room - (np.cumsum(rising) - rising)) / np.arange(len(rising), 0, -1)
    return float(levels[np.argmax(levels < rising)] if (levels < rising).any() else np.inf)


def _link_ends(tree: TreeDrawing, frame: Frame, labels: FittedLabels, tips: Ints) -> Floats:
    """The points at which links meet these tips: just past each label, or past all if they are thinned."""
    widths = np.full(tree.scene.tree.n_nodes, labels.width)
    if labels.step == 1:
        widths[tree.tips[labels.shown]] = labels.widths
    return frame.xy(tree.scene.along[tips], tree.label_start + widths[tips] + PAD * bool(labels.texts))

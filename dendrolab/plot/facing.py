"""The layout of trees that face each other: tree, labels, links, labels, tree, and so on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..tanglegram import Tanglegram
from .branches import PAD, TreeDrawing
from .coloring import link_codes
from .frames import Frame
from .legends import Footer
from .links import paint_links
from .palette import BRANCH
from .sheet import Sheet, heading_height
from .supports import paint_support
from .text import (
    HEADING,
    LINE,
    SMALL,
    SMALLEST,
    SOME_NOTE,
    FittedLabels,
    one_line,
    shortened,
    text_width,
    thinning_note,
)

_NAME = HEADING - 0.5
_EDGE = 2.0


@dataclass(frozen=True)
class FacingTrees:
    """Each pair has two `halves`, so an inner tree of a row has two. Only the first of those has labels."""

    pairs: Sequence[Tanglegram]
    halves: Sequence[TreeDrawing]
    footer: Footer
    names: Sequence[str] = ()
    curved: bool = True
    title: str | None = None
    gap_notes: Sequence[Sequence[str]] = ()
    hides_crowded: bool = False

    def _is_repeat(self, half: int) -> bool:
        return half > 0 and half % 2 == 0

    def _is_hidden(self, half: TreeDrawing, length: float) -> bool:
        """Thinned labels would face leaves that they are not linked to, so by default there are none."""
        return self.hides_crowded and half.is_crowded and length < half.tree.n_leaves * SMALLEST * LINE

    def _fit(self, length: float, room: float = np.inf) -> list[FittedLabels]:
        """Labels of one size for every half, whose bands together take at most `room`."""

        def fit(rooms: Floats, size: float | None) -> list[FittedLabels]:
            return [
                half.fit(
                    length,
                    rooms[number],
                    size,
                    hidden=self._is_repeat(number) or self._is_hidden(half, length),
                )
                for number, half in enumerate(self.halves)
            ]

        rooms = np.full(len(self.halves), np.inf)
        fitted = fit(rooms, min(half.font_size for half in self.halves))
        widths = np.array([labels.width for labels in fitted])
        if widths.sum() > room:
            rooms = widths * max(room, 0) / max(widths.sum(), 1)
            fitted = fit(rooms, min(labels.size for labels in fitted))
        return fit(rooms, min(labels.size for labels in fitted))

    def _bands(self, fitted: Sequence[FittedLabels]) -> Floats:
        """The room between each half's leaves and its links."""
        return np.array(
            [
                half.label_start + labels.width + PAD * bool(labels.texts)
                for half, labels in zip(self.halves, fitted, strict=True)
            ]
        )

    def _shares(self) -> tuple[Floats, float]:
        """The natural depth of each half, and the natural width of each gap."""
        most = max(half.tree.n_leaves for half in self.halves)
        depth, gap = (
            float(np.interp(most, [20, 150, 400], ends)) for ends in ([105, 160, 145], [85, 135, 170])
        )
        depths = np.full(len(self.halves), depth if len(self.pairs) == 1 else 0.85 * depth)
        depths[1:-1] *= 0.7
        return depths, gap if len(self.pairs) == 1 else 0.8 * gap

    def _head(self) -> float:
        return (_NAME * LINE + 4) * any(self.names)

    def _foot(self) -> float:
        under = [room for half in self.halves for room in (half.scale_room(False), half.strip_names_width)]
        return max(*under, (2 * SMALL * LINE + 5) * bool(self.gap_notes))

    def natural_size(self) -> tuple[float, float]:
        """The size in points at which every label has room."""
        length = max(half.natural_length() for half in self.halves)
        fitted, (depths, gap) = self._fit(length), self._shares()
        bands = self._bands(fitted).sum()
        width = 2 * _EDGE + bands + max(depths.sum() + gap * len(self.pairs), 0.5 * bands)
        footer = self.footer.height(width, thinning_note(*fitted))
        return width, heading_height(self.title, width) + self._head() + length + self._foot() + footer

    def paint(self, sheet: Sheet) -> None:
        """Paint everything, within the sheet."""
        sheet.heading(self.title)
        top = sheet.top - self._head()
        room = 0.68 * sheet.width - sum(half.label_start + PAD for half in self.halves)
        for note in ("", SOME_NOTE):
            length = max(top - self._foot() - self.footer.height(sheet.width, note), 10)
            fitted = self._fit(length, room)
            if not thinning_note(*fitted):
                break
        self.footer.paint(sheet, thinning_note(*fitted))
        bands, (depths, gap) = self._bands(fitted), self._shares()
        stretch = max(sheet.width - 2 * _EDGE - bands.sum(), 10) / (depths.sum() + gap * len(self.pairs))
        depths, gap = depths * stretch, gap * stretch
        frames, middles, x = [], [], _EDGE
        for number in range(len(self.pairs)):
            left, right = 2 * number, 2 * number + 1
            frames.append(Frame("left", (x + depths[left], top), length, depths[left]))
            x += depths[left] + bands[left]
            frames.append(Frame("right", (x + gap + bands[right], top), length, depths[right]))
            middles.append(x + gap / 2)
            self._paint_links(sheet, number, frames[-2:], fitted[left : right + 1], (x, x + gap))
            x += gap + bands[right] + depths[right]
        for number, (half, frame, labels) in enumerate(zip(self.halves, frames, fitted, strict=True)):
            half.paint(sheet, frame)
            half.paint_strips(sheet, frame)
            half.paint_labels(sheet, frame, labels)
            if not self._is_repeat(number):
                half.paint_scale(sheet, frame)
                paint_support(sheet, frame, half)
        self._paint_names(sheet, frames, middles)
        self._paint_gap_notes(sheet, frames)

    def _paint_names(self, sheet: Sheet, frames: Sequence[Frame], middles: Sequence[float]) -> None:
        bounds = [0, *middles, sheet.width]
        for number, name in enumerate(self.names):
            if name:
                low, high = (
                    bounds[number] + 3 * (number > 0),
                    bounds[number + 1] - 3 * (number < len(middles)),
                )
                text = shortened(one_line(name), _NAME, high - low, bold=True)
                own = frames[max(2 * number - 1, 0) : 2 * number + 1]
                middle = np.mean([frame.xy(0, -frame.depth / 2)[0] for frame in own])
                half = text_width(text, _NAME, bold=True) / 2
                x = float(np.clip(middle, low + half, high - half))
                sheet.text(x, sheet.top - _NAME * LINE / 2, text, _NAME, "name", weight="bold")

    def _paint_gap_notes(self, sheet: Sheet, frames: Sequence[Frame]) -> None:
        for note, left, right in zip(self.gap_notes, frames[::2], frames[1::2], strict=False):
            margin = self.halves[0].label_start + 2
            low, high = left.origin[0] + margin, right.origin[0] - margin
            y = left.origin[1] - left.length - 5 - SMALL * LINE / 2
            for number, phrase in enumerate(filter(None, note)):
                size = min(SMALL, max(0.95 * SMALL * (high - low) / text_width(phrase, SMALL), 5))
                text = shortened(phrase, size, high - low)
                sheet.text((low + high) / 2, y - number * SMALL * LINE, text, size, "caption", color=BRANCH)

    def _paint_links(
        self,
        sheet: Sheet,
        number: int,
        frames: Sequence[Frame],
        fitted: Sequence[FittedLabels],
        gap: tuple[float, float],
    ) -> None:
        pair, halves = self.pairs[number], self.halves[2 * number : 2 * number + 2]
        firsts, lasts = map(_link_ends, halves, frames, fitted, pair.link_ids)
        coloring, top = halves[0].coloring, frames[0].origin[1]
        box, codes = (*gap, top - frames[0].length, top), link_codes(coloring, number, pair)
        paint_links(
            sheet, (firsts, lasts), box, codes, coloring, curved=self.curved, width=halves[0].style.link_width
        )


def _link_ends(half: TreeDrawing, frame: Frame, labels: FittedLabels, leaves: Ints) -> Floats:
    """The points at which links meet these leaves: just past each label, or past all if they are thinned."""
    widths = np.full(half.tree.n_leaves, labels.width)
    if labels.step == 1:
        widths[half.tree.order[labels.shown]] = labels.widths
    return frame.xy(half.geometry.along[leaves], half.label_start + widths[leaves] + PAD * bool(labels.texts))

"""The layout of trees that face each other: tree, labels, links, labels, tree, and so on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..tanglegram import Tanglegram
from .branches import PAD, TreeDrawing
from .coloring import link_codes
from .frames import Frame
from .geometry import link_curves
from .legends import Footer
from .palette import BRANCH, LINK
from .sheet import Sheet, heading_height
from .style import stroke_width
from .supports import paint_support
from .text import HEADING, LINE, SMALL, FittedLabels, one_line, shortened, text_width, thinning_note

_NAME = HEADING - 0.5
_EDGE = 2.0
_MOST_VECTOR_LINKS = 5_000
_MOST_STROKES = 20_000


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

    def _is_repeat(self, half: int) -> bool:
        return half > 0 and half % 2 == 0

    def _fit(self, length: float, room: float = np.inf) -> list[FittedLabels]:
        """Labels of one size for every half, whose bands together take at most `room`."""

        def fit(rooms: Floats, size: float | None) -> list[FittedLabels]:
            return [
                half.fit(length, rooms[number], size, hidden=self._is_repeat(number))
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
        depth, gap = (float(np.interp(most, [20, 150], ends)) for ends in ([100, 160], [80, 130]))
        depths = np.full(len(self.halves), depth if len(self.pairs) == 1 else 0.85 * depth)
        depths[1:-1] *= 0.7
        return depths, gap if len(self.pairs) == 1 else 0.8 * gap

    def _head(self) -> float:
        return (_NAME * LINE + 4) * any(self.names)

    def _foot(self) -> float:
        under = [room for half in self.halves for room in (half.scale_room(False), half.strip_names_width)]
        return max(*under, (2 * SMALL * LINE + 5) * bool(self.gap_notes))

    def _note(self, is_thinned: bool) -> str:
        return "1 label in 100 or 200 is shown" * is_thinned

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
        for is_thinned in (False, True):
            length = max(top - self._foot() - self.footer.height(sheet.width, self._note(is_thinned)), 10)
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
        """Each link runs level from the end of its label to the gap, crosses it, and runs on to the other."""
        halves, leaves = self.halves[2 * number : 2 * number + 2], self.pairs[number].link_ids
        starts, ends = map(_link_ends, halves, frames, fitted, leaves)
        codes = link_codes(halves[0].coloring, number, self.pairs[number])
        # Coloured links lie above the others.
        drawn = np.argsort(codes >= 0, kind="stable")
        if len(drawn) > _MOST_STROKES:
            # Links whose ends lie within a few points of each other's cannot be told apart.
            cells = np.rint(np.column_stack((starts[:, 1], ends[:, 1])) * 150 / frames[0].length)
            drawn = drawn[np.sort(np.unique(cells[drawn] @ (1e4, 1), return_index=True)[1])]
        is_dense = len(drawn) > _MOST_VECTOR_LINKS
        curves = link_curves(
            starts[drawn, 1], ends[drawn, 1], curved=self.curved, points=13 if is_dense else 41
        )
        curves[..., 0] = gap[0] + curves[..., 0] * (gap[1] - gap[0])
        pitch = frames[0].length / max(len(drawn), 1)
        sheet.lines(
            np.concatenate((starts[drawn, None], curves, ends[drawn, None]), axis=1),
            halves[0].coloring.lookup(codes[drawn], LINK),
            stroke_width(halves[0].style.link_width, pitch),
            "links",
            alpha=float(np.interp(pitch, [0.05, 0.4, 4], [0.15, 0.5, 0.85])),
            capstyle="round",
            rasterized=is_dense,
        )


def _link_ends(half: TreeDrawing, frame: Frame, labels: FittedLabels, leaves: Ints) -> Floats:
    """The points at which links meet these leaves: just past each label, or past all if they are thinned."""
    widths = np.full(half.tree.n_leaves, labels.width)
    if labels.step == 1:
        widths[half.tree.order[labels.shown]] = labels.widths
    return frame.xy(half.geometry.along[leaves], half.label_start + widths[leaves] + PAD * bool(labels.texts))

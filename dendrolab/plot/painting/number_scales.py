"""Number scales whose labels stay apart and within their own stretch of the sheet."""

from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import MaxNLocator

from ...arrays import Floats
from ..content.palette import MUTED
from .drawing_in_points import PAPER, Sheet
from .text_fitting import LINE, SMALL, at_most_two_lines, one_line, shortened, text_widths

_TICK = 2.5
_SIZE = SMALL - 0.5
_ROW = _SIZE * LINE


def _numerals(values: Floats) -> list[str]:
    if len(values) and (np.abs(values).max() >= 1e7 or 0 < np.abs(values).max() < 1e-4):
        return [f"{value:.6g}" for value in values + 0.0]
    step = np.ptp(values) or 1.0 if len(values) else 1.0
    digits = next((d for d in range(12) if np.allclose(values.round(d), values, 0, 1e-6 * step)), 12)
    return [f"{value:,.{digits}f}".replace("-", "−") for value in values.round(digits) + 0.0]


@dataclass(frozen=True)
class Scale:
    """The numbers from `low` to `high`, which may run downward, and what they measure."""

    low: float
    high: float
    label: str = ""
    is_whole: bool = False
    most_steps: int = 6

    def _ticks(self, length: float, is_vertical: bool) -> tuple[Floats, list[str], Floats]:
        """Round values as fractions of the scale, their text, and the room each takes along the scale."""
        span, (least, most) = self.high - self.low, sorted((self.low, self.high))
        for count in range(int(np.clip(length / 21, 2, self.most_steps)), 0, -1):
            locator = MaxNLocator(count, steps=[1, 2, 5, 10], integer=self.is_whole, min_n_ticks=2)
            values = np.asarray(locator.tick_values(least, most))
            values = values[(values >= least - 1e-9 * abs(span)) & (values <= most + 1e-9 * abs(span))]
            fractions, texts = (values - self.low) / span, _numerals(values)
            rooms = np.full(len(texts), _ROW) if is_vertical else text_widths(texts, _SIZE)
            if (np.abs(np.diff(fractions)) * length >= 1.5 * rooms.max(initial=0) + 2).all():
                return fractions, texts, rooms
        farthest = np.argsort(-np.abs(values))[:1]  # a lone 0 would give no scale
        return fractions[farthest], _numerals(values[farthest]), rooms[farthest]

    def _label_lines(self, room: float) -> list[str]:
        return at_most_two_lines(one_line(self.label), SMALL, room)

    def thickness(self, is_vertical: bool, room: float = np.inf) -> float:
        """The room that it needs beside its line, if its title may be `room` long."""
        numerals = [text for length in (30, 80, 110, 999) for text in self._ticks(length, True)[1]]
        across = text_widths(numerals, _SIZE).max(initial=0) if is_vertical else _ROW
        title = SMALL * LINE * len(self._label_lines(room)) + 1 + 2 * is_vertical if self.label else 0
        return _TICK + 2 + across + title

    def paint(
        self,
        sheet: Sheet,
        start: Floats,
        end: Floats,
        outward: int = -1,
        spare: float = 0,
        on_paper: bool = False,
        wraps: bool = False,
    ) -> None:
        """Draw it from the point of `low` to that of `high`, with its text below or left (-1) or right (1).

        Text may pass the ends by `spare` points. If it `wraps`, the title may take two lines.
        """
        is_vertical = bool(abs(end[1] - start[1]) > abs(end[0] - start[0]))
        axis, length = int(is_vertical), float(np.abs(end - start).max())
        side = np.array((outward, 0) if is_vertical else (0, outward))
        fractions, texts, rooms = self._ticks(length, is_vertical)
        places = start + fractions[:, None] * (end - start)
        ticks = [[place, place + _TICK * side] for place in places]
        sheet.lines([[start, end], *ticks], MUTED, 0.6, "scale", capstyle="projecting")
        first = max(min(start[axis], end[axis]) - spare, 0)
        last = min(max(start[axis], end[axis]) + spare, (sheet.width, sheet.height)[axis])
        align = ("left" if outward > 0 else "right") if is_vertical else "center"
        look = {"color": MUTED, "ha": align, "bbox": PAPER if on_paper else None}
        for place, text, room in zip(places, texts, rooms, strict=True):
            if room <= last - first:
                at = place + side * (_TICK + 2 + (0 if is_vertical else _ROW / 2))
                at[axis] = np.clip(at[axis], first + room / 2, last - room / 2)
                sheet.text(at[0], at[1], text, _SIZE, "tick", **look)
        room = last - first
        lines = self._label_lines(room) if wraps else [shortened(one_line(self.label), SMALL, room)]
        inner = self.thickness(is_vertical) - SMALL * LINE / 2
        for number, label in enumerate(filter(None, lines)):
            at = (start + end) / 2 + side * (inner + number * SMALL * LINE)
            half = text_widths([label], SMALL)[0] / 2
            at[axis] = np.clip(at[axis], first + half, last - half)
            sheet.text(at[0], at[1], label, SMALL, "scale label", rotation=90 * is_vertical)

"""Measuring text, and fitting labels into the room there is. All sizes are in points."""

import math
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.textpath import text_to_path

from ..arrays import Floats, Ints

LINE = 1.35  # the room that a line of type needs, as a multiple of its size
SMALL = 7.5  # scales, legends and notes
HEADING = 10.0
SMALLEST = 4.5  # below this, labels are thinned or shortened instead

SOME_NOTE = "1 label in 100 is shown"  # stands in for `thinning_note` while its room is reckoned

_SCREEN_DPI = 100


def one_line(text: object) -> str:
    """Text without line breaks, and without the control characters that SVG cannot hold."""
    return re.sub("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]", " ", str(text))


def text_widths(texts: Sequence[str], size: float, *, italic: bool = False, bold: bool = False) -> Floats:
    """The width of each text, in print or on a screen, whichever is more."""
    font = FontProperties(size=size, style="italic" if italic else "normal", weight=700 if bold else 400)
    file = findfont(font)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")  # drawing will say so, once
        return np.array([_width(text, font, file) for text in texts], dtype=np.float64)


def text_width(text: str, size: float, *, bold: bool = False) -> float:
    """The width of one text."""
    return float(text_widths([text], size, bold=bold)[0])


@lru_cache(maxsize=8192)
def _width(text: str, font: FontProperties, _file: str) -> float:
    # A screen snaps each letter to whole pixels, which can make small type a tenth wider.
    on_screen = RendererAgg(1, 1, _SCREEN_DPI).get_text_width_height_descent(text, font, False)[0]
    in_print = text_to_path.get_text_width_height_descent(text, font, False)[0]
    return max(on_screen * 72 / _SCREEN_DPI, 1.02 * in_print)


def shortened(text: str, size: float, room: float, *, italic: bool = False, bold: bool = False) -> str:
    """The text, with its middle left out if it is wider than `room`. Labels often differ at their ends."""
    kept, shown = len(text), text
    while kept and (width := text_widths([shown], size, italic=italic, bold=bold)[0]) > room:
        kept = max(min(kept - 1, int(kept * room / width)), 0)
        shown = text[: (kept + 1) // 2] + "…" + text[len(text) - kept // 2 :]
    return shown


def wrapped(
    parts: Sequence[str], size: float, room: float, joint: str = " ", bold: bool = False
) -> list[str]:
    """The parts joined into lines that fit `room`. A part is split at spaces only if it must be."""
    lines: list[str] = []
    for part in filter(None, parts):
        if lines and text_width(lines[-1] + joint + part, size, bold=bold) <= room:
            lines[-1] += joint + part
        elif " " in part and text_width(part, size, bold=bold) > room:
            lines += wrapped(part.split(" "), size, room, bold=bold)
        else:
            lines.append(shortened(part, size, room, bold=bold))
    return lines


@dataclass(frozen=True)
class FittedLabels:
    """Every `step`-th label: its number among all (`shown`), its text and its width at this type `size`."""

    shown: Ints
    texts: Sequence[str]
    widths: Floats
    size: float
    step: int
    italic: bool

    @property
    def width(self) -> float:
        """The width of the widest."""
        return float(self.widths.max(initial=0))


def fit_labels(
    texts: Sequence[str], pitch: float, room: float, size: float, *, italic: bool = False
) -> FittedLabels:
    """Fit labels that stand `pitch` apart into a band `room` wide: smaller first, then fewer or shorter."""
    floor, step = min(SMALLEST, size), 1
    if pitch / LINE >= floor:
        size = max(math.floor(4 * min(size, pitch / LINE + 1e-3)) / 4, floor)
    else:
        size = min(size, 6.0)
        step = math.ceil(1.15 * size * LINE / max(pitch, 1e-9))
    # Thinned labels keep half a step from each end, or they would stick out.
    shown = np.arange(step // 2, len(texts) - step // 2, step)
    kept = [one_line(texts[number]) for number in shown.tolist()]
    widths = text_widths(kept, size, italic=italic)
    while size > floor and widths.max(initial=0) > room:
        size = max(min(size - 0.25, math.floor(4 * size * room / widths.max()) / 4), floor)
        widths = text_widths(kept, size, italic=italic)
    if widths.max(initial=0) > room:
        kept = [shortened(text, size, room, italic=italic) for text in kept]
        widths = text_widths(kept, size, italic=italic)
    return FittedLabels(shown, kept, widths, size, step, italic)


def thinning_note(*fitted: FittedLabels) -> str:
    """What a reader must be told if labels were left out."""
    steps = sorted({labels.step for labels in fitted if labels.step > 1})
    return f"1 label in {' or '.join(f'{step:,}' for step in steps)} is shown" if steps else ""

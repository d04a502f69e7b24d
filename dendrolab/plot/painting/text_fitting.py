"""Measuring text, and fitting labels into the room there is. All sizes are in points."""

import math
import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.textpath import text_to_path

from ...arrays import Floats, Ints
from ..style import SMALLEST, SMALLEST_IN_PRINT
from .fonts import families_for

LINE = 1.35  # the room that a line of type needs, as a multiple of its size
SMALL = 7.5  # scales, legends and notes
HEADING = 10.0

_TIGHT_LINE = 1.15  # where labels may not shrink, they close up
_CLOSING_NUMBER = re.compile(r"( \+[0-9,]+| \([0-9,]+\))?$")  # any label's: a part of a number would mislead
_SCREEN_DPI = 100


def one_line(text: object) -> str:
    """Text without line breaks, and without the control characters that SVG cannot hold."""
    return re.sub("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]", " ", str(text))


def text_widths(texts: Sequence[str], size: float, *, italic: bool = False, bold: bool = False) -> Floats:
    """The width of each text, in print or on a screen, whichever is more."""
    width = _letter_width(findfont(FontProperties()), size, italic, bold)
    return np.array([sum(map(width, text)) for text in texts], dtype=np.float64)


def text_width(text: str, size: float, *, bold: bool = False) -> float:
    """The width of one text."""
    return float(text_widths([text], size, bold=bold)[0])


@cache
def _letter_width(_font_file: str, size: float, italic: bool, bold: bool) -> Callable[[str], float]:
    """Measures each letter when it is first asked for. Whole texts take matplotlib milliseconds each."""
    renderer = RendererAgg(1, 1, _SCREEN_DPI)
    font = FontProperties(size=size, style="italic" if italic else "normal", weight=700 if bold else 400)

    @cache
    def measured(text: str) -> Floats:
        font.set_family(families_for(text))
        with warnings.catch_warnings(action="ignore"):  # of missing letters, which `fonts` names once
            # A screen snaps each letter to whole pixels, which can make small type a tenth wider.
            on_screen = renderer.get_text_width_height_descent(text, font, False)[0]
            in_print = text_to_path.get_text_width_height_descent(text, font, False)[0]
        return np.array([on_screen * 72 / _SCREEN_DPI, 1.02 * in_print])

    return cache(lambda letter: float((measured(f"|{letter}|") - measured("||")).max()))


def shortened(
    text: str, size: float, room: float, *, italic: bool = False, bold: bool = False, head: float = 0.5
) -> str:
    """The text, with a gap if it is wider than `room`. `head` is the share of the rest before the gap."""
    stem = _CLOSING_NUMBER.sub("", text, 1)
    for body, ending in ((stem, text[len(stem) :]), (text, "")):
        kept, shown = len(body), text
        while kept and (width := text_widths([shown], size, italic=italic, bold=bold)[0]) > room:
            kept = max(min(kept - 1, math.ceil(kept * room / width)), 0)
            before = math.ceil(kept * head)
            shown = body[:before] + "…" + body[len(body) - kept + before :] + ending
        if kept:
            break
    return shown


def _usual_prefix(texts: Sequence[str]) -> str:
    """The whole words that nine labels in ten start with. An outgroup often has a name of another form."""
    if len(texts) <= 3:
        return ""
    middle = sorted(texts)[len(texts) // 2]  # it has any prefix that most have
    for word_end in reversed(list(re.finditer(r"(?<=.{4})[\W_]", middle))):
        prefix = middle[: word_end.end()]
        if sum(text.startswith(prefix) for text in texts) >= 0.9 * len(texts):
            return prefix
    return ""


def _shortened_apart(texts: Sequence[str], size: float, room: float, italic: bool) -> list[str]:
    """The labels, less what most start with. Any further gap goes where it leaves the most distinct."""
    if (prefix := _usual_prefix(texts)) and text_widths(texts, size, italic=italic).max() > room:
        texts = ["…" + text.removeprefix(prefix) if text.startswith(prefix) else text for text in texts]
    best: list[str] = []
    for head in (0.5, 0.75, 1, 0.25, 0):
        cut = [shortened(text, size, room, italic=italic, head=head) for text in texts]
        best = max(best, cut, key=lambda each: len(set(each)))
        if len(set(best)) == len(set(texts)):
            break
    return best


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


def at_most_two_lines(text: str, size: float, room: float) -> list[str]:
    """An axis's title, wrapped once and then shortened."""
    lines = wrapped([text], size, room)
    return lines if len(lines) <= 2 else [lines[0], shortened(" ".join(lines[1:]), size, room)]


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


def least_pitch(smallest: float) -> float:
    """How close labels may stand before some must go."""
    return smallest * (_TIGHT_LINE if smallest >= SMALLEST_IN_PRINT else LINE)


def fit_labels(
    texts: Sequence[str],
    pitch: float,
    room: float,
    size: float,
    *,
    italic: bool = False,
    smallest: float = SMALLEST,
) -> FittedLabels:
    """Fit labels that stand `pitch` apart into a band `room` wide: smaller first, then fewer or shorter."""
    floor, step = min(smallest, size), 1
    if pitch + 1e-6 >= least_pitch(floor):
        size = max(math.floor(4 * min(size, pitch / LINE + 1e-3)) / 4, floor)
    else:
        size = max(min(size, 6.0), floor)
        step = math.ceil(max(1.15 * min(size, 6.0) * LINE, least_pitch(size)) / max(pitch, 1e-9))
    # Thinned labels keep half a step from each end, or they would stick out.
    shown = np.arange(step // 2, len(texts) - step // 2, step)
    kept = [one_line(texts[number]) for number in shown.tolist()]
    widths = text_widths(kept, size, italic=italic)
    while size > floor and widths.max(initial=0) > room:
        size = max(min(size - 0.25, math.floor(4 * size * room / widths.max()) / 4), floor)
        widths = text_widths(kept, size, italic=italic)
    if widths.max(initial=0) > room + 1e-6:
        kept = _shortened_apart(kept, size, room, italic)
        widths = text_widths(kept, size, italic=italic)
    return FittedLabels(shown, kept, widths, size, step, italic)


def label_notes(*fitted: FittedLabels) -> list[str]:
    """What a reader must be told if labels were left out, or shortened for print."""
    notes = []
    if steps := sorted({labels.step for labels in fitted if labels.step > 1}):
        notes.append(f"1 label in {' or '.join(f'{step:,}' for step in steps)} is shown.")
    if any("…" in text for labels in fitted if labels.size >= SMALLEST_IN_PRINT for text in labels.texts):
        notes.append("Long labels are shortened.")
    return notes

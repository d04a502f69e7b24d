"""`Style`: the options of appearance that all figures share."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError, check_number

MOST_LABELS = 300  # a figure grows to hold this many labels; past it, they are thinned


@dataclass(frozen=True, kw_only=True)
class Style:
    """How a figure looks. Sizes are in points; None suits the size to the number of leaves.

    `font_size` is that of the labels, which shrink only where they would not fit. `italic` suits names of
    species. `color_labels`, `legend` and `scale` (the height axis or colour bar) can be switched off.
    """

    font_size: float | None = None
    line_width: float | None = None
    link_width: float | None = None
    italic: bool = False
    color_labels: bool = True
    legend: bool = True
    scale: bool = True

    def __post_init__(self) -> None:
        for name, low in (("font_size", 1), ("line_width", 0), ("link_width", 0)):
            if getattr(self, name) is not None:
                check_number(getattr(self, name), name, low, 72)


def as_style(style: Style | None) -> Style:
    """The caller's style, or the default."""
    if style is not None and not isinstance(style, Style):
        raise InputError(f"style must be a plot.Style, such as Style(font_size=10), not {style!r}.")
    return style or Style()


def label_size(style: Style, count: int) -> float:
    """The type size for this many labels, where there is room."""
    return style.font_size or round(2 * float(np.interp(count, [20, 60, 200], [9, 7.5, 6.5]))) / 2


def stroke_width(wanted: float | None, pitch: float) -> float:
    """The width of lines that stand `pitch` points apart."""
    return float(np.interp(pitch, [0.3, 3, 9, 15], [0.3, 0.6, 0.9, 1.25])) if wanted is None else wanted

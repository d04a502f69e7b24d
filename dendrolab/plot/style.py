"""`Style`: the options of appearance that all figures share."""

from dataclasses import dataclass
from functools import wraps
from typing import Any, TypeVar

import numpy as np

from ..errors import check_choice, check_number

MOST_LABELS = 300  # a figure grows to hold this many labels; past it, they are thinned
SMALLEST = 4.5  # points; below this, labels are thinned or shortened instead
SMALLEST_IN_PRINT = 7.0
OVERFLOWS = ("auto", "collapse", "thin", "pages")

T = TypeVar("T")


def _noting_keywords(cls: type[T]) -> type[T]:
    """Let each instance keep the keywords that it was given: its values cannot tell those from defaults."""
    initialize = cls.__init__

    @wraps(initialize)
    def noting(self: T, **keywords: Any) -> None:
        initialize(self, **keywords)
        vars(self)["_stated"] = {name: value for name, value in keywords.items() if value is not None}

    cls.__init__ = noting  # type: ignore[method-assign, assignment]
    return cls


@_noting_keywords
@dataclass(frozen=True, kw_only=True)
class Style:
    """How a figure looks, and the page that it must fit.

    Parameters
    ----------
    font_size : float, optional
        The size of the labels in points. They shrink only where they would not fit.
    line_width, link_width : float, optional
        The width of branches and of links, in points. By default, all three suit the number of leaves.
    italic : bool
        Set labels in italics, as for names of species.
    color_labels, legend, scale : bool
        Whether labels take their leaf's colour, and whether legends and the height axis or colour bar show.
    width_cm, max_height_cm : float, optional
        The printed width and the greatest height. With either, no type is under 7 points.
    overflow : {"auto", "collapse", "thin", "pages"}
        What a tree does with more labels than fit: collapse clades to wedges, show every few labels, or go on
        over further pages. ``"auto"`` collapses tanglegrams and thins the rest. `notes` tells what was done.

    Examples
    --------
    >>> tree = dl.Dendrogram.from_newick("((a:1,b:1):1,c:2);")
    >>> figure = dl.plot.dendrogram(tree, style=dl.plot.Style(width_cm=15, max_height_cm=22))
    >>> print(round(figure.get_figwidth() * 2.54, 1))
    15.0
    """

    font_size: float | None = None
    line_width: float | None = None
    link_width: float | None = None
    italic: bool = False
    color_labels: bool = True
    legend: bool = True
    scale: bool = True
    width_cm: float | None = None
    max_height_cm: float | None = None
    overflow: str = "auto"

    def __post_init__(self) -> None:
        for name, low, high in _RANGES:
            if getattr(self, name) is not None:
                check_number(getattr(self, name), name, low, high)
        check_choice(self.overflow, OVERFLOWS, "overflow")

    @property
    def smallest(self) -> float:
        """The size in points below which no type is set."""
        return SMALLEST_IN_PRINT if is_for_page(self) else SMALLEST


_RANGES = (
    ("font_size", 1, 72),
    ("line_width", 0, 72),
    ("link_width", 0, 72),
    ("width_cm", 4, 500),
    ("max_height_cm", 4, 500),
)


def stated(style: Style) -> dict[str, Any]:
    """The options that the style's maker gave a value, even their usual one."""
    return dict(vars(style)["_stated"])


def is_for_page(style: Style) -> bool:
    """Whether the style gives a printed width or height."""
    return style.width_cm is not None or style.max_height_cm is not None


def label_size(style: Style, count: int) -> float:
    """The type size for this many labels, where there is room."""
    size = style.font_size or round(2 * float(np.interp(count, [20, 60, 200], [9, 7.5, 6.5]))) / 2
    return at_least_legible(style, size)


def at_least_legible(style: Style, size: float) -> float:
    """The type size, raised to the least that print allows if the figure is for a page."""
    return max(size, SMALLEST_IN_PRINT) if is_for_page(style) else size


def stroke_width(wanted: float | None, pitch: float) -> float:
    """The width of lines that stand `pitch` points apart."""
    return float(np.interp(pitch, [0.3, 3, 9, 15], [0.3, 0.6, 0.9, 1.25])) if wanted is None else wanted


def weighted(width: Any, weight: Any) -> tuple[Any, Any]:
    """The width and the opacity of a link whose evidence has this weight, from 0 to 1."""
    return width * (0.4 + 1.8 * weight), 0.45 + 0.55 * weight

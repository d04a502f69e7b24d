"""The sagittal diagram: a fuzzy relation, or a chain of them, as graded lines between columns of elements."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...arrays import Floats
from ...errors import InputError, check_integer, check_number
from ...fuzzy.grades import ROUNDING, Grades, as_grades
from ...labels import look_up
from ..content.color_values import legible
from ..content.palette import BRANCH, FAINT, LINK, PALETTE
from ..defaults import as_style
from ..painting.drawing_in_points import Sheet, heading_height
from ..painting.repainting import painted
from ..painting.text_fitting import (
    HEADING,
    LINE,
    SMALL,
    fit_labels,
    label_notes,
    one_line,
    shortened,
    text_widths,
)
from ..style import Style, at_least_legible

_MOST_ELEMENTS = 60
_NAME_ROW = HEADING * LINE + 4


def sagittal(
    *relations: Any,
    names: Sequence[str] | None = None,
    alpha: float | None = None,
    path: Sequence[object] | None = None,
    digits: int = 2,
    title: str | None = None,
    style: Style | None = None,
    size: tuple[float, float] | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw a relation from its rows to its columns, with a line for each grade above 0, wider if stronger.

    A grade is printed on its line wherever there is room.

    Parameters
    ----------
    *relations : DataFrame or 2-D array
        Several make a chain, as in a composition: each one's columns are the next one's rows.
    names : list of str, optional
        Head the sets.
    alpha : float, optional
        Lines below this grade fade.
    path : list of labels, optional
        One element of each set. The lines between them stand out.
    digits : int
        The most decimals to print.
    title, style, size, ax : optional
        As for `dendrogram`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> figure = dl.plot.sagittal([[1, 0.4], [0, 0.7]], names=["X", "Y"], alpha=0.5)
    """
    chain = _chain(relations)
    columns = [grades.axes[1] if grades.axes else range(grades.values.shape[1]) for grades in chain]
    sets = [chain[0].labels, *(tuple(map(str, labels)) for labels in columns)]
    if (most := max(map(len, sets))) > _MOST_ELEMENTS:
        raise InputError(
            f"A sagittal diagram holds up to {_MOST_ELEMENTS} elements a set, not {most:,}. Use heatmap."
        )
    for argument, given in (("names", names), ("path", path)):
        if given is not None and (isinstance(given, str) or len(given) != len(sets)):
            raise InputError(f"{argument} needs one entry for each of the {len(sets)} sets, not {given!r}.")
    stops = []
    for number, stop in enumerate(() if path is None else path):
        places = {label: place for place, label in enumerate(sets[number])}
        stops += look_up([stop], places, "path", f"set {number + 1}").tolist()
    level = 0.0 if alpha is None else check_number(alpha, "alpha", 0, 1)
    digits, style = check_integer(digits, "digits", 0, 12), as_style(style)
    values, headings = [grades.values for grades in chain], [] if names is None else list(names)
    return painted(_Diagram(values, sets, headings, level, stops, digits, title, style), style, size, ax)


def _chain(relations: Sequence[Any]) -> list[Grades]:
    if not relations:
        raise InputError("Give at least one relation: a DataFrame or a 2-D array of grades.")
    chain: list[Grades] = []
    for number, relation in enumerate(relations, 1):
        grades = as_grades(relation, f"relation {number}")
        if grades.values.ndim != 2:
            raise InputError(f"relation {number} must have rows and columns, but is a fuzzy set.")
        chain.append(grades.matched(0, chain[-1], 1) if chain else grades)
    return chain


def _capsule(x: float, y: float, width: float, height: float) -> Floats:
    """A circle, drawn out sideways to this width."""
    turns = np.linspace(-np.pi / 2, np.pi / 2, 17)
    end = np.column_stack(((width - height) / 2 + height / 2 * np.cos(turns), height / 2 * np.sin(turns)))
    return np.concatenate((end, -end)) + np.array([x, y])


@dataclass(frozen=True)
class _Diagram:
    grades: Sequence[Floats]
    sets: Sequence[Sequence[str]]
    names: Sequence[str]
    alpha: float
    stops: Sequence[int]
    digits: int
    title: str | None
    style: Style

    @property
    def _font_size(self) -> float:
        return at_least_legible(self.style, self.style.font_size or 9.0)

    @property
    def _label_widths(self) -> Floats:
        return np.array([text_widths(list(map(one_line, each)), self._font_size).max() for each in self.sets])

    def natural_size(self, width: float | None) -> tuple[float, float]:
        most, lines = max(map(len, self.sets)), max(map(np.count_nonzero, self.grades))
        nodes = float(np.maximum(self._label_widths + 12, 22).sum())
        gaps = len(self.grades) * float(np.interp(lines, [6, 36], [130, 290]))
        width = width or max(nodes + gaps, nodes / 0.6) + 2
        pitch = max(float(np.interp(most, [5, 20], [46, 24])), 2.4 * self._font_size)
        return width, most * pitch + (_NAME_ROW if self.names else 0) + heading_height(self.title, width)

    def paint(self, sheet: Sheet) -> None:
        sheet.heading(self.title)
        top = sheet.top - (_NAME_ROW if self.names else 0)
        pitch = max(top - sheet.bottom, 10) / max(map(len, self.sets))
        tall = min(2.3 * self._font_size, 0.85 * pitch)
        room = max(sheet.width * 0.7 / len(self.sets), 12)
        rooms = self._label_widths + 1
        shrink = min(1, room * len(self.sets) / (sum(rooms) + 12 * len(rooms)))
        fit = partial(fit_labels, italic=self.style.italic, smallest=self.style.smallest)
        fitted = [
            fit(labels, tall, most * shrink, self._font_size)
            for labels, most in zip(self.sets, rooms, strict=True)
        ]
        sheet.notes += label_notes(*fitted)
        widths = np.array([max(labels.width + tall / 2.2, tall) for labels in fitted])
        gap = (sheet.width - 2 - widths.sum()) / len(self.grades)
        xs = 1 + np.cumsum(widths + gap) - gap - widths / 2
        middle = (top + sheet.bottom) / 2
        ys = [middle + ((len(labels) - 1) / 2 - np.arange(len(labels))) * pitch for labels in self.sets]
        for number, (labels, x, width) in enumerate(zip(fitted, xs, widths, strict=True)):
            on_path = [self.stops[number : number + 1] == [place] for place in range(len(ys[number]))]
            sheet.shapes(
                [_capsule(x, y, width, tall) for y in ys[number]],
                ["#FCEBDD" if on else "#F3F7FB" for on in on_path],
                "elements",
                edgecolors=[PALETTE[1] if on else BRANCH for on in on_path],
                linewidths=0.8,
                zorder=4,
            )
            slant = "italic" if self.style.italic else "normal"
            for place, text in zip(labels.shown, labels.texts, strict=True):
                sheet.text(x, ys[number][place], text, labels.size, "label", style=slant)
            if self.names:
                name = shortened(one_line(self.names[number]), HEADING, width + 0.45 * gap, bold=True)
                half = text_widths([name], HEADING, bold=True)[0] / 2
                at = float(np.clip(x, half, sheet.width - half))
                sheet.text(at, sheet.top - HEADING * LINE / 2, name, HEADING, "name", weight="bold")
        for number, ends in enumerate(zip((xs + widths / 2)[:-1], (xs - widths / 2)[1:], strict=True)):
            self._paint_lines(sheet, number, ends, ys[number : number + 2])

    def _paint_lines(self, sheet: Sheet, number: int, xs: tuple[float, float], ys: list[Floats]) -> None:
        rows, columns = np.nonzero(self.grades[number])
        grades = self.grades[number][rows, columns]
        lines = np.empty((len(grades), 2, 2))
        lines[..., 0], lines[:, 0, 1], lines[:, 1, 1] = xs, ys[0][rows], ys[1][columns]
        # 0 is faded, 1 ordinary, and 2 on the path.
        ranks = (grades >= self.alpha - ROUNDING).astype(np.int64)
        if self.stops:
            ranks[(rows == self.stops[number]) & (columns == self.stops[number + 1])] = 2
        colors = np.array([FAINT, LINK if self.stops else PALETTE[0], PALETTE[1]])[ranks]
        order = np.lexsort((grades, ranks))
        widths = (self.style.link_width or 2.2) * (0.2 + 0.8 * grades)
        sheet.lines(lines[order], colors[order].tolist(), widths[order], "links", capstyle="round")
        if (grades == 1).all():
            return
        texts = [f"{round(grade, self.digits):g}" for grade in grades.tolist()]
        halves = np.column_stack((text_widths(texts, SMALL) + 3, np.full(len(texts), SMALL * LINE))) / 2
        paper = {"facecolor": "white", "edgecolor": "none", "boxstyle": "round,pad=0.1"}
        places = _places_on_lines(lines, halves, order[::-1])
        if len(places) < len(lines):
            sheet.notes.append("Grades are printed only where there is room.")
        for line, (x, y) in places.items():
            ink = legible(colors[line]) if ranks[line] else LINK
            sheet.text(x, y, texts[line], SMALL, "grade", color=ink, bbox=paper)


def _places_on_lines(lines: Floats, halves: Floats, order: Any) -> dict[int, Floats]:
    """For each line in turn, the spot that is clear of earlier boxes and farthest from other lines."""
    steps = np.linspace(0.1, 0.9, 41)
    paths = lines[:, :1] + steps[:, None] * (lines[:, 1:] - lines[:, :1])
    runs = lines[:, 1] - lines[:, 0]
    cosines = runs[:, 0] / np.hypot(*runs.T)
    places: dict[int, Floats] = {}
    taken = np.empty((0, 4))
    for line in order[:200].tolist():
        low, high = paths[line] - halves[line], paths[line] + halves[line]
        is_free = ~((low[:, None] < taken[:, 2:]) & (high[:, None] > taken[:, :2])).all(axis=2).any(axis=1)
        is_free &= (low[:, 0] >= lines[line, 0, 0]) & (high[:, 0] <= lines[line, 1, 0])
        apart = np.abs(paths[..., 1] - paths[line, :, 1]) * cosines[:, None]
        clearance = np.delete(apart, line, axis=0).min(axis=0, initial=12)
        if is_free.any():
            spot = int(np.argmax(np.where(is_free, clearance - 3 * np.abs(steps - 0.4), -np.inf)))
            places[line] = paths[line, spot]
            taken = np.vstack((taken, np.concatenate((low[spot], high[spot]))))
    return places

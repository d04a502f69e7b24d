"""What the figures on ordinary x-y axes share: checked coordinates, dots, their names, legends and titles."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from mpl_toolkits.mplot3d.proj3d import proj_transform

from ...arrays import Floats, Ints
from ...errors import InputError, listed
from ...ordering.scores import table_for
from ...table_checks import Table, numeric_table
from ...tree import Dendrogram
from ..content.leaf_colors import ByLabel, Coloring, Key, Palette, warn_of_idle_palette
from ..content.metadata_colors import by_label, color_labels
from ..content.palette import BRANCH, FAINT, INK, LINK, MUTED
from ..style import Style, at_least_legible
from .drawing_in_points import title_lines
from .figure import check_size, figure_and_axes, on_page, tidy_axes, without_tex
from .fonts import literal
from .repainting import Note
from .text_fitting import HEADING, LINE, SMALL, at_most_two_lines, one_line, shortened, text_widths, wrapped

Size = tuple[float, float] | None

LEADER = {"arrowstyle": "-", "color": LINK, "lw": 0.5, "shrinkA": 0}  # the line from a name to its point
_MOST_NAMED = 30  # unless asked, no more points than this get their labels
_MOST_VECTOR_DOTS = 5_000
_USUAL_WIDTH = 7  # inches; a figure is wider than this only to hold more labels
_LEGEND_ROWS = 20
_WIDEST_ENTRY = 110
# Where a name may go, in order of preference: each direction at each distance in points.
_TURNS = np.radians([45, 135, 315, 225, 90, 270, 0, 180])
_DISTANCES = (4, 12, 22, 34, 48)
_WAYS = np.tile(np.column_stack((np.cos(_TURNS), np.sin(_TURNS))).round(9), (len(_DISTANCES), 1))
_REACH = np.repeat(_DISTANCES, len(_TURNS))
_MOST_AVOIDED = 300
_WIDEST_NAME = 130


def open_axes(
    ax: Axes | None, size: Size, natural: tuple[float, float], style: Style, **subplot: Any
) -> tuple[Figure, Any]:
    """The caller's axes, or new ones of `size` or else `natural` inches, within the style's page."""
    width = on_page(natural, style, fills=True)[0]
    # A narrower figure is a little lower too, but its text takes the same room.
    natural = width, natural[1] * min(width / min(natural[0], _USUAL_WIDTH), 1) ** 0.5
    return figure_and_axes(ax, size, on_page(check_size(natural if size is None else size), style), **subplot)


def plane_table(plane: Any, argument: str = "plane", labels: Sequence[str] | None = None) -> Table:
    """The first two columns of numbers, in the order of `labels` if given."""
    if isinstance(plane, Dendrogram):
        raise InputError(f"{argument} must be a table of coordinates, such as embed(tree), not a tree.")
    if labels is None:
        table = numeric_table(plane, argument, skip_text=True)
    else:
        table = table_for(labels, plane, argument)
    if len(table.columns) < 2:
        raise InputError(
            f"{argument} needs two columns of coordinates, but has only {listed(table.columns)}."
        )
    return Table(table.values[:, :2], table.rows, table.columns[:2])


def color_points(labels: Sequence[str], color: ByLabel | None, palette: Palette) -> Coloring:
    """The colours that a tree's leaves of these labels would get."""
    if color is not None:
        return color_labels(labels, color, palette)
    warn_of_idle_palette(palette)
    return Coloring([np.full(len(labels), -1)], [])


def rgba(coloring: Coloring, codes: Ints, default: str = BRANCH) -> Floats:
    """The colours of these codes, as an array."""
    return to_rgba_array([*coloring.colors, default])[codes]


def draw_dots(ax: Any, places: Floats, coloring: Coloring, scale: float = 1, **options: Any) -> None:
    """A dot for each row of `places`, smaller as they grow many."""
    n = len(places)
    ax.scatter(
        *places.T,
        s=scale * float(np.interp(np.log10(n), [1.3, 2.3, 3.3, 5], [30, 16, 6, 0.6])),
        c=rgba(coloring, coloring.codes[0][:n], FAINT if coloring.colors else BRANCH),
        linewidths=0,
        rasterized=n > _MOST_VECTOR_DOTS,
        label="_points",
        **({"zorder": 3} | options),
    )


def point_names(rows: Sequence[str], labels: bool | ByLabel | None) -> dict[int, str]:
    """The text for each row that gets one. A mapping names just the points that it holds."""
    if labels is None or isinstance(labels, bool | np.bool_):
        return dict(enumerate(rows)) if labels or (labels is None and len(rows) <= _MOST_NAMED) else {}
    texts = by_label(labels, rows, "labels").dropna().to_dict()
    return {row: str(texts[label]) for row, label in enumerate(rows) if label in texts}


def text_look(style: Style) -> dict[str, Any]:
    """How a point's name is set."""
    slant = "italic" if style.italic else "normal"
    return {"size": at_least_legible(style, style.font_size or SMALL), "style": slant, "color": INK}


class Callouts(Artist):
    """Write `names` beside those rows of `places`, in two or three dimensions. A far one gets a thin line.

    Room depends on the axes' final size and view, so it is found by an artist that draws just before them.
    """

    def __init__(self, ax: Any, places: Floats, names: Mapping[int, str], **look: Any) -> None:
        super().__init__()
        self.set(zorder=4, in_layout=False)
        self._ax, self._named = ax, places[list(names)]
        self._dots = places if len(places) <= _MOST_AVOIDED else self._named
        texts = [shortened(one_line(text), look["size"], _WIDEST_NAME) for text in names.values()]
        heights = np.full(len(texts), look["size"] * LINE)
        self._halves = np.column_stack((text_widths(texts, look["size"]), heights)) / 2
        look |= {"ha": "center", "va": "center", "zorder": 5, "in_layout": False, "label": "_label"}
        look |= {"textcoords": "offset points", "arrowprops": LEADER | {"shrinkB": 2.5}}
        self._notes = [
            ax.annotate(text, place[:2], (0, 8), **look, **literal(text))
            for text, place in zip(texts, self._named, strict=True)
        ]
        self._offsets = [note.xyann for note in self._notes]
        ax.add_artist(self)

    def _flat(self, places: Floats) -> Floats:
        if places.shape[1] == 2:
            return places
        return np.column_stack(proj_transform(*places.T, self._ax.get_proj())[:2])

    def draw(self, renderer: RendererBase) -> None:
        """Give each name in turn the nearest place that is free, or else the least crowded."""
        ax, named = self._ax, self._flat(self._named)
        unit = 72 / ax.figure.dpi
        low, high = ax.bbox.get_points() * unit
        centres = ax.transData.transform(self._flat(self._dots)[:_MOST_AVOIDED]) * unit
        halves = np.full(centres.shape, 2.5)
        for number, (note, place, half) in enumerate(zip(self._notes, named, self._halves, strict=True)):
            if note.xyann != self._offsets[number]:  # the user has moved it
                continue
            point = ax.transData.transform(place) * unit
            offsets = _WAYS * _REACH[:, None] + np.sign(_WAYS) * half
            spots = point + offsets
            distances = np.abs(spots[:, None] - centres)
            overlaps = np.clip(half + halves - distances, 0, 2 * np.minimum(half, halves))
            outside = np.maximum(np.maximum(low - spots, spots - high) + half, 0).sum(axis=1)
            best = int(np.argmin(overlaps.prod(axis=2).sum(axis=1) + 100 * outside + 0.01 * _REACH))
            note.xy, note.xyann = tuple(place), tuple(offsets[best])
            self._offsets[number] = note.xyann
            note.arrow_patch.set_visible(_REACH[best] > _DISTANCES[0])
            if len(centres) < 2 * _MOST_AVOIDED:
                centres, halves = np.vstack((centres, spots[best])), np.vstack((halves, half))


def name_points(ax: Axes, places: Floats, names: dict[int, str], style: Style) -> None:
    """Write names beside their points, with some room around them all."""
    if names:
        Callouts(ax, places, names, **text_look(style))
        ax.margins(0.1)


def _width_of(ax: Axes) -> float:
    """About the points across the axes, which the layout engine has yet to settle."""
    return float(ax.bbox.width * 72 / ax.figure.dpi)


def note(ax: Axes, remark: str = "", notes: Sequence[str] = (), under: Any = None) -> None:
    """Write a `remark` under the axis, with `notes` on what was left out, which a caption repeats."""
    phrases = [remark, *(sentence.removesuffix(".") for sentence in notes)]
    if text := "\n".join(wrapped(phrases, SMALL, 0.85 * _width_of(ax), "  ·  ")):
        place = "axes fraction", under or ax.xaxis.label
        look: dict[str, Any] = {"size": SMALL, "color": MUTED, "label": "_note", "ha": "right", "va": "top"}
        artist = Note(text, (1, 0), (0, -5), place, "offset points", clip_on=False, **look, **literal(text))
        artist.notes = notes
        ax.add_artist(artist)


def set_title(ax: Axes, title: str | None, **options: Any) -> None:
    """Head the axes, in as many lines as their width calls for."""
    if title:
        text = "\n".join(title_lines(title, _width_of(ax)))
        ax.set_title(text, size=HEADING, weight="bold", color=INK, **literal(text), **options)


@without_tex()
def finish(ax: Any, names: Sequence[str], title: str | None, key: Key | None, style: Style) -> None:
    """Name the axes, and add the title and the legend or colour bar."""
    if ax.name != "3d":
        tidy_axes(ax)
    for axis, name in zip("xyz", names, strict=False):
        room = 0.8 * 72 * ax.figure.figure.get_size_inches()[int(axis != "x")]
        text = "\n".join(at_most_two_lines(one_line(name), 9, room))
        getattr(ax, f"set_{axis}label")(text, size=9, color=INK, **literal(text))
    set_title(ax, title)
    if key and key.limits and style.scale:
        _color_bar(ax, key)
    elif key and not key.limits and style.legend:
        _legend(ax, key)


def key_width(key: Key | None, style: Style) -> float:
    """About the inches that `finish` takes beside the axes."""
    if key is None or not (style.scale if key.limits else style.legend):
        return 0
    if key.limits:
        return 0.9
    names = [one_line(name) for name, _ in key.entries[: 2 * _LEGEND_ROWS]]
    widest = min(text_widths([one_line(key.title), *names], SMALL).max(), _WIDEST_ENTRY)
    return float(widest + 26) * (1 + (len(names) + key.has_gaps > _LEGEND_ROWS)) / 72


def _color_bar(ax: Axes, key: Key) -> None:
    ramp = ScalarMappable(Normalize(*key.limits or ()), ListedColormap([color for _, color in key.entries]))
    bar = ax.figure.colorbar(ramp, ax=ax, shrink=0.6, aspect=22, pad=0.12 if ax.name == "3d" else 0.02)
    title = one_line(key.title) + (" (grey: no value)" if key.has_gaps else "")
    bar.set_label(title, size=SMALL + 1, **literal(title))
    bar.ax.tick_params(colors=MUTED, labelsize=SMALL, length=2, width=0.6)
    bar.ax.spines[:].set_visible(False)


def _legend(ax: Axes, key: Key) -> None:
    rows = int(np.clip(ax.bbox.height * 72 / ax.figure.dpi / (SMALL * LINE + 3.5), 4, _LEGEND_ROWS))
    entries = list(key.entries[: 2 * rows - 2])
    if len(entries) < len(key.entries):
        entries.append((f"and {len(key.entries) - len(entries):,} more", "none"))
    if key.has_gaps:
        entries.append(("no value", FAINT))
    columns = 2 if len(entries) > rows else 1
    widest = min(_WIDEST_ENTRY, max(0.55 * _width_of(ax) / columns - 20, 45))
    legend = ax.legend(
        [Line2D([], [], marker="o", linestyle="", color=color, markersize=5) for _, color in entries],
        [" "] * len(entries),
        loc="center left",
        bbox_to_anchor=(1.14 if ax.child_axes else 1, 0.5),
        borderaxespad=4.5 if ax.name == "3d" else 0.5,  # past the title of the height axis
        ncols=columns,
        fontsize=SMALL,
        frameon=False,
        alignment="left",
        handletextpad=0.1,
        columnspacing=0.6,
    )
    # Set afterwards, because matplotlib would drop a name that starts with an underscore.
    for text, (name, _) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=shortened(one_line(name), SMALL, widest), color=BRANCH, **literal(name))
    legend.set_title(shortened(one_line(key.title), SMALL, columns * widest + 15))
    legend.get_title().set(color=INK, size=SMALL, weight="bold", **literal(key.title))

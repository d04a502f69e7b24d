"""Ordered dendrograms (Mucha, Bartel and Dolata): every node stands at its value on an axis, or on two."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.mplot3d.art3d import Line3DCollection
from scipy.optimize import isotonic_regression

from ...arrays import Floats, Ints
from ...errors import check_choice, counted
from ...ordering.axes import checked_axis, count_runs, node_means
from ...ordering.scores import by_leaf, leaf_ranges
from ...tree import Dendrogram, TreeLike, as_tree
from ..content.color_values import legible
from ..content.geometry import tree_geometry, undone_nodes
from ..content.height_axes import height_title
from ..content.leaf_colors import ByLabel, Coloring, Palette, tree_coloring
from ..content.palette import FAINT, INK, MUTED
from ..content.scene_from_options import nearest_cuts
from ..defaults import as_style
from ..painting.fonts import literal
from ..painting.text_fitting import LINE, SMALL, fit_labels, label_notes
from ..painting.xy_axes import (
    LEADER,
    Callouts,
    Size,
    draw_dots,
    finish,
    key_width,
    name_points,
    note,
    open_axes,
    plane_table,
    point_names,
    rgba,
    text_look,
)
from ..style import MOST_LABELS, Style, stroke_width

_SHAPES = ("rectangular", "triangular")

_MOST_NAMED = 50  # unless asked, no more tips than this get their labels
_DROP = 16  # points from the tips to their labels


def ordered_dendrogram(
    tree: TreeLike,
    scores: Any,
    *,
    shape: str = "rectangular",
    weighted: bool = False,
    cut_back: bool = False,
    k: int | None = None,
    color: ByLabel | None = None,
    palette: Palette = None,
    labels: bool | ByLabel | None = None,
    values: bool = False,
    height_label: str | None = None,
    title: str | None = None,
    style: Style | None = None,
    size: Size = None,
    ax: Axes | None = None,
    strict: bool = False,
) -> Figure:
    """Draw each leaf at its score, and each node at the mean score of its leaves.

    Parameters
    ----------
    tree : Dendrogram or linkage matrix
    scores, strict
        As for `cluster_order`, whose q is noted in the corner.
    shape : {"rectangular", "triangular"}
    weighted : bool
        Puts a node at the mean of its children instead, as in WPGMA.
    cut_back : bool
        Stops at the q clusters that are runs along the axis, and draws each as a wedge.
    k : int, optional
        Colours that many clusters, unless `color` is given.
    labels : bool, dict or Series, optional
        A mapping gives the leaves to name, and their text. By default up to 50 tips are named.
    values : bool
        Prints each merge's value.
    color, palette, height_label, title, style, size, ax : optional
        As for `dendrogram`.

    Returns
    -------
    matplotlib.figure.Figure
        The axes' data coordinates are score and height.

    Examples
    --------
    >>> table = dl.datasets.iris16()
    >>> figure = dl.plot.ordered_dendrogram(dl.cluster(table), table.iloc[:, 2], k=3)
    """
    tree, style = as_tree(tree), as_style(style)
    check_choice(shape, _SHAPES, "shape")
    leaf_values = checked_axis(tree, scores)
    q, geometry = count_runs(tree, leaf_values, strict), tree_geometry(tree)
    places = np.column_stack((node_means(tree, leaf_values, weighted), geometry.heights))
    tips = np.unique(tree.cut_nodes(q)) if cut_back else np.arange(tree.n_leaves)
    is_drawn = undone_nodes(tree, tips)
    nodes = np.flatnonzero(is_drawn[tree.parents[:-1]])
    cuts, ties = nearest_cuts([tree], [""], k)
    coloring = tree_coloring(tree, cuts, color, palette)
    names = _tip_names(tree, tips, labels)

    width = max(6.4, 0.8 + min(len(names), MOST_LABELS) * (style.font_size or SMALL) * LINE / 53)
    figure, axes = open_axes(ax, size, (width + key_width(coloring.key, style), 4.6 if names else 4), style)
    stroke = stroke_width(style.line_width, 450 / len(tips))
    lines = _branch_lines(tree, places, nodes, shape)
    colors = rgba(coloring, coloring.codes[0][nodes])
    axes.add_collection(LineCollection(list(lines), colors=colors, linewidths=stroke, label="_branches"))
    low, high = geometry.span
    if len(tops := tips[tips >= tree.n_leaves]):
        _draw_wedges(axes, tree, tops, places, coloring, low)
    draw_dots(axes, places[: tree.n_leaves], coloring, 0.6, clip_on=False)
    axes.set_ylim(low, high + 0.09 * (high - low))
    if values and is_drawn.any():
        means = {row: f"{mean:.4g}".replace("-", "−") for row, mean in enumerate(places[is_drawn, 0])}
        Callouts(axes, places[is_drawn], means, size=SMALL - 0.5, color=MUTED)
    left_out, lowest = _name_tips(axes, names, places[:, 0], coloring, style) if names else ([], None)
    note(axes, f"q = {q:,} of {tree.n_leaves:,}", [*ties, *left_out], under=lowest)
    captions = (_axis_name(scores), height_label or height_title(geometry))
    finish(axes, captions, tree.name if title is None else title, coloring.key, style)
    if names:
        _raise_axis(axes)
    return figure


def dendrogram_3d(
    tree: TreeLike,
    plane: Any,
    *,
    k: int | None = None,
    shape: str = "rectangular",
    weighted: bool = False,
    color: ByLabel | None = None,
    palette: Palette = None,
    labels: bool | ByLabel | None = None,
    height_label: str | None = None,
    title: str | None = None,
    style: Style | None = None,
    size: Size = None,
    ax: Axes | None = None,
) -> Figure:
    """The plot-dendrogram: leaves on the plane, and each node at its height above its cluster's centroid.

    Parameters
    ----------
    tree : Dendrogram or linkage matrix
    plane : DataFrame
        Indexed by label; its first two columns are the coordinates.
    k : int, optional
        The tree stops at this many clusters, which stand on their centroids among their own points.
    shape, weighted, height_label : optional
        As for `ordered_dendrogram`.
    color, palette, labels, title, style, size, ax : optional
        As for `embedding`, but `ax` must have ``projection="3d"``.

    Returns
    -------
    matplotlib.figure.Figure
        Turn it with ``figure.axes[0].view_init(elevation, azimuth)``.

    Examples
    --------
    >>> table = dl.datasets.iris16()
    >>> figure = dl.plot.dendrogram_3d(dl.cluster(table), table, k=3)
    """
    tree, style = as_tree(tree), as_style(style)
    check_choice(shape, _SHAPES, "shape")
    table, geometry = plane_table(by_leaf(tree, plane, "plane"), labels=tree.labels), tree_geometry(tree)
    cuts, ties = nearest_cuts([tree], [""], k)
    coloring, names = tree_coloring(tree, cuts, color, palette), point_names(tree.labels, labels)
    means = [node_means(tree, axis, weighted) for axis in table.values.T]
    places = np.column_stack((*means, geometry.heights))
    tips = np.unique(cuts[0]) if cuts else np.arange(tree.n_leaves)
    places[tips[tips >= tree.n_leaves], 2] = geometry.span[0]
    nodes = np.flatnonzero(undone_nodes(tree, tips)[tree.parents[:-1]])

    figure, axes = open_axes(ax, size, (5.8 + key_width(coloring.key, style), 5), style, projection="3d")
    axes.computed_zorder = False
    draw_dots(axes, places[: tree.n_leaves], coloring, 0.6, depthshade=False, zorder=2)
    if len(nodes):
        lines = Line3DCollection(_branch_lines(tree, places, nodes, shape), label="_branches", zorder=3)
        lines.set_color(rgba(coloring, coloring.codes[0][nodes]))
        lines.set_linewidth(stroke_width(style.line_width, 450 / len(tips)))
        axes.add_collection3d(lines)
    name_points(axes, places[: tree.n_leaves], names, style)
    axes.set_zlim(*geometry.span)
    axes.view_init(27, -76)
    axes.set_box_aspect((4.4, 4, 3), zoom=1.05)
    axes.tick_params(colors=MUTED, labelsize=SMALL, pad=0)
    axes.grid(False)
    for axis, pane in ((axes.xaxis, "none"), (axes.yaxis, "none"), (axes.zaxis, "#F1F3F5")):
        axis.pane.set(facecolor=pane, edgecolor=pane, alpha=None)
        axis.line.set(color=MUTED, linewidth=0.6)
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    captions = (*table.columns, height_label or height_title(geometry))
    finish(axes, captions, tree.name if title is None else title, coloring.key, style)
    note(axes, notes=ties, under="axes fraction")
    return figure


def _branch_lines(tree: Dendrogram, places: Floats, nodes: Ints, shape: str) -> Floats:
    """The line from each of `nodes` to its parent. The last column of `places` is the height."""
    starts, ends = places[nodes], places[tree.parents[nodes]]
    corners = np.column_stack((starts[:, :-1], ends[:, -1]))
    return np.stack((starts, corners, ends) if shape == "rectangular" else (starts, ends), axis=1)


def _axis_name(scores: Any) -> str:
    name = scores.columns[0] if isinstance(scores, pd.DataFrame) else getattr(scores, "name", None)
    return "score" if name is None else str(name)


def _tip_names(tree: Dendrogram, tips: Ints, labels: bool | ByLabel | None) -> dict[int, str]:
    wanted = len(tips) <= _MOST_NAMED if labels is None else labels
    if not (leaves := point_names(tree.labels, wanted)):
        return {}
    tops = tips[tips >= tree.n_leaves].tolist()
    clusters = {top: counted(int(tree.sizes[top]), "leaf", "leaves") for top in tops}
    return {tip: leaves[tip] for tip in tips.tolist() if tip in leaves} | clusters


def _draw_wedges(
    ax: Axes, tree: Dendrogram, tops: Ints, places: Floats, coloring: Coloring, floor: float
) -> None:
    ranges = leaf_ranges(tree, places[: tree.n_leaves, 0])
    feet = [np.column_stack((ends[tops], np.full(len(tops), floor))) for ends in ranges]
    colors = rgba(coloring, coloring.codes[0][tops])
    wedges = PolyCollection(list(np.stack((places[tops], *feet), axis=1)), linewidths=0.6, label="_wedges")
    wedges.set(facecolor=colors * (1, 1, 1, 0.18), edgecolor=colors)
    ax.add_collection(wedges)


def spread(wanted: Floats, gap: float) -> Floats:
    """The places from 0 to 1 nearest to the rising `wanted` ones that are at least `gap` apart."""
    steps = gap * np.arange(len(wanted))
    return np.clip(isotonic_regression(wanted - steps).x, gap / 2, 1 - steps[-1] - gap / 2) + steps


def _name_tips(
    ax: Axes, names: dict[int, str], scores: Floats, coloring: Coloring, style: Style
) -> tuple[list[str], Text | None]:
    """Labels move apart where tips crowd, and a thin line leads to each. Gives notes and the longest."""
    tips = np.array(sorted(names, key=lambda tip: scores[tip]))
    # The layout engine has yet to make room for the legend and the height axis.
    length = max(72 * (ax.bbox.width / ax.figure.dpi - key_width(coloring.key, style)) - 15, 30)
    texts: Sequence[str] = [names[tip] for tip in tips.tolist()]
    room = min(100, 0.45 * 72 * ax.bbox.height / ax.figure.dpi)
    look: dict[str, Any] = text_look(style) | {"ha": "center", "va": "top", "rotation": 90, "label": "_label"}
    pitch = length / len(tips)
    fitted = fit_labels(texts, pitch, room, look["size"], italic=style.italic, smallest=style.smallest)
    tips, (left, right) = tips[fitted.shown], ax.set_xlim(ax.get_xlim())
    if not len(tips):
        return label_notes(fitted), None
    shares = spread((scores[tips] - left) / (right - left), min(fitted.size * LINE / length, 1 / len(tips)))
    colors = coloring.lookup(coloring.codes[0][tips] if style.color_labels else np.full(len(tips), -1), INK)
    look |= {"xycoords": ("data", "axes fraction"), "textcoords": ("axes fraction", "offset points")}
    look |= {"size": fitted.size, "arrowprops": LEADER | {"relpos": (0.5, 1), "patchA": None}}
    written = []
    for text, tip, share, color in zip(fitted.texts, tips, shares, colors, strict=True):
        own: dict[str, Any] = look | literal(text) | {"color": legible(color)}
        written.append(ax.annotate(text, (scores[tip], 0), (share, -_DROP), **own))
    return label_notes(fitted), written[int(np.argmax(fitted.widths))]


def _raise_axis(ax: Axes) -> None:
    """The labels take the foot of the figure, so the scores go on top, with guide lines down."""
    ax.xaxis.set_ticks_position("top")
    ax.xaxis.set_label_position("top")
    ax.spines["top"].set(visible=True, color=MUTED, linewidth=0.6)
    ax.spines["bottom"].set_color(FAINT)
    ax.grid(axis="x", color=FAINT, linewidth=0.5, linestyle=(0, (1, 2)))
    ax.set_axisbelow(True)

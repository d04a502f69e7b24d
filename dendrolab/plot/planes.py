"""Trees, clusters and densities over a projection plane (Mucha, Bartel and Dolata).

A `plane` is a table by label whose first two columns are coordinates. `color`, `palette` and `labels` are
as for `embedding`.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.mplot3d.art3d import Line3DCollection
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist, squareform

from .. import limits
from ..arrays import Floats
from ..errors import InputError, check_choice
from ..ordering.axes import node_means
from ..ordering.scores import by_leaf, distances_for, series_for, table_for
from ..table_checks import numeric_table
from ..tree import TreeLike, as_tree
from .coloring import ByLabel, Palette
from .defaults import as_style
from .fonts import literal
from .geometry import tree_geometry, undone_nodes
from .height_axes import height_title
from .lettering import SMALL, one_line, shortened
from .ordered import SHAPES, branch_lines
from .palette import BRANCH, LINK, MUTED, PALETTE
from .points import (
    Size,
    color_points,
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
from .staging import nearest_cuts, tree_coloring
from .style import Style, stroke_width

_MOST_PAIRS_AS_DOTS = 3_000
_LARGEST_BUBBLE = (260, 2_000)  # the least and the most, in square points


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
    check_choice(shape, SHAPES, "shape")
    table, geometry = plane_table(by_leaf(tree, plane, "plane"), labels=tree.labels), tree_geometry(tree)
    (k,), ties = nearest_cuts([tree], [""], k)
    coloring, names = tree_coloring(tree, k, None, color, palette), point_names(tree.labels, labels)
    places = np.column_stack(
        [*(node_means(tree, axis, weighted) for axis in table.values.T), geometry.heights]
    )
    tips = np.arange(tree.n_leaves) if k is None else np.unique(tree.cut_nodes(k))
    places[tips[tips >= tree.n_leaves], 2] = geometry.span[0]
    nodes = np.flatnonzero(undone_nodes(tree, tips)[tree.parents[:-1]])

    figure, axes = open_axes(ax, size, (5.8 + key_width(coloring.key, style), 5), style, projection="3d")
    axes.computed_zorder = False
    draw_dots(axes, places[: tree.n_leaves], coloring, 0.6, depthshade=False, zorder=2)
    if len(nodes):
        lines = Line3DCollection(branch_lines(tree, places, nodes, shape), label="_branches", zorder=3)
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


def spanning_tree(
    plane: Any,
    *,
    table: Any = None,
    distances: Any = None,
    color: ByLabel | None = None,
    palette: Palette = None,
    labels: bool | ByLabel | None = None,
    title: str | None = None,
    style: Style | None = None,
    size: Size = None,
    ax: Axes | None = None,
) -> Figure:
    """The minimum spanning tree, drawn on the plane.

    Edges that look long or cross show where the plane distorts.

    Parameters
    ----------
    plane : DataFrame
        Indexed by label; its first two columns are the coordinates.
    table, distances : DataFrame, optional
        The tree is that of the Euclidean distances between the rows of `table`, or of `distances`, or else of
        the plane itself.
    color, palette, labels, title, style, size, ax : optional
        As for `embedding`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> table = dl.datasets.iris16()
    >>> figure = dl.plot.spanning_tree(table.iloc[:, 2:], table=table)
    """
    points, style = plane_table(plane), as_style(style)
    coloring = color_points(points.rows, color, palette)
    own = points.values if table is None and distances is None else table
    lengths = _true_distances(points.rows, own, distances)
    # SciPy takes 0 for "no edge". Lengthening every edge alike keeps the tree, and joins identical rows.
    square = squareform(lengths)
    ends = np.column_stack(minimum_spanning_tree(squareform(1 + lengths / (square.max() or 1))).nonzero())
    figure, ax = open_axes(ax, size, (5.6 + key_width(coloring.key, style), 4.6), style)
    stroke = stroke_width(style.line_width, 1500 / len(points.rows))
    ax.add_collection(
        LineCollection(list(points.values[ends]), colors=LINK, linewidths=stroke, label="_edges")
    )
    draw_dots(ax, points.values, coloring)
    name_points(ax, points.values, point_names(points.rows, labels), style)
    ax.set_aspect("equal", adjustable="datalim")
    finish(ax, points.columns, title, coloring.key, style)
    note(ax, f"total length {square[ends[:, 0], ends[:, 1]].sum():.4g}")
    return figure


def distance_preservation(
    scores: Any,
    *,
    table: Any = None,
    distances: Any = None,
    title: str | None = None,
    style: Style | None = None,
    size: Size = None,
    ax: Axes | None = None,
) -> Figure:
    """Each pair's distance over all columns of `scores` (an axis or a plane) against its true distance.

    The pair that loses most is named. Past 3,000 pairs, shading shows how many fall in each cell.

    Parameters
    ----------
    scores : Series or DataFrame
    table, distances : DataFrame
        One of the two: true distances are Euclidean between the rows of `table`, or are given as `distances`.
    title, style, size, ax : optional
        As for `dendrogram`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> table = dl.datasets.iris16()
    >>> figure = dl.plot.distance_preservation(table.iloc[:, 2:], table=table)
    """
    projected, style = numeric_table(scores, "scores", skip_text=True), as_style(style)
    if len(projected.rows) < 2:
        raise InputError(f"scores has only the row {projected.rows[0]!r}, but a distance needs two.")
    true, kept = _true_distances(projected.rows, table, distances, "scores"), pdist(projected.values)
    figure, ax = open_axes(ax, size, (4.8, 4.6), style)
    right, top = 1.05 * (true.max() or 1), 1.05 * (max(true.max(), kept.max()) or 1)
    if len(true) <= _MOST_PAIRS_AS_DOTS:
        area = float(np.interp(len(true), [30, 1000], [22, 5]))
        ax.scatter(true, kept, area, PALETTE[0], alpha=0.6, linewidths=0, clip_on=False, label="_pairs")
    else:
        counts, *edges = np.histogram2d(true, kept, 90, ((0, right), (0, top)))
        shades = LinearSegmentedColormap.from_list("pairs", ["#BFDCEC", PALETTE[0], "#00314D"])
        ax.pcolormesh(*edges, np.ma.masked_equal(counts.T, 0), cmap=shades, rasterized=True, label="_pairs")
    ax.axline((0, 0), slope=1, color=MUTED, linewidth=0.7, linestyle="--")
    ax.set(xlim=(0, right), ylim=(0, top))
    finish(ax, ("true distance", f"distance on {', '.join(projected.columns[:4])}"), title, None, style)
    remarks = [f"correlation {np.corrcoef(true, kept)[0, 1]:.3f}"] if np.ptp(true) and np.ptp(kept) else []
    worst = int(np.argmax(true - kept))
    if true[worst] - kept[worst] > 1e-9 * top:
        ax.plot(true[worst], kept[worst], "o", mfc="none", color=PALETTE[1], markersize=8, clip_on=False)
        pair = [
            shortened(one_line(projected.rows[row]), SMALL, 70) for row in _pair(worst, len(projected.rows))
        ]
        remarks.append(f"ringed: {pair[0]} and {pair[1]}")
    note(ax, "; ".join(remarks))
    return figure


def _pair(place: int, n: int) -> tuple[int, int]:
    """The two rows of an entry of condensed distances."""
    ends = np.cumsum(np.arange(n - 1, 0, -1))
    first = int(np.searchsorted(ends, place, side="right"))
    return first, n - int(ends[first] - place)


def _true_distances(labels: Sequence[str], table: Any, distances: Any, owner: str = "plane") -> Floats:
    if (table is None) == (distances is None):
        raise InputError("Give either table= (the observations) or distances=, and not both.")
    limits.check_square(len(labels), "This figure", "Draw a sample of the rows")
    if table is None:
        return squareform(distances_for(labels, distances, owner), checks=False)
    return pdist(table_for(labels, table, "table", owner).values)


def cluster_bubbles(
    plane: Any,
    groups: Any,
    *,
    table: Any = None,
    area: str = "log_ward",
    color: ByLabel | None = None,
    palette: Palette = None,
    labels: bool | None = None,
    title: str | None = None,
    style: Style | None = None,
    size: Size = None,
    ax: Axes | None = None,
) -> Figure:
    """A bubble on the centroid of each of `groups`, such as ``tree.cut(k=20)``, among the points.

    Parameters
    ----------
    plane : DataFrame
        Indexed by label; its first two columns are the coordinates.
    groups : dict or Series
        Each label's group.
    table : DataFrame, optional
        The observations in which `area` is measured; by default, the plane.
    area : {"log_ward", "count"}
        ``"log_ward"`` is ``n log(1 + tr W / a)``, by which the group's term of logarithmic Ward's criterion
        exceeds that of n identical rows.
    color, palette, labels, title, style, size, ax : optional
        As for `embedding`. A bubble takes the commonest colour among its points. All shrink alike
        until few of them overlap.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> table = dl.datasets.iris16()
    >>> figure = dl.plot.cluster_bubbles(table, dl.cluster(table).cut(k=3))
    """
    points, style = plane_table(plane), as_style(style)
    members = pd.Series(series_for(points.rows, groups, "groups", "plane").array, points.rows)
    codes, names = pd.factorize(members)
    amounts = counts = np.bincount(codes)
    if check_choice(area, ("log_ward", "count"), "area") == "log_ward":
        rows = pd.DataFrame(
            points.values if table is None else table_for(points.rows, table, "table", "plane").values
        )
        scatter = counts * rows.groupby(codes).var(ddof=0).to_numpy().sum(axis=1)
        amounts = counts * np.log1p(scatter / (rows.var(ddof=0).mean() or 1))
    own = members.astype("category").rename(getattr(groups, "name", None))
    coloring = color_points(points.rows, own if color is None else color, palette)
    commonest = pd.Series(coloring.codes[0]).groupby(codes).agg(lambda group: group.mode().iloc[0])
    centres = pd.DataFrame(points.values).groupby(codes).mean().to_numpy()
    texts = point_names(list(map(str, names)), labels)

    figure, ax = open_axes(ax, size, (5.6 + key_width(coloring.key, style), 4.6), style)
    draw_dots(ax, points.values, coloring, 0.4, alpha=0.7, zorder=2)
    order = np.argsort(-amounts, kind="stable")
    shares = amounts[order] / (amounts.max() or 1)
    areas = shares * _largest_bubble(centres[order] * _points_per_unit(ax, points.values), shares)
    colors = rgba(coloring, commonest.to_numpy()[order], BRANCH)
    fills = colors * (1, 1, 1, 0.3)
    ax.scatter(
        *centres[order].T, np.maximum(areas, 12), fills, edgecolors=colors, lw=0.8, zorder=3, label="_bubbles"
    )
    for group, text in texts.items():
        ax.text(
            *centres[group],
            shortened(one_line(text), SMALL, 100),
            ha="center",
            va="center",
            **text_look(style),
            **literal(text),
        )
    ax.margins(0.1)
    ax.set_aspect("equal", adjustable="datalim")
    finish(ax, points.columns, title, None if color is None and texts else coloring.key, style)
    return figure


def _points_per_unit(ax: Axes, places: Floats) -> float:
    """About the scale of the finished axes, once margins, titles and the legend have taken their room."""
    room = 0.7 * 72 * np.array([ax.bbox.width, ax.bbox.height]) / ax.figure.dpi
    return 1 / float((np.ptp(places, axis=0) / room).max() or 1)


def _largest_bubble(centres: Floats, shares: Floats) -> float:
    """The area of the largest bubble at which three in four of them touch no other."""
    if len(centres) < 2:
        return _LARGEST_BUBBLE[1]
    gaps, nearest = KDTree(centres).query(centres, k=list(range(2, min(len(centres), 6) + 1)))
    radii = np.sqrt(np.maximum(shares, 1e-6)) / 2  # a marker's size is the square of its diameter
    touching_at = (gaps / (radii[:, None] + radii[nearest])).min(axis=1) ** 2
    return float(np.clip(np.quantile(touching_at, 0.25), *_LARGEST_BUBBLE))

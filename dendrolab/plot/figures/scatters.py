"""Points on a plane, with their density, spanning tree, clusters or distances (Mucha, Bartel and Dolata)."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from scipy.ndimage import gaussian_filter
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist, squareform

from ... import limits
from ...arrays import Floats
from ...errors import InputError, check_choice, check_number, listed
from ...ordering.scores import distances_for, series_for, table_for
from ...table_checks import Table, numeric_table
from ..content.leaf_colors import ByLabel, Palette
from ..content.palette import FAINT, LINK, MUTED, PALETTE
from ..defaults import as_style
from ..painting.figure import without_tex
from ..painting.fonts import literal
from ..painting.text_fitting import SMALL, one_line, shortened
from ..painting.xy_axes import (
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
from ..style import Style, stroke_width

_CELLS = 256
_MOST_PAIRS_AS_DOTS = 3_000
_LARGEST_BUBBLE = (260, 2_000)  # the least and the most, in square points


def embedding(
    points: Any,
    *,
    color: ByLabel | None = None,
    palette: Palette = None,
    labels: bool | ByLabel | None = None,
    title: str | None = None,
    style: Style | None = None,
    size: Size = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw the result of `embed`, or the first two columns of any table, with one scale on both axes.

    Parameters
    ----------
    points : DataFrame
    color, palette : optional
        As for `dendrogram`.
    labels : bool, dict or Series, optional
        A mapping gives the points to name, and their text. By default up to 30 points are named.
    title, style, size, ax : optional
        As for `dendrogram`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> figure = dl.plot.embedding(dl.embed(dl.cluster(dl.datasets.iris16())))
    """
    plane, style = plane_table(points, "points"), as_style(style)
    coloring = color_points(plane.rows, color, palette)
    across, up = np.ptp(plane.values, axis=0)
    height = float(np.clip(1 + 5 * up / (across or 1), 2.6, 4.6)) if across and up else 4.6
    figure, ax = open_axes(ax, size, (5.4 + key_width(coloring.key, style), height), style)
    draw_dots(ax, plane.values, coloring, alpha=0.85)
    name_points(ax, plane.values, point_names(plane.rows, labels), style)
    ax.set_aspect("equal", adjustable="datalim")
    finish(ax, plane.columns, title, coloring.key, style)
    return figure


@without_tex()
def density_contours(
    plane: Any,
    *,
    shares: Iterable[float] = (0.25, 0.5, 0.75, 0.95),
    smoothing: float = 1.0,
    color: ByLabel | None = None,
    palette: Palette = None,
    title: str | None = None,
    style: Style | None = None,
    size: Size = None,
    ax: Axes | None = None,
) -> Figure:
    """Cuts through a Gaussian kernel density of the points, with each axis's own density in the margin.

    Parameters
    ----------
    plane : DataFrame
        Indexed by label; its first two columns are the coordinates.
    shares : list of float
        Each contour bounds the smallest region that holds one of these shares of the density.
    smoothing : float
        The kernel's width on each axis is Scott's rule times this.
    color, palette, title, style, size, ax : optional
        As for `dendrogram`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> figure = dl.plot.density_contours(dl.datasets.iris16(), shares=[0.5, 0.9])
    """
    points, style = plane_table(plane), as_style(style)
    wanted = {check_number(share, "shares", 0.01, 0.999) for share in shares} if np.iterable(shares) else ()
    if not wanted:
        raise InputError(f"shares must be a list of numbers, such as [0.5, 0.95], not {shares!r}.")
    x, y, mass = _density(points, check_number(smoothing, "smoothing", 0.05, 20))
    coloring = color_points(points.rows, color, palette)
    densest = np.sort(mass, axis=None)[::-1]
    levels = np.unique(densest[np.searchsorted(np.cumsum(densest), sorted(wanted))])

    figure, axes = open_axes(ax, size, (5.6 + key_width(coloring.key, style), 4.8), style)
    shades = [(0.29, 0.31, 0.35, alpha) for alpha in np.linspace(0.05, 0.26, len(levels))]
    axes.contourf(x, y, mass.T, [*levels, 2], colors=shades)
    contours = axes.contour(x, y, mass.T, levels, colors=MUTED, linewidths=style.line_width or 0.6)
    contours.set_label("_contours")
    draw_dots(axes, points.values, coloring, 0.6)
    above = axes.inset_axes((0, 1.01, 1, 0.12), sharex=axes)
    beside = axes.inset_axes((1.01, 0, 0.11, 1), sharey=axes)
    above.fill_between(x, mass.sum(axis=1), facecolor=FAINT, edgecolor=MUTED, linewidth=0.6)
    beside.fill_betweenx(y, mass.sum(axis=0), facecolor=FAINT, edgecolor=MUTED, linewidth=0.6)
    above.set_axis_off()
    beside.set_axis_off()
    axes.set(xlim=x[[0, -1]], ylim=y[[0, -1]])
    finish(axes, points.columns, title, coloring.key, style)
    note(axes, f"contours hold {', '.join(f'{100 * share:g}%' for share in sorted(wanted))} of the density")
    return figure


def _density(points: Table, smoothing: float) -> tuple[Floats, Floats, Floats]:
    """The centres of a grid's cells on each axis, and the share of the density in each cell."""
    values = points.values
    if flat := [name for name, span in zip(points.columns, np.ptp(values, axis=0), strict=True) if span == 0]:
        raise InputError(f"A density needs spread on both axes, but plane is constant in {listed(flat)}.")
    widths = smoothing * values.std(axis=0) * len(values) ** (-1 / 6)
    box = np.column_stack((values.min(axis=0) - 3 * widths, values.max(axis=0) + 3 * widths))
    counts, *edges = np.histogram2d(values[:, 0], values[:, 1], _CELLS, box)
    mass = gaussian_filter(counts, widths * _CELLS / np.ptp(box, axis=1), mode="constant")
    x, y = ((ends[:-1] + ends[1:]) / 2 for ends in edges)
    return x, y, mass / mass.sum()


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
    edges = LineCollection(list(points.values[ends]), colors=LINK, linewidths=stroke, label="_edges")
    ax.add_collection(edges)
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
        pair = [shortened(one_line(label), SMALL, 70) for label in _pair(worst, projected.rows)]
        remarks.append(f"ringed: {pair[0]} and {pair[1]}")
    note(ax, "; ".join(remarks))
    return figure


def _pair(place: int, rows: Sequence[str]) -> tuple[str, str]:
    """The two rows of an entry of condensed distances."""
    ends = np.cumsum(np.arange(len(rows) - 1, 0, -1))
    first = int(np.searchsorted(ends, place, side="right"))
    return rows[first], rows[place - ends[first]]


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
        measured = points if table is None else table_for(points.rows, table, "table", "plane")
        rows = pd.DataFrame(measured.values)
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
    areas = np.maximum(shares * _largest_bubble(ax, points.values, centres[order], shares), 12)
    colors = rgba(coloring, commonest.to_numpy()[order])
    fills = colors * (1, 1, 1, 0.3)
    ax.scatter(*centres[order].T, areas, fills, edgecolors=colors, lw=0.8, zorder=3, label="_bubbles")
    for group, text in texts.items():
        shown = shortened(one_line(text), SMALL, 100)
        ax.text(*centres[group], shown, ha="center", va="center", **text_look(style), **literal(text))
    ax.margins(0.1)
    ax.set_aspect("equal", adjustable="datalim")
    finish(ax, points.columns, title, None if color is None and texts else coloring.key, style)
    return figure


def _largest_bubble(ax: Axes, places: Floats, centres: Floats, shares: Floats) -> float:
    """The area of the largest bubble at which three in four of them touch no other."""
    if len(centres) < 2:
        return _LARGEST_BUBBLE[1]
    # About the size of the finished axes, once margins, titles and the legend have taken their room.
    room = 0.7 * 72 * np.asarray(ax.bbox.size) / ax.figure.dpi
    centres = centres / ((np.ptp(places, axis=0) / room).max() or 1)
    gaps, nearest = KDTree(centres).query(centres, k=list(range(2, min(len(centres), 6) + 1)))
    radii = np.sqrt(np.maximum(shares, 1e-6)) / 2  # a marker's size is the square of its diameter
    touching_at = (gaps / (radii[:, None] + radii[nearest])).min(axis=1) ** 2
    return float(np.clip(np.quantile(touching_at, 0.25), *_LARGEST_BUBBLE))

"""Scatter plots of a plane: its points as they are, or over the contours of their density."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.ndimage import gaussian_filter

from ..arrays import Floats
from ..errors import InputError, check_number, listed
from ..table_checks import Table
from .coloring import ByLabel, Palette
from .defaults import as_style
from .figure import without_tex
from .palette import FAINT, MUTED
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
)
from .style import Style

_CELLS = 256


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

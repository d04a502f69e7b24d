"""Figures of how alike trees are."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.spatial.distance import pdist, squareform

from ... import comparison
from ...clustering import cluster_distances
from ...comparison.measures import RECORDS
from ...comparison.samples import between_trees
from ...errors import InputError, check_choice, withheld
from ...projections import multidimensional_scaling
from ...tree import TreeLike, Trees
from ..content.leaf_colors import ByLabel
from ..content.palette import FAINT, INK, MUTED, PALETTE
from ..defaults import as_style
from ..painting.figure import without_tex
from ..painting.text_fitting import SMALL
from ..painting.xy_axes import (
    color_points,
    draw_dots,
    finish,
    key_width,
    name_points,
    note,
    open_axes,
    set_title,
)
from ..style import Style
from .heatmaps import BLUES, heatmap

_MOST_UNGROUPED = 8
_BAND = 1.645  # standard deviations, as in dendextend
_MOST_NAMED = 12
_ROLES = {"most central": PALETTE[0], "outlier": PALETTE[1], "other": FAINT}


def comparison_heatmap(
    trees: Trees | pd.DataFrame,
    measure: str | None = None,
    *,
    k: int | None = None,
    grouped: bool | None = None,
    title: str | None = None,
    style: Style | None = None,
    size: tuple[float, float] | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw how alike every two of many trees are. Darker is more alike, whatever the measure.

    Parameters
    ----------
    trees : list or dict of trees, or DataFrame
        The trees, or a table from `compare`.
    measure, k : optional
        As for `compare`; the cophenetic correlation by default.
    grouped : bool, optional
        Puts like trees together by average linkage; by default, past eight trees.
    title, style, size, ax : optional
        As for `dendrogram`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> trees = dl.datasets.lithofacies()
    >>> figure = dl.plot.comparison_heatmap(trees, "bakers_gamma")
    """
    if isinstance(trees, pd.DataFrame):
        table, known = trees, trees.attrs.get("measure")
        if known and measure not in (None, known):
            raise InputError(
                f"This table holds {known!r}, not {measure!r}. Pass the trees, or leave measure out."
            )
        measure = known or measure
    else:
        measure = measure or "cophenetic"
        table = comparison.compare(trees, measure, k=k, progress=False)
    record = RECORDS[check_choice(measure, RECORDS, "measure")] if measure else None
    name, is_distance = (record.title, record.is_distance) if record else (None, False)
    is_grouped = len(table) > _MOST_UNGROUPED if grouped is None else grouped
    lowest, highest = table.min(axis=None), table.max(axis=None)
    limits = (0, highest if highest > 0 else 1) if is_distance else (-1, 1) if lowest < 0 else (0, 1)
    if record and not record.is_count and len(table) <= _MOST_UNGROUPED:
        limits = (limits[0], 1)
    elif not is_distance and len(table) > _MOST_UNGROUPED and 0 < lowest < 1:
        limits = (np.floor(10 * lowest) / 10, 1)  # many like trees would all be one shade
    cmap = BLUES.reversed() if is_distance else None
    look: dict[str, Any] = {"limits": limits, "cmap": cmap} if name else {}
    if is_grouped:
        apart = np.array(table if is_distance else 1 - table.fillna(0), dtype=np.float64).clip(0)
        np.fill_diagonal(apart, 0)
        look["tree"] = cluster_distances(pd.DataFrame(apart, table.index, table.columns), "average")
    return heatmap(table, value_label=name, title=title, style=style, size=size, ax=ax, **look)


@without_tex()
def comparison_map(
    table: pd.DataFrame,
    *,
    color: ByLabel | None = None,
    title: str | None = None,
    style: Style | None = None,
    size: tuple[float, float] | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw each tree of a sample as a dot, with like trees near each other, by multidimensional scaling.

    The most central tree and the outliers are named. A note tells how faithful the two axes are.

    Parameters
    ----------
    table : DataFrame
        From `compare`. A likeness s counts as the distance ``sqrt(1 - s)``.
    color : dict or Series, optional
        A group or number for each tree, such as its run. By default the central trees and outliers stand out.
    title, style, size, ax : optional
        As for `dendrogram`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> trees = {method: dl.cluster(dl.datasets.iris16(), method) for method in ("single", "average", "ward")}
    >>> figure = dl.plot.comparison_map(dl.compare(trees, "information"))
    """
    record, values = between_trees(table)
    pairs = squareform(values.to_numpy(), checks=False)
    if np.isnan(pairs).any():
        raise InputError("A map needs a value for every two trees, but table has NaN. Leave those trees out.")
    apart, names = pairs if record.is_distance else np.sqrt((1 - pairs).clip(0)), list(map(str, values.index))
    with withheld():  # trees that are all the same rightly share one spot
        places = multidimensional_scaling(apart).reindex(columns=["MDS1", "MDS2"], fill_value=0.0).to_numpy()
    ranked = comparison.centrality(table).loc[values.index]
    is_central, is_outlier = ranked["rank"].to_numpy() == 1, ranked["is_outlier"].to_numpy()
    roles = np.select([is_central, is_outlier], ["most central", "outlier"], "other")
    style = as_style(style)
    groups, palette = (pd.Series(roles, names), _ROLES) if color is None else (color, None)
    coloring = color_points(names, groups, palette)
    figure, ax = open_axes(ax, size, (5.6 + key_width(coloring.key, style), 4.2), style)
    last = np.argsort(is_central | is_outlier, kind="stable")  # so that no other dot hides these
    draw_dots(ax, places[last], replace(coloring, codes=[coloring.codes[0][last]]), scale=1.5)
    spots: dict[tuple[float, ...], list[int]] = {}
    for row in np.flatnonzero(is_central | is_outlier | (len(names) <= _MOST_NAMED)).tolist():
        spots.setdefault(tuple(places[row].round(9)), []).append(row)
    texts = {row: names[row] + f" and {len(twins):,} more" * bool(twins) for row, *twins in spots.values()}
    name_points(ax, places, texts if len(texts) <= _MOST_NAMED else {}, style)
    ax.set_aspect("equal", "datalim")
    finish(ax, ("MDS1", "MDS2"), title, coloring.key, style)
    shown = pdist(places)
    fidelity = np.corrcoef(shown, apart)[0, 1] if np.ptp(apart) and np.ptp(shown) else None
    remarks = [f"The map's distances correlate {fidelity:.2f} with the true ones."] if fidelity else []
    note(ax, record.title, remarks)
    return figure


@without_tex()
def fowlkes_mallows_curve(
    left: TreeLike,
    right: TreeLike,
    *,
    title: str | None = None,
    style: Style | None = None,
    size: tuple[float, float] | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw the Fowlkes-Mallows index of two trees against the number of clusters k.

    The band lies 1.645 standard deviations either side of the mean by chance. It is a guide, and no test: at
    small k the index is skewed. `comparison.permutation_test` gives a p-value for one k.

    Parameters
    ----------
    left, right : Dendrogram or linkage matrix
    title, style, size, ax : optional
        As for `dendrogram`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> first, second, *_ = dl.datasets.lithofacies().values()
    >>> figure = dl.plot.fowlkes_mallows_curve(first, second)
    """
    curve = comparison.fowlkes_mallows_curve(left, right)
    if curve.empty:
        raise InputError("These trees share no cut into 2 to n - 1 clusters, so there is no curve to draw.")
    style = as_style(style)
    figure, ax = open_axes(ax, size, (5.6, 3.3), style)
    k, spread = curve.index.to_numpy(), _BAND * curve["sd"]
    band = [(curve["expected"] + sign * spread).clip(0, 1) for sign in (-1, 1)]
    marker = "o" if len(k) <= 60 else ""
    ax.plot(k, curve["fowlkes_mallows"], color=PALETTE[0], lw=1.4, marker=marker, ms=3.5, label="these trees")
    ax.plot(k, curve["expected"], color=MUTED, lw=0.9, ls=(0, (4, 2)), label="mean by chance", zorder=1.5)
    ax.fill_between(k, *band, color=FAINT, alpha=0.7, lw=0, label=f"± {_BAND} sd by chance")
    ax.set_ylim(-0.03, 1.03)
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    finish(ax, ("number of clusters, k", "Fowlkes-Mallows index"), None, None, style)
    # Above the axes, where no curve can run.
    place: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "borderaxespad": 0}
    place |= {"columnspacing": 1.2, "handlelength": 1.6}
    columns = 3 if ax.bbox.width / ax.figure.dpi > 3.8 else 1
    if style.legend:
        ax.legend(ncols=columns, frameon=False, fontsize=SMALL, labelcolor=INK, **place)
    set_title(ax, title, pad=8 + 36 / columns)
    return figure

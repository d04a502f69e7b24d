"""Figures that help to choose: a number of clusters, or a way to make a relation transitive."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ... import fuzzy
from ...errors import InputError
from ...fuzzy.grades import as_square
from ..content.palette import INK, PALETTE
from ..defaults import as_style
from ..painting.figure import check_size, on_page, panels, without_tex
from ..painting.fonts import literal
from ..painting.text_fitting import HEADING, SMALL
from ..painting.xy_axes import finish, open_axes
from ..style import Style

_CRITERIA = {
    "gap": "gap in height",
    "silhouette": "mean silhouette",
    "stability": "stability (adjusted Rand)",
}
_MOST_VECTOR_PAIRS = 3_000
_LEAST_PANEL = 1.75  # inches; narrower panels stand one above another


@without_tex()
def choose_k(
    scores: pd.DataFrame,
    *,
    title: str | None = None,
    style: Style | None = None,
    size: tuple[float, float] | None = None,
) -> Figure:
    """Draw each criterion against the number of clusters, and say how small a cluster its best cut has.

    Parameters
    ----------
    scores : pandas.DataFrame
        From `dendrolab.choose_k`. A column without values gets no panel. Where it has ``p_value``, the
        silhouettes of cuts with a p over 0.05 are hollow.
    title, style, size : optional
        As for `dendrogram`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> iris = dl.datasets.iris16()
    >>> len(dl.plot.choose_k(dl.choose_k(dl.cluster(iris), iris)).axes)
    2
    """
    known = scores.filter(list(_CRITERIA)) if isinstance(scores, pd.DataFrame) else pd.DataFrame()
    if (known := known.dropna(axis=1, how="all")).empty:
        raise InputError("scores must be the table that choose_k(tree, table, trees) gives.")
    style, count = as_style(style), known.shape[1]
    natural = (1.4 + 2.1 * count, 2.5)
    width = on_page(check_size(size or natural), style, fills=size is None)[0]
    is_stacked = count > 1 and width < _LEAST_PANEL * count
    shape, height = ((count, 1), 0.4 + 1.7 * count) if is_stacked else ((1, count), natural[1])
    figure, axes = panels(*shape, size=size or (width, height), style=style, squeeze=False, sharex=True)
    for ax, (name, values) in zip(axes.flat, known.items(), strict=True):
        marker = "o" if len(values) <= 40 else None
        ax.plot(values.dropna(), color=PALETTE[0], marker=marker, markersize=4, linewidth=1.2)
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
        ax.margins(0.07)
        finish(ax, ("number of clusters, k", _CRITERIA[str(name)]), None, None, style)
        ax.xaxis.label.set_visible(ax.get_subplotspec().is_last_row())
        best = values[np.isclose(values, values.max(), rtol=1e-9, atol=0)]
        ax.scatter(best.index, best, s=70, facecolors="none", edgecolors=PALETTE[1], linewidths=1.2, zorder=3)
        where = f"k = {', '.join(map(str, best.index))}" if len(best) <= 3 else f"{len(best)} values"
        heading = f"highest at {where}"
        if "smallest" in scores and len(best) == 1:
            heading += f"\nsmallest cluster: {scores.at[best.index[0], 'smallest']:,}"
        if name == "silhouette" and "p_value" in scores and (is_usual := scores["p_value"] > 0.05).any():
            ax.plot(values[is_usual], "o", color=PALETTE[0], markerfacecolor="white", markersize=4)
            heading += "\nhollow: p > 0.05"
        ax.set_title(heading, size=SMALL + 1, color=INK)
    if title:
        figure.suptitle(title, size=HEADING, weight="bold", color=INK, **literal(title))
    return figure


@without_tex()
def bracket(
    r: Any,
    *,
    title: str | None = None,
    style: Style | None = None,
    size: tuple[float, float] | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw each pair's grade between its opening and its closure. A transitive relation gives one line.

    Parameters
    ----------
    r : relation
        Of a set with itself. The pairs are drawn from the weakest to the strongest.
    title, style, size, ax : optional
        As for `dendrogram`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> figure = dl.plot.bracket(dl.fuzzy.aggregate(dl.datasets.lithofacies(), "mean"))
    """
    grades = as_square(r).values
    if len(grades) < 2:
        raise InputError("r relates only one object, so there is no pair to draw.")
    pairs = ~(np.tri if fuzzy.is_symmetric(grades) else np.eye)(len(grades), dtype=bool)
    relations = {"closure": fuzzy.closure(r), "relation": grades, "opening": fuzzy.opening(r)}
    table = pd.DataFrame({name: np.asarray(each)[pairs] for name, each in relations.items()})
    table = table.sort_values(["relation", "closure"]).set_axis(range(1, len(table) + 1))
    style = as_style(style)
    figure, ax = open_axes(ax, size, (5.6, 2.9), style)
    look: dict[str, Any] = {"linewidth": 0, "rasterized": len(table) > _MOST_VECTOR_PAIRS}
    area = float(np.interp(np.log10(len(table)), [1, 2.3, 4], [30, 9, 1]))
    for name, color, marker in zip(relations, (PALETTE[1], INK, PALETTE[0]), "^ov", strict=True):
        own = {"s": 0.4 * area, "zorder": 3} if name == "relation" else {"s": area}
        ax.scatter(table.index, table[name], color=color, marker=marker, label=name, **own, **look)
    ax.set_ylim(-0.03, 1.03)
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    finish(ax, ("pairs, from the weakest to the strongest", "grade"), title, None, style)
    if style.legend:
        scale = (30 / area) ** 0.5
        ax.legend(fontsize=SMALL, frameon=False, loc="upper left", bbox_to_anchor=(1, 1), markerscale=scale)
    return figure

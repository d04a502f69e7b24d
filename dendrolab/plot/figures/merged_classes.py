"""The figure of `merge_scores`."""

from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...errors import InputError
from ..content.color_values import nth_color
from ..defaults import as_style
from ..painting.figure import panels, without_tex
from ..painting.fonts import literal
from ..painting.text_fitting import HEADING, SMALL, one_line, shortened
from ..style import Style

_TITLES = {"bits": "bits kept", "kappa": "kappa", "accuracy": "accuracy", "largest_share": "largest group"}


@without_tex()
def merge_scores(
    scores: pd.DataFrame,
    *,
    title: str | None = None,
    style: Style | None = None,
    size: tuple[float, float] = (6.4, 4.4),
) -> Figure:
    """Draw each score against the number of groups, with a line for each tree and any intervals as bars.

    Parameters
    ----------
    scores : pandas.DataFrame
        From `dendrolab.merge_scores`.
    title, style, size : optional
        As for `dendrogram`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> counts = [[6, 4, 0], [3, 7, 0], [0, 1, 9]]
    >>> figure = dl.plot.merge_scores(dl.merge_scores(counts, [dl.cluster_confusion(counts)]))
    """
    if not isinstance(scores, pd.DataFrame) or not {"tree", "k", *_TITLES} <= set(scores.reset_index()):
        raise InputError("scores must be whole rows of the table that merge_scores(confusion, trees) gives.")
    figure, axes = panels(2, 2, size=size, style=style, sharex=True)
    trees = scores.reset_index().sort_values("k", kind="stable").groupby("tree", sort=False)
    for ax, (score, name) in zip(axes.flat, _TITLES.items(), strict=True):
        for number, ((_, own), marker) in enumerate(zip(trees, cycle("os^Dv"))):
            at = own["k"] + 0.4 * ((number + 0.5) / len(trees) - 0.5)  # so that equal scores all show
            ax.plot(at, own[score], color=nth_color(number), marker=marker, markersize=3, linewidth=1)
            if f"{score}_low" in own:
                ax.vlines(at, own[f"{score}_low"], own[f"{score}_high"], nth_color(number), lw=0.6)
        ax.set(ylabel=name, xlabel="groups, k" if ax in axes[1] else "")
        ax.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    if as_style(style).legend:
        columns = max(int(figure.get_figwidth() / 1.4), 1)
        look: dict[str, Any] = {"ncols": columns, "fontsize": SMALL, "frameon": False}
        legend = figure.legend(axes[0, 0].lines, [" "] * len(trees), loc="outside lower center", **look)
        for entry, (tree, _) in zip(legend.get_texts(), trees, strict=True):
            entry.set(text=shortened(one_line(tree), SMALL, 70), **literal(str(tree)))
    if title:
        figure.suptitle(title, size=HEADING, weight="bold", **literal(title))
    return figure

"""The figure of a profile: what marks each cluster."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ..ensembles import Profile
from ..errors import InputError
from .defaults import as_style
from .heatmap_layout import MISSING, HeatMap
from .heatmap_sides import Side
from .heatmaps import TWO_SIDED
from .metadata import colors_of
from .paper import painted
from .scales import Scale
from .scene import Strip
from .style import Style

_MOST_ROWS = 24


def profile(
    clusters: Profile,
    *,
    title: str | None = None,
    style: Style | None = None,
    size: tuple[float, float] | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw how far each cluster lies from the mean in each column, and its share of each category.

    Parameters
    ----------
    clusters : Profile
        From `dendrolab.profile`. Of many columns, those that mark some cluster most are drawn.
    title, style, size, ax : optional
        As for `dendrogram`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> iris = dl.datasets.iris16()
    >>> figure = dl.plot.profile(dl.profile(dl.cluster(iris), iris, k=3))
    """
    if not isinstance(clusters, Profile) or not clusters.effects.size + clusters.shares.size:
        raise InputError("clusters must be what profile(tree, table, k=) gives, with some column to show.")
    style, effects, shares = as_style(style), clusters.effects, clusters.shares
    values = np.hstack((effects, clusters._share_effects)).T
    ranks = (-np.abs(np.nan_to_num(values))).argsort(axis=0).argsort(axis=0)
    shown = np.sort(ranks.min(axis=1).argsort(kind="stable")[:_MOST_ROWS])
    names = np.array([*map(str, effects), *(f"{name}: {category}" for name, category in shares)])
    texts = np.hstack((effects.map("{:z.1f}".format), shares.map("{:.0%}".format))).T[shown]
    heads, places = [f"{number} ({n:,})" for number, n in clusters.sizes.items()], np.arange(len(effects))
    colors = colors_of(clusters.groups)
    strip = Strip("", places, [colors[number] for number in effects.index])
    reach = float(np.clip(np.nan_to_num(np.abs(values)).max(), 2, 3))
    notes = ["Under each cluster stand its number and its size."]
    notes += ["Percentages are shares of a cluster's rows."] * (shown[-1] >= effects.shape[1]).item()
    notes += [f"The {len(shown)} most telling of {len(names):,} lines are shown."] * (len(shown) < len(names))
    drawn = HeatMap(
        values[shown],
        Side(names[shown].tolist(), 1 * (shown >= effects.shape[1])),
        Side(heads, places, strips=[strip]),
        ScalarMappable(Normalize(-reach, reach), TWO_SIDED.with_extremes(bad=MISSING)),
        Scale(-reach, reach, "SD from the mean") if style.scale else None,
        ["" if "nan" in text else text.replace("-", "−") for text in texts.ravel()],
        title,
        notes,
        style,
    )
    return painted(drawn, style, size, ax)

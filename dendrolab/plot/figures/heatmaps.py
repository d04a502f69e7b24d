"""The labelled heat map of a relation, of any table of numbers, or of a profile."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure

from ...arrays import Bools, Floats, Ints
from ...ensembles import Profile
from ...ensembles.distances import places_of, warn_of_others
from ...errors import InputError, check_integer, check_number, withheld
from ...labels import as_labels, describe_difference, look_up
from ...table_checks import Table, as_frame, numeric_table, standardized
from ...tree import Dendrogram, TreeLike, as_tree
from ..content.color_values import as_colormap
from ..content.leaf_colors import ByLabel, Strips
from ..content.metadata_colors import by_label, colors_of
from ..content.scene import Strip
from ..defaults import as_style
from ..painting.heatmap_layout import MISSING, HeatMap
from ..painting.heatmap_sides import Side, side_of
from ..painting.number_scales import Scale
from ..painting.repainting import painted
from ..style import Style

BLUES = LinearSegmentedColormap.from_list("grades", ["#F3F7FB", "#A9CFE8", "#2F8AC4", "#08406E"])
TWO_SIDED = LinearSegmentedColormap.from_list(
    "signed", ["#7F3400", "#D9772B", "#F3C9A2", "#F6F6F6", "#A9CFE8", "#2F8AC4", "#08406E"]
)
_PALEST_GRADES = 0.2  # smaller values, such as branch lengths, would leave a scale from 0 to 1 blank
_VALUE_LABELS = {True: "z-score", "columns": "z-score", "rows": "z-score within row"}
_MOST_DEVIATIONS = 3.0  # or one outlier would leave all else pale
_MOST_PRINTED_BY_DEFAULT = 12  # rows or columns
_MOST_PRINTED = 5_000  # cells
_MOST_LINES = 24  # of a profile


def heatmap(
    table: Any,
    *,
    order: Iterable[object] | None = None,
    tree: TreeLike | None = None,
    column_tree: TreeLike | None = None,
    k: int | None = None,
    column_k: int | None = None,
    strips: Strips = None,
    column_strips: Strips = None,
    standardize: bool | str = False,
    groups: ByLabel | None = None,
    marked: Any = None,
    values: bool | None = None,
    digits: int = 2,
    cmap: str | Colormap | None = None,
    limits: tuple[float, float] | None = None,
    value_label: str | None = None,
    title: str | None = None,
    style: Style | None = None,
    size: tuple[float, float] | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw a DataFrame or 2-D array as labelled, shaded cells, with its trees, clusters and metadata.

    Missing values are grey. Rows or columns that are too many for the pixels are averaged, with a note.

    Parameters
    ----------
    table : DataFrame or 2-D array
    order : list of labels, optional
        The order in which to draw the rows. Columns that have the rows' labels follow.
    tree, column_tree : tree, optional
        Orders the rows, or the columns, by its leaves, and is drawn beside them.
    k, column_k : int, optional
        Cuts that tree, and parts the map into clusters, numbered as by `Dendrogram.cut`.
    strips, column_strips : DataFrame, Series or dict, optional
        Metadata on the rows, or on the columns, indexed by their labels: a band for each of its columns.
    standardize : bool, "columns" or "rows"
        Shows z-scores, of each column unless it is ``"rows"``. The colours end at 3 standard deviations.
    groups : dict or Series, optional
        Maps labels to clusters, whose blocks are outlined. Without an order, it gathers them too.
    marked : table of bool, optional
        The cells to outline, such as the ``changed`` cells of a fuzzy step.
    values : bool, optional
        Prints the numbers; by default, up to 12 rows and columns.
    digits : int
        The most decimals to print.
    cmap : str or matplotlib.colors.Colormap, optional
    limits : (float, float), optional
        The ends of the colour bar. Grades from 0 to 1 use that whole range, so that two maps can be compared,
        unless none is over 0.2.
    value_label : str, optional
        Names the colour bar.
    title, style, size, ax : optional
        As for `dendrogram`.

    Returns
    -------
    matplotlib.figure.Figure
        The axes' data coordinates are a cell's column and row, if no `k` parts them.

    Examples
    --------
    >>> tree = dl.Dendrogram.from_newick("((a:1,b:1):1,c:2);")
    >>> figure = dl.plot.heatmap(dl.describe(tree), tree=tree, value_label="height of the merge")
    >>> iris = dl.datasets.iris16()
    >>> figure = dl.plot.heatmap(iris, tree=dl.cluster(iris), k=3, standardize=True)
    """
    if isinstance(table, Dendrogram):
        raise InputError("table must be a table, not a tree. Use fuzzy.similarity(tree) or describe(tree).")
    if order is not None and tree is not None:
        raise InputError("Give order= or tree=, not both: the tree's leaves are an order.")
    beside = None if tree is None else as_tree(tree)
    above = None if column_tree is None else as_tree(column_tree, "column_tree")
    style, frame = as_style(style), as_frame(table, "table")
    read = numeric_table(frame, skip_text=bool(tree is not None or above is not None), allow_gaps=True)
    is_relation = sorted(read.rows) == sorted(read.columns) and above is None and not standardize
    if is_relation and k and isinstance(frame.columns, pd.RangeIndex):  # an array may be square by chance
        is_relation = np.allclose(read.values, read.values.T, equal_nan=True)
    rows, columns, notes = np.arange(len(read.rows)), np.arange(len(read.columns)), list[str]()
    if beside is not None:
        rows = places_of(beside, frame.index)[beside.order]
        notes += warn_of_others(frame.index, rows)
    elif order is not None:
        rows = _places(as_labels(order, "order"), read.rows, ("order", "the table's index"))
    if groups is not None and not is_relation:
        remedy = "To part the rows alone, pass tree= and k=."
        raise InputError(f"groups= needs a table whose rows and columns have the same labels. {remedy}")
    blocks = None
    if groups is not None:
        blocks = pd.factorize(by_label(groups, read.rows, "groups").reindex(read.rows))[0]
        rows = np.argsort(blocks, kind="stable") if beside is None and order is None else rows
    down = side_of([read.rows[row] for row in rows.tolist()], beside, k, strips, style, None)
    if above is not None:
        header = {name: place for place, name in enumerate(as_labels(read.columns, "The header of table"))}
        columns = look_up(above.leaves, header, "column_tree", "the header of table")
        notes += warn_of_others(pd.Index(read.columns), columns, "column")
    elif is_relation:
        columns = pd.Index(read.columns).get_indexer(pd.Index(down.labels))
    labels = [read.columns[column] for column in columns.tolist()]
    across = side_of(labels, above, column_k, column_strips, style, down)
    cells = np.ix_(rows, columns)
    shown = (_z_scores(read, standardize) if standardize else read.values)[cells]
    if standardize and limits is None:
        most = min(float(np.nan_to_num(np.abs(shown)).max()) or 1.0, _MOST_DEVIATIONS)
        limits = (-most, most)
    low, high = _limits(shown, limits)
    if standardize and ((shown < low) | (shown > high)).any():
        notes.append("Values beyond the colour bar have the colour of its end.")
    ramp = (TWO_SIDED if low < 0 < high else BLUES) if cmap is None else as_colormap(cmap, "cmap")
    is_crisp = np.isin(shown, (0, 1)).all() and limits is None and value_label is None
    is_whole = high - low > 1 and bool((np.nan_to_num(shown) % 1 == 0).all())
    if value_label is None:
        value_label = _VALUE_LABELS.get(standardize, "value")
    drawn = HeatMap(
        shown,
        down,
        replace(across, clusters=down.clusters) if is_relation else across,
        ScalarMappable(Normalize(low, high), ramp.with_extremes(bad=MISSING)),
        Scale(low, high, value_label, is_whole) if style.scale and not is_crisp else None,
        _printed(shown, values, check_integer(digits, "digits", 0, 12)),
        title,
        notes,
        style,
        is_relation,
        None if marked is None else _marks(marked, read)[cells],
        None if blocks is None else blocks[rows],
    )
    return painted(drawn, style, size, ax)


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
        raise InputError("clusters must be what profile() gives, with some column to show.")
    style, effects, shares = as_style(style), clusters.effects, clusters.shares
    values = np.hstack((effects, clusters._share_effects)).T
    ranks = (-np.abs(np.nan_to_num(values))).argsort(axis=0).argsort(axis=0)
    shown = np.sort(ranks.min(axis=1).argsort(kind="stable")[:_MOST_LINES])
    names = np.array([*map(str, effects), *(f"{name}: {category}" for name, category in shares)])
    texts = np.hstack((effects.map("{:z.1f}".format), shares.map("{:.0%}".format))).T[shown]
    heads, places = [f"{number} ({n:,})" for number, n in clusters.sizes.items()], np.arange(len(effects))
    colors = colors_of(clusters.groups)
    strip = Strip("", places, [colors[number] for number in effects.index])
    reach = float(np.clip(np.nan_to_num(np.abs(values)).max(), 2, 3))
    notes = ["Under each cluster stand its number and its size."]
    notes += ["Percentages are shares of the rows with a value."] * (shown[-1] >= effects.shape[1]).item()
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


def _z_scores(table: Table, standardize: bool | str) -> Floats:
    if standardize not in (True, "columns", "rows"):
        raise InputError(f'standardize must be True, "columns" or "rows", not {standardize!r}.')
    with withheld():  # a constant column shows as such
        if standardize == "rows":
            return standardized(Table(table.values.T, table.columns, table.rows)).values.T
        return standardized(table).values


def _places(wanted: Sequence[str], present: Sequence[str], names: tuple[str, str]) -> Ints:
    if set(wanted) != set(present):
        raise InputError(f"The labels differ: {describe_difference(wanted, present, names)}")
    return pd.Index(as_labels(present, names[1])).get_indexer(pd.Index(wanted))


def _marks(marked: Any, table: Table) -> Bools:
    read = numeric_table(marked, "marked")
    if read.values.shape != table.values.shape:
        raise InputError(f"marked must have the table's shape, {table.values.shape}, not {np.shape(marked)}.")
    if not isinstance(marked, pd.DataFrame):
        return read.values != 0
    rows = _places(table.rows, read.rows, ("the table's index", "the index of marked"))
    columns = _places(table.columns, read.columns, ("the table's header", "the header of marked"))
    return read.values[np.ix_(rows, columns)] != 0


def _limits(values: Floats, given: Any) -> tuple[float, float]:
    if given is not None:
        ends = [check_number(end, "Each of limits") for end in given] if np.shape(given) == (2,) else []
        if not ends or ends[0] >= ends[1]:
            raise InputError(f"limits must be (low, high) with low below high, not {given!r}.")
        return ends[0], ends[1]
    known = values[~np.isnan(values)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
    if low < 0 < high:
        return -max(-low, high), max(-low, high)
    if low >= 0 and (high == 0 or _PALEST_GRADES < high <= 1 + 1e-9):
        return 0.0, 1.0
    return (low, high) if high > low else (min(low, 0.0), max(high, 0.0))


def _printed(values: Floats, wanted: bool | None, digits: int) -> list[str]:
    if not (max(values.shape) <= _MOST_PRINTED_BY_DEFAULT if wanted is None else wanted):
        return []
    if values.size > _MOST_PRINTED:
        raise InputError(f"values=True prints up to {_MOST_PRINTED:,} cells, not {values.size:,}. Omit it.")
    rounded = values.ravel().round(digits) + 0.0
    enough = (d for d in range(digits) if np.allclose(rounded.round(d), rounded, 0, 1e-13, equal_nan=True))
    needed = next(enough, digits)
    return ["" if np.isnan(value) else f"{value:.{needed}f}".replace("-", "−") for value in rounded]

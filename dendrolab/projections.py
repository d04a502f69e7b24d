"""Axes and planes to draw a tree over. Each function gives scores by the table's row labels, as text.

Tables with too few dimensions give fewer axes than asked for. Each axis points towards its most extreme
score, so that results do not depend on the machine's linear algebra.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import eigh
from scipy.spatial.distance import pdist, squareform

from . import limits
from .arrays import Floats, Ints
from .errors import InputError, check_integer, listed, warn
from .labels import describe_difference
from .ordering.axes import node_means
from .ordering.scores import series_for
from .table_checks import Admitted, Columns, Table, admitted, distance_table, numeric_table, standardized
from .tree import TreeLike, as_tree
from .tree.alarms import warn_of_roots

__all__ = [
    "candidate_axes",
    "correspondence_analysis",
    "discriminant_analysis",
    "local_components",
    "multidimensional_scaling",
    "principal_components",
]

# An axis this much weaker than the first is rounding noise.
_NOISE = 1e-7


def principal_components(
    table: Any, *, n_axes: int = 2, standardize: bool = False, columns: Columns | None = None
) -> pd.DataFrame:
    """Scores on the directions of greatest variance: ``PC1``, ``PC2``, ...

    Parameters
    ----------
    table, columns
        As for `cluster`.
    n_axes : int
        The most axes to give.
    standardize : bool
        Turns the columns into z-scores first.

    Returns
    -------
    DataFrame
        Scores by row label.

    Examples
    --------
    >>> list(dl.projections.principal_components(dl.datasets.iris16()))
    ['PC1', 'PC2']
    """
    checked = _observations(table, columns, standardize)
    return _axes(_components(checked.values), checked.rows, "PC", n_axes)


def correspondence_analysis(table: Any, *, n_axes: int = 2, columns: Columns | None = None) -> pd.DataFrame:
    """Principal coordinates of the rows of counts or compositions: ``CA1``, ``CA2``, ...

    Distances over all axes are the chi-squared distances between the rows' profiles.

    Parameters
    ----------
    table, columns
        As for `cluster`.
    n_axes : int
        The most axes to give.

    Returns
    -------
    DataFrame
        Scores by row label.

    Examples
    --------
    >>> dl.projections.correspondence_analysis(dl.datasets.iris16()).shape
    (16, 2)
    """
    checked = _observations(table, columns)
    if (negative := checked.values < 0).any():
        raise InputError(
            f"Correspondence analysis needs counts or amounts, but table is negative at "
            f"{checked.name_cells(negative)}. Use principal_components() instead."
        )
    if empty := [checked.rows[row] for row in np.flatnonzero(~checked.values.any(axis=1))]:
        raise InputError(f"The rows {listed(empty)} of table are all zero and have no profile. Drop them.")
    shares = checked.values[:, checked.values.any(axis=0)] / checked.values.sum()
    masses, average = shares.sum(axis=1, keepdims=True), shares.sum(axis=0)
    deviations = (shares / masses - average) / np.sqrt(average)
    _, strengths, directions = np.linalg.svd(np.sqrt(masses) * deviations, full_matrices=False)
    return _axes(_project(deviations, directions[strengths > _NOISE]), checked.rows, "CA", n_axes)


def discriminant_analysis(
    table: Any, groups: Any, *, n_axes: int = 2, columns: Columns | None = None
) -> pd.DataFrame:
    """Scores on Fisher's directions that best part `groups`: ``LD1``, ``LD2``, ..., each of variance 1.

    Parameters
    ----------
    table, columns
        As for `cluster`.
    groups : Series or dict
        Each row's group, by label: known classes, or ``tree.cut(k=3)``.
    n_axes : int
        The most axes to give. There is one fewer than groups.

    Returns
    -------
    DataFrame
        Scores by row label.

    Examples
    --------
    >>> iris = dl.datasets.iris16()
    >>> groups = dl.cluster(iris).cut(3)
    >>> list(dl.projections.discriminant_analysis(iris, groups))
    ['LD1', 'LD2']
    """
    checked = _observations(table, columns)
    codes = _group_codes(checked, groups)
    if codes.max() == 0:
        raise InputError("groups puts every row in one group; discriminant analysis needs at least two.")
    # Whitening by the total scatter gives Fisher's directions even where a group has no spread.
    spread = checked.values.std(axis=0)
    components = _components(checked.values / np.where(np.ptp(checked.values, axis=0) > 0, spread, 1))
    white = components / components.std(axis=0)
    sums = pd.DataFrame(white).groupby(codes).sum().to_numpy()
    _, strengths, directions = np.linalg.svd(sums / np.sqrt(np.bincount(codes))[:, None], full_matrices=False)
    return _axes(_project(white, directions[strengths > _NOISE]), checked.rows, "LD", n_axes)


def multidimensional_scaling(distances: Any, *, n_axes: int = 2) -> pd.DataFrame:
    """Classical scaling of square or condensed distances: ``MDS1``, ``MDS2``, ...

    For Euclidean distances this equals `principal_components`.

    Parameters
    ----------
    distances : DataFrame or array
        Square or condensed.
    n_axes : int
        The most axes to give.

    Returns
    -------
    DataFrame
        Scores by row label.

    Examples
    --------
    >>> dl.projections.multidimensional_scaling([1, 5, 4])["MDS1"].round(6).tolist()
    [-2.0, -1.0, 3.0]
    """
    checked = distance_table(distances, "distances")
    n, unit = len(checked.rows), checked.values.max() or 1.0
    products = -0.5 * (checked.values / unit) ** 2
    products -= products.mean(axis=0)
    products -= products.mean(axis=1, keepdims=True)
    wanted = min(check_integer(n_axes, "n_axes", 1), n)
    # Asking LAPACK for a few eigenvalues can return none when many are equal.
    variances, directions = eigh(products, subset_by_index=(n - wanted, n - 1))
    if len(variances) < wanted:
        variances, directions = eigh(products)
    real = np.flatnonzero(variances > _NOISE**2 * n * max(variances[-1], 0))[::-1]
    scores = _project(products, (directions[:, real] / np.sqrt(variances[real])).T)
    return _axes(unit * scores, checked.rows, "MDS", n_axes)


def local_components(
    table: Any,
    groups: Any,
    *,
    standardize: bool = False,
    tree: TreeLike = None,
    columns: Columns | None = None,
) -> pd.Series:
    """Each group's own first principal component, joined end to end into one axis.

    The groups follow one another, and each points, along the first component of the whole table.
    Between two groups stands a gap of 2% of the groups' total length.

    Parameters
    ----------
    table, columns
        As for `cluster`.
    groups : Series or dict
        Each row's group, by label: known classes, or ``tree.cut(k=3)``.
    standardize : bool
        Turns the columns into z-scores first.
    tree : Dendrogram, optional
        The groups then follow that component only as far as rotation allows, so that the k groups of a cut
        give q of at least k, whatever the data.

    Returns
    -------
    Series

    Examples
    --------
    >>> iris = dl.datasets.iris16()
    >>> groups = dl.cluster(iris).cut(3)
    >>> dl.projections.local_components(iris, groups).name
    'local PC1'
    """
    checked = _observations(table, columns, standardize)
    codes = _group_codes(checked, groups)
    overall = _axes(_components(checked.values), checked.rows, "PC", 1)["PC1"].to_numpy()
    places: Any = overall
    if tree is not None:  # each row's position once every node's children are in order of their mean score
        tree = as_tree(tree)
        if difference := describe_difference(tree.labels, checked.rows, ("tree", "table")):
            raise InputError(difference)
        warn_of_roots({"tree": tree}, "the order of the local components")
        tree = tree.renumber(checked.rows)
        places = tree.sort_children(node_means(tree, overall)).positions
    members = sorted(pd.Series(codes).groupby(codes).indices.values(), key=lambda rows: places[rows].mean())
    scores = np.zeros(len(codes))
    for rows in members:
        local = _components(checked.values[rows])[:, :1].sum(axis=1)
        local *= -1 if local @ overall[rows] < 0 else 1
        scores[rows] = local - local.min()
    lengths = np.array([scores[rows].max() for rows in members])
    spans = lengths + (0.02 * lengths.sum() or 1.0)
    for rows, start in zip(members, np.cumsum(spans) - spans, strict=True):
        scores[rows] += start
    return pd.Series(scores, index=pd.Index(checked.rows, name="label"), name="local PC1")


def candidate_axes(
    table: Any,
    groups: Any = None,
    *,
    standardize: bool = False,
    tree: TreeLike = None,
    columns: Columns | None = None,
) -> pd.DataFrame:
    """Every axis that the table allows, side by side, for `ordering.rank_axes`.

    These are two axes each of principal components, of scaling by city-block distance and, for counts or
    amounts, of correspondence analysis; and the table's own columns.

    Parameters
    ----------
    table, columns
        As for `cluster`.
    groups : Series or dict, optional
        Adds discriminant axes and local components.
    standardize : bool
        Turns the columns into z-scores first.
    tree : Dendrogram, optional
        As for `local_components`.

    Returns
    -------
    DataFrame
        Scores by row label.

    Examples
    --------
    >>> list(dl.projections.candidate_axes(dl.datasets.iris16()))[:6]
    ['PC1', 'PC2', 'MDS1', 'MDS2', 'CA1', 'CA2']
    """
    raw = _observations(table, columns)
    limits.check_square(len(raw.rows), "Multidimensional scaling", "Use principal_components() alone")
    scaled = standardized(raw) if standardize else raw
    index = pd.Index(raw.rows, name="label")
    original, frame = (Admitted(part.values, index, list(raw.columns)) for part in (raw, scaled))
    blocks = pd.DataFrame(squareform(pdist(scaled.values, "cityblock")), index, index)
    axes = [principal_components(frame), multidimensional_scaling(blocks)]
    if len(raw.columns) > 1 and (raw.values >= 0).all() and raw.values.any(axis=1).all():
        axes.append(correspondence_analysis(original))
    if groups is not None:
        codes = _group_codes(raw, groups)
        axes += [discriminant_analysis(frame, codes), local_components(frame, codes, tree=tree)]
    projected = pd.concat(axes, axis=1)
    renamed = original.rename(columns={name: f"{name} (column)" for name in projected.columns})
    return pd.concat((projected, renamed), axis=1)


def _observations(table: Any, columns: Columns | None, standardize: bool = False) -> Table:
    checked = numeric_table(admitted(table, columns, standardize=standardize, allow_square=True))
    return standardized(checked) if standardize else checked


def _group_codes(table: Table, groups: Any) -> Ints:
    return pd.factorize(series_for(table.rows, groups, "groups", "table"))[0]


def _components(values: Floats) -> Floats:
    """Principal component scores, without the axes that hold only noise."""
    # Subtracting a row first leaves exact zeros in constant columns.
    centred = values - values[0]
    centred -= centred.mean(axis=0)
    _, strengths, directions = np.linalg.svd(centred, full_matrices=False)
    return _project(centred, directions[strengths > _NOISE * strengths[0]])


def _project(rows: Floats, directions: Floats) -> Floats:
    """Unlike a BLAS product, this gives equal rows equal scores, so that rounding invents no order."""
    return np.einsum("ij,kj->ik", np.ascontiguousarray(rows), np.ascontiguousarray(directions))


def _axes(scores: Floats, labels: Sequence[str], prefix: str, n_axes: int) -> pd.DataFrame:
    scores = scores[:, : check_integer(n_axes, "n_axes", 1)]
    if not scores.size:
        warn(f"Nothing sets {listed(labels, 3)} apart, so {prefix}1 is 0 for all.", code="constant_axis")
        scores = np.zeros((len(labels), 1))
    backwards = -scores.min(axis=0) > scores.max(axis=0)
    columns = [f"{prefix}{number + 1}" for number in range(scores.shape[1])]
    return pd.DataFrame(np.where(backwards, -scores, scores), pd.Index(labels, name="label"), columns)

"""Agglomerative clustering of observations and of distances."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from .. import limits
from ..arrays import Floats
from ..errors import Advice, InputError, Option, check_choice
from ..table_checks import Table, distance_table, looks_like_distances, standardized
from ..tree import Dendrogram
from .log_ward import log_ward_linkage
from .metrics import between_rows, measure, observations

LINKAGES = ("single", "complete", "average", "weighted", "centroid", "median", "ward")
_EUCLIDEAN_ONLY = ("centroid", "median", "ward", "log_ward")


def cluster(
    table: Any,
    method: str = "average",
    metric: str = "euclidean",
    standardize: bool = False,
    *,
    allow_square: bool = False,
    missing: str | None = None,
) -> Dendrogram:
    """Cluster the rows of a table.

    Parameters
    ----------
    table : DataFrame or 2-D array
        Its index gives the labels. Text columns are set aside, with a warning, unless `metric` is Gower's.
    method : str
        One of SciPy's seven linkages, or ``"log_ward"``.
    metric : str
        ``"manhattan"``, ``"bray"``, ``"gower"`` or any of SciPy's ``pdist``. One that does not suit the
        values is named in a warning or an error.
    standardize : bool
        Turn the columns into z-scores first.
    allow_square : bool
        Accept a table that looks like distances.
    missing : {"refuse", "drop_rows", "drop_columns", "pairwise"}, optional
        ``"pairwise"`` compares two rows on the columns that both have. It is the default for Gower's
        distance; the others refuse gaps. A warning says what was left out.

    Returns
    -------
    Dendrogram

    Examples
    --------
    >>> dl.cluster(dl.datasets.iris16(), "complete", "manhattan").n_leaves
    16
    """
    check_method(method, metric)
    if metric == "gower":
        distances, rows = measure(table, metric, standardize, missing)
        return _link(distances, method, rows)
    checked = observations(table, missing)
    if not allow_square and looks_like_distances(checked.values):
        raise InputError(
            "table is square and symmetric with a zero diagonal, so it looks like distances. Use "
            "cluster_distances(), or pass allow_square=True if its rows really are observations."
        )
    return cluster_rows(checked, method, metric, standardize)


def cluster_distances(
    matrix: Any, method: str = "average", *, labels: Iterable[object] | None = None
) -> Dendrogram:
    """Cluster objects by the distances between them.

    Parameters
    ----------
    matrix : DataFrame or array
        Square, or condensed as SciPy's ``pdist`` gives it.
    method : str
        One of SciPy's seven linkages.
    labels : iterable, optional
        The names of a plain array's objects.

    Returns
    -------
    Dendrogram

    Examples
    --------
    >>> dl.cluster_distances([2, 6, 4], labels=["a", "b", "c"]).to_newick()
    '(c:5,(a:2,b:2):3);'
    """
    if method == "log_ward":
        remedy = Advice("Use cluster()", "Give a table of observations")
        raise InputError(
            Option("method", method), " needs the observations, not their distances. ", remedy, "."
        )
    check_choice(method, LINKAGES, "method")
    checked = distance_table(matrix)
    return _link(squareform(checked.values, checks=False), method, checked.rows if labels is None else labels)


def check_method(method: str, metric: str) -> None:
    """Refuse an unknown linkage, or one that is not defined for the metric."""
    check_choice(method, (*LINKAGES, "log_ward"), "method")
    if method in _EUCLIDEAN_ONLY and metric != "euclidean":
        raise InputError(
            Option("method", method),
            " is defined only for ",
            Option("metric", "euclidean"),
            f", not {metric!r}.",
        )


def cluster_rows(table: Table, method: str, metric: str, standardize: bool) -> Dendrogram:
    """The tree of a table that has passed the checks."""
    if method != "log_ward":
        return _link(between_rows(table, metric, standardize), method, table.rows)
    limits.check_square(len(table.rows), "Clustering", "Cluster a sample of the rows")
    if np.isnan(table.values).any():
        raise InputError(
            Option("method", method), " needs whole rows. Pass ", Option("missing", "drop_rows"), "."
        )
    scaled = standardized(table) if standardize else table
    return Dendrogram.from_linkage(log_ward_linkage(scaled.values), table.rows)


def _link(condensed: Floats, method: str, labels: Iterable[object]) -> Dendrogram:
    return Dendrogram.from_linkage(linkage(condensed, method) if len(condensed) else np.empty((0, 4)), labels)

"""Agglomerative clustering of observations and of distances."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import squareform

from .. import limits
from ..errors import Advice, InputError, Option, check_choice
from ..table_checks import Columns, Table, admitted, distance_table, standardized
from ..tree import Dendrogram
from .log_ward import log_ward_linkage
from .metrics import measure, observations
from .routes import link_distances, link_rows
from .zones import warn_of_breaks, zone_linkage

LINKAGES = ("single", "complete", "average", "weighted", "centroid", "median", "ward")
_EUCLIDEAN_ONLY = ("centroid", "median", "ward", "log_ward")
_OTHER_NAMES = {"ward.d": "ward", "ward.d2": "ward", "upgma": "average", "mcquitty": "weighted"}


def cluster(
    table: Any,
    method: str = "average",
    metric: str = "euclidean",
    standardize: bool = False,
    *,
    allow_square: bool = False,
    missing: str | None = None,
    columns: Columns | None = None,
    ordered: bool = False,
    progress: bool = True,
) -> Dendrogram:
    """Cluster the rows of a table.

    The tree is SciPy's. Ward and single linkage, and average linkage on cosine, correlation or squared
    Euclidean distance, need no matrix of distances, and so have no limit on the rows.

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
    columns : list or dict, optional
        Exactly these measurements, by name or by number from 1; or the roles in a long table, as in
        ``{"object": "site", "variable": "year", "value": "count"}``. Nothing about them is then doubted.
    ordered : bool
        With ``"ward"``, merge only neighbouring rows, into zones along a depth or a time. Heights are then
        the total sum of squares within zones, and the leaves keep the order of the rows.
    progress : bool
        Show a bar during a long run.

    Returns
    -------
    Dendrogram

    Examples
    --------
    >>> dl.cluster(dl.datasets.iris16(), "complete", "manhattan").n_leaves
    16
    """
    check_method(method, metric, ordered)
    frame = admitted(table, columns, metric=metric, standardize=standardize, allow_square=allow_square)
    if metric == "gower":
        distances, rows = measure(frame, metric, standardize, missing)
        tree, used = Dendrogram.from_linkage(link_distances(distances, method, progress), rows), frame.columns
    else:
        checked = observations(frame, missing)
        tree, used = cluster_rows(checked, method, metric, standardize, ordered, progress), checked.columns
    recipe = _recipe(frame if isinstance(columns, dict) else table, method, metric)
    recipe.update(standardize=bool(standardize), ordered=bool(ordered), missing=missing)
    if isinstance(columns, dict):  # a long table's rows are known by this column, and not by their index
        recipe["object"] = frame.index.name
    return tree.replace(recipe=recipe | {"columns": list(map(str, used))})


def cluster_distances(
    matrix: Any, method: str = "average", *, labels: Iterable[object] | None = None, progress: bool = True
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
    progress : bool
        Show a bar during a long run.

    Returns
    -------
    Dendrogram

    Examples
    --------
    >>> dl.cluster_distances([2, 6, 4], labels=["a", "b", "c"]).to_newick()
    '(c:5,(a:2,b:2):3);'
    """
    if method == "log_ward":
        remedy = Advice("Use cluster().", "Give a table of observations.")
        raise InputError(Option("method", method), " needs the observations, not their distances. ", remedy)
    _check_name(method, LINKAGES)
    checked = distance_table(matrix)
    merges = link_distances(squareform(checked.values, checks=False), method, progress)
    tree = Dendrogram.from_linkage(merges, checked.rows if labels is None else labels)
    return tree.replace(recipe=_recipe(matrix if labels is None else None, method, "precomputed"))


def _recipe(table: Any, method: str, metric: Any) -> dict[str, Any]:
    """How a tree was made, as plain data, with the default for every option."""
    recipe = {"by": "cluster", "method": method, "metric": metric if isinstance(metric, str) else "custom"}
    defaults: dict[str, Any] = {"standardize": False, "ordered": False, "missing": None, "columns": []}
    if isinstance(table, pd.DataFrame | pd.Series):
        return recipe | defaults | {"text_index": all(isinstance(label, str) for label in table.index)}
    return recipe | defaults


def _check_name(method: str, choices: tuple[str, ...]) -> None:
    if ours := _OTHER_NAMES.get(str(method).lower()):
        note = " That is R's ward.D2, or its ward.D on squared distances." if ours == "ward" else ""
        raise InputError(f"There is no method {method!r} here. Pass ", Option("method", ours), f".{note}")
    check_choice(method, choices, "method")


def check_method(method: str, metric: str, ordered: bool = False) -> None:
    """Refuse an unknown linkage, or one that is not defined for the metric."""
    _check_name(method, (*LINKAGES, "log_ward"))
    if ordered and method != "ward":
        raise InputError(Option("ordered", True), " needs ", Option("method", "ward"), f", not {method!r}.")
    if method in _EUCLIDEAN_ONLY and metric != "euclidean":
        needed = Option("metric", "euclidean")
        raise InputError(Option("method", method), " is defined only for ", needed, f", not {metric!r}.")


def cluster_rows(
    table: Table, method: str, metric: str, standardize: bool, ordered: bool = False, progress: bool = True
) -> Dendrogram:
    """The tree of a table that has passed the checks."""
    if method != "log_ward" and not ordered:
        return Dendrogram.from_linkage(link_rows(table, method, metric, standardize, progress), table.rows)
    if np.isnan(table.values).any():
        chosen = Option("ordered", True) if ordered else Option("method", method)
        raise InputError(chosen, " needs whole rows. Pass ", Option("missing", "drop_rows"), ".")
    scaled = standardized(table) if standardize else table
    if ordered:
        warn_of_breaks(table.rows)
        return Dendrogram.from_linkage(zone_linkage(scaled.values), table.rows)
    limits.check_square(len(table.rows), "Clustering", "Cluster a sample of the rows")
    return Dendrogram.from_linkage(log_ward_linkage(scaled.values), table.rows)

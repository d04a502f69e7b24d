"""How firmly a table supports its clusters: it is clustered again and again on drawn columns."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist, squareform
from scipy.special import chdtrc, ndtr, ndtri

from ..arrays import Floats, Ints
from ..clustering import cluster
from ..clustering.log_ward import log_ward_linkage
from ..clustering.metrics import between_rows, measure
from ..errors import InputError, Option, check_integer, warn, withheld
from ..jobs import run_tasks, seeded_batches
from ..table_checks import Admitted, Columns, Table, admitted, numeric_table, standardized
from ..tree import Dendrogram
from ..tree.clade_keys import clade_keys, random_marks

# A batch has one seed, so the first of these is part of what a seed means.
_PLAIN_PER_TASK, _SCALED_PER_TASK = 10, 200
_SCALES, _FEWEST_SCALES = 0.5 + 0.1 * np.arange(10), 3
_MARGIN = 0.001  # a share closer than this to 0 or 1 has no usable z-value
_ROUNDING = 1e-12
# These metrics suit any numbers, and so can skip the checks of `between_rows`.
_PLAIN = ("euclidean", "sqeuclidean", "cityblock", "chebyshev", "correlation", "cosine")
# From so many differences on, one matrix product is quicker than going pair by pair.
_FEWEST_FOR_PRODUCT = 50_000
_BY_PRODUCT = ("euclidean", "correlation", "cosine")
_MOST_SIDE_BY_SIDE = 36  # rows
# The distance to a merged cluster, from those to its parts (a, b), between them, and the three sizes.
UPDATES: dict[str, Callable[[Floats, Floats, Floats, Floats, Floats, Floats], Floats]] = {
    "single": lambda a, b, *_: np.minimum(a, b),
    "complete": lambda a, b, *_: np.maximum(a, b),
    "weighted": lambda a, b, *_: (a + b) / 2,
    "average": lambda a, b, _, in_a, in_b, __: (in_a * a + in_b * b) / (in_a + in_b),
    "ward": lambda a, b, between, in_a, in_b, own: np.sqrt(
        ((in_a + own) * a**2 + (in_b + own) * b**2 - own * between**2) / (in_a + in_b + own)
    ),
}


def bootstrap_support(
    table: Any,
    method: str = "average",
    metric: str = "euclidean",
    standardize: bool = False,
    *,
    columns: Columns | None = None,
    unbiased: bool = False,
    replicates: int = 1000,
    seed: int = 0,
    workers: int | None = None,
    progress: bool = True,
) -> Dendrogram:
    """Cluster a table, and give each cluster its bootstrap support.

    Each replicate draws the columns with replacement and clusters the same rows again. A cluster that is
    there only because a tie was broken, at the height of its parent, does not count. Replicates for which
    the metric is undefined are left out, with a warning.

    Parameters
    ----------
    table, method, metric, standardize, columns
        As for `dendrolab.cluster`. R's pvclust clusters columns, and so takes the transpose.
    unbiased : bool
        Whether to give pvclust's approximately unbiased values instead of plain shares. They take
        `replicates` at each of ten sizes, from half the columns to 1.4 times as many.
    replicates : int
        The number of draws.
    seed : int
        It alone decides the draws.
    workers : int, optional
        The number of threads, or -1 for all cores.
    progress : bool
        Whether long work shows a progress bar.

    Returns
    -------
    Dendrogram
        With ``support`` from 0 to 1. If `unbiased`, its ``data`` also holds each cluster's plain share
        ``bp``, the standard error ``au_error``, and ``fit_p``, which is small where the theory's curve does
        not fit. The last two are NaN for a cluster that is found always or never, whose value is 1 or 0.

    Examples
    --------
    >>> tree = dl.comparison.bootstrap_support(dl.datasets.iris16(), unbiased=True, replicates=100)
    >>> tree.support[tree.root].item()
    1.0
    """
    replicates = check_integer(replicates, "replicates", 1)
    frame = admitted(table, columns, metric=metric, standardize=standardize)
    if metric != "gower":  # which takes categories, truth values and gaps as they are
        checked = numeric_table(frame, skip_text=True)
        frame = Admitted(checked.values, frame.index, list(checked.columns))
    n_columns, fewest = frame.shape[1], _FEWEST_SCALES if unbiased else 2
    if n_columns < fewest:
        raise InputError(
            f"The bootstrap resamples columns, so table needs at least {fewest} of numbers, not {n_columns}."
        )
    sizes = np.unique(np.floor(n_columns * (_SCALES if unbiased else 1)).astype(np.int64))
    batches = seeded_batches(replicates, _SCALED_PER_TASK if unbiased else _PLAIN_PER_TASK, seed)
    tasks = [(size, count, own.spawn(1)[0] if unbiased else own) for size in sizes for count, own in batches]
    tree = cluster(frame, method, metric, standardize, progress=progress)
    if tree.n_leaves == 1:
        return tree.replace(support=[np.nan])
    with withheld():  # the whole table has raised every warning that it deserves
        count = Replicates(tree, frame, metric, shortcuts=unbiased).count_clusters
    counts = np.array(run_tasks(count, tasks, "Resampling", workers, progress))
    found = counts.reshape(len(sizes), -1, tree.n_nodes).sum(axis=1)
    usable = found[:, tree.root]
    if (kept := usable.sum()) < (tried := replicates * len(sizes)):
        problem = f"The {metric} distance is undefined in {tried - kept:,} of {tried:,} replicates"
        if not usable[sizes == n_columns].all() or np.count_nonzero(usable) < min(len(sizes), _FEWEST_SCALES):
            raise InputError(f"{problem}. Choose another ", Option("metric"), ".")
        warn(f"{problem}; support comes from the other {kept:,}.", code="undefined_replicates")
    shares = np.where(tree.sizes > 1, found[usable > 0] / usable[usable > 0, None], np.nan)
    made = {"replicates": replicates, "unbiased": bool(unbiased), "drawn": n_columns}
    tree = tree.replace(recipe={**tree.recipe, "by": "bootstrap_support", **made})
    if not unbiased:
        return tree.replace(support=shares[0])
    sizes, usable = sizes[usable > 0], usable[usable > 0]
    fits = [fitted(shares[:, node], usable, sizes / n_columns) for node in tree.interior]
    au, au_error, fit_p = np.vstack((np.full((tree.n_leaves, 3), np.nan), fits)).T
    data = {"bp": shares[sizes == n_columns][0], "au_error": au_error, "fit_p": fit_p}
    return tree.replace(support=au, data=data, branch_columns=data)


def fitted(shares: Floats, replicates: Ints, scales: Floats) -> tuple[float, float, float]:
    """Shimodaira's approximately unbiased support, fitted by weighted least squares as R's pvclust fits it.

    A cluster's share ``bp`` of the replicates drifts with the relative number ``r`` of columns drawn, as
    ``-z(bp) = v * sqrt(r) + c / sqrt(r)``. `v` is the data's signed distance from the edge of the region in
    which the cluster holds, and `c` that edge's curvature. The share at ``r = 1`` sees ``v + c``; the test
    needs ``v - c``. With the value come its standard error and the p-value of the fit, if there was one.
    """
    usable = (shares > _MARGIN) & (shares < 1 - _MARGIN)
    if usable.sum() < _FEWEST_SCALES:
        return float(shares.mean() >= 0.5), np.nan, np.nan
    shares, roots, z = shares[usable], np.sqrt(scales[usable]), -ndtri(shares[usable])
    precisions = replicates[usable] * _density(z) ** 2 / (shares * (1 - shares))
    design, contrast = np.column_stack((roots, 1 / roots)), np.array([1, -1])
    covariance = np.linalg.inv(design.T @ (precisions[:, None] * design))
    coefficients = covariance @ design.T @ (precisions * z)
    z_au, misfit = contrast @ coefficients, precisions @ (z - design @ coefficients) ** 2
    error = _density(z_au) * np.sqrt(contrast @ covariance @ contrast)
    return ndtr(-z_au), float(error), chdtrc(len(z) - 2, misfit)


def _density(z: Floats) -> Floats:
    return np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)


class Replicates:
    """The clustering of a table, ready to be repeated. `shortcuts` may round, and break ties, otherwise."""

    def __init__(self, tree: Dendrogram, frame: pd.DataFrame, metric: str, shortcuts: bool) -> None:
        self.tree, self.frame, self.method, self.metric = tree, frame, tree.recipe["method"], metric
        self.side_by_side = shortcuts and len(frame) <= _MOST_SIDE_BY_SIDE and self.method in UPDATES
        if metric == "gower":
            return
        table, is_scaled = numeric_table(frame), tree.recipe["standardize"] and metric in _PLAIN
        values = self.values = np.ascontiguousarray((standardized(table) if is_scaled else table).values)
        self.by_product = shortcuts and _suits_products(values, metric)
        if self.by_product:
            self.by_column = (values - values.mean(axis=0) if metric == "euclidean" else values).T.copy()

    def count_clusters(self, size: int, count: int, seed: np.random.SeedSequence) -> Ints:
        """In how many of `count` replicates of `size` columns each node is found; the root, in all usable."""
        draws = np.random.default_rng(seed).integers(self.frame.shape[1], size=(count, size))
        with np.errstate(divide="ignore", invalid="ignore"), withheld():
            linkages = self._linkages(draws)
        return _found(self.tree, linkages) if len(linkages) else np.zeros(self.tree.n_nodes, dtype=np.int64)

    def _linkages(self, draws: Ints) -> Floats:
        if self.method == "log_ward":
            return np.array([log_ward_linkage(self.values[:, columns]) for columns in draws])
        results = []
        for columns in draws:
            # SciPy refuses distances that are undefined, and metrics that these columns cannot have.
            with suppress(ValueError):
                distances = np.maximum(self._distances(columns), 0)
                results.append(distances if self.side_by_side else linkage(distances, self.method))
        if self.side_by_side and (results := [each for each in results if np.isfinite(each).all()]):
            return _side_by_side(np.array(results), self.tree.n_leaves, self.method)
        return np.array(results)

    def _distances(self, columns: Ints) -> Floats:
        if self.metric == "gower":
            mixed = self.frame.iloc[:, columns].set_axis(range(len(columns)), axis=1)
            return measure(mixed, "gower", standardize=False, missing=None)[0]
        if self.by_product and len(distances := _by_product(self.by_column[columns], self.metric)):
            return distances
        drawn = self.values.take(columns, axis=1)
        if self.metric in _PLAIN:
            return pdist(drawn, self.metric)
        table = Table(drawn, self.tree.labels, tuple(map(str, columns)))
        return between_rows(table, self.metric, self.tree.recipe["standardize"])


def _suits_products(values: Floats, metric: str) -> bool:
    """Whether a matrix product is quicker, and the distances have few ties for its rounding to break."""
    if metric not in _BY_PRODUCT or values.size * len(values) < 2 * _FEWEST_FOR_PRODUCT:
        return False
    rising = np.sort(pdist(values, metric))
    return int(np.count_nonzero(np.diff(rising) <= _ROUNDING * rising[1:])) < 0.001 * len(rising)


def _by_product(by_column: Floats, metric: str) -> Floats:
    """Condensed distances; or none, where subtraction would cost nearly equal rows too many digits."""
    if metric == "correlation":
        by_column -= by_column.mean(axis=0)
    products = by_column.T @ by_column
    squares = products.diagonal()
    if metric != "euclidean":
        apart = squareform(1 - products / np.sqrt(np.outer(squares, squares)), checks=False)
        return apart if (apart > 1e-6).all() else np.empty(0)
    scale, across = (squareform(each, checks=False) for each in (squares[:, None] + squares, products))
    return np.sqrt(apart) if ((apart := scale - 2 * across) > 1e-6 * scale).all() else np.empty(0)


def _side_by_side(condensed: Floats, n: int, method: str) -> Floats:
    """The first three columns of many linkage matrices. For `n` small, a call of SciPy outlasts its work."""
    count = len(condensed)
    each, (firsts, seconds) = np.arange(count), np.triu_indices(n, 1)
    distances = np.full((count, n, n), np.inf)
    distances[:, firsts, seconds] = distances[:, seconds, firsts] = condensed
    nodes, sizes, merges = np.tile(np.arange(n), (count, 1)), np.ones((count, n)), []
    for node in range(n, 2 * n - 1):
        kept, gone = np.divmod(distances.reshape(count, -1).argmin(axis=1), n)
        between = distances[each, kept, gone]
        merges.append(np.column_stack((nodes[each, kept], nodes[each, gone], between)))
        parts = between[:, None], sizes[each, kept, None], sizes[each, gone, None], sizes
        merged = UPDATES[method](distances[each, kept], distances[each, gone], *parts)
        merged[each, kept] = np.inf
        distances[each, kept] = distances[each, :, kept] = merged
        distances[each, gone] = distances[each, :, gone] = np.inf
        nodes[each, kept], sizes[each, kept] = node, sizes[each, kept] + sizes[each, gone]
    return np.stack(merges, axis=1)


def _found(tree: Dendrogram, linkages: Floats) -> Ints:
    """Clusters are known by the sums of their leaves' marks, for all replicates side by side."""
    n, replicates = tree.n_leaves, np.arange(len(linkages))[:, None]
    children, heights = linkages[:, :, :2].astype(np.int64), linkages[:, :, 2]
    keys = np.zeros((len(linkages), tree.n_nodes, 2), np.uint64)
    keys[:, :n] = random_marks(n)
    for row in range(n - 1):
        keys[:, n + row] = keys[replicates, children[:, row]].sum(axis=1)
    above = np.full(keys.shape[:2], np.inf)
    above[replicates[:, :, None], children] = heights[:, :, None]
    stands = np.abs(above[:, n:] - heights) > _ROUNDING * heights.max(axis=1, keepdims=True)
    seen, own = np.sort(keys[:, n:][stands].view("S16").ravel()), clade_keys(tree)
    return seen.searchsorted(own, "right") - seen.searchsorted(own, "left")

"""Clustering a table again and again on drawn columns, and counting the clusters of one tree."""

from contextlib import suppress

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist

from ..arrays import Floats, Ints
from ..clustering.log_ward import log_ward_linkage
from ..clustering.metrics import between_rows, measure
from ..errors import withheld
from ..table_checks import Table, numeric_table, standardized
from ..tree import Dendrogram
from ..tree.clade_keys import clade_keys, random_marks
from .small_linkages import MOST_ROWS, UPDATES, linkages_side_by_side

_ROUNDING = 1e-12
# These metrics suit any numbers, and so can skip the checks of `between_rows`.
_PLAIN = ("euclidean", "sqeuclidean", "cityblock", "chebyshev", "correlation", "cosine")
# From so many differences on, one matrix product is quicker than going pair by pair.
_FEWEST_FOR_PRODUCT = 50_000
# The columns of a linkage matrix.
_CHILDREN, _HEIGHT = slice(0, 2), 2


class Replicates:
    """The clustering of a table, ready to be repeated. `shortcuts` may round, and break ties, otherwise."""

    def __init__(
        self,
        tree: Dendrogram,
        frame: pd.DataFrame,
        method: str,
        metric: str,
        standardize: bool,
        shortcuts: bool,
    ) -> None:
        self.tree, self.frame, self.method, self.metric = tree, frame, method, metric
        self.is_plain, self.standardize = self.metric in _PLAIN, standardize
        self.side_by_side = shortcuts and len(frame) <= MOST_ROWS and method in UPDATES
        if metric == "gower":
            return
        table = numeric_table(frame)
        values = self.values = np.ascontiguousarray(
            (standardized(table) if standardize and self.is_plain else table).values
        )
        self.by_product = shortcuts and _suits_products(values, metric)
        if self.by_product:
            self.pairs = np.triu_indices(len(values), 1)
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
        if self.side_by_side and results:
            return linkages_side_by_side(np.array(results)[np.isfinite(results).all(axis=1)], self.method)
        return np.array(results)

    def _distances(self, columns: Ints) -> Floats:
        if self.metric == "gower":
            mixed = self.frame.iloc[:, columns].set_axis(range(len(columns)), axis=1)
            return measure(mixed, "gower", standardize=False, missing=None)[0]
        if self.by_product:
            drawn, (firsts, seconds) = self.by_column[columns], self.pairs
            if self.metric == "correlation":
                drawn -= drawn.mean(axis=0)
            products = drawn.T @ drawn
            squares, across = products.diagonal(), products[firsts, seconds]
            if self.metric == "euclidean":
                scale = squares[firsts] + squares[seconds]
                apart = scale - 2 * across
            else:
                scale, apart = np.ones(1), 1 - across / np.sqrt(squares[firsts] * squares[seconds])
            # Subtraction would cost nearly equal rows too many digits.
            if (apart > 1e-6 * scale).all():
                return np.sqrt(apart) if self.metric == "euclidean" else apart
        drawn = self.values.take(columns, axis=1)
        if self.is_plain:
            return pdist(drawn, self.metric)
        return between_rows(
            Table(drawn, self.tree.labels, tuple(map(str, columns))), self.metric, self.standardize
        )


def _suits_products(values: Floats, metric: str) -> bool:
    """Whether a matrix product is quicker, and the distances have few ties for its rounding to break."""
    if (
        metric not in ("euclidean", "correlation", "cosine")
        or values.size * len(values) < 2 * _FEWEST_FOR_PRODUCT
    ):
        return False
    rising = np.sort(pdist(values, metric))
    return int(np.count_nonzero(np.diff(rising) <= _ROUNDING * rising[1:])) < 0.001 * len(rising)


def _found(tree: Dendrogram, linkages: Floats) -> Ints:
    """Clusters are known by the sums of their leaves' marks, for all replicates side by side."""
    n, replicates = tree.n_leaves, np.arange(len(linkages))[:, None]
    children, heights = linkages[:, :, _CHILDREN].astype(np.int64), linkages[:, :, _HEIGHT]
    keys = np.zeros((len(linkages), tree.n_nodes, 2), np.uint64)
    keys[:, :n] = random_marks(n)
    for row in range(n - 1):
        keys[:, n + row] = keys[replicates, children[:, row]].sum(axis=1)
    above = np.full(keys.shape[:2], np.inf)
    above[replicates[:, :, None], children] = heights[:, :, None]
    stands = np.abs(above[:, n:] - heights) > _ROUNDING * heights.max(axis=1, keepdims=True)
    seen, own = np.sort(keys[:, n:][stands].view("S16").ravel()), clade_keys(tree)
    return seen.searchsorted(own, "right") - seen.searchsorted(own, "left")

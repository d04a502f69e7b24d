"""SciPy's linkage matrix by the quickest route: SciPy itself, chains of rows of distances, or rounds."""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import cache, partial

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import cdist, num_obs_y, pdist

from .. import limits
from ..arrays import Floats, Ints
from ..errors import InputError, listed
from ..jobs import all_cores, progress_bar
from ..table_checks import Table
from .chains import CHAINED, chained_linkage, numbered
from .metrics import between_rows, scipy_name, suited

_SQUARED = ("sqeuclidean", "cosine", "correlation")
# These need only the two rows, where Mahalanobis's distance, say, needs the whole table.
_PAIRWISE = (*_SQUARED, "euclidean", "cityblock", "chebyshev", "canberra", "braycurtis", "hamming", "jaccard")
_WAYS_ROUND = (
    "Ward and single linkage need none, nor does average linkage on cosine, correlation or sqeuclidean, "
    "given whole rows of numbers. Use one of those, cluster a sample of the rows"
)
_CELLS_PER_THREAD = 400_000
_TIE = 1e-11  # costs this close, as a share, may be ordered otherwise by SciPy's rounding


def is_small(n_rows: int, n_columns: int) -> bool:
    """Whether SciPy is done in about the time that numba takes to load."""
    return n_rows <= limits.MAX_SQUARE and (n_rows < 500 or n_rows**2 * (n_columns + 40) < 2e9)


def link_distances(condensed: Floats, method: str, progress: bool) -> Floats:
    """The linkage matrix of condensed distances."""
    if not len(condensed):
        return np.empty((0, 4))
    if is_small(num_obs_y(condensed), 0) or not _chain_is_scipys(method):
        return linkage(condensed, method)
    return _chained(condensed, method, progress)


def _chained(condensed: Floats, method: str, progress: bool) -> Floats:
    n = num_obs_y(condensed)
    starts = np.arange(n) * (2 * n - np.arange(n) - 3) // 2 - 1

    def towards(others: Ints) -> Callable[[int], Floats]:
        return lambda row: condensed[starts[np.minimum(others, row)] + np.maximum(others, row)]

    return chained_linkage(towards, n, method, progress)


@cache
def _chain_is_scipys(method: str) -> bool:
    """Whether this build of SciPy rounds as the chains do. One that fuses products with sums does not."""
    probe = pdist(np.random.default_rng(0).integers(1, 5, (60, 3)) / 10)
    return method in CHAINED and np.array_equal(_chained(probe, method, False), linkage(probe, method))


def link_rows(table: Table, method: str, metric: str, standardize: bool, progress: bool) -> Floats:
    """The linkage matrix of a table's rows."""
    (n, width), name = table.values.shape, scipy_name(metric)
    is_pairwise = name in _PAIRWISE and not np.isnan(table.values.min())
    has_centres = method == "ward" or (method in ("average", "single") and name in _SQUARED)
    if not (is_pairwise and (has_centres or method == "single")):
        limits.check_square(n, "Clustering", _WAYS_ROUND)
    if not is_pairwise or method not in CHAINED or is_small(n, width):
        return link_distances(between_rows(table, metric, standardize), method, progress)

    def refuse(rows: Ints) -> None:
        if len(rows):
            named = listed(table.rows[row] for row in rows)
            raise InputError(f"The rows {named} have no {metric} distance. Drop them, or change the metric.")

    def towards(others: Ints) -> Callable[[int], Floats]:
        parts = np.array_split(values[others], len(others) * width // _CELLS_PER_THREAD or 1)

        def measure(row: int) -> Floats:
            from_row = partial(cdist, values[row : row + 1], metric=name)
            found = np.hstack(list(pool.map(from_row, parts)))[0] if parts[1:] else from_row(parts[0])[0]
            if np.isnan(found.sum()) and len(bad := others[np.isnan(found) & (others != row)]):
                refuse(np.union1d(bad, row))
            return found

        return measure

    values = np.ascontiguousarray(suited(table, name, metric, standardize))
    if name == "correlation":
        values, name = values - values.mean(axis=1, keepdims=True), "cosine"
    if name == "cosine":
        refuse(np.flatnonzero(np.einsum("ij,ij->i", values, values) == 0))
    with all_cores() as pool:
        by_rounds = has_centres or (method, name) == ("single", "euclidean")
        if by_rounds and (merges := _by_rounds(values, method, name, pool, progress)) is not None:
            return numbered(merges)
        if method == "single" or _chain_is_scipys(method):
            return chained_linkage(towards, n, method, progress)
    return linkage(np.maximum(pdist(values, name), 0), method)


def _by_rounds(values: Floats, method: str, name: str, pool: Executor, progress: bool) -> Floats | None:
    """The merges; or none, if a tie decides among them at a size where the tree must be SciPy's."""
    from .rounds import merges_in_rounds

    n, width = values.shape
    # A power of two changes no digit, and keeps squares clear of overflow.
    unit = np.ldexp(1.0, max(int(np.frexp(max(values.max(), -values.min()))[1]) - 40, -500))
    rows = values / (np.sqrt(np.einsum("ij,ij->i", values, values))[:, None] if name == "cosine" else unit)
    rows += 0.0  # so that -0.0 has the bytes of 0.0, by which each row finds the first that equals it
    firsts = np.take(*np.unique(rows.view(f"V{8 * width}")[:, 0], return_index=True, return_inverse=True)[1:])
    (distinct, sizes), repeats = np.unique(firsts, return_counts=True), np.flatnonzero(firsts != np.arange(n))
    noise = (width + 8) * 4e-16 if name == "cosine" else 0  # SciPy subtracts from 1

    def is_tied(costs: Floats, rivals: Floats) -> bool:
        return n <= limits.MAX_SQUARE and bool((rivals <= costs * (1 + _TIE) + noise).any())

    batches = [np.column_stack((firsts[repeats], repeats, np.zeros(len(repeats))))]
    if len(repeats) > 1 and n <= limits.MAX_SQUARE:
        return None
    rows = rows[distinct] if len(repeats) else rows
    with progress_bar(None, "Clustering", progress, len(rows) - 1) as bar:
        for batch in merges_in_rounds(rows, sizes, method, pool):
            if is_tied(batch[:, 2], batch[:, 3]):
                return None
            batches.append(np.column_stack((distinct[batch[:, :2].astype(np.int64)], batch[:, 2])))
            bar.update(len(batch))
    merges = np.concatenate(batches)
    merges = merges[np.lexsort(merges.T[[1, 0, 2]])]
    costs = merges[:, 2].copy()
    merges[:, 2] = {"euclidean": np.sqrt(costs) * unit, "cosine": costs / 2}.get(name, costs * unit**2)
    return None if is_tied(costs[:-1], costs[1:]) else merges

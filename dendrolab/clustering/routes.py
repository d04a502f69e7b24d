"""SciPy's linkage matrix by the quickest route: SciPy itself, chains of rows of distances, or rounds."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import cdist, num_obs_y, pdist

from .. import limits
from ..arrays import Floats, Ints
from ..errors import InputError, listed
from ..jobs import all_cores, counter, progress_bar
from ..table_checks import Table
from .chains import CHAINED, merges_in_turn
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
    n = num_obs_y(condensed)
    if is_small(n, 0) or not _chain_is_scipys(method, "euclidean"):
        return linkage(condensed, method)
    starts = np.arange(n) * (2 * n - np.arange(n) - 3) // 2 - 1

    def towards(others: Ints) -> Callable[[int], Floats]:
        return lambda row: condensed[starts[np.minimum(others, row)] + np.maximum(others, row)]

    return _numbered(_counted(merges_in_turn(towards, n, method), n, progress))


def link_rows(table: Table, method: str, metric: str, standardize: bool, progress: bool) -> Floats:
    """The linkage matrix of a table's rows."""
    (n, width), name = table.values.shape, scipy_name(metric)
    is_pairwise = name in _PAIRWISE and not np.isnan(table.values.min())
    has_centres = method == "ward" or (method in ("average", "single") and name in _SQUARED)
    if not (is_pairwise and (has_centres or method == "single")):
        limits.check_square(n, "Clustering", _WAYS_ROUND)
    if not is_pairwise or method not in CHAINED or is_small(n, width):
        return link_distances(between_rows(table, metric, standardize), method, progress)
    values = np.ascontiguousarray(suited(table, name, metric, standardize))
    if name == "correlation":
        values, name = values - values.mean(axis=1, keepdims=True), "cosine"
    if name == "cosine" and len(flat := np.flatnonzero(np.einsum("ij,ij->i", values, values) == 0)):
        raise _undefined(metric, table, flat)
    with all_cores() as pool:
        if has_centres or (method, name) == ("single", "euclidean"):
            merges = _by_rounds(values, method, name, pool, progress)
            if merges is not None:
                return _numbered(merges)
        if method != "single" and not _chain_is_scipys(method, name):
            return linkage(np.maximum(pdist(values, name), 0), method)

        def towards(others: Ints) -> Callable[[int], Floats]:
            parts = np.array_split(values[others], len(others) * width // _CELLS_PER_THREAD or 1)

            def measure(row: int) -> Floats:
                from_row = partial(cdist, values[row : row + 1], metric=name)
                found = np.hstack(list(pool.map(from_row, parts)))[0] if parts[1:] else from_row(parts[0])[0]
                if not np.isfinite(found.sum()) and len(bad := others[~np.isfinite(found) & (others != row)]):
                    raise _undefined(metric, table, [row, *bad])
                return found

            return measure

        return _numbered(_counted(merges_in_turn(towards, n, method), n, progress))


def _undefined(metric: str, table: Table, rows: Iterable[int]) -> InputError:
    return InputError(
        f"The {metric} distance is undefined for the rows {listed(table.rows[row] for row in rows)} "
        "(constant, all zero or too large). Drop them, or choose another metric."
    )


def _chain_is_scipys(method: str, name: str) -> bool:
    """Whether this build of SciPy rounds as the chains do. One that fuses products with sums does not."""
    if method not in CHAINED:
        return False
    probe = np.random.default_rng(0).integers(1, 5, (60, 3)) / 10

    def towards(others: Ints) -> Callable[[int], Floats]:
        return lambda row: cdist(probe[[row]], probe[others], name)[0]

    ours = _numbered(np.array(list(merges_in_turn(towards, len(probe), method))))
    return np.array_equal(ours, linkage(pdist(probe, name), method))


def _by_rounds(values: Floats, method: str, name: str, pool: Executor, progress: bool) -> Floats | None:
    """The merges; or none, if a tie decides among them at a size where the tree must be SciPy's."""
    from .rounds import merges_in_rounds

    n, width = values.shape
    heeds_ties = n <= limits.MAX_SQUARE
    # A power of two changes no digit, and keeps squares clear of overflow.
    unit = 1.0 if name == "cosine" else np.ldexp(1.0, max(int(np.frexp(np.abs(values).max())[1]) - 40, -500))
    rows = values / (np.sqrt(np.einsum("ij,ij->i", values, values))[:, None] if name == "cosine" else unit)
    rows += 0.0  # so that -0.0 has the bytes of 0.0
    firsts = _first_equal(rows)
    distinct, sizes = np.unique(firsts, return_counts=True)
    repeats = np.flatnonzero(firsts != np.arange(n))
    if heeds_ties and len(repeats) > 1:
        return None
    rows = rows[distinct] if len(repeats) else rows
    noise = (width + 8) * 4e-16 if name == "cosine" else 0  # SciPy subtracts from 1
    batches = [np.column_stack((firsts[repeats], repeats, np.zeros(len(repeats))))]
    with counter("Clustering", progress, n - 1) as advance:
        for batch in merges_in_rounds(rows, sizes, method, pool):
            if heeds_ties and (batch[:, 3] <= batch[:, 2] * (1 + _TIE) + noise).any():
                return None
            batches.append(np.column_stack((distinct[batch[:, :2].astype(np.int64)], batch[:, 2])))
            advance(len(batch))
    merges = np.concatenate(batches)
    merges = merges[np.lexsort(merges.T[[1, 0, 2]])]
    costs = merges[:, 2]
    if heeds_ties and (costs[1:] <= costs[:-1] * (1 + _TIE) + noise).any():
        return None
    costs[:] = (
        np.sqrt(costs) * unit if name == "euclidean" else costs * (0.5 if name == "cosine" else unit**2)
    )
    return merges


def _first_equal(rows: Floats) -> Ints:
    """For each row, the first that has the same bytes."""
    seen: dict[bytes, int] = {}
    return np.array([seen.setdefault(row.tobytes(), place) for place, row in enumerate(rows)])


def _counted(merges: Iterator[Any], n: int, progress: bool) -> Floats:
    return np.array(list(progress_bar(merges, "Clustering", progress, n - 1)))


def _numbered(merges: Floats) -> Floats:
    """The linkage matrix of merges that each name a row of either side, and their height."""
    merges = merges[np.argsort(merges[:, 2], kind="stable")]
    n = len(merges) + 1
    parents, sizes, rows = list(range(2 * n - 1)), [1] * n, []
    for node, pair in enumerate(merges[:, :2].astype(np.int64).tolist(), n):
        for side in (0, 1):
            while parents[top := pair[side]] != top:
                pair[side] = parents[top] = parents[parents[top]]
        a, b = sorted(pair)
        parents[a] = parents[b] = node
        sizes.append(sizes[a] + sizes[b])
        rows += a, b
    return np.column_stack((np.reshape(rows, (-1, 2)), merges[:, 2], sizes[n:]))

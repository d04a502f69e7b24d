"""Ward, average and single linkage on squared Euclidean distance, in rounds of searching and merging.

Two clusters that are each other's nearest will merge whatever happens elsewhere, and a merge brings nothing
nearer. So a short list of a cluster's nearest others serves until merges have used it up.
"""

from collections.abc import Iterator
from concurrent.futures import Executor

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from ..arrays import Floats, Ints
from . import neighbours
from .neighbours import Clusters, Tiles

_LISTED = 8
_MOST_COLUMNS_FOR_BOXES = 12
_LANES, _TILE, _BATCH = 16, 256, 128  # clusters
_STEPS_PER_CALL = 50_000_000  # a compiled loop is deaf to interrupts


def merges_in_rounds(rows: Floats, sizes: Ints, method: str, pool: Executor) -> Iterator[Floats]:
    """Batches of merges of distinct rows: a row of each side, the cost, and the least cost of any rival."""
    n = len(rows)
    clusters = Clusters(
        rows=rows,
        shifts=np.zeros(rows.shape),
        sizes=sizes.astype(np.float64),
        spreads=np.zeros(n),
        weights=0.5 / sizes if method == "ward" else np.full(n, 0.5),
        owners=np.arange(n),
        listed=np.zeros((n, _LISTED), dtype=np.int64),
        costs=np.full((n, _LISTED), np.inf),
        bounds=np.zeros(n),
        sure_since=np.full(n, -1),
        changed_at=np.zeros(n, dtype=np.int64),
    )
    return _boruvka(clusters, pool) if method == "single" else _mutual(clusters, method == "ward", pool)


def _mutual(c: Clusters, is_ward: bool, pool: Executor) -> Iterator[Floats]:
    n, width = c.rows.shape
    live, merges, tally = np.arange(n), np.empty((n - 1, 4)), np.zeros(2, dtype=np.int64)
    searches, work = 1, _STEPS_PER_CALL // (width + 20)
    while len(live) > 1:
        asking = live[c.sure_since[live] < 0]
        yield from _search(c, asking, live, pool)
        c.sure_since[asking], tally[1] = tally[0], searches
        states, before = np.full(n, neighbours.FREE), len(live)
        while len(live) > 1 and (states[live] == neighbours.FREE).any():
            done = tally[0]
            neighbours.merge_mutual(c, live, states, merges, tally, is_ward, work)
            live = live[c.owners[live] == live]
            yield merges[done : tally[0]]
        # Where one cluster swallows the others in turn, a round for each of its searches would not pay.
        searches = min(4 * searches, n) if len(live) > 0.98 * before else max(searches // 4, 1)


def _boruvka(c: Clusters, pool: Executor) -> Iterator[Floats]:
    """The minimum spanning tree: in a round, each part takes its shortest edge to another."""
    n = n_parts = len(c.rows)
    everyone = np.arange(n)
    while n_parts > 1:
        costs = np.where(c.owners[c.listed] == c.owners[:, None], np.inf, c.costs).min(axis=1)
        shortest = np.full(n_parts, np.inf)
        np.minimum.at(shortest, c.owners, costs)
        asking = np.flatnonzero(np.isinf(costs) & (c.bounds <= shortest[c.owners]))
        yield from _search(c, asking, everyone, pool) if len(asking) else ()
        outward = np.where(c.owners[c.listed] == c.owners[:, None], np.inf, c.costs)
        ends, costs = c.listed[everyone, outward.argmin(axis=1)], outward.min(axis=1)
        np.minimum.at(shortest, c.owners, costs)
        # Ties go by the rows' numbers, alike from both ends, or the edges could close a ring.
        codes, chosen = np.minimum(everyone, ends) * n + np.maximum(everyone, ends), np.full(n_parts, n * n)
        np.minimum.at(chosen, c.owners, np.where(costs == shortest[c.owners], codes, n * n))
        chosen, takers = np.unique(chosen, return_index=True)
        a, b = np.divmod(chosen, n)
        yield np.column_stack((a, b, shortest[takers], np.full(len(a), np.inf)))
        edges = coo_array((np.ones(len(a)), (c.owners[a], c.owners[b])), shape=(n_parts, n_parts))
        n_parts, parts = connected_components(edges, directed=False)
        c.owners[:] = parts[c.owners]


def _search(c: Clusters, asking: Ints, live: Ints, pool: Executor) -> Iterator[Floats]:
    """List the nearest live clusters of those asking. Yields no merges, but lets time be shown."""
    c.listed[asking], c.costs[asking] = asking[:, None], np.inf
    centres = c.rows[live]
    centres -= np.median(centres[:: len(live) // 256 + 1], axis=0)
    centres += c.shifts[live]
    order, homes = _tiled(centres), np.empty_like(live)
    homes[order] = np.arange(len(order))[:, None]
    points, by_boxes = _points(c, live, centres)
    del centres
    members, columns = live[order], points[order].transpose(0, 2, 1).copy()
    shared = members, columns, c.weights[members].astype(points.dtype), c.owners[members].astype(np.int32)
    if by_boxes:
        boxes = np.array([columns.min(axis=2).T, columns.max(axis=2).T], order="C")

    def search(places: Ints) -> None:
        own, marks = points[places], np.empty(size := order.shape[1], dtype=bool)
        room = np.empty((len(places), size), dtype=own.dtype)
        tiles = Tiles(*shared, room, marks, marks.view(np.int64), np.empty(size, np.int64), np.empty(size))
        if by_boxes:
            neighbours.search_by_boxes(c, live[places], own, homes[places], tiles, boxes)
        else:
            factors = np.ascontiguousarray(np.hstack((-2 * own[:, :-2], own[:, [-1, -2]])))
            neighbours.search_by_product(c, live[places], factors, homes[places[0]], tiles)

    places = np.searchsorted(live, asking)
    places = places[np.argsort(homes[places])]
    batch = int(np.clip(200 * _STEPS_PER_CALL // points.size, 8, _BATCH))
    search(places[:1])  # here, where an interrupt can stop numba from compiling
    for _ in pool.map(search, [places[first : first + batch] for first in range(1, len(places), batch)]):
        yield np.empty((0, 4))
    c.bounds[asking] = c.costs[asking, -1]


def _points(c: Clusters, live: Ints, centres: Floats) -> tuple[Floats, bool]:
    """The centres and what else a search needs, less enough to cover rounding; and whether it uses boxes."""
    norms, width = np.einsum("ij,ij->i", centres, centres), centres.shape[1]
    # Products and single precision are fast, but rule out nothing among rows that are close and far off.
    some = slice(0, None, len(live) // 64 + 1)
    is_blurred = cdist(centres[some], centres[some], "sqeuclidean") <= 1e-5 * width * norms[some] + 1e-25
    kind = np.finfo(np.float64 if is_blurred.sum(axis=0).max() > 6 else np.float32)
    spreads, eps = c.spreads[live] - 1e3 * float(kind.tiny), float(kind.eps)
    if by_boxes := width <= _MOST_COLUMNS_FOR_BOXES or kind.bits == 64:
        others = [spreads - 2e4 * eps**2 * norms, c.weights[live], c.owners[live]]
    else:
        others = [(norms + spreads) * (1 - 2 * (width + 8) * eps), np.ones(len(live))]
    return np.hstack((centres, np.transpose(others)), dtype=kind.dtype), by_boxes


def _tiled(centres: Floats) -> Ints:
    """The leaves of a full k-d tree, as rows of one length. Some centres fill up by standing twice."""
    n_tiles = 1 << (len(centres) // _TILE).bit_length()
    order = np.resize(np.arange(len(centres)), (1, n_tiles * _LANES * -(-len(centres) // (n_tiles * _LANES))))
    while len(order) < n_tiles:
        widest = centres[order[:, :: order.shape[1] // 16 + 1].T].var(axis=0).argmax(axis=1)
        halves = centres[order, widest[:, None]].argpartition(order.shape[1] // 2, axis=1)
        order = np.take_along_axis(order, halves, axis=1).reshape(2 * len(order), -1)
    return order

"""Logarithmic Ward: agglomeration for spherical clusters whose spreads may differ."""

import numpy as np
from scipy.spatial.distance import pdist, squareform

from ..arrays import Floats


def log_ward_linkage(values: Floats) -> Floats:
    """The linkage matrix of greedy merges under ``sum n_k log((tr W_k + a) / n_k)``.

    ``tr W_k`` is a cluster's sum of squares, and ``a = tr W / (n p)`` of the whole table keeps a single
    row from ``log 0``. A merge can lower this criterion, so it cannot serve as a height. The height is
    instead the root-mean-square distance of all rows from their cluster's centre after the merge, which
    never falls. Time is typically quadratic, and memory is one n x n matrix.
    """
    n = len(values)
    centred = values - values[0]
    unit = float(np.abs(centred).max()) or 1.0
    clusters = _Clusters(centred / unit)
    nodes, rows, total = np.arange(n), np.empty((n - 1, 4)), 0.0
    for step in range(n - 1):
        kept, gone = clusters.cheapest_pair()
        total += clusters.merge(kept, gone)
        rows[step] = *sorted(nodes[[kept, gone]]), unit * np.sqrt(total / n), clusters.sizes[kept]
        nodes[kept] = n + step
    return rows


class _Clusters:
    """The standing clusters, each in the slot of its first row.

    A merge can make other merges cheaper, which rules out nearest-neighbour chains. Instead each slot
    remembers its cheapest partner, and looks again only when it comes first and that partner has changed.
    """

    def __init__(self, values: Floats) -> None:
        n = len(values)
        self.floor = float(values.var(axis=0).mean()) or 1.0
        self.squared_gaps = squareform(pdist(values, "sqeuclidean"))
        self.sizes, self.scatter = np.ones(n), np.zeros(n)
        self.terms = np.full(n, np.log(self.floor))
        self.cheapest = np.full(n, -np.inf)
        self.partners = np.zeros(n, dtype=np.int64)
        self.stale = np.ones(n, dtype=bool)
        self.standing = np.arange(n)

    def cheapest_pair(self) -> tuple[int, int]:
        while self.stale[slot := int(self.cheapest.argmin())]:
            self._find_partner(slot)
        partner = int(self.partners[slot])
        return min(slot, partner), max(slot, partner)

    def _find_partner(self, slot: int) -> None:
        others = self.standing[self.standing != slot]
        size, sizes = self.sizes[slot], self.sizes[others]
        added = size * sizes / (size + sizes) * self.squared_gaps[slot, others]
        merged = self._term(size + sizes, self.scatter[slot] + self.scatter[others] + added)
        costs = merged - (self.terms[slot] + self.terms[others])
        best = costs.argmin()
        self.cheapest[slot], self.partners[slot], self.stale[slot] = costs[best], others[best], False

    def _term(self, sizes: Floats, scatter: Floats) -> Floats:
        return sizes * np.log((scatter + self.floor) / sizes)

    def merge(self, kept: int, gone: int) -> float:
        """Join two clusters, and return what that adds to the sum of squares."""
        gaps, size = self.squared_gaps, self.sizes[kept] + self.sizes[gone]
        share, gap = self.sizes[kept] / size, gaps[kept, gone]
        added = size * share * (1 - share) * gap
        to_centre = share * gaps[kept] + (1 - share) * gaps[gone] - share * (1 - share) * gap
        gaps[kept] = gaps[:, kept] = np.maximum(to_centre, 0)
        self.sizes[kept] = size
        self.scatter[kept] += self.scatter[gone] + added
        self.terms[kept] = self._term(size, self.scatter[kept])
        self.standing = self.standing[self.standing != gone]
        self.stale |= (self.partners == kept) | (self.partners == gone)
        self.stale[kept], self.cheapest[kept], self.cheapest[gone] = True, -np.inf, np.inf
        return float(added)

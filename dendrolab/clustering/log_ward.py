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

    A merge can make other merges cheaper, which rules out nearest-neighbour chains. Instead each cluster, in
    the slot of its first row, remembers its cheapest partner, and looks again only when it comes first and
    that partner has changed.
    """
    n, centred = len(values), values - values[0]
    unit = float(np.abs(centred).max()) or 1.0
    floor = float((centred / unit).var(axis=0).mean()) or 1.0
    gaps = squareform(pdist(centred / unit, "sqeuclidean"))  # between centres
    sizes, scatter, terms = np.ones(n), np.zeros(n), np.full(n, np.log(floor))
    cheapest, partners, stale = np.full(n, -np.inf), np.zeros(n, dtype=np.int64), np.ones(n, dtype=bool)
    standing, nodes, rows, total = np.arange(n), np.arange(n), np.empty((n - 1, 4)), 0.0
    for step in range(n - 1):
        while stale[slot := cheapest.argmin()]:
            others = standing[standing != slot]
            joint = sizes[slot] + sizes[others]
            within = scatter[slot] + scatter[others]
            within += sizes[slot] * sizes[others] / joint * gaps[slot, others]
            costs = joint * np.log((within + floor) / joint) - (terms[slot] + terms[others])
            best = costs.argmin()
            cheapest[slot], partners[slot], stale[slot] = costs[best], others[best], False

        kept, gone = sorted((slot, partners[slot]))
        size = sizes[kept] + sizes[gone]
        share, gap = sizes[kept] / size, gaps[kept, gone]
        added = size * share * (1 - share) * gap
        to_centre = share * gaps[kept] + (1 - share) * gaps[gone] - share * (1 - share) * gap
        gaps[kept] = gaps[:, kept] = np.maximum(to_centre, 0)
        scatter[kept] += scatter[gone] + added
        sizes[kept], terms[kept] = size, size * np.log((scatter[kept] + floor) / size)
        standing = standing[standing != gone]
        stale |= (partners == kept) | (partners == gone)
        stale[kept], cheapest[kept], cheapest[gone] = True, -np.inf, np.inf
        total += added
        rows[step] = *sorted(nodes[[kept, gone]]), unit * np.sqrt(total / n), size
        nodes[kept] = n + step
    return rows

"""Turning merges into a Dendrogram whose numbering and drawing order owe nothing to the inputs' rotation."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Ints
from ..jit import compiled_when_large
from ..tree import Dendrogram, folds


def label_order(labels: Sequence[str]) -> Ints:
    """Leaf ids sorted by label. Work that breaks ties runs in this order, since leaf ids follow a file's."""
    return np.array(sorted(range(len(labels)), key=labels.__getitem__), dtype=np.int64)


def tree_of_linkage(labels: Sequence[str], merged: Ints, heights: Floats, tolerance: float) -> Dendrogram:
    """The tree of these pairs of merged nodes, with nested merges within `tolerance` as one polytomy."""
    n = len(labels)
    parents = np.full(2 * n - 1, -1)
    parents[merged] = np.arange(n, 2 * n - 1)[:, None]
    rising = folds.subtree_maxima(parents, np.append(np.zeros(n), heights))
    kept = rising[parents] - rising > tolerance
    kept[:n] = kept[-1] = True
    above = folds.nearest_marked(parents, kept)[parents[kept][:-1]]
    parents = np.append(np.cumsum(kept)[above] - 1, -1)
    return Dendrogram.from_parents(labels, parents, heights=rising[kept], rooted=True)


def single_linkage(labels: Sequence[str], firsts: Ints, seconds: Ints, levels: Floats) -> Dendrogram:
    """The tree of edges that connect all leaves: each edge of their minimum spanning tree is a merge."""
    n, rising = len(labels), np.argsort(levels, kind="stable")
    merges = np.empty((n - 1, 3), dtype=np.int64)
    _span(rising, firsts, seconds, np.arange(2 * n - 1), merges)
    return tree_of_linkage(labels, merges[:, :2], levels[merges[:, 2]], 0)


@compiled_when_large
def _span(rising: Ints, firsts: Ints, seconds: Ints, towards_top: Ints, merges: Ints) -> None:
    """Kruskal's algorithm. Each row of `merges` gets the two nodes that join, and the edge by which."""
    row = 0
    for edge in rising:
        first, second = firsts[edge], seconds[edge]
        while towards_top[first] != first:
            towards_top[first], first = towards_top[towards_top[first]], towards_top[first]
        while towards_top[second] != second:
            towards_top[second], second = towards_top[towards_top[second]], towards_top[second]
        if first != second:
            merges[row, 0], merges[row, 1], merges[row, 2] = first, second, edge
            towards_top[first] = towards_top[second] = len(merges) + 1 + row
            row += 1

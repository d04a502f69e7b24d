"""Common ancestors of many pairs of leaves at once."""

import numpy as np

from ..arrays import Bools, Ints
from ..tree import Dendrogram


def is_merge(tree: Dendrogram) -> Bools:
    """Which nodes join something: those with at least two children."""
    return np.concatenate((np.zeros(tree.n_leaves, dtype=bool), tree.child_counts > 1))


def ancestor_row(tree: Dendrogram, leaf: int) -> Ints:
    """The common ancestor of `leaf` and each leaf, by leaf id; with itself, the leaf."""
    gaps, place = tree.gap_nodes, tree.positions[leaf]
    before = np.maximum.accumulate(gaps[:place][::-1])[::-1]
    return np.concatenate((before, [leaf], np.maximum.accumulate(gaps[place:])))[tree.positions]


def common_ancestors(tree: Dendrogram, first: Ints, second: Ints) -> Ints:
    """The common ancestor of each pair of different leaves."""
    here, there = tree.positions[first], tree.positions[second]
    return _range_maxima(tree.gap_nodes, np.minimum(here, there), np.maximum(here, there))


def covering_nodes(tree: Dendrogram, other: Dendrogram) -> Ints:
    """For each node of `tree`, which has no single children, the lowest node of `other` with its leaves."""
    n, starts = tree.n_leaves, tree.starts[tree.n_leaves :]
    joins = common_ancestors(other, tree.order[:-1], tree.order[1:])
    return np.append(np.arange(n), _range_maxima(joins, starts, starts + tree.sizes[n:] - 1))


def _range_maxima(values: Ints, starts: Ints, stops: Ints) -> Ints:
    """The largest of each non-empty ``values[start:stop]``, in O(n log n) time and linear memory."""
    result = np.empty(len(starts), dtype=np.int64)
    doublings = np.frexp(stops - starts)[1] - 1
    windows = values
    for doubling in range(doublings.max(initial=-1) + 1):
        # windows[i] covers `width` values from i, and two overlapping windows cover a range.
        width, asked = 1 << doubling, np.flatnonzero(doublings == doubling)
        result[asked] = np.maximum(windows[starts[asked]], windows[stops[asked] - width])
        windows = np.maximum(windows[:-width], windows[width:])
    return result

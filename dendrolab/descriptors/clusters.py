"""Which clusters a tree has, which of them hold given leaves, and whether another tree has them too."""

import numpy as np

from ..arrays import Bools, Floats, Ints, offsets_of, range_maxima
from ..tree import Dendrogram
from ..tree.clade_keys import clade_keys, random_marks


def cluster_set(
    tree: Dendrogram, leaf_ids: Ints | None = None, n_ids: int | None = None, *, rooted: bool = True
) -> set[bytes]:
    """The keys of the clusters, or splits, that not every tree has.

    `leaf_ids` gives the leaves other numbers, below `n_ids`; the number -1 leaves one out.
    """
    ids = np.arange(tree.n_leaves) if leaf_ids is None else leaf_ids
    before, starts = offsets_of(ids[tree.order] >= 0), tree.starts[tree.n_leaves :]
    sizes = before[starts + tree.sizes[tree.n_leaves :]] - before[starts]
    nodes = tree.n_leaves + np.flatnonzero((sizes > 1) & (sizes < before[-1] - (0 if rooted else 1)))
    marks = random_marks(n_ids or tree.n_leaves)[ids] * (ids >= 0)[:, None]
    return set(clade_keys(tree, nodes, marks, rooted=rooted).tolist())


def merge_nodes(tree: Dendrogram) -> Ints:
    """One node for each cluster of two or more leaves. The last holds them all."""
    return np.flatnonzero(is_merge(tree))


def informative_nodes(tree: Dendrogram, *, rooted: bool = True) -> Ints:
    """One node for each cluster, or split, that not every tree has."""
    nodes = merge_nodes(tree)[:-1]
    if rooted:
        return nodes
    nodes = nodes[tree.sizes[nodes] < tree.n_leaves - 1]
    return nodes[np.unique(clade_keys(tree, nodes, rooted=False), return_index=True)[1]]


def holds_clusters(other: Dendrogram, tree: Dendrogram, *, rooted: bool = True) -> Floats:
    """For each node of `tree`, 1 if `other`, which may lack leaves, has its cluster or split, and 0 if not.

    NaN where every tree of those leaves would have it, as with a single leaf. The root is always held.
    """
    n = tree.n_leaves
    is_aligned = other.labels == tree.labels
    ids = np.arange(n) if is_aligned else np.array([tree.leaf_ids[label] for label in other.labels])
    has, known = np.bincount(ids, minlength=n), cluster_set(other, ids, n, rooted=rooted)
    keys = clade_keys(tree, marks=random_marks(n) * (has > 0)[:, None], rooted=rooted)
    inside = tree.sum_leaves(has)
    can_tell = (inside > 1) & (inside < len(ids) - (0 if rooted else 1))
    return np.where(tree.sizes == n, 1, np.where(can_tell, [key in known for key in keys.tolist()], np.nan))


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
    return range_maxima(tree.gap_nodes, np.minimum(here, there), np.maximum(here, there))


def covering_nodes(tree: Dendrogram, other: Dendrogram) -> Ints:
    """For each node of `tree`, which has no single children, the lowest node of `other` with its leaves."""
    n, starts = tree.n_leaves, tree.starts[tree.n_leaves :]
    joins = common_ancestors(other, tree.order[:-1], tree.order[1:])
    return np.append(np.arange(n), range_maxima(joins, starts, starts + tree.sizes[n:] - 1))

"""The majority-rule consensus: the clusters that most trees contain."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Ints, offsets_of
from ..descriptors.clusters import covering_nodes, merge_nodes
from ..descriptors.matrices import scaled_levels
from ..tree import Dendrogram, folds
from ..tree.alarms import lacks_leaf_lengths
from ..tree.clade_keys import clade_keys
from ..tree.roots import branch_lengths, reroot_above
from .weights import weighted_mean

# Shares are sums of rounded weights; an exact half must never pass for a majority.
_ROUNDING = 1e-10


def majority(trees: Sequence[Dendrogram], weights: Floats, descriptor: str, threshold: float) -> Dendrogram:
    """The tree of the clusters with more than half the weight, and at least `threshold` of it."""
    labels, n = trees[0].labels, trees[0].n_leaves
    levels = [scaled_levels(tree, descriptor).at_node for tree in trees]
    if n == 1:
        return Dendrogram.from_parents(labels, [-1], rooted=True)
    parents, shares, _ = _most_held(trees, weights, threshold)
    shape = Dendrogram.from_parents(labels, parents, heights=np.arange(len(parents)))
    held = [own[covering_nodes(shape, tree)[n:]] for tree, own in zip(trees, levels, strict=True)]
    heights = weighted_mean(np.array(held), weights)
    return Dendrogram.from_parents(
        labels,
        parents,
        heights=folds.subtree_maxima(parents, np.append(np.zeros(n), heights)),
        support=np.append(np.full(n, np.nan), shares),
        rooted=True,
    )


def unrooted_majority(trees: Sequence[Dendrogram], weights: Floats, threshold: float) -> Dendrogram:
    """The same for splits. A branch has the mean length that it has in the trees that hold it."""
    labels, n = trees[0].labels, trees[0].n_leaves
    if n < 3:
        return majority(trees, weights, "cophenetic", threshold).replace(rooted=False)
    # ASTRAL's trees have no lengths on their leaves, and other units on the rest.
    is_whole = np.array([not lacks_leaf_lengths(tree) for tree in trees])
    for_lengths = weights * is_whole if weights[is_whole].any() else weights
    # With all roots at the inner end of one leaf's branch, clusters are splits.
    trees = [reroot_above(tree, 0, share=1).tree for tree in trees]
    parents, shares, numbers = _most_held(trees, weights, threshold)
    sums, votes = np.zeros((2, len(parents)))
    for tree, new, weight in zip(trees, numbers, for_lengths, strict=True):
        lengths = branch_lengths(tree)
        counts = (new >= 0) & ~np.isnan(lengths)
        sums[new[counts]] += weight * lengths[counts]
        votes[new[counts]] += weight
    # The node that holds all leaves but that one becomes the root, and takes the leaf too.
    root = len(parents) - 2
    parents[0], parents[root], votes[root] = root, -1, 0
    return Dendrogram.from_parents(
        labels,
        parents[:-1],
        lengths=np.divide(sums, votes, out=np.full(len(sums), np.nan), where=votes > 0)[:-1],
        support=np.concatenate((np.full(n, np.nan), shares[:-2], [np.nan])),
        rooted=False,
    )


def _most_held(
    trees: Sequence[Dendrogram], weights: Floats, threshold: float
) -> tuple[Ints, Floats, list[Ints]]:
    """The consensus's parents, its clusters' shares, and its node for each node of each tree, or -1."""
    n, nodes = trees[0].n_leaves, [merge_nodes(tree) for tree in trees]
    keys = np.concatenate([clade_keys(tree, own) for tree, own in zip(trees, nodes, strict=True)])
    clusters, counts = np.unique(keys, return_inverse=True)[1], [len(own) for own in nodes]
    votes = np.repeat(weights, counts)
    lightest_first = np.argsort(votes, kind="stable")
    totals = np.bincount(clusters[lightest_first], votes[lightest_first])
    shares = totals / totals.max()
    sizes = np.empty(len(shares), dtype=np.int64)
    sizes[clusters] = np.concatenate([tree.sizes[own] for tree, own in zip(trees, nodes, strict=True)])
    kept = np.flatnonzero((shares > 0.5 + _ROUNDING) & (shares >= threshold - _ROUNDING))
    kept = kept[np.argsort(sizes[kept], kind="stable")]
    numbers = np.full(len(shares), -1)
    numbers[kept] = n + np.arange(len(kept))
    by_tree = [np.append(np.arange(n), np.full(len(tree.interior), -1)) for tree in trees]
    for new, own, start in zip(by_tree, nodes, offsets_of(counts), strict=False):
        new[own] = numbers[clusters[start : start + len(own)]]
    return _parents(trees, by_tree, n + len(kept)), shares[kept], by_tree


def _parents(trees: Sequence[Dendrogram], numbers: list[Ints], n_nodes: int) -> Ints:
    """Each kept cluster's parent. Two majorities always share a tree, so some tree shows it."""
    parents = np.full(n_nodes, n_nodes - 1)
    for tree, new in zip(trees, numbers, strict=True):
        below = np.flatnonzero(new >= 0)[:-1]
        above = folds.nearest_marked(tree.parents, new >= 0)[tree.parents[below]]
        parents[new[below]] = np.minimum(parents[new[below]], new[above])
    parents[-1] = -1
    return parents

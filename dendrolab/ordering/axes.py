"""A tree over an axis: where its nodes stand, and how far down it agrees with the axis (Mucha et al.)."""

from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..errors import InputError, listed, warn
from ..jit import compiled_when_large
from ..tree import Dendrogram, TreeLike, as_tree
from ..tree.alarms import warn_of_roots
from .alignment import align_to, count_out_of_order
from .scores import by_leaf, leaf_ranges, leaf_scores, table_for


def cluster_order(tree: TreeLike, scores: Any, *, strict: bool = False) -> int:
    """ClusterOrder's q: undo merges from the root down while every cluster is a run along the axis.

    Rotation has no effect, and leaves of equal score may stand in any order. Merges are undone as by
    `Dendrogram.cut`: at equal heights the higher node number first, and a polytomy all at once. Time is
    O(n log n).

    Parameters
    ----------
    tree : Dendrogram or linkage matrix
    scores : Series, dict, list or array
        As for `align`, but for every leaf.
    strict : bool
        Forbids clusters to touch at a shared score.

    Returns
    -------
    int
        The last number of clusters for which that holds, from 1 to the number of leaves.

    Examples
    --------
    >>> tree = dl.Dendrogram.from_newick("((a:1,b:1):1,c:2);")
    >>> dl.cluster_order(tree, {"a": 1, "b": 2, "c": 3}), dl.cluster_order(tree, {"a": 1, "b": 3, "c": 2})
    (3, 1)
    """
    tree = as_tree(tree)
    return count_runs(tree, checked_axis(tree, scores), strict)


def checked_axis(tree: Dendrogram, scores: Any) -> Floats:
    """A score for every leaf id, with a warning if they are all the same or the root is arbitrary."""
    values = leaf_scores(tree, scores)
    warn_of_roots({"tree": tree}, "ClusterOrder's q")
    if tree.n_leaves > 1 and np.ptp(values) == 0:
        warn(
            f"scores is {values[0]:g} for every leaf, so q says nothing about the tree.", code="constant_axis"
        )
    return values


def count_runs(tree: Dendrogram, values: Floats, strict: bool = False) -> int:
    """`cluster_order` for checked scores by leaf id."""
    lows, highs = leaf_ranges(tree, values)
    children = tree.child_ids[np.lexsort((highs[tree.child_ids], lows[tree.child_ids], tree.slot_parents))]
    before, after = children[:-1], children[1:]
    overlap = highs[before] >= lows[after] if strict else highs[before] > lows[after]
    interleaved = np.zeros(tree.n_nodes, dtype=bool)
    interleaved[tree.parents[before[overlap & (tree.parents[before] == tree.parents[after])]]] = True
    last_first = tree.merge_order[::-1]
    undone = last_first[~np.logical_or.accumulate(interleaved[last_first])]
    return 1 + int((tree.child_counts[undone - tree.n_leaves] - 1).sum())


def rank_axes(tree: TreeLike, axes: Any, *, strict: bool = False) -> pd.DataFrame:
    """Judge each column of `axes` as an axis for the tree, best first.

    Parameters
    ----------
    tree : Dendrogram or linkage matrix
    axes : DataFrame
        Scores by label, such as `projections.candidate_axes` gives. Constant columns are set aside with a
        warning.
    strict : bool
        Forbids clusters to touch at a shared score.

    Returns
    -------
    DataFrame
        ``q`` is `cluster_order`. Ties in it are ranked by ``out_of_order``: the share of the pairs of leaves
        with different scores that stay out of order after `align`.

    Examples
    --------
    >>> iris = dl.datasets.iris16()
    >>> dl.ordering.rank_axes(dl.cluster(iris), iris).index[0]
    'sepal_length'
    """
    tree = as_tree(tree)
    table = table_for(tree.labels, by_leaf(tree, axes, "axes"), "axes")
    warn_of_roots({"tree": tree}, "ClusterOrder's q")
    varies = np.ptp(table.values, axis=0) > 0
    constant = [name for name, useful in zip(table.columns, varies, strict=True) if not useful]
    if not varies.any():
        raise InputError(f"Every column of axes is constant: {listed(constant)}. Give scores that vary.")
    if constant:
        warn(
            f"Constant columns of axes order nothing, and are not ranked: {listed(constant)}.",
            code="constant_axis",
        )
    rows = []
    for column in np.flatnonzero(varies):
        values = table.values[:, column]
        unequal = (len(values) ** 2 - (np.unique(values, return_counts=True)[1] ** 2).sum()) // 2
        share = count_out_of_order(align_to(tree, values), values) / unequal
        rows.append((table.columns[column], count_runs(tree, values, strict), share))
    ranked = pd.DataFrame(rows, columns=["axis", "q", "out_of_order"]).set_index("axis")
    return ranked.sort_values(["q", "out_of_order"], ascending=[False, True])


def core_tree(tree: TreeLike, k: int) -> Dendrogram:
    """The top of the tree, whose leaves are the clusters of ``tree.cut(k)``, labelled by their numbers.

    One stray leaf can hold q at 1, so the paper judges axes on such cores, each at its mean score:
    ``cluster_order(core_tree(tree, k), scores.groupby(tree.cut(k)).mean())``.

    Parameters
    ----------
    tree : Dendrogram or linkage matrix
    k : int
        The number of cores.

    Returns
    -------
    Dendrogram

    Examples
    --------
    >>> dl.ordering.core_tree(dl.cluster(dl.datasets.iris16()), 4).n_leaves
    4
    """
    tree = as_tree(tree)
    numbers = tree.cut(k, like=tree.labels).drop_duplicates()
    top = tree.prune(numbers.index).renumber(numbers.index)
    return top.replace(labels=numbers.tolist())


def node_scores(tree: TreeLike, scores: Any, *, weighted: bool = False) -> Floats:
    """Each node's place on the axis, by node number: the mean score of its leaves.

    Parameters
    ----------
    tree : Dendrogram or linkage matrix
    scores : Series, dict, list or array
        As for `align`, but for every leaf.
    weighted : bool
        Takes the mean of its children's places instead, whatever their sizes, as in WPGMA.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> tree = dl.Dendrogram.from_newick("((a:1,b:1):1,c:2);")
    >>> dl.ordering.node_scores(tree, {"a": 1, "b": 2, "c": 6}).tolist()
    [1.0, 2.0, 6.0, 1.5, 3.0]
    """
    tree = as_tree(tree)
    return node_means(tree, leaf_scores(tree, scores), weighted)


def node_means(tree: Dendrogram, values: Floats, weighted: bool = False) -> Floats:
    """`node_scores` for checked scores by leaf id."""
    if not weighted:
        return tree.sum_leaves(values) / tree.sizes
    means = np.concatenate((values, np.zeros(len(tree.interior))))
    shares = 1 / tree.child_counts[tree.parents[:-1] - tree.n_leaves]
    _average_up(tree.parents.copy(), shares, means)
    return means


@compiled_when_large
def _average_up(parents: Ints, shares: Floats, means: Floats) -> None:
    for node in range(len(parents) - 1):
        means[parents[node]] += shares[node] * means[node]

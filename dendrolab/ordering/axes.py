"""A tree over an axis: its best rotation, where its nodes stand, and how far it agrees (Mucha et al.)."""

from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..errors import InputError, Option, check_number, counted, listed, warn
from ..jit import compiled_when_large
from ..tanglegram.measures import count_crossings
from ..tree import Dendrogram, TreeLike, as_tree
from ..tree.alarms import quietly, warn_of_roots
from .scores import by_leaf, leaf_ranges, leaf_scores, table_for

_TIME_LIMIT = 10.0


def align(tree: TreeLike, scores: Any, *, time_limit: float | None = _TIME_LIMIT) -> Dendrogram:
    """The rotation with the fewest pairs of leaves out of order, low scores first.

    Parameters
    ----------
    tree : Dendrogram or linkage matrix
    scores : Series, dict, list or array
        Numbers, dates or ordered categories by label; a list of labels in the wanted order; or floats by
        leaf id. Equal scores are never out of order. Leaves without a score go wherever their clusters do,
        with a warning.
    time_limit : float or None
        Ordering the children of a polytomy is NP-hard. If the minimum is not proved within this many
        seconds, the best rotation found is returned with a warning that gives the bound.

    Returns
    -------
    Dendrogram

    Examples
    --------
    >>> tree = dl.Dendrogram.from_newick("((a:1,b:1):1,c:2);")
    >>> dl.align(tree, {"a": 3, "b": 2, "c": 1}).leaves
    ('c', 'b', 'a')
    """
    tree = as_tree(tree)
    limit = None if time_limit is None else check_number(time_limit, "time_limit", 0)
    warn_of_roots({"tree": tree}, "the best rotation")
    return _align_to(tree, _given_scores(tree, scores), limit)


def pairs_out_of_order(tree: TreeLike, scores: Any) -> int:
    """How many pairs of leaves are drawn with the higher score first.

    Parameters
    ----------
    tree : Dendrogram or linkage matrix
    scores : Series, dict, list or array
        As for `align`.

    Returns
    -------
    int

    Examples
    --------
    >>> tree = dl.Dendrogram.from_newick("((a:1,b:1):1,c:2);")
    >>> dl.ordering.pairs_out_of_order(tree, {"a": 3, "b": 1, "c": 2})
    2
    """
    tree = as_tree(tree)
    return _count_out_of_order(tree, _given_scores(tree, scores))


def _given_scores(tree: Dendrogram, scores: Any) -> Floats:
    values = leaf_scores(tree, scores, partial=True)
    lacking = [tree.labels[leaf] for leaf in np.flatnonzero(np.isnan(values))]
    if len(lacking) == tree.n_leaves:
        raise InputError(f"scores has no value for any leaf. Give scores for {listed(lacking)}.")
    if lacking:
        warn(
            f"scores has no value for {counted(len(lacking), 'leaf', 'leaves')}, whose place does not "
            f"count: {listed(lacking)}.",
            code="unscored_leaves",
        )
    return values


def _count_out_of_order(tree: Dendrogram, values: Floats) -> int:
    """`pairs_out_of_order` for checked scores by leaf id."""
    scored = ~np.isnan(values)
    return count_crossings(tree.positions[scored], np.unique(values[scored], return_inverse=True)[1])


def _align_to(tree: Dendrogram, values: Floats, time_limit: float | None = _TIME_LIMIT) -> Dendrogram:
    """`align` for checked scores by leaf id.

    Link each leaf to its score on a fixed axis: two links cross just when their leaves are out of order.
    """
    from ..untangling import untangle

    scored = np.flatnonzero(~np.isnan(values))
    distinct, ranks = np.unique(values[scored], return_inverse=True)
    count = len(distinct)
    if count == 1:
        return tree
    axis = Dendrogram(range(count), [0, count], np.arange(count), np.append(np.zeros(count), 1.0))
    links = [(tree.labels[leaf], rank) for leaf, rank in zip(scored.tolist(), ranks.tolist(), strict=True)]
    # A binary tree needs no search, so its result should not depend on the clock.
    limit = None if tree.is_binary else time_limit
    with quietly():
        result = untangle(tree, axis, links=links, fixed="right", time_limit=limit, progress=False)
    if not result.is_optimal:
        warn(
            f"This rotation leaves {counted(result.crossings, 'pair')} out of order, which is not proved the "
            f"fewest: the lower bound is {result.lower_bound or 0:,.0f}.",
            code="time_limit",
            remedy=["To search on, raise ", Option("time_limit"), "."],
        )
    return result.left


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
        warn(f"scores is {values[0]:g} for every leaf, so q says nothing.", code="constant_axis")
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
        warn(f"Constant columns of axes are not ranked: {listed(constant)}.", code="constant_axis")
    rows = []
    for column in np.flatnonzero(varies):
        values = table.values[:, column]
        unequal = (len(values) ** 2 - (np.unique(values, return_counts=True)[1] ** 2).sum()) // 2
        share = _count_out_of_order(_align_to(tree, values), values) / unequal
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

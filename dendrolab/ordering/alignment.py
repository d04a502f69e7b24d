"""Rotating a tree to follow scores, or a wanted order of its labels."""

from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError, Option, check_number, counted, listed, warn
from ..tanglegram.measures import count_crossings
from ..tree import Dendrogram, TreeLike, as_tree
from ..tree.alarms import quietly, warn_of_roots
from .scores import leaf_scores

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
    return align_to(tree, _given_scores(tree, scores), limit)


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
    return count_out_of_order(tree, _given_scores(tree, scores))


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


def count_out_of_order(tree: Dendrogram, values: Floats) -> int:
    """`pairs_out_of_order` for checked scores by leaf id."""
    scored = ~np.isnan(values)
    return count_crossings(tree.positions[scored], np.unique(values[scored], return_inverse=True)[1])


def align_to(tree: Dendrogram, values: Floats, time_limit: float | None = _TIME_LIMIT) -> Dendrogram:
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

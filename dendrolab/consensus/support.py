"""Which of several trees contain the clusters of one: merge by merge, and as the tally of a consensus."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..descriptors.clusters import holds_clusters, informative_nodes, merge_nodes
from ..errors import Option, counted, either, listed, warn
from ..matching import aligned_trees, matching_ids
from ..tree import Dendrogram, TreeLike, Trees, as_tree, as_trees
from ..tree.alarms import arbitrarily_rooted, share_a_root_leaf
from ..tree.columns import SUPPORT
from .leaf_sets import are_samples, checked_leaf_rule, leaves_differ
from .rooting import common_outgroup
from .weights import Weights, checked_weights, weighted_mean

_LABELS_SHOWN = 4
_FEWEST_IN_A_SAMPLE = 10
_MEASURING = ("metric", "standardize", "missing", "ordered", "columns")


def merge_table(
    consensus: TreeLike,
    trees: Trees,
    *,
    weights: Weights = None,
    rooted: bool | None = None,
    leaves: str | None = None,
) -> pd.DataFrame:
    """For each merge of `consensus`, by node, which of `trees` contain exactly that cluster.

    Parameters
    ----------
    consensus : tree
    trees : list or dict of trees
    weights : list or dict, optional
        As for `dendrolab.combine`.
    rooted : bool, optional
        Whether to look for clusters, or for splits. By default, splits where roots look arbitrary.
    leaves : {"same", "pairwise"}, optional
        With ``"pairwise"``, the default for the samples of `dendrolab.ensemble`, trees may lack leaves.
        A cluster is then judged by the trees that have two of its leaves, and one other.

    Returns
    -------
    DataFrame
        ``height``, ``size``, the first few ``leaves``, ``support`` (the weighted share of the trees that
        contain it), and ``in <name>`` for each tree.

    Examples
    --------
    >>> trees = dl.datasets.lithofacies()
    >>> list(dl.consensus.merge_table(dl.combine(trees), trees).columns[-2:])
    ['in numerical', 'in geologist']
    """
    tree, named = as_tree(consensus, "consensus"), as_trees(trees)
    nodes = merge_nodes(tree)
    contained = _contained(tree, named, "consensus", rooted, leaves)[:, nodes]
    columns = {
        "height": tree.heights[nodes],
        "size": tree.sizes[nodes],
        "leaves": [_first_leaves(tree, node) for node in nodes.tolist()],
        "support": _shares(contained, checked_weights(weights, named)),
    }
    index = pd.Index(nodes, name="node")
    held = pd.DataFrame(contained.T, index, [f"in {name}" for name in named])
    return pd.DataFrame(columns, index).join(held.astype("boolean" if np.isnan(contained).any() else bool))


def with_support(
    tree: TreeLike,
    trees: Trees,
    *,
    weights: Weights = None,
    rooted: bool | None = None,
    leaves: str | None = None,
) -> Dendrogram:
    """The tree with each interior node's `support` set to the weighted share of `trees` with its cluster.

    Parameters
    ----------
    tree : tree
    trees : list or dict of trees
    weights : list or dict, optional
        As for `dendrolab.combine`.
    rooted : bool, optional
        Whether to look for clusters, or for splits. By default, splits where roots look arbitrary.
    leaves : {"same", "pairwise"}, optional
        With ``"pairwise"``, the default for the samples of `dendrolab.ensemble`, trees may lack leaves.
        A cluster is then judged by the trees that have two of its leaves, and one other.

    Returns
    -------
    Dendrogram

    Examples
    --------
    >>> best, other = map(dl.Dendrogram.from_newick, ["((a,b),c);", "((a,c),b);"])
    >>> dl.consensus.with_support(best, [best, other]).to_newick()
    '((a,b)0.5,c)1;'
    """
    tree, named = as_tree(tree), as_trees(trees)
    support = _shares(_contained(tree, named, "tree", rooted, leaves), checked_weights(weights, named))
    support[: tree.n_leaves] = np.nan
    return tree.replace(support=support)


def renumbered_like(tree: Dendrogram, trees: Mapping[str, Dendrogram], argument: str) -> Dendrogram:
    """The tree with the leaf ids of the aligned `trees`. Its interior nodes keep their numbers."""
    name, first = next(iter(trees.items()))
    matching_ids(tree, first, (argument, repr(name)))
    return tree if tree.labels == first.labels else tree.renumber(first.labels)


def are_parts_of(tree: Dendrogram, trees: Mapping[str, Dendrogram], leaves: str | None) -> bool:
    """Whether the trees lack some of the tree's leaves, have no others, and are meant to."""
    if (checked_leaf_rule(leaves) or ("pairwise" if are_samples(trees.values()) else "same")) == "same":
        return False
    is_any_smaller = any(other.n_leaves < tree.n_leaves for other in trees.values())
    return is_any_smaller and all(other.leaf_ids.keys() <= tree.leaf_ids.keys() for other in trees.values())


def _shares(contained: Floats, weights: Floats) -> Floats:
    """For each node, the weighted share of the trees that hold it among those that can tell."""
    can_tell = ~np.isnan(contained)
    if can_tell.all():
        return weighted_mean(contained, weights)
    with np.errstate(invalid="ignore"):
        return (weights @ np.nan_to_num(contained)) / (weights @ can_tell)


def _contained(
    tree: Dendrogram, trees: Mapping[str, Dendrogram], argument: str, rooted: bool | None, leaves: str | None
) -> Floats:
    """For each tree and node, 1 if the tree holds its cluster, 0 if not, and NaN if it cannot tell."""
    if not (are_parts := are_parts_of(tree, trees, leaves)):
        trees = aligned_trees(trees)
        tree = renumbered_like(tree, trees, argument)
    if rooted is None:
        everyone = {argument: tree, **trees}
        arbitrary = arbitrarily_rooted(trees) or arbitrarily_rooted(everyone)
        rooted = not arbitrary
        if arbitrary and tree.rooted is not False and not share_a_root_leaf(everyone.values()):
            warn(
                f"Some trees look unrooted ({listed(arbitrary, 3)}), so support counts splits, not rooted "
                "clusters.",
                code="support_by_splits",
                remedy=["Pass ", either([Option("rooted", False), Option("rooted", True)]), " to choose."],
            )
    held = np.array([holds_clusters(other, tree, rooted=rooted) for other in trees.values()])
    return held if are_parts else np.nan_to_num(held, nan=1)


def _first_leaves(tree: Dendrogram, node: int) -> str:
    start, size = int(tree.starts[node]), int(tree.sizes[node])
    shown = ", ".join(tree.leaves[start : start + min(size, _LABELS_SHOWN)])
    return shown if size <= _LABELS_SHOWN else f"{shown} and {size - _LABELS_SHOWN:,} more"


def account_of(consensus: Dendrogram, trees: Mapping[str, Dendrogram], rooted: bool) -> dict[str, Any]:
    """The part of a consensus's recipe that comes from its trees."""
    indexes = [tree.recipe["text_index"] for tree in trees.values() if "text_index" in tree.recipe]
    return {
        "by": "combine",
        "trees": len(trees),
        "rooted": rooted,
        "doubtful_roots": rooted and bool(arbitrarily_rooted(trees)),
        "leaves_differ": leaves_differ(trees),
        "counts": _tally(consensus, trees, rooted),
        "inputs": shared_recipe(trees.values()),
    } | ({"text_index": all(indexes)} if indexes else {})


def shared_recipe(trees: Iterable[Dendrogram]) -> dict[str, Any]:
    """How these trees measured their table, as far as all agree. A consensus speaks for its inputs."""
    first, *others = [tree.recipe.get("inputs", tree.recipe) for tree in trees] or [{}]
    stated = [key for key in _MEASURING if all(key in each for each in (first, *others))]
    return {key: first[key] for key in stated if all(each[key] == first[key] for each in others)}


def _tally(consensus: Dendrogram, trees: Mapping[str, Dendrogram], rooted: bool) -> dict[str, int]:
    """Count its clusters or splits, those that an outgroup forces, and how the trees vote on the others.

    A tree that lacks leaves votes only where it has enough to tell.
    """
    nodes = informative_nodes(consensus, rooted=rooted)
    is_forced = _is_forced(consensus, nodes, common_outgroup(trees.values())) & rooted
    shares = consensus.support  # majority rule has counted already
    if shares is None:
        shares = with_support(consensus, trees, rooted=True, leaves="pairwise").columns[SUPPORT]
    shares = shares[nodes[~is_forced]]
    # Where every tree has one leaf beside its root, a program may have put it there.
    all_but_one = shares[consensus.sizes[nodes[~is_forced]] == consensus.n_leaves - 1]
    return {
        "leaves": consensus.n_leaves,
        "clusters": len(nodes),
        "forced": int(is_forced.sum()),
        "in_all": int((shares == 1).sum()),
        "in_none": int((shares == 0).sum()),
        "all_but_one": int((all_but_one == 1).sum()),
    }


def _is_forced(consensus: Dendrogram, nodes: Ints, outgroup: set[str]) -> Bools:
    """Which nodes hold just the outgroup on which all the trees were rooted, or just the other leaves."""
    is_out = np.array([label in outgroup for label in consensus.labels], dtype=np.int64)
    inside, sizes, n_out = consensus.sum_leaves(is_out)[nodes], consensus.sizes[nodes], is_out.sum()
    return np.where(inside == 0, sizes == consensus.n_leaves - n_out, (inside == n_out) & (sizes == n_out))


def warn_of_match_on_a_sample(recipe: Mapping[str, Any], trees: Sequence[Dendrogram]) -> None:
    """Many trees from a file are replicates or draws, among which one tree's word is no evidence."""
    is_sample = len(trees) >= _FEWEST_IN_A_SAMPLE and all(tree.lengths is not None for tree in trees)
    if is_sample and not recipe["leaves_differ"] and (n_new := recipe["counts"]["in_none"]):
        warn(
            f"MATCH lets any one of the {len(trees):,} trees force a merge, and has made "
            f"{counted(n_new, 'clade')} that no tree has.",
            code="match_on_a_sample",
            remedy=["To sum up a sample, use majority rule: ", Option("method", "majority"), "."],
        )

"""Numbering nodes, and the one rebuild through which a tree's node data reaches every tree made from it."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints, inverse, offsets_of
from . import folds
from .columns import LENGTH, take
from .heights import heights_from

if TYPE_CHECKING:
    from .dendrogram import Dendrogram


class Rebuilt(NamedTuple):
    """A new tree, and the id that each node of the old one has in it: -1 for a node that is gone."""

    tree: "Dendrogram"
    new_ids: Ints

    def then(self, later: "Rebuilt") -> "Rebuilt":
        """This rebuild followed by one of its tree."""
        return Rebuilt(later.tree, np.append(later.new_ids, -1)[self.new_ids])


def rebuild(
    tree: "Dendrogram",
    nodes: Ints,
    parents: Ints,
    keys: np.ndarray,
    *,
    branches: Ints | None = None,
    lengths: Floats | None = None,
    moved: bool = False,
    **changes: Any,
) -> Rebuilt:
    """Make a tree out of the nodes of another, and carry all their data along.

    The new nodes are listed leaves first and children before parents. Each has its old id in `nodes` (-1
    for a fresh one), its parent's place in that list in `parents`, and its rank among its siblings in `keys`.
    `branches` names the old node whose branch it hangs by, if not its own, and `lengths` replaces the branch
    lengths. If nodes have `moved`, heights follow from those lengths, and interior nodes are numbered from
    the lowest merge to the highest. `changes` are further arguments for the constructor.
    """
    n_leaves = int(np.count_nonzero((nodes >= 0) & (nodes < tree.n_leaves)))
    labels = changes.pop("labels", None) or [tree.labels[leaf] for leaf in nodes[:n_leaves].tolist()]
    heights, order = tree.heights[nodes], np.arange(len(nodes))
    if moved and lengths is not None:
        heights = heights_from(parents, lengths, n_leaves)
        order = merge_numbering(labels, parents, heights)
    nodes, branches = nodes[order], (nodes if branches is None else branches)[order]
    columns = {
        name: take(column, branches if name in tree.branch_columns else nodes)
        for name, column in tree.columns.items()
    }
    if lengths is not None:
        columns[LENGTH] = lengths[order]
    fields: dict[str, Any] = tree._fields(columns) | {"arbitrary_root": tree.has_arbitrary_root}
    fields |= {"labels": labels, "heights": heights[order], **children_of(n_leaves, parents, order, keys)}
    new_ids = np.full(tree.n_nodes + 1, -1)
    new_ids[nodes] = np.arange(len(nodes))
    return Rebuilt(type(tree)(**(fields | changes)), new_ids[:-1])


def children_of(n_leaves: int, parents: Ints, order: Ints, keys: np.ndarray) -> dict[str, Ints]:
    """The constructor's arrays of children, when the nodes are numbered in this `order`."""
    new = inverse(order)
    above = new[parents[:-1]]
    counts = np.bincount(above - n_leaves, minlength=len(parents) - n_leaves)
    return {"child_offsets": offsets_of(counts), "child_ids": new[np.lexsort((keys[:-1], above))]}


def merge_numbering(labels: "tuple[str, ...] | list[str]", parents: Ints, heights: Floats) -> Ints:
    """Old node numbers in their new order. Ties go by size, then label, so rotation has no say."""
    n_leaves, n_nodes = len(labels), len(parents)
    is_leaf = np.arange(n_nodes) < n_leaves
    monotone = folds.subtree_maxima(parents, np.where(is_leaf, -np.inf, heights))
    sizes = folds.subtree_sums(parents, is_leaf.astype(np.int64))
    ranks = np.full(n_nodes, n_leaves)
    ranks[sorted(range(n_leaves), key=labels.__getitem__)] = np.arange(n_leaves)
    first_label = -folds.subtree_maxima(parents, -ranks)
    ranked = np.lexsort((first_label[n_leaves:], sizes[n_leaves:], monotone[n_leaves:]))
    return np.concatenate((np.arange(n_leaves), ranked + n_leaves))


def keeping(tree: "Dendrogram", kept: Bools, **changes: Any) -> Rebuilt:
    """The tree on the kept nodes only, each hung from its nearest kept ancestor, in the same order."""
    old = np.flatnonzero(kept)
    if kept.all():
        return Rebuilt(tree, old)
    above = folds.nearest_marked(tree.parents, kept)[tree.parents[old[:-1]]]
    if (lengths := tree.lengths) is not None:
        # Each kept node's length, plus those of the removed nodes above it.
        depths = folds.path_sums(tree.parents, np.nan_to_num(lengths))
        skipped = np.append(depths[tree.parents[old[:-1]]] - depths[above], 0.0)
        lengths = np.where(skipped == 0, lengths[old], np.nan_to_num(lengths[old]) + skipped)
    parents = np.append((np.cumsum(kept) - 1)[above], -1)
    return rebuild(tree, old, parents, tree.starts[old], lengths=lengths, **changes)


def branching(tree: "Dendrogram") -> Rebuilt:
    """The tree without the nodes that have only one child."""
    return keeping(tree, np.concatenate((np.ones(tree.n_leaves, dtype=bool), tree.child_counts > 1)))

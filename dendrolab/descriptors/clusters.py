"""Which clusters a tree has, and whether another has them too."""

import numpy as np

from ..arrays import Floats, Ints, offsets_of
from ..tree import Dendrogram
from ..tree.clade_keys import clade_keys, random_marks
from .ancestors import is_merge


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


def holds_on_its_leaves(other: Dendrogram, tree: Dendrogram, *, rooted: bool = True) -> Floats:
    """Like `holds_clusters`, for an `other` with only some leaves: 1, 0, or NaN if they cannot tell."""
    marks = random_marks(tree.n_leaves)
    ids = np.array([tree.leaf_ids[label] for label in other.labels])
    has = np.isin(np.arange(tree.n_leaves), ids)
    mine = clade_keys(tree, None, marks * has[:, None], rooted=rooted)
    holds = np.isin(mine, clade_keys(other, merge_nodes(other), marks[ids], rooted=rooted))
    inside = tree.sum_leaves(has.astype(np.int64))
    can_tell = (inside > 1) & (inside < len(ids) - (0 if rooted else 1)) | (tree.sizes == tree.n_leaves)
    return np.where(can_tell, holds, np.nan)


def holds_clusters(other: Dendrogram, tree: Dendrogram, *, rooted: bool = True) -> np.ndarray:
    """For each node of `tree`, whether `other`, which has the same leaf ids, has its cluster or split."""
    known = set(clade_keys(other, merge_nodes(other), rooted=rooted).tolist())
    is_trivial = (tree.sizes == 1) if rooted else (tree.sizes == 1) | (tree.sizes == tree.n_leaves - 1)
    return is_trivial | np.array([key in known for key in clade_keys(tree, rooted=rooted).tolist()])

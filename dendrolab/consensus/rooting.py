"""Giving unrooted trees a common root."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, inverse
from ..errors import warn
from ..labels import look_up
from ..tree import Dendrogram, TreeLike, as_tree


def reroot(tree: TreeLike, outgroup: object) -> Dendrogram:
    """Put the root halfway along the branch of the leaf `outgroup`, so that it faces all other leaves.

    Path lengths between leaves are kept, and heights follow from them. Support values and interior labels
    stay with their branches. Nodes left with one child go, the old root among them.
    """
    given = as_tree(tree)
    leaf = int(look_up([outgroup], given.leaf_ids, "outgroup", "the tree")[0])
    tree = given.without_single_children()
    if tree.n_leaves == 1:
        return tree
    parents, lengths = np.append(tree.parents, -1), np.append(_branch_lengths(tree), np.nan)
    path = [leaf]
    while path[-1] != tree.root:
        path.append(int(parents[path[-1]]))
    new_root, above = tree.n_nodes, path[1:]
    # Each node on the path hangs from its former child, by the branch that was that child's.
    branch_of = np.arange(new_root + 1)
    branch_of[above] = path[:-1]
    parents[above] = path[:-1]
    parents[path[:2]] = new_root
    lengths = lengths[branch_of]
    support = None if tree.support is None else np.append(tree.support, np.nan)[branch_of]
    names = {node: tree.node_labels.get(branch) for node, branch in enumerate(branch_of.tolist())}
    gone = []
    if len(sides := tree.children(tree.root)) == 2:
        # The two branches at the old root are one branch of the unrooted tree.
        (far,), gone = set(sides) - {path[-2]}, [tree.root]
        parents[far] = parents[tree.root]
        joined = lengths[[far, tree.root]]
        lengths[far] = np.nan if np.isnan(joined).all() else np.nansum(joined)
        if path[-2] == leaf:
            lengths[leaf] = lengths[far]
        if support is not None and far >= tree.n_leaves and np.isnan(support[far]):
            support[far] = support[tree.root]
        names[far] = names[far] or names[tree.root]
    lengths[parents == new_root] /= 2
    off_path = np.setdiff1d(np.arange(new_root), above)
    old = np.concatenate((off_path, above[::-1][len(gone) :], [new_root])).astype(np.int64)
    new = inverse(np.append(old, gone).astype(np.int64))
    keys = np.append(tree.starts, 0)
    keys[above], keys[leaf] = tree.n_leaves, -1
    return Dendrogram.from_parents(
        tree.labels,
        np.append(new[parents[old[:-1]]], -1),
        lengths=lengths[old],
        support=None if support is None else support[old],
        node_labels={int(new[node]): text for node in old[tree.n_leaves :].tolist() if (text := names[node])},
        sibling_keys=keys[old],
        name=given.name,
    )


def warn_if_unrooted(trees: Sequence[Dendrogram]) -> None:
    """Warn of trees written as unrooted ones are, unless one leaf hangs from all their roots."""
    if trees[0].n_leaves > 3 and all(
        tree.child_counts[-1] == 3 and (tree.child_counts[:-1] == 2).all() for tree in trees
    ):
        at_every_root = np.all([tree.parents[: tree.n_leaves] == tree.root for tree in trees], axis=0)
        if len(trees) > 1 and not at_every_root.any():
            warn(
                "Every tree has three branches at its root and two elsewhere, as unrooted trees are written, "
                "but clusters are rooted. If these roots mean nothing, pass outgroup= with a leaf's label."
            )


def _branch_lengths(tree: Dendrogram) -> Floats:
    return tree.heights[tree.parents] - tree.heights if tree.lengths is None else tree.lengths

"""What the trees of a tanglegram have in common. Pure NumPy, shared by the figures and the widgets.

A clade is known by the links below it. So unlinked leaves do not count, links may be many-to-many, and
rotation changes nothing.
"""

from collections.abc import Sequence

import numpy as np

from ..arrays import Bools, Ints
from ..tanglegram import Tanglegram
from ..tree import Dendrogram, folds
from ..tree.clade_keys import clade_keys, marks_of_links


def _link_counts(tree: Dendrogram, leaves: Ints) -> Ints:
    return tree.sum_leaves(np.bincount(leaves, minlength=tree.n_leaves))


def _same_clades(tree: Dendrogram, leaves: Ints, other: Dendrogram, other_leaves: Ints) -> Ints:
    """For each node, the highest node of `other` with the same links below it, or -1."""
    wanted = clade_keys(tree, marks=marks_of_links(tree, leaves))
    keys = clade_keys(other, marks=marks_of_links(other, other_leaves))
    order = np.argsort(keys, kind="stable")
    found = order[np.searchsorted(keys[order], wanted, side="right") - 1]
    return np.where((keys[found] == wanted) & (wanted != b""), found, -1)


def _both_ways(pair: Tanglegram) -> list[tuple[Dendrogram, Ints, Ints]]:
    """Each side's tree, the number of links below each node, and each node's match on the other side."""
    sides = list(zip((pair.left, pair.right), pair.link_ids, strict=True))
    return [(own[0], _link_counts(*own), _same_clades(*own, *other)) for own, other in (sides, sides[::-1])]


def _forks(tree: Dendrogram, counts: Ints) -> Bools:
    """Which nodes have links below two or more of their children."""
    return np.bincount(tree.slot_parents[counts[tree.child_ids] > 0], minlength=tree.n_nodes) > 1


def is_unrooted(pair: Tanglegram) -> bool:
    """Whether a root means nothing, so that a clade and all that lies outside it are one split."""
    return pair.left.has_arbitrary_root or pair.right.has_arbitrary_root


def _splits(pair: Tanglegram) -> list[tuple[np.ndarray, Bools]]:
    """For each side, a key to the split at each node, and which nodes part two or more links from as many."""
    n_links, sides = len(pair.link_ids[0]), []
    for tree, leaves in zip((pair.left, pair.right), pair.link_ids, strict=True):
        keys = clade_keys(tree, marks=marks_of_links(tree, leaves), rooted=False)
        counts = _link_counts(tree, leaves)
        sides.append((keys, _forks(tree, counts) & (counts < n_links - 1)))
    return sides


def unique_clades(pair: Tanglegram) -> tuple[Bools, Bools]:
    """For the left and the right tree, which nodes head a clade (or a split) that the other tree lacks."""
    if is_unrooted(pair):
        (left_keys, in_left), (right_keys, in_right) = _splits(pair)
        return in_left & ~np.isin(left_keys, right_keys), in_right & ~np.isin(right_keys, left_keys)
    left, right = [_forks(tree, counts) & (matches < 0) for tree, counts, matches in _both_ways(pair)]
    return left, right


def count_clades(pair: Tanglegram) -> tuple[int, int]:
    """How many clades (or splits) both trees have, and how many either has. The whole does not count."""
    if is_unrooted(pair):
        (left_keys, in_left), (right_keys, in_right) = _splits(pair)
        either = np.union1d(left_keys[in_left], right_keys[in_right])
        return int(np.count_nonzero(np.isin(either, left_keys) & np.isin(either, right_keys))), len(either)
    shared = lacking = 0
    for tree, counts, matches in _both_ways(pair):
        is_clade = _forks(tree, counts) & (counts < counts[-1])
        # The two counts differ where a clade is matched by one leaf with many links.
        shared = max(shared, int(np.count_nonzero(is_clade & (matches >= 0))))
        lacking += int(np.count_nonzero(is_clade & (matches < 0)))
    return shared, shared + lacking


def _same_subtrees(pair: Tanglegram) -> Ints:
    """For each left node, the right node whose subtree has the same links and the same shape, or -1."""
    sides = _both_ways(pair)
    whole = []
    for tree, counts, matches in sides:
        differences = ((counts > 1) & (matches < 0)).astype(np.int64)
        has_fork = folds.subtree_sums(tree.parents, _forks(tree, counts).astype(np.int64)) > 0
        whole.append((folds.subtree_sums(tree.parents, differences) == 0) & has_fork)
    matches = sides[0][2]
    return np.where(whole[0] & (matches >= 0) & whole[1][matches], matches, -1)


def shared_subtrees(pairs: Tanglegram | Sequence[Tanglegram]) -> list[Ints]:
    """For each tree of a pair or a row, each node's shared subtree: 0, 1, ..., or -1 outside them all.

    A shared subtree is a largest one that has the same shape in every tree. They are numbered from the
    largest to the smallest, then by leaf id. Unlinked leaves belong to none.
    """
    pairs = [pairs] if isinstance(pairs, Tanglegram) else pairs
    first = pairs[0].left
    chain = [np.arange(first.n_nodes)]
    for pair in pairs:
        chain.append(np.where(chain[-1] >= 0, _same_subtrees(pair)[chain[-1]], -1))
    shared = chain[-1] >= 0
    tops = np.flatnonzero(shared & (folds.path_sums(first.parents, shared.astype(np.int64)) == 1))
    lowest_leaf = -folds.subtree_maxima(first.parents, -np.arange(first.n_nodes))
    tops = tops[np.lexsort((lowest_leaf[tops], -first.sizes[tops]))]
    sides = [(first, pairs[0].link_ids[0]), *((pair.right, pair.link_ids[1]) for pair in pairs)]
    groups = []
    for (tree, leaves), nodes in zip(sides, chain, strict=True):
        numbers = np.full(tree.n_nodes + 1, -1)
        numbers[nodes[tops]] = np.arange(len(tops))
        inherited = numbers[folds.nearest_marked(tree.parents, numbers[:-1] >= 0)]
        groups.append(np.where(_link_counts(tree, leaves) > 0, inherited, -1))
    return groups

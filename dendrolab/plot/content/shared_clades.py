"""What the trees of a tanglegram have in common. Pure NumPy, shared by the figures and the widgets.

A clade is known by the links below it. So unlinked leaves do not count, links may be many-to-many, and
rotation changes nothing.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Ints
from ...tanglegram import Tanglegram
from ...tree import Dendrogram, folds
from ...tree.clade_keys import clade_keys, marks_of_links


def _link_counts(tree: Dendrogram, leaves: Ints) -> Ints:
    return tree.sum_leaves(np.bincount(leaves, minlength=tree.n_leaves))


class _Clades(NamedTuple):
    """By node: its key, its links, whether two children have links, and its match in the other tree."""

    keys: np.ndarray
    counts: Ints
    is_fork: Bools
    matches: Ints


def _both_sides(pair: Tanglegram, *, rooted: bool) -> list[_Clades]:
    """A node's match is the highest one with the same links below it (or the same split), or else -1."""
    sides, found = list(zip((pair.left, pair.right), pair.link_ids, strict=True)), []
    keys = [clade_keys(tree, marks=marks_of_links(tree, leaves), rooted=rooted) for tree, leaves in sides]
    for (tree, leaves), own, others in zip(sides, keys, keys[::-1], strict=True):
        counts, order = _link_counts(tree, leaves), np.argsort(others, kind="stable")
        nearest = order[np.searchsorted(others[order], own, side="right") - 1]
        matches = np.where((others[nearest] == own) & (counts > 0), nearest, -1)
        is_fork = np.bincount(tree.slot_parents[counts[tree.child_ids] > 0], minlength=tree.n_nodes) > 1
        # A split must part two or more links from as many.
        found.append(_Clades(own, counts, is_fork & (rooted | (counts < len(leaves) - 1)), matches))
    return found


def is_unrooted(pair: Tanglegram) -> bool:
    """Whether a root means nothing, so that a clade and all that lies outside it are one split."""
    return pair.left.has_arbitrary_root or pair.right.has_arbitrary_root


def unique_clades(pair: Tanglegram) -> tuple[Bools, Bools]:
    """For the left and the right tree, which nodes head a clade (or a split) that the other tree lacks."""
    left, right = _both_sides(pair, rooted=not is_unrooted(pair))
    return left.is_fork & (left.matches < 0), right.is_fork & (right.matches < 0)


def count_clades(pair: Tanglegram) -> tuple[int, int]:
    """How many clades (or splits) both trees have, and how many either has. The whole does not count."""
    left, right = _both_sides(pair, rooted=not is_unrooted(pair))
    either = np.union1d(*(own.keys[own.is_fork & (own.counts < own.counts[-1])] for own in (left, right)))
    return int(np.count_nonzero(np.isin(either, left.keys) & np.isin(either, right.keys))), len(either)


def _same_subtrees(pair: Tanglegram) -> Ints:
    """For each left node, the right node whose subtree has the same links and the same shape, or -1."""
    sides, whole = _both_sides(pair, rooted=True), []
    for tree, own in zip((pair.left, pair.right), sides, strict=True):
        differences = ((own.counts > 1) & (own.matches < 0)).astype(np.int64)
        has_fork = folds.subtree_sums(tree.parents, own.is_fork.astype(np.int64)) > 0
        whole.append((folds.subtree_sums(tree.parents, differences) == 0) & has_fork)
    matches = sides[0].matches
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

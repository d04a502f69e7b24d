"""Awkward trees, and the descriptors read straight from their definitions."""

import itertools

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from . import clades, shuffled, trees, walk


def roughened(rng, tree, inversions, leaf_heights, flat):
    heights, n = tree.heights.copy(), tree.n_leaves
    if inversions:
        heights[n:] = rng.permutation(heights[n:])
    if leaf_heights and n > 1:
        heights[:n] = rng.random(n) * heights[tree.parents[:n]]
    return tree.replace(heights=heights * (not flat))


@st.composite
def awkward_trees(draw, min_leaves=1, max_leaves=10, count=None):
    """Like `trees`, but some also have inversions, leaves at unequal heights, or every height zero."""
    count = draw(count) if isinstance(count, st.SearchStrategy) else count
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    made = [
        roughened(rng, tree, *(rng.random(3) < (0.3, 0.3, 0.08)))
        for tree in draw(trees(min_leaves, max_leaves, count or 1))
    ]
    return made if count else made[0]


def rotated(forest, seed=0):
    """Each tree rotated at random."""
    rng = np.random.default_rng(seed)
    return [shuffled(rng, tree) for tree in forest]


def as_if_reread(forest, seed=0):
    """Rotated, with leaf ids in the new drawing order, as reading a rotated file would give."""
    return [tree.renumber(tree.leaves) for tree in rotated(forest, seed)]


def slow_describe(tree, descriptor="cophenetic"):
    """The descriptor from the tree's sets of leaves, with labels in sorted order."""
    heights, labels = clades(tree), sorted(tree.labels)
    raised = {own: max(heights[inner] for inner in heights if inner <= own) for own in heights}

    def edges_down(own):
        return 1 + max((edges_down(inner) for inner in heights if inner < own), default=0)

    def entry(a, b):
        holding = [own for own in heights if {a, b} <= own]
        if descriptor == "subtree_membership":
            return len(heights) - len(holding)
        if a == b:
            return int(descriptor == "cluster_membership")
        joint = min(holding, key=len)
        return {
            "cophenetic": lambda: heights[joint],
            "path": lambda: 1 + sum((a in own) != (b in own) for own in heights),
            "cluster_membership": lambda: len(joint),
            "partition_membership": lambda: 1 + len({h for h in raised.values() if h < raised[joint]}),
            "edge_distance": lambda: edges_down(joint),
        }[descriptor]()

    return pd.DataFrame([[entry(a, b) for b in labels] for a in labels], labels, labels)


def pairs_of(matrix):
    """The entries above the diagonal, with labels in sorted order."""
    labels = sorted(matrix.index)
    return matrix.loc[labels, labels].to_numpy(dtype=float)[np.triu_indices(len(labels), 1)]


def scaled_pairs(tree, descriptor="cophenetic"):
    values = pairs_of(slow_describe(tree, descriptor))
    return values / (values.max(initial=0) or 1)


def label_pairs(tree):
    """The pairs of labels, in the order of `pairs_of`."""
    return list(itertools.combinations(sorted(tree.labels), 2))


def splits(tree):
    """The two sides of each branch, whatever the root."""
    sides = (frozenset(walk(tree, node)) for node in range(tree.root))
    return {frozenset((side, frozenset(tree.labels) - side)) for side in sides if len(side) < tree.n_leaves}

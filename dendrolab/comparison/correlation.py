"""Correlations between two trees' descriptors, over all pairs of leaves, without a large matrix."""

import math

import numpy as np

from ..arrays import Floats, Ints
from ..descriptors.matrices import Description
from ..tree import Dendrogram, folds
from .record import Summary

# Up to this many leaves a small matrix is as quick, and nothing needs compiling.
_MOST_LEAVES_FOR_MATRIX = 150


def pair_counts(tree: Dendrogram) -> Floats:
    """How many pairs of leaves each node is the common ancestor of."""
    within = tree.sizes * (tree.sizes - 1) / 2
    return within - np.bincount(tree.slot_parents, within[tree.child_ids], tree.n_nodes)


class Standardized(Summary):
    """A descriptor less its `mean` over the pairs and divided by `spread`, so that its squares sum to 1."""

    def __init__(self, values: Description) -> None:
        tree, n = values.tree, values.tree.n_leaves
        pairs = pair_counts(tree)
        levels = values.at_node[pairs > 0]
        self.is_constant = n < 3 or (levels.min() == levels.max() and not np.ptp(values.at_leaf))
        unit = max(np.abs(levels).max(initial=0), np.abs(values.at_leaf).max()) or 1.0
        values = values.divided(unit)
        node_mean, leaf_mean = pairs @ values.at_node / max(pairs.sum(), 1), values.at_leaf.mean()
        self.mean, self.spread = unit * (node_mean + 2 * leaf_mean), 0.0
        if self.is_constant:
            return
        centred = Description(tree, (values.at_node - node_mean) * (pairs > 0), values.at_leaf - leaf_mean)
        sums, at_leaf = _row_sums(centred), centred.at_leaf
        at_nodes = pairs @ centred.at_node**2
        squares = at_nodes + at_leaf @ ((n - 2) * at_leaf + 2 * sums)
        # The nodes' and the leaves' parts cancel in a star that was rooted on one of its branches.
        if squares <= 1e-12 * at_nodes:
            self.is_constant = True
            return
        spread = math.sqrt(squares)
        self.values, self.row_sums, self.spread = centred.divided(spread), sums / spread, unit * spread
        self.matrix = None
        if n <= _MOST_LEAVES_FOR_MATRIX:
            self.matrix = self.values.matrix()
            np.fill_diagonal(self.matrix, 0)
        else:
            from .pair_sums import HeavyPaths

            self.paths = HeavyPaths(tree, self.values.at_node)

    def against(self, other: "Standardized", partners: Ints | None = None) -> float:
        """Pearson's correlation; NaN if either is constant. Leaf ``i`` is the other's ``partners[i]``."""
        if self.is_constant or other.is_constant:
            return np.nan
        if self.matrix is not None and other.matrix is not None:
            theirs = other.matrix if partners is None else other.matrix[partners][:, partners]
            total = np.einsum("ij,ij", self.matrix, theirs) / 2
        else:
            from .pair_sums import sum_of_products

            order = slice(None) if partners is None else partners
            mine, theirs = self.values.at_leaf, other.values.at_leaf[order]
            total = sum_of_products(self.paths, other.paths, partners)
            total += mine @ ((len(mine) - 2) * theirs + other.row_sums[order]) + theirs @ self.row_sums
        return min(max(float(total), -1.0), 1.0)


def _row_sums(values: Description) -> Floats:
    """For each leaf, the sum of `at_node` over its common ancestors with all other leaves."""
    tree = values.tree
    gained = values.at_node[tree.parents] * (tree.sizes[tree.parents] - tree.sizes)
    return folds.path_sums(tree.parents, gained)[: tree.n_leaves]

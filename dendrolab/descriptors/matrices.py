"""The six description matrices, held as a few numbers per node until one is asked for; and their test."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import cophenet, linkage
from scipy.spatial.distance import squareform

from .. import limits
from ..arrays import Floats
from ..errors import Advice, InputError, Option, check_choice, check_number, listed
from ..table_checks import distance_table, square_table
from ..tree import Dendrogram, TreeLike, as_tree, folds
from ..tree.alarms import warn_of_length_gaps, warn_of_roots
from .clusters import ancestor_row, is_merge

DESCRIPTORS = (
    "cophenetic",
    "path",
    "cluster_membership",
    "partition_membership",
    "subtree_membership",
    "edge_distance",
)
# These keep the order of the merges, so that the tree can be read back from the matrix.
LEVEL_DESCRIPTORS = ("cophenetic", "partition_membership")


@dataclass(frozen=True)
class Description:
    """A matrix whose entry ``i, j`` is ``at_node[common ancestor] + at_leaf[i] + at_leaf[j]``.

    Scaling counts from `floor`, which is above 0 in a phylogeny that has lost its deepest tip.
    """

    tree: Dendrogram
    at_node: Floats
    at_leaf: Floats
    floor: float = 0.0

    def row(self, leaf: int) -> Floats:
        """One row, by leaf id."""
        return self.at_node[ancestor_row(self.tree, leaf)] + (self.at_leaf + self.at_leaf[leaf])

    def matrix(self) -> Floats:
        """All rows."""
        n = self.tree.n_leaves
        limits.check_square(n, "A description matrix")
        values = np.empty((n, n))
        for leaf in range(n):
            values[leaf] = self.row(leaf)
        return values

    def divided(self, divisor: float) -> Self:
        """The same in another unit."""
        return replace(self, at_node=self.at_node / divisor, at_leaf=self.at_leaf / divisor)

    def scaled(self) -> Self:
        """Divided by the largest entry off the diagonal. All zeros stay zeros."""
        tree, merges = self.tree, is_merge(self.tree)
        if self.floor:
            return replace(self, at_node=(self.at_node - self.floor) * merges, floor=0.0).scaled()
        values = self.at_node[merges]
        if self.at_leaf.any():
            values = values + _two_largest_below(tree, self.at_leaf)[merges]
        if values.min(initial=0) < 0:
            raise InputError(
                f"{tree!r} has a merge at the negative height {values.min():g}, so it cannot be scaled to "
                "[0, 1]. ",
                Advice(
                    "Shift it first: tree.replace(heights=tree.heights - tree.heights.min()).",
                    "Correct its heights in the file.",
                ),
            )
        return self.divided(values.max(initial=0) or 1.0)


def describe(tree: TreeLike, descriptor: str = "cophenetic", *, scale: bool = False) -> pd.DataFrame:
    """A table with one number for each pair of leaves, in order of leaf id.

    Parameters
    ----------
    tree : tree
        Its nodes with one child are not merges and are not counted.
    descriptor : str
        - ``cophenetic``: the height of the merge that joins them.
        - ``path``: the number of merges on the path between them.
        - ``cluster_membership``: the size of the smallest cluster that holds both.
        - ``partition_membership``: the number of the tree's partitions that keep them apart. Merges of equal
          height make one partition.
        - ``subtree_membership``: the number of subtrees that do not hold both.
        - ``edge_distance``: the number of edges from the merge that joins them down to its farthest leaf.
    scale : bool
        Whether to divide by the largest entry.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> dl.describe(dl.Dendrogram.from_newick("((a:1,b:1):2,c:3);")).loc["a"].tolist()
    [0.0, 1.0, 3.0]
    """
    found = description(as_tree(tree), descriptor)
    if descriptor != "path":
        warn_of_roots({"tree": found.tree}, f"the descriptor {descriptor!r}")
    if descriptor in LEVEL_DESCRIPTORS:
        warn_of_length_gaps({"tree": found.tree}, f"the descriptor {descriptor!r}")
    values = (found.scaled() if scale else found).matrix()
    counts = descriptor != "cophenetic" and not scale
    labels = list(found.tree.labels)
    return pd.DataFrame(values.astype(np.int64) if counts else values, labels, labels, copy=False)


def description(tree: Dendrogram, descriptor: str) -> Description:
    """The descriptor in linear memory."""
    check_choice(descriptor, DESCRIPTORS, "descriptor")
    merges, at_leaf = is_merge(tree), np.zeros(tree.n_leaves)
    at_node: np.ndarray
    if descriptor == "cophenetic":
        floor = 0.0 if tree.lengths is None else max(tree.heights.min(), 0.0)
        return Description(tree, np.where(merges, tree.heights, 0.0), at_leaf, floor)
    if descriptor == "cluster_membership":
        at_node = tree.sizes
    elif descriptor == "partition_membership":
        raised = folds.subtree_maxima(tree.parents, np.where(merges, tree.heights, -np.inf))
        at_node = np.unique(raised, return_inverse=True)[1]
    elif descriptor == "edge_distance":
        steps = merges[tree.parents].astype(np.float64)
        at_node = folds.subtree_maxima(tree.parents, np.zeros(tree.n_nodes), steps)
    else:
        enclosing = folds.path_sums(tree.parents, merges.astype(np.float64))
        if descriptor == "subtree_membership":
            at_node = merges.sum() - enclosing
        else:
            at_node, at_leaf = merges - 2 * enclosing, enclosing[: tree.n_leaves]
    return Description(tree, at_node.astype(np.float64), at_leaf)


def scaled_levels(tree: Dendrogram, descriptor: str) -> Description:
    """The descriptor on [0, 1], which must be one of those that keep the order of the merges."""
    if check_choice(descriptor, DESCRIPTORS, "descriptor") not in LEVEL_DESCRIPTORS:
        raise InputError(
            Option("descriptor", descriptor),
            " does not keep the order of a tree's merges. Use one of "
            f"{listed(LEVEL_DESCRIPTORS)} here; the methods 'average' and 'least_squares' take all six.",
        )
    return description(tree, descriptor).scaled()


def _two_largest_below(tree: Dendrogram, at_leaf: Floats) -> Floats:
    """For each merge, the largest ``at_leaf[i] + at_leaf[j]`` among the pairs that it joins."""
    largest = folds.subtree_maxima(tree.parents, np.append(at_leaf, np.full(len(tree.interior), -np.inf)))
    ranked = largest[tree.sort_children(largest).child_ids]
    ends = tree.child_offsets[1:]
    return np.append(at_leaf, ranked[ends - 1] + ranked[ends - 2])


def is_ultrametric(matrix: Any, *, tolerance: float = 1e-9) -> bool:
    """Whether ``d[i, j] <= max(d[i, k], d[k, j])`` for all i, j and k. Takes O(n^2) time.

    Parameters
    ----------
    matrix : square or condensed matrix, or tree
        A matrix must also be symmetric, not negative, and have one value all along its diagonal. A tree
        passes if its leaves stand level and no node is above its parent.
    tolerance : float
        Relative to the largest value.

    Returns
    -------
    bool

    Examples
    --------
    >>> dl.is_ultrametric([[0, 1, 3], [1, 0, 3], [3, 3, 0]])
    True
    """
    check_number(tolerance, "tolerance", 0)
    if not isinstance(matrix, list | tuple | str) and not hasattr(matrix, "columns"):
        # A linkage matrix never has two equal node numbers, so it is never symmetric.
        with suppress(InputError):
            matrix = as_tree(matrix)
    if isinstance(matrix, Dendrogram):
        heights = matrix.heights
        slack = tolerance * np.abs(heights).max()
        rising = heights[matrix.child_ids] <= heights[matrix.slot_parents] + slack
        return bool(np.ptp(heights[: matrix.n_leaves]) <= slack and rising.all())
    is_condensed = isinstance(matrix, np.ndarray) and matrix.ndim == 1
    values = (distance_table if is_condensed else square_table)(matrix, "matrix").values
    slack, own = tolerance * np.abs(values).max(), np.diagonal(values)
    if np.abs(values - values.T).max() > slack or values.min() < max(own.max(), 0) - slack:
        return False
    pairs = np.maximum(squareform(values, checks=False), 0)
    # Single linkage gives the largest ultrametric that is nowhere above the matrix.
    return len(values) < 3 or bool((pairs - cophenet(linkage(pairs, "single"))).max() <= slack)

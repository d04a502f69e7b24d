"""The consensus methods that fit a tree to the mean of the descriptors."""

from collections.abc import Sequence

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from .. import limits
from ..arrays import Floats, Ints
from ..descriptors.matrices import description
from ..jobs import progress_bar
from ..tree import Dendrogram
from .assembly import label_order, tree_of_linkage

# Means of equal numbers differ in their last digits; such merges are still one polytomy.
_ROUNDING = 1e-13


class MeanDescriptor:
    """The weighted mean of the scaled descriptors, with its leaves sorted by label."""

    def __init__(self, trees: Sequence[Dendrogram], weights: Floats, descriptor: str, progress: bool) -> None:
        self.labels = trees[0].labels
        n = len(self.labels)
        limits.check_square(n, "This method", "Use method='match' or 'majority', which need no matrix")
        self.by_label = label_order(self.labels)
        total = np.zeros((n, n))
        for tree, share in zip(
            progress_bar(trees, "Averaging", progress), weights / weights.sum(), strict=True
        ):
            total += share * description(tree, descriptor).scaled().matrix()
        self.values = total[np.ix_(self.by_label, self.by_label)]
        np.fill_diagonal(self.values, 0)

    def average_linkage(self) -> tuple[Ints, Floats]:
        """The pairs of nodes that average linkage merges, and their heights."""
        if len(self.labels) == 1:
            return np.empty((0, 2), dtype=np.int64), np.empty(0)
        rows = linkage(squareform(self.values, checks=False), "average")
        return rows[:, :2].astype(np.int64), rows[:, 2]

    def tree(self, merged: Ints, heights: Floats) -> Dendrogram:
        """The Dendrogram of such merges, with the leaf ids of the inputs."""
        n = len(self.labels)
        nodes = np.append(self.by_label, np.arange(n, 2 * n - 1))
        return tree_of_linkage(self.labels, nodes[merged], heights, _ROUNDING)

"""Pearson's correlation, over all pairs of leaves, of the lengths of the paths between them."""

from ...descriptors.matrices import Description
from ...tree import Dendrogram
from ..correlation import Standardized
from ..record import Measure


def _paths(tree: Dendrogram, k: None, rooted: bool) -> Standardized:
    heights = tree.heights - tree.heights.min()
    return Standardized(Description(tree, 2 * heights, -heights[: tree.n_leaves]))


MEASURE = Measure("the patristic correlation", _paths, root="ignored", reads="lengths", is_correlation=True)

"""Spearman's correlation, over all pairs of leaves, of the cuts at which they part."""

from dataclasses import replace

import numpy as np

from ...descriptors.matrices import description
from ...tree import Dendrogram
from ..correlation import Standardized, pair_counts
from ..record import Measure


def _ranks(tree: Dendrogram, k: None, rooted: bool) -> Standardized:
    levels = description(tree, "partition_membership")
    level = levels.at_node.astype(np.int64)
    tied = np.bincount(level, pair_counts(tree))
    return Standardized(replace(levels, at_node=(np.cumsum(tied) - tied / 2)[level]))


MEASURE = Measure("Baker's gamma", _ranks, root="needed", reads="heights", is_correlation=True)

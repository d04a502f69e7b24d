"""Pearson's correlation, over all pairs of leaves, of the heights at which they merge."""

from ...descriptors.matrices import description
from ..correlation import Standardized
from ..record import Measure

MEASURE = Measure(
    "the cophenetic correlation",
    lambda tree, k, rooted: Standardized(description(tree, "cophenetic")),
    root="optional",
    reads="heights",
    is_correlation=True,
    unrooted="patristic",
)

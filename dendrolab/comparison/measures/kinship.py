"""Pearson's correlation, over all pairs of leaves, of the number of edges between them."""

from ...descriptors.matrices import description
from ...tree.roots import unrooted
from ..correlation import Standardized
from ..record import Measure

MEASURE = Measure(
    "the kinship correlation",
    lambda tree, k, rooted: Standardized(description(tree if rooted else unrooted(tree), "path")),
    root="optional",
    is_correlation=True,
    # The number of edges between two leaves changes only with a root that is a node of its own.
    feels_root=lambda tree: unrooted(tree) is not tree,
)

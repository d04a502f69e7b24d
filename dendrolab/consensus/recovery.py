"""From levels that need not be transitive to a tree: below them, above them, or close to them."""

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from ..tree import Dendrogram
from .assembly import label_order, tree_of_linkage
from .pooling import Levels

# Single linkage is the closure. Complete linkage is a maximal opening: to lower any level, two of its
# clusters would have to join where some pair across them is farther apart, or it had joined them itself.
_LINKAGES = {"closure": "single", "opening": "complete", "average": "average", "least_squares": "average"}
RECOVERIES = tuple(_LINKAGES)
RECOVERY_TITLES = {name: name.replace("_", " ") for name in RECOVERIES} | {"average": "average linkage"}
DEFAULT_ROUNDS = 32
# Means of equal numbers differ in their last digits; such merges are still one polytomy.
_ROUNDING = 1e-13


def recovered(
    levels: Levels,
    recovery: str,
    rounds: int = DEFAULT_ROUNDS,
    seed: int = 0,
    workers: int | None = None,
    progress: bool = True,
) -> Dendrogram:
    """The tree that one of `RECOVERIES` makes, with leaf ids in the order of the labels."""
    n = len(levels.labels)
    rows = linkage(levels.pairs, _LINKAGES[recovery]) if n > 1 else np.empty((0, 4))
    merged, heights = rows[:, :2].astype(np.int64), rows[:, 2]
    if recovery == "least_squares" and n > 2:
        from .least_squares import closest_merges

        merged, heights = closest_merges(squareform(levels.pairs), merged, rounds, seed, workers, progress)
    nodes = np.append(label_order(levels.labels), np.arange(n, 2 * n - 1))
    return tree_of_linkage(levels.labels, nodes[merged], heights, _ROUNDING)

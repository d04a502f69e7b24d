"""The number of clusters, or of splits, that only one of two trees has."""

import numpy as np

from ...arrays import Ints
from ...descriptors.clusters import cluster_set
from ...tree import Dendrogram
from ..pairwise import Patchy
from ..record import Measure, Summary


class _Clusters(Summary):
    def __init__(self, tree: Dendrogram, k: None, rooted: bool) -> None:
        self.tree, self.rooted = tree, rooted
        self.keys = cluster_set(tree, rooted=rooted)

    def against(self, other: "_Clusters", partners: Ints | None = None) -> float:
        keys = self.keys if partners is None else cluster_set(self.tree, partners, rooted=self.rooted)
        return len(keys) + len(other.keys) - 2 * len(keys & other.keys)


def _on_shared(first: Patchy, second: Patchy) -> float:
    def clusters(one: Patchy, other: Patchy) -> set[bytes]:
        ids = np.where(other.has[one.leaf_ids], one.leaf_ids, -1)
        return cluster_set(one.tree, ids, len(one.has), rooted=one.rooted)

    return len(clusters(first, second) ^ clusters(second, first))


MEASURE = Measure(
    "the Robinson-Foulds distance",
    _Clusters,
    root="optional",
    is_distance=True,
    is_count=True,
    on_shared=_on_shared,
)

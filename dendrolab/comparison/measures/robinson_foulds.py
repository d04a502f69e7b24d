"""The number of clusters, or of splits, that only one of two trees has."""

from typing import Any

from ...arrays import Ints
from ...descriptors.clusters import cluster_set
from ...tree import Dendrogram
from ..record import Measure, Summary


class _Clusters(Summary):
    def __init__(self, tree: Dendrogram, k: None, rooted: bool) -> None:
        self.tree, self.rooted = tree, rooted
        self.keys = cluster_set(tree, rooted=rooted)

    def against(self, other: "_Clusters", partners: Ints | None = None) -> float:
        keys = self.keys if partners is None else cluster_set(self.tree, partners, rooted=self.rooted)
        return len(keys) + len(other.keys) - 2 * len(keys & other.keys)


def _on_shared(first: Any, second: Any) -> float:
    mine, theirs = (
        cluster_set(one.tree, one.ids_shared_with(other), len(one.has), rooted=one.rooted)
        for one, other in ((first, second), (second, first))
    )
    return len(mine ^ theirs)


MEASURE = Measure(
    "the Robinson-Foulds distance",
    _Clusters,
    root="optional",
    is_distance=True,
    is_count=True,
    on_shared=_on_shared,
)

"""From tables to trees."""

from .agglomerative import LINKAGES, cluster, cluster_distances
from .confusion import cluster_confusion
from .metrics import row_distances
from .sorts import cluster_sorts, sort_distances

__all__ = [
    "LINKAGES",
    "cluster",
    "cluster_confusion",
    "cluster_distances",
    "cluster_sorts",
    "row_distances",
    "sort_distances",
]

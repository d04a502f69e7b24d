"""From tables to trees."""

from .agglomerative import LINKAGES, cluster, cluster_confusion, cluster_distances

__all__ = ["LINKAGES", "cluster", "cluster_confusion", "cluster_distances"]

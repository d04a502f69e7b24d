"""Choosing among a tree's rotations, and judging how well a tree agrees with an axis."""

from .axes import align, cluster_order, core_tree, node_scores, pairs_out_of_order, rank_axes
from .named import ORDERINGS, arrange
from .shortest_path import order_leaves, path_length

__all__ = [
    "ORDERINGS",
    "align",
    "arrange",
    "cluster_order",
    "core_tree",
    "node_scores",
    "order_leaves",
    "pairs_out_of_order",
    "path_length",
    "rank_axes",
]

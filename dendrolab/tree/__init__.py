"""The tree model: one immutable, array-backed `Dendrogram`."""

from .coercion import TreeLike, Trees, as_tree, as_trees
from .dendrogram import Dendrogram

__all__ = ["Dendrogram", "TreeLike", "Trees", "as_tree", "as_trees"]

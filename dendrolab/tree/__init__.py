"""The tree model: one immutable, array-backed `Dendrogram`."""

from .coercion import TreeLike, Trees, as_tree, as_trees, is_one_tree
from .dendrogram import Dendrogram
from .structure import Change

__all__ = ["Change", "Dendrogram", "TreeLike", "Trees", "as_tree", "as_trees", "is_one_tree"]

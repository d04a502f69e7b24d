"""Turning what callers pass for a tree, or for several, into Dendrograms."""

from collections.abc import Iterable, Mapping
from numbers import Real
from os import PathLike
from typing import Any, TypeAlias

import numpy as np

from ..errors import InputError
from ..labels import as_labels
from .dendrogram import Dendrogram
from .linkage import checked_linkage

TreeLike: TypeAlias = Dendrogram | np.ndarray | Any
Trees: TypeAlias = Iterable[TreeLike] | Mapping[Any, TreeLike]


# Other libraries' trees are known by the package and the name of a class, so that none need be imported.
_FOREIGN = {
    "Bio": ("Tree", "Clade"),
    "dendropy": ("Tree", "Node"),
    "skbio": ("TreeNode",),
    "ete3": ("TreeNode",),
    "ete4": ("Tree",),
    "scipy": ("ClusterNode",),
}


def as_tree(tree: TreeLike, argument: str = "tree") -> Dendrogram:
    """Accept a Dendrogram, a linkage matrix, a fitted scikit-learn clustering or another library's tree."""
    if isinstance(tree, Dendrogram):
        return tree
    if isinstance(tree, str | bytes | PathLike):
        raise InputError(
            f"{argument} must be a tree, not the text or path {str(tree)[:60]!r}. "
            "Use read_tree(path) for a file, or Dendrogram.from_newick(text)."
        )
    if library := _library_of(tree):
        return _from_cluster_node(tree) if library == "scipy" else _from_library(tree, library)
    if hasattr(type(tree), "fit"):
        return Dendrogram.from_sklearn(tree)
    return Dendrogram.from_linkage(checked_linkage(tree, argument))


def is_one_tree(given: object) -> bool:
    """Whether it stands for one tree, and not for several. Many libraries' trees can be iterated over."""
    if isinstance(given, list | tuple) and given and isinstance(given[0], list | tuple | np.ndarray):
        return all(isinstance(entry, Real) for entry in given[0])
    if isinstance(given, Dendrogram | str) or getattr(given, "ndim", None) == 2:
        return True
    return bool(_library_of(given)) or hasattr(type(given), "fit") or not isinstance(given, Iterable)


def _library_of(given: object) -> str | None:
    classes = [(each.__module__.partition(".")[0], each.__name__) for each in type(given).__mro__]
    return next((library for library, name in classes if name in _FOREIGN.get(library, ())), None)


def _from_library(tree: Any, library: str) -> Dendrogram:
    from ..io.tree_objects import read_object

    return read_object(tree, library)


def _from_cluster_node(top: Any) -> Dendrogram:
    """SciPy's `to_tree`, or a part of it. The leaves are labelled by their ids."""
    nodes = [top]
    for node in nodes:
        nodes += [] if node.is_leaf() else [node.left, node.right]
    nodes.sort(key=lambda node: (node.count > 1, node.id))
    place = {node.id: number for number, node in enumerate(nodes)}
    rows = [[place[node.left.id], place[node.right.id], node.dist] for node in nodes[top.count :]]
    return Dendrogram.from_linkage(np.reshape(rows, (-1, 3)), [node.id for node in nodes[: top.count]])


def as_trees(trees: Trees, argument: str = "trees", *, at_least: int = 1) -> dict[str, Dendrogram]:
    """Name the trees: by their keys, by their own names if all differ, or ``tree 1``, ``tree 2``, ...

    Parameters
    ----------
    trees : list or dict of trees
    argument : str
        What an error calls them.
    at_least : int
        Fewer trees than this are refused.

    Returns
    -------
    dict of Dendrogram

    Examples
    --------
    >>> list(dl.reports.as_trees([[[0, 1, 1.0]], [[0, 1, 2.0]]]))
    ['tree 1', 'tree 2']
    """
    if is_one_tree(trees):
        raise InputError(f"{argument} must be a list or dict of trees, not one {type(trees).__name__}.")
    if isinstance(trees, Mapping):
        made = [as_tree(tree, f"{argument}[{key!r}]") for key, tree in trees.items()]
        names = list(as_labels(trees, argument))
    else:
        made = [as_tree(tree, f"{argument}[{number}]") for number, tree in enumerate(trees)]
        names = [tree.name for tree in made if tree.name]
        if len(set(names)) < len(made):
            names = [f"tree {number}" for number in range(1, len(made) + 1)]
    if len(made) < at_least:
        raise InputError(f"{argument} must hold at least {at_least}, but holds {len(made)}.")
    return dict(zip(names, made, strict=True))

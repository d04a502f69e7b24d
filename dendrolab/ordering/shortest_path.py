"""The rotation with the shortest path through neighbouring leaves, by dynamic programming."""

import itertools
from typing import Any

import numpy as np

from ..arrays import Floats, Ints, inverse
from ..errors import InputError, listed
from ..tree import Dendrogram, TreeLike, as_tree
from ..tree.alarms import warn_of_roots
from .scores import by_leaf, distances_for

MAX_CHILDREN = 12
# Some minutes of work. Only nodes of four or more children are held to it, since those can be resolved.
_MOST_STEPS = 3e11
# A kernel ignores interrupts, so it returns to Python about once a second.
_STEPS_PER_CALL = 4e9


def order_leaves(tree: TreeLike, distances: Any) -> Dendrogram:
    """The rotation with the smallest sum of distances between neighbouring leaves. It is exact.

    Time is at most cubic and memory quadratic in the leaves. Each child of a polytomy doubles the time for
    that node, and more than 12 are refused.

    Parameters
    ----------
    tree : Dendrogram or linkage matrix
    distances : DataFrame or array
        Square and matched by label, or a square or condensed array by leaf id.

    Returns
    -------
    Dendrogram
        The tree as it is, if it is shortest already.

    Examples
    --------
    >>> tree = dl.Dendrogram.from_newick("((a:1,b:1):1,c:2);")
    >>> dl.ordering.path_length(dl.order_leaves(tree, [1, 2, 3]), [1, 2, 3])
    3.0
    """
    tree = as_tree(tree)
    by_id = distances_for(tree.labels, by_leaf(tree, distances, "distances"))
    if tree.n_leaves < 3:
        return tree
    warn_of_roots({"tree": tree}, "the shortest path among its rotations")
    plain = tree.without_single_children()
    _check_polytomies(plain)
    by_position = by_id.take(plain.order, 0).take(plain.order, 1)
    by_position /= by_position.max() or 1.0
    order = plain.order[_shortest(plain, by_position)]
    if _length(order, by_id) >= _length(tree.order, by_id) * (1 - 1e-14):
        return tree
    return tree.sort_children(tree.sum_leaves(inverse(order)) / tree.sizes)


def path_length(tree: TreeLike, distances: Any) -> float:
    """The sum of distances between neighbouring leaves as drawn: what `order_leaves` minimises.

    Parameters
    ----------
    tree : Dendrogram or linkage matrix
    distances : DataFrame or array
        Square and matched by label, or a square or condensed array by leaf id.

    Returns
    -------
    float

    Examples
    --------
    >>> tree = dl.Dendrogram.from_newick("((a:1,b:1):1,c:2);")
    >>> dl.ordering.path_length(tree, [1, 2, 3])
    4.0
    """
    tree = as_tree(tree)
    return _length(tree.order, distances_for(tree.labels, by_leaf(tree, distances, "distances")))


def _length(order: Ints, distances: Floats) -> float:
    return float(distances[order[:-1], order[1:]].sum())


def _check_polytomies(tree: Dendrogram) -> None:
    for node in (tree.n_leaves + np.flatnonzero(tree.child_counts > 3)).tolist():
        children = tree.children(node)
        if len(children) > MAX_CHILDREN:
            problem = f"order_leaves can permute at most {MAX_CHILDREN}"
        elif _steps(tree, children) > _MOST_STEPS:
            problem = f"permuting them over {tree.sizes[node]:,} leaves would take too long"
        else:
            continue
        raise InputError(
            f"The node above {listed(tree.leaves_under(node), 3)} has {len(children)} children, and "
            f"{problem}. Resolve the tree into pairs first, with Dendrogram.from_linkage(tree.to_linkage(), "
            "tree.labels); the result is then the shortest among the rotations of that tree."
        )


def _steps(tree: Dendrogram, children: tuple[int, ...]) -> float:
    """About how many additions one node takes: starts, times subsets, times the work within a subset."""
    sizes = tree.sizes[list(children)].astype(np.float64)
    same_branch = sum((tree.sizes[list(tree.children(child))] ** 2.0).sum() for child in children)
    return float((sizes.sum() - sizes.max()) * 2 ** (len(children) - 3) * (sizes.sum() ** 2 - same_branch))


def _shortest(tree: Dendrogram, distances: Floats) -> Ints:
    """Bar-Joseph, Gifford and Jaakkola's recurrence, with subsets of children for polytomies.

    Leaves are drawing positions, both in `distances` and in the order that results.
    """
    # Imported here so that the other orderings never wait for numba to load.
    from .path_kernel import fill_paths, retrace

    slots = np.concatenate((np.zeros(tree.n_leaves, dtype=np.int64), tree.child_offsets))
    nodes = slots, tree.child_ids.copy(), tree.starts.copy(), tree.starts + tree.sizes
    paths, node, leaf = np.zeros(distances.shape), tree.n_leaves, 0
    while node < tree.n_nodes:
        node, leaf = fill_paths(distances, paths, nodes, node, leaf, _STEPS_PER_CALL)
    ends = []
    for low, high in itertools.pairwise(tree.starts[list(tree.children(tree.root))].tolist()):
        block = paths[low:high, high:]
        row, column = divmod(int(block.argmin()), block.shape[1])
        ends.append((block[row, column], low + row, high + column))
    return retrace(distances, paths, nodes, *min(ends)[1:])

"""The rotation with the shortest path through neighbouring leaves, by dynamic programming."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints, inverse
from ..errors import InputError, listed
from ..tables import distance_table
from ..tree import Dendrogram, TreeLike, as_tree
from .scores import check_length, rows_for

MAX_CHILDREN = 12
# Some minutes of work. Only nodes of four or more children are held to it, since those can be resolved.
_MOST_STEPS = 3e11
# A kernel ignores interrupts, so each call takes only this many of a node's leaves.
_STARTS_PER_CALL = 16


def order_leaves(tree: TreeLike, distances: Any) -> Dendrogram:
    """The rotation with the smallest sum of distances between neighbouring leaves. It is exact.

    `distances` is a square DataFrame, matched by label, or a square or condensed array by leaf id.
    A tree that is already shortest comes back as it is. Time is at most cubic and memory quadratic in
    the leaves. Each child of a polytomy doubles the time for that node, and more than 12 are refused.
    """
    tree = as_tree(tree)
    by_id = _leaf_distances(tree, distances)
    if tree.n_leaves < 3:
        return tree
    plain = tree.without_single_children()
    _check_polytomies(plain)
    by_position = by_id[np.ix_(plain.order, plain.order)]
    by_position /= by_position.max() or 1.0
    order = plain.order[_PathSearch(plain, by_position).shortest()]
    if _length(order, by_id) >= _length(tree.order, by_id) * (1 - 1e-14):
        return tree
    return tree.sort_children(tree.sum_leaves(inverse(order)) / tree.sizes)


def path_length(tree: TreeLike, distances: Any) -> float:
    """The sum of distances between neighbouring leaves as drawn: what `order_leaves` minimises."""
    tree = as_tree(tree)
    return _length(tree.order, _leaf_distances(tree, distances))


def _length(order: Ints, distances: Floats) -> float:
    return float(distances[order[:-1], order[1:]].sum())


def _leaf_distances(tree: Dendrogram, distances: Any) -> Floats:
    table = distance_table(distances, "distances")
    if not isinstance(distances, pd.DataFrame):
        check_length(len(table.rows), tree.n_leaves, "distances", "the tree")
        return table.values
    rows = rows_for(tree.labels, table.rows, "distances")
    return table.values[np.ix_(rows, rows)]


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


class _PathSearch:
    """Bar-Joseph, Gifford and Jaakkola's recurrence, with subsets of children for polytomies.

    Leaves are drawing positions. `path_kernel` describes the arrays.
    """

    def __init__(self, tree: Dendrogram, distances: Floats) -> None:
        # Imported here so that the other orderings never wait for numba to load.
        from . import path_kernel

        self.kernel, self.tree, self.distances = path_kernel, tree, distances
        self.paths = np.zeros_like(distances)
        self.branches = np.zeros((tree.n_leaves, 2), dtype=np.int64)

    def shortest(self) -> Ints:
        """The present positions of the leaves, in the order of the shortest path."""
        tree = self.tree
        for node in tree.interior:
            self._solve(node)
        order, pending = [], [(tree.root, *self._best_ends())]
        while pending:
            node, first, last = pending.pop()
            if node < tree.n_leaves:
                order.append(first)
            else:
                pending.extend(self._children_from_last(node, first, last))
        return np.array(order)

    def _bounds(self, node: int) -> Ints:
        tree = self.tree
        return np.append(tree.starts[list(tree.children(node))], tree.starts[node] + tree.sizes[node])

    def _prepare(self, node: int) -> tuple[Ints, Floats]:
        """Mark the node's grandchildren in `branches`, and give its children's bounds and an empty table."""
        tree = self.tree
        for child in tree.children(node):
            for branch in tree.children(child):
                low, high = tree.starts[branch], tree.starts[branch] + tree.sizes[branch]
                self.branches[low:high] = low, high
        bounds = self._bounds(node)
        return bounds, np.empty((1 << (len(bounds) - 1), tree.sizes[node]))

    def _solve(self, node: int) -> None:
        bounds, table = self._prepare(node)
        # A path is as long backwards, so none needs to start in the largest child.
        largest = np.diff(bounds).argmax()
        starts = np.r_[bounds[0] : bounds[largest], bounds[largest + 1] : bounds[-1]]
        for done in range(0, len(starts), _STARTS_PER_CALL):
            some = starts[done : done + _STARTS_PER_CALL]
            self.kernel.fill_paths(self.distances, self.paths, self.branches, bounds, some, table)

    def _best_ends(self) -> tuple[int, int]:
        bounds, candidates = self._bounds(self.tree.root).tolist(), []
        for low, high in itertools.pairwise(bounds[:-1]):
            block = self.paths[low:high, high:]
            row, column = divmod(int(block.argmin()), block.shape[1])
            candidates.append((block[row, column], low + row, high + column))
        return min(candidates)[1:]

    def _children_from_last(self, node: int, first: int, last: int) -> Iterator[tuple[int, int, int]]:
        """Retrace the best path from `first` to `last`, giving each child with its own two ends."""
        bounds, table = self._prepare(node)
        self.kernel.fill_table(self.distances, self.paths, self.branches, bounds, first, table)
        children, offset = self.tree.children(node), bounds[0]
        owners = np.repeat(np.arange(len(children)), np.diff(bounds))
        subset = len(table) - 1
        while subset := subset ^ (1 << (child := int(owners[last - offset]))):
            low, high = bounds[child : child + 2]
            through = table[subset, low - offset : high - offset] + self.paths[last, low:high]
            if high - low > 1:
                through[slice(*(self.branches[last] - low))] = np.inf
            entry = int(low + through.argmin())
            yield children[child], entry, last
            before = table[subset] + self.distances[entry, offset : bounds[-1]]
            last = int(offset + np.where(subset >> owners & 1, before, np.inf).argmin())
        yield children[child], first, last

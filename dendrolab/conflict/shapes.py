"""The bare topologies that the search for an agreement forest works on, and how they are cut from trees."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Ints
from ..descriptors.clusters import covering_nodes
from ..tree import Dendrogram

NO_PARENT = -1


@dataclass(frozen=True)
class Shape:
    """A tree as plain lists. Leaves come first and the root last, and no node has just one child."""

    n_leaves: int
    parents: list[int]
    children: list[list[int]]

    @property
    def root(self) -> int:
        return len(self.parents) - 1

    def sums(self, at_leaves: list[int]) -> list[int]:
        """For each node, the sum of a value over its leaves."""
        sums = at_leaves + [0] * (len(self.parents) - self.n_leaves)
        for node, parent in enumerate(self.parents[:-1]):
            sums[parent] += sums[node]
        return sums

    def leaf_order(self) -> list[int]:
        """The leaves, in an order in which each clade is a run."""
        order, waiting = [], [self.root]
        while waiting:
            node = waiting.pop()
            waiting += self.children[node]
            if node < self.n_leaves:
                order.append(node)
        return order


class Grouping(NamedTuple):
    """An agreement forest of two shapes: the leaves that stay with the root, if any, and the other parts."""

    rooted: list[int]
    moved: list[list[int]]


def restricted(tree: Dendrogram, leaves: Ints) -> Shape:
    """The shape that joins these two or more leaves, which it numbers in the order given."""
    order = np.argsort(tree.positions[leaves])
    places = tree.positions[leaves][order]
    joining = np.maximum.reduceat(tree.gap_nodes[places[0] : places[-1]], places[:-1] - places[0])
    nodes, ranks = np.unique(joining, return_inverse=True)
    parents = [NO_PARENT] * (len(leaves) + len(nodes))
    open_nodes: list[int] = []  # those whose last child is still to come, the lowest last
    for finished, gap in zip(order.tolist(), [*(ranks + len(leaves)).tolist(), len(parents)], strict=True):
        while open_nodes and open_nodes[-1] < gap:
            parents[finished] = open_nodes[-1]
            finished = open_nodes.pop()
        if gap < len(parents):
            parents[finished] = gap
            if gap not in open_nodes[-1:]:
                open_nodes.append(gap)
    children: list[list[int]] = [[] for _ in parents]
    for node, parent in enumerate(parents[:-1]):
        children[parent].append(node)
    return Shape(len(leaves), parents, children)


def resolved_by(tree: Dendrogram, other: Dendrogram) -> Dendrogram:
    """`tree`, with each clade of `other` that merely resolves one of its polytomies.

    Some best forest keeps such a clade, since only one part can leave it in `other`.
    """
    covering = covering_nodes(other, tree)
    parents, sizes = tree.parents.tolist(), tree.sizes.tolist()
    tops = np.arange(tree.n_nodes)  # for each child of a polytomy, the highest node that it is grouped under
    for clade in other.interior:
        node, size = int(covering[clade]), int(other.sizes[clade])
        if size == sizes[node] or tree.child_counts[node - tree.n_leaves] == 2:
            continue
        row, start = node - tree.n_leaves, other.starts[clade]
        children = tree.child_ids[tree.child_offsets[row] : tree.child_offsets[row + 1]]
        places = tree.positions[other.order[start : start + size]]
        touched = children[np.unique(np.searchsorted(tree.starts[children], places, side="right") - 1)]
        if tree.sizes[touched].sum() == size:
            for top in set(tops[touched].tolist()):
                parents[top] = len(parents)
            tops[touched] = len(parents)
            parents.append(node)
            sizes.append(size)
    if len(parents) == tree.n_nodes:
        return tree
    order = np.argsort(sizes, kind="stable")
    numbers = np.append(np.argsort(order), NO_PARENT)
    return Dendrogram.from_parents(tree.labels, numbers[np.array(parents)[order]])

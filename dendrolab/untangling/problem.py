"""What is to be untangled: trees in a row, the links between neighbours, and the nodes that may not move."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import Bools, Ints
from ..errors import check_choice
from ..tanglegram import SIDES, Tanglegram, TanglegramRow
from ..tanglegram.measures import count_crossings, link_ranks, measure_entanglement
from ..tree import Dendrogram

Layout = Sequence[Dendrogram]
OBJECTIVES = ("crossings", "entanglement")


@dataclass(frozen=True)
class Problem:
    """`links[i]` holds the leaf ids on each side of gap ``i``; `pinned[i]` marks nodes of tree ``i``."""

    trees: Layout
    links: Sequence[tuple[Ints, Ints]]
    pinned: Sequence[Bools]
    objective: str

    @staticmethod
    def of_pair(start: Tanglegram, objective: str, fixed: str | None = None) -> "Problem":
        """Two trees with their pins. Every node of the `fixed` side is pinned."""
        check_choice(objective, OBJECTIVES, "objective")
        if fixed is not None:
            check_choice(fixed, SIDES, "fixed")
        pinned = {side: np.full(start.tree(side).n_nodes, side == fixed) for side in SIDES}
        for side, node in start.pinned:
            pinned[side][node] = True
        return Problem((start.left, start.right), [start.link_ids], list(pinned.values()), objective)

    @staticmethod
    def of_row(start: TanglegramRow) -> "Problem":
        """The crossings of all neighbouring pairs together."""
        trees = list(start.trees.values())
        pinned = [np.zeros(tree.n_nodes, dtype=bool) for tree in trees]
        return Problem(trees, [pair.link_ids for pair in start.pairs], pinned, "crossings")

    def cost(self, layout: Layout) -> int:
        """The crossings, or four times the sum of squared rank differences, which is a whole number."""
        measure = count_crossings if self.objective == "crossings" else _squared_shifts
        gaps = zip(pairwise(layout), self.links, strict=True)
        return sum(measure(left.positions[a], right.positions[b]) for (left, right), (a, b) in gaps)

    def entanglement(self, layout: Layout, p: float = 2) -> float:
        """The entanglement of a layout of two trees."""
        ((left_ids, right_ids),) = self.links
        return measure_entanglement(layout[0].positions[left_ids], layout[1].positions[right_ids], p)

    @property
    def unit(self) -> int:
        """The costs of any two layouts differ by a multiple of this."""
        return 1 if self.objective == "crossings" else 4

    def value(self, cost: float) -> float:
        """A cost as users know it: crossings, or entanglement in the default convention."""
        if self.objective == "crossings":
            return int(cost)
        count = len(self.links[0][0])
        return (cost / (4 * count * (count**2 - 1) // 3)) ** 0.5 if cost else 0.0

    def free_child_counts(self, index: int) -> Ints:
        """The number of children at each interior node of a tree, or 0 where the node is pinned."""
        tree = self.trees[index]
        return np.where(self.pinned[index][tree.n_leaves :], 0, tree.child_counts)


def _squared_shifts(left: Ints, right: Ints) -> int:
    squares = (2 * (link_ranks(left) - link_ranks(right))).astype(np.int64) ** 2
    # Summed in halves, because the total passes 64 bits at two million links.
    return (int((squares >> 32).sum()) << 32) + int((squares & 0xFFFFFFFF).sum())

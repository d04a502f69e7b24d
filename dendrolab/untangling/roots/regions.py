"""Where a root may go, as nested regions of a tree.

Any layout under any root is also a layout under the root above its first leaf. So only the leaves' branches
are candidates, with a pinned node standing in for its leaves, since a root below it would take it apart.
A region is a node, and means the candidates at or below it. `AS_GIVEN` means the root that the tree has.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Ints, offsets_of
from ...tanglegram import Tanglegram
from ...tree import folds

AS_GIVEN = -1

_VIEWS_KEPT = 512


class View(NamedTuple):
    """A tree as seen from a region, whose `loose` leaves come first and may each go before or after the rest.

    Gap ``i`` lies between positions ``i`` and ``i + 1``, and ``gaps[i]`` holds its height, row and column.
    Two leaves are joined by the gaps of the greatest height between them, and their order hangs on the
    variable that is the last such gap's row plus the first one's column. Variable 0 stands for all pins.
    """

    positions: Ints
    gaps: Ints
    loose: int
    n_variables: int


class Regions:
    """The regions of one side of a tanglegram. `links` picks the links that its views hold."""

    def __init__(self, pair: Tanglegram, side: str, is_fixed: bool, links: Ints) -> None:
        self.tree = tree = pair.tree(side)
        self.pinned = pinned_nodes(pair, side) | is_fixed
        leaf_ids = pair.link_ids[side == "right"]
        self.leaf_ids = leaf_ids[links]
        # A root on an unlinked leaf draws the links as the root on the first linked one does.
        self._matters = tree.sum_leaves(np.bincount(leaf_ids, minlength=tree.n_leaves)) > 0
        self.view = lru_cache(_VIEWS_KEPT)(self._view)

    def parts(self, region: int) -> list[int]:
        """The regions that make up a larger one."""
        return [child for child in self.tree.children(region) if self._matters[child]]

    def size(self, region: int) -> int:
        """The region's leaves, or 0 if it holds just one candidate."""
        return 0 if region < self.tree.n_leaves or self.pinned[region] else int(self.tree.sizes[region])

    def _view(self, region: int) -> View:
        tree, n = self.tree, self.tree.n_leaves
        if region == AS_GIVEN:
            return self._numbered(tree.positions, tree.gap_nodes, self.pinned[tree.gap_nodes], 0)
        start, size = int(tree.starts[region]), int(tree.sizes[region])
        is_above = (tree.starts <= start) & (tree.starts + tree.sizes >= start + size)
        is_above[: region + 1] = False
        # The path up from the region turns over: the nearer a leaf joins it, the higher that join now stands.
        joins = folds.nearest_marked(tree.parents, is_above)[np.roll(tree.order, -start)]
        gaps = np.roll(np.append(tree.gap_nodes, tree.root), -start)[:-1]
        top = 2 * tree.n_nodes
        heights = np.where(is_above[gaps], top - np.minimum(joins[:-1], joins[1:]), gaps)
        pinned, loose = self.pinned[gaps] & ~is_above[gaps], self.size(region)
        heights[0 if loose else size - 1 : size], pinned[:loose] = top, False
        return self._numbered((tree.positions - start) % n, heights, pinned, loose)

    def _numbered(self, positions: Ints, heights: Ints, pinned: Bools, loose: int) -> View:
        order = np.argsort(heights, kind="stable")
        columns = np.empty(len(heights), dtype=np.int64)
        columns[order] = np.arange(len(order)) - np.searchsorted(heights[order], heights[order])
        columns[pinned] = 0
        widths = np.where(pinned, 0, columns + 1)
        widths[: max(loose - 1, 0)] = 0
        starts = 1 + offsets_of(widths)
        rows = np.where(pinned, 0, starts[:-1])
        return View(
            positions[self.leaf_ids], np.column_stack((heights, rows, columns)), loose, int(starts[-1])
        )


def pinned_nodes(pair: Tanglegram, side: str) -> Bools:
    """Which nodes of one side have a pin that holds anything."""
    tree = pair.tree(side)
    pinned = np.zeros(tree.n_nodes, dtype=bool)
    pinned[[node for where, node in pair.pinned if where == side and len(tree.children(node)) > 1]] = True
    return pinned


def may_take_root(pair: Tanglegram, side: str) -> Bools:
    """The nodes on whose branches a root may go: those with no pin above them."""
    tree, pinned = pair.tree(side), pinned_nodes(pair, side).astype(np.int64)
    return (folds.path_sums(tree.parents, pinned) == pinned) & (tree.sizes < tree.n_leaves)

"""Where a root may go, as nested regions of a tree, and a quick lower bound under all a region's roots.

Any layout under any root is also a layout under the root above its first leaf. So only the leaves' branches
are candidates, with a pinned node standing in for its leaves, since a root below it would take it apart.
A region is a node, and means the candidates at or below it. `AS_GIVEN` means the root that the tree has.

Each pair of links crosses or not by the signs of one variable on each side, which makes a signed graph, as in
the optimal method. Every layout breaks an edge of each frustrated cycle, so cycles that share no weight add
up to a bound. They are packed greedily, shortest first: weaker than the linear program, and far quicker.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, offsets_of
from ...tanglegram import Tanglegram
from ...tree import folds
from ..clock import Clock
from ..optimal.contraction import satisfying, tied
from ..optimal.graph import Graph, kernel
from ..optimal.multilevel import descend

AS_GIVEN = -1

_VIEWS_KEPT = 512
# The columns of the table of edges, and of a view's gaps.
_LEFT, _RIGHT, _APART, _CROSSED = range(4)
_HEIGHT, _ROW, _COLUMN = range(3)
# Further edges are left out, which can only lower the bound.
_MOST_EDGES_PER_LINK = 64
_STEPS_PER_SLICE = 10_000_000
_PATH_LENGTHS = (3, 5, 7, 11, 1 << 40)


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


def outlook(left: View, right: View, enough: int, clock: Clock) -> tuple[int, int]:
    """A bound on the crossings of two views, raised no further once it is `enough`; and a guess at them."""
    order, count = np.argsort(left.positions), len(left.positions)
    table = np.empty((min(count * count // 2, _MOST_EDGES_PER_LINK * count) + 1, 4), dtype=np.int64)
    slots = np.full(2 << len(table).bit_length(), -1, dtype=np.int32)
    rows = [np.empty(len(view.gaps) + 1, dtype=np.int64) for view in (left, right)]
    ends = np.column_stack((left.positions[order], right.positions[order]))
    kernel.expect(20 * count * (count + len(left.gaps) + len(right.gaps)))
    edges = table[: _tally(ends, left.gaps, right.gaps, left.loose, right.loose, table, slots, *rows)]
    is_fixed = (edges[:, _LEFT] == 0) & (edges[:, _RIGHT] == 0)
    apart, crossed = edges[:, _APART], edges[:, _CROSSED]
    base = int(np.where(is_fixed, crossed, np.minimum(apart, crossed)).sum())
    if base >= enough:
        return base, base
    edges = edges[~is_fixed & (apart != crossed)]
    weights = edges[:, _APART] - edges[:, _CROSSED]
    heaviest_first = np.argsort(-np.abs(weights), kind="stable")
    ends = edges[heaviest_first, :2]
    ends[:, _RIGHT] += np.where(ends[:, _RIGHT] > 0, left.n_variables, 0)
    graph = Graph(left.n_variables + right.n_variables, ends, weights[heaviest_first].astype(np.float64))
    # Flip variables until little weight is negative: along the heaviest spanning forest, then one by one.
    every = np.arange(len(ends))
    signs = descend(graph, tied(graph, every, satisfying(graph, every)).flips)
    weights = np.where(graph.cut(signs), -graph.weights, graph.weights)
    guess, bound = base - int(weights[weights < 0].sum()), base
    per_slice = 1 + _STEPS_PER_SLICE // (len(weights) + 1)
    for length in _PATH_LENGTHS:
        negative = np.flatnonzero(weights < 0)
        for first in range(0, len(negative), per_slice):
            if bound < min(enough, guess):
                clock.check()
                batch, scratch = negative[first : first + per_slice], np.full((4, graph.size), -1)
                bound += int(_pack(ends, weights, *graph.adjacency, batch, length, enough - bound, *scratch))
    return bound, guess


@kernel
def _tally(
    ends: Ints, gaps: Ints, their_gaps: Ints, loose: int, their_loose: int,
    table: Ints, slots: np.ndarray, row: Ints, their_row: Ints,
) -> int:  # fmt: skip
    """Count the pairs of links, apart and crossed, for each two variables. `slots` hashes into `table`."""
    n_edges, mask, edge = 0, len(slots) - 1, -1
    for link in range(len(ends)):
        here, there = ends[link, _LEFT], ends[link, _RIGHT]
        _fill_row(row, here, 1, gaps)
        for step in (1, -1):
            _fill_row(their_row, there, step, their_gaps)
        for other in range(link + 1, len(ends)):
            mine, theirs = ends[other, _LEFT], ends[other, _RIGHT]
            if mine == here or theirs == there or mine < loose or max(there, theirs) < their_loose:
                continue
            u, v = row[mine], their_row[theirs]
            if edge < 0 or table[edge, _LEFT] != u or table[edge, _RIGHT] != v:
                slot = ((u * 2654435761 + v * 2246822519) >> 7) & mask
                edge = int(slots[slot])
                while edge >= 0 and (table[edge, _LEFT] != u or table[edge, _RIGHT] != v):
                    slot = (slot + 1) & mask
                    edge = int(slots[slot])
                if edge < 0:
                    if n_edges == len(table):
                        continue
                    edge = slots[slot] = n_edges
                    table[edge, _LEFT], table[edge, _RIGHT] = u, v
                    table[edge, _APART] = table[edge, _CROSSED] = 0
                    n_edges += 1
            table[edge, _CROSSED if theirs < there else _APART] += 1
    return n_edges


@kernel
def _fill_row(row: Ints, position: int, step: int, gaps: Ints) -> None:
    """The variable that orders the leaf at `position` and each one after it, or at a `step` of -1 before."""
    highest, nearest, variable = -1, 0, 0
    for other in range(position + step, len(row) if step > 0 else -1, step):
        gap = min(other, other - step)
        if gaps[gap, _HEIGHT] > highest:
            highest, nearest = gaps[gap, _HEIGHT], gap
        if gaps[gap, _HEIGHT] == highest:
            variable = gaps[max(nearest, gap), _ROW] + gaps[min(nearest, gap), _COLUMN]
        row[other] = variable


@kernel
def _pack(
    ends: Ints, weights: Floats, offsets: Ints, neighbours: Ints, edges: Ints, negative: Ints,
    length: int, enough: int, seen: Ints, came_by: Ints, steps: Ints, queue: Ints,
) -> float:  # fmt: skip
    """Close `negative` edges by paths of at most `length` positive ones, and use up their common weight."""
    packed, search = 0.0, 0
    for edge in negative:
        u, v = ends[edge, 0], ends[edge, 1]
        while weights[edge] < 0 and packed < enough:
            # Searching from both ends at once. Each marks what it has seen with its own number.
            search += 2
            seen[u], seen[v], steps[u], steps[v], queue[0], queue[1] = search, search + 1, 0, 0, u, v
            head, tail, bridge, open_u, open_v = 0, 2, -1, 1, 1
            while open_u and open_v and bridge < 0 and 2 * steps[queue[head]] < length:
                vertex, head, before = queue[head], head + 1, tail
                for half in range(offsets[vertex], offsets[vertex + 1]):
                    other, way = neighbours[half], edges[half]
                    if weights[way] > 0 and seen[other] < search:
                        seen[other], came_by[other], steps[other] = seen[vertex], way, steps[vertex] + 1
                        queue[tail], tail = other, tail + 1
                    elif weights[way] > 0 and seen[other] != seen[vertex]:
                        bridge = way
                        break
                if seen[vertex] == search:
                    open_u += tail - before - 1
                else:
                    open_v += tail - before - 1
            if bridge < 0:
                break
            tail, queue[0], amount = 1, bridge, min(-weights[edge], weights[bridge])
            for vertex in (ends[bridge, 0], ends[bridge, 1]):
                while steps[vertex]:
                    way = came_by[vertex]
                    queue[tail], tail, amount = way, tail + 1, min(amount, weights[way])
                    vertex = ends[way, 0] + ends[way, 1] - vertex
            for place in range(tail):
                weights[queue[place]] -= amount
            weights[edge] += amount
            packed += amount
    return packed

"""The binary trees that the published methods are defined on, and the way back to the real ones."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import Ints
from ...tanglegram import SIDES, Step, Tanglegram
from ...tree import Dendrogram
from ..problem import Layout, Problem
from ..runs import LinkRuns, later_slots

# The row rotated on the left and on the right; NO_ROW where that side stays.
Move = tuple[int, int]
NO_ROW = -1


class Resolution:
    """Both trees as the rows of their linkage matrices, counted here from the root: row 0 is the last merge.

    Arrays go by side first. `spans` gives each row's two runs in `links`, which stays in the starting
    order. Pinned rows, and those that pad the smaller tree, have empty runs: rotating them does nothing.
    """

    def __init__(self, problem: Problem) -> None:
        self.trees, (self.leaf_ids,) = problem.trees, problem.links
        runs = [LinkRuns(tree, ids) for tree, ids in zip(self.trees, self.leaf_ids, strict=True)]
        self.slots = [later_slots(tree)[::-1] for tree in self.trees]
        self.n_rows = max(len(slots) for slots in self.slots)
        self.links = np.array([run.order for run in runs])
        self.ranks = np.array([run.ranks for run in runs])
        self.spans = np.zeros((2, self.n_rows, 3), dtype=np.int64)
        self.free = np.zeros((2, self.n_rows), dtype=bool)
        for side, (run, slots) in enumerate(zip(runs, self.slots, strict=True)):
            self.free[side, : len(slots)] = ~problem.pinned[side][run.tree.slot_parents[slots]]
            self.spans[side, : len(slots)] = run.with_earlier_siblings(slots)
        self.spans[~self.free] = 0

    def rows_above_links(self) -> Ints:
        """For each link, in order of left leaf id, the rows in which its two leaves appear."""
        rows = []
        for tree, slots, ids in zip(self.trees, self.slots, self.leaf_ids, strict=True):
            gaps = np.zeros(tree.n_leaves + 1, dtype=np.int64)
            gaps[tree.starts[tree.child_ids[slots]]] = np.arange(len(slots))
            rows.append(np.maximum(gaps[:-1], gaps[1:])[tree.positions[ids]])
        return np.column_stack(rows)[np.lexsort(self.leaf_ids[::-1])]

    def layout(self, moves: Sequence[Move]) -> Layout:
        """The original trees after these moves."""
        rows = np.array(moves, dtype=np.int64).reshape(-1, 2).T
        rotated = [np.flatnonzero(np.bincount(own[own != NO_ROW]) % 2) for own in rows]
        return [_swapped(self.trees[side], self.slots[side][rotated[side]]) for side in (0, 1)]

    def nodes(self, move: Move) -> tuple[tuple[str, int], ...]:
        """The (side, node) pairs of the original trees that a move rotates."""
        sides = zip(SIDES, self.trees, self.slots, move, strict=True)
        return tuple(
            (side, int(t.slot_parents[slots[row]])) for side, t, slots, row in sides if row != NO_ROW
        )


def _swapped(tree: Dendrogram, slots: Ints) -> Dendrogram:
    """Put the child in each of `slots` before all its earlier siblings."""
    if not len(slots):
        return tree
    keys = np.zeros(tree.n_nodes, dtype=np.int64)
    keys[tree.child_ids[slots]] = -slots
    return tree.sort_children(keys)


class Trace(Sequence[Step]):
    """The start and the layout after each accepted move, each made when it is asked for."""

    def __init__(self, start: Tanglegram, resolution: Resolution, moves: Sequence[Move]) -> None:
        self._start, self._resolution, self._moves = start, resolution, moves

    def __len__(self) -> int:
        return len(self._moves) + 1

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[step] for step in range(len(self))[index]]
        moves = self._moves[: range(len(self))[index]]
        left, right = self._resolution.layout(moves)
        rotated = self._resolution.nodes(moves[-1]) if moves else ()
        return Step(self._start._derive(left=left, right=right), rotated)

    def __repr__(self) -> str:
        return f"<Trace of {len(self):,} layouts>"

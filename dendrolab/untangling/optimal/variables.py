"""One sign for each pair of siblings that may swap: +1 in the present order, -1 in the other."""

import numpy as np

from ...arrays import Ints, inverse, offsets_of, ranges
from ..problem import Layout, Problem
from .graph import MAX_EDGES, REFERENCE, TooLarge


class Variables:
    """The vertices of the graph. Nodes and child slots are numbered through all the trees together.

    Children ``a < b`` of a free node, counted from 0, are vertex ``firsts[node] + b (b - 1) / 2 + a``.
    Vertex ``v + 1`` orders the slots `earlier[v]` and `later[v]`. At pinned nodes `firsts` is REFERENCE.
    """

    def __init__(self, problem: Problem) -> None:
        self.trees = problem.trees
        self.degrees = np.concatenate([problem.free_child_counts(i) for i in range(len(self.trees))])
        pairs = self.degrees * (self.degrees - 1) // 2
        self.count = 1 + int(pairs.sum())
        if self.count > MAX_EDGES:
            raise TooLarge
        self.firsts = np.where(pairs > 0, 1 + offsets_of(pairs)[:-1], REFERENCE)
        counts = np.concatenate([tree.child_counts for tree in self.trees])
        self.slot_offsets = offsets_of(counts)
        self.slot_nodes = np.repeat(np.arange(len(counts)), counts)
        self.node_offsets = offsets_of([len(tree.interior) for tree in self.trees])
        slots, first_slots = np.arange(len(self.slot_nodes)), self.slot_offsets[self.slot_nodes]
        n_earlier = np.where(self.degrees[self.slot_nodes] > 0, slots - first_slots, 0)
        self.earlier, self.later = ranges(first_slots, n_earlier), np.repeat(slots, n_earlier)

    def firsts_in(self, index: int) -> Ints:
        """`firsts` for the interior nodes of one tree."""
        return self.firsts[self.node_offsets[index] : self.node_offsets[index + 1]]

    def pairs_in(self, index: int) -> tuple[Ints, Ints, Ints]:
        """The vertices of one tree, with the two siblings that each orders."""
        low, high = self.slot_offsets[self.node_offsets[index : index + 2]]
        own, child_ids = np.arange(*np.searchsorted(self.later, [low, high])), self.trees[index].child_ids
        return own + 1, child_ids[self.earlier[own] - low], child_ids[self.later[own] - low]

    def slot_order(self, preferences: np.ndarray) -> Ints:
        """The slots, with each node's children sorted by contests won. A preference of 0 is a draw."""
        count, margins = len(self.slot_nodes), np.sign(preferences[1:])
        losses = np.bincount(self.later, margins, count) - np.bincount(self.earlier, margins, count)
        return np.lexsort((losses, self.slot_nodes))

    def cyclic_nodes(self, signs: Ints) -> Ints:
        """The polytomies for which `signs` is no order: some run against `slot_order`, as only cycles can."""
        if self.degrees.max(initial=0) < 3:
            return np.empty(0, dtype=np.int64)
        places = inverse(self.slot_order(signs))
        is_contradicted = (places[self.earlier] < places[self.later]) != (signs[1:] > 0)
        return np.unique(self.slot_nodes[self.later[is_contradicted]])

    def layout(self, signs: Ints) -> Layout:
        """The trees in the order that `signs`, free of cycles, gives."""
        order, bounds = self.slot_order(signs), self.slot_offsets[self.node_offsets]
        return [
            tree._with_child_ids(tree.child_ids[order[low:high] - low])
            for tree, low, high in zip(self.trees, bounds, bounds[1:], strict=False)
        ]

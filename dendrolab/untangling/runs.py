"""A tree's links in drawing order, where each node holds one run, and what swapping two runs would change."""

import numpy as np

from ..arrays import Ints, offsets_of, ranges
from ..tree import Dendrogram
from .clock import Clock


def later_slots(tree: Dendrogram) -> Ints:
    """The entries of `child_ids` that have an earlier sibling: one for each row of the linkage matrix."""
    return np.flatnonzero(tree.slot_parents[1:] == tree.slot_parents[:-1]) + 1


class LinkRuns:
    """Node ``v`` holds the links ``order[starts[v]:stops[v]]``.

    `ranks` is twice each link's rank, so that the mean rank of links at one leaf is a whole number.
    """

    def __init__(self, tree: Dendrogram, leaf_ids: Ints) -> None:
        self.tree, self.positions = tree, tree.positions[leaf_ids]
        self.order = np.argsort(self.positions, kind="stable")
        before = offsets_of(np.bincount(self.positions, minlength=tree.n_leaves))
        self.starts, self.stops = before[tree.starts], before[tree.starts + tree.sizes]
        self.ranks = (self.starts + self.stops - 1)[leaf_ids]

    def with_earlier_siblings(self, slots: Ints) -> Ints:
        """For each slot, (low, middle, high): the run of its earlier siblings, then its child's."""
        children, parents = self.tree.child_ids[slots], self.tree.slot_parents[slots]
        return np.array((self.starts[parents], self.starts[children], self.stops[children])).T

    def squared_shift_changes(self, spans: Ints, facing: Ints) -> Ints:
        """How the sum of squared rank differences changes if each span's two runs swap.

        `facing` holds the links' doubled ranks on the other side.
        """
        low, middle, high = spans.T
        sums = offsets_of(facing[self.order])
        return (middle - low) * (sums[high] - sums[middle]) - (high - middle) * (sums[middle] - sums[low])

    def crossing_changes(self, spans: Ints, facing: Ints, clock: Clock | None = None) -> Ints:
        """How the crossings change if each span's two runs swap.

        Each link of the shorter run is ranked within the longer, which is O(m log^2 m) for a whole tree.
        """
        low, middle, high = spans.T
        first_is_shorter = middle - low <= high - middle
        counts = np.minimum(middle - low, high - middle)
        values = facing[self.order]
        asked = ranges(np.where(first_is_shorter, low, middle), counts)
        starts = np.repeat(np.where(first_is_shorter, middle, low), counts)
        stops = np.repeat(np.where(first_is_shorter, high, middle), counts)
        surplus = _larger_less_smaller(values, values[asked], starts, stops, clock)
        return np.where(first_is_shorter, 1, -1) * np.diff(offsets_of(surplus)[offsets_of(counts)])


def _larger_less_smaller(values: Ints, asked: Ints, starts: Ints, stops: Ints, clock: Clock | None) -> Ints:
    """For each query, how many values in its range are larger than `asked`, less how many are smaller.

    From the top bit down, the values are partitioned by that bit, and each range follows its asked value.
    """
    sizes, smaller = stops - starts, np.zeros(len(asked), dtype=np.int64)
    for bit in reversed(range(int(values.max(initial=0)).bit_length())):
        if clock:
            clock.check()
        is_zero, is_one = (values >> bit) & 1 == 0, (asked >> bit) & 1 == 1
        zeros, values = offsets_of(is_zero), np.concatenate((values[is_zero], values[~is_zero]))
        to_start, to_stop = zeros[starts], zeros[stops]
        smaller += is_one * (to_stop - to_start)
        starts = np.where(is_one, zeros[-1] + starts - to_start, to_start)
        stops = np.where(is_one, zeros[-1] + stops - to_stop, to_stop)
    return sizes - (stops - starts) - 2 * smaller

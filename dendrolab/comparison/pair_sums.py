"""The sum, over all pairs of leaves, of a value at their ancestor in one tree times one in another.

Both trees are split into heavy paths, each running from a node through its largest child down to a leaf. A
leaf lies below at most log2(n) paths. For each path of the first tree its leaves enter the second tree one by
one, where a Fenwick tree per path sums their values with the leaves already there. That takes O(n log^3 n)
time at worst, and linear memory.
"""

import numpy as np

from ..arrays import Floats, Ints
from ..jit import compiled
from ..tree import Dendrogram, folds


class HeavyPaths:
    """One tree with a value per node, arranged for either role in `sum_of_products`."""

    def __init__(self, tree: Dendrogram, values: Floats) -> None:
        tree = tree.sort_children(-tree.sizes)
        is_top = np.ones(tree.n_nodes, dtype=bool)
        is_top[tree.child_ids[tree.child_offsets[:-1]]] = False
        top = folds.nearest_marked(tree.parents, is_top)
        tops = np.flatnonzero(is_top & (tree.sizes > 1))
        # Relative to the value above its path, so that the paths over a pair add up to its ancestor's value.
        above = tree.parents[top]
        relative = values - np.append(values, 0.0)[above]
        lengths = np.bincount(top, minlength=tree.n_nodes)
        self.order = tree.order.copy()
        self.as_first = (tree.starts[tops], tree.sizes[tops], tree.gap_nodes.copy(), relative)
        base, rank = (np.cumsum(lengths) - lengths)[top], tree.depths - tree.depths[top]
        self.as_second = (np.column_stack((base, rank, lengths[top], above)), relative)


def sum_of_products(first: HeavyPaths, second: HeavyPaths, partners: Ints | None = None) -> float:
    """The sum over pairs. Leaf ``i`` of the first tree is leaf ``partners[i]`` of the second."""
    leaves = first.order if partners is None else partners[first.order]
    return _sum_of_products(leaves, *first.as_first, *second.as_second)


@compiled
def _sum_of_products(
    leaves: Ints, starts: Ints, sizes: Ints, gaps: Ints, values: Floats, places: Ints, other_values: Floats
) -> float:
    entered, counts, sums = np.zeros(len(places)), np.zeros(len(places)), np.zeros(len(places))
    total = 0.0
    for path in range(len(starts)):
        start, stop, joint = starts[path], starts[path] + sizes[path], 0
        for position in range(start, stop):
            with_earlier, node = 0.0, leaves[position]
            while node >= 0:
                base, rank, length = places[node, 0], places[node, 1], places[node, 2]
                value, slot = other_values[node], rank
                # Leaves that joined this path higher up meet the new one there; the rest meet it here.
                with_earlier += entered[base] * value
                while slot > 0:
                    with_earlier += sums[base + slot - 1] - counts[base + slot - 1] * value
                    slot &= slot - 1
                entered[base] += 1
                slot = rank + 1
                while slot <= length:
                    counts[base + slot - 1] += 1
                    sums[base + slot - 1] += value
                    slot += slot & -slot
                node = places[node, 3]
            if position > start:
                joint = max(joint, gaps[position - 1])
                total += values[joint] * with_earlier
        for position in range(start, stop):
            node = leaves[position]
            while node >= 0:
                base, slot = places[node, 0], places[node, 1] + 1
                entered[base] = 0
                while slot <= places[node, 2] and counts[base + slot - 1] > 0:
                    counts[base + slot - 1] = sums[base + slot - 1] = 0
                    slot += slot & -slot
                node = places[node, 3]
    return total

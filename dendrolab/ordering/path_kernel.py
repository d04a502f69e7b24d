"""The inner loops of `order_leaves`. Leaves are drawing positions, so every cluster is a range.

``paths[i, j]`` is the length of the shortest path through all leaves of the lowest node that holds both
i and j, with those two as its ends. Each pair has one such node, so one matrix serves the whole tree.
"""

import numpy as np

from ..arrays import Floats, Ints
from ..jit import compiled

# Each node's first child slot (and one past the root's last), the children, and each node's range of leaves.
Nodes = tuple[Ints, Ints, Ints, Ints]

_FEW_ENDS = 32


@compiled
def _relax(lengths: Floats, so_far: float, steps: Floats) -> None:
    for end in range(len(lengths)):
        length = so_far + steps[end]
        lengths[end] = length if length < lengths[end] else lengths[end]


@compiled
def _cross(
    paths: Floats, branches: Ints, low: int, high: int, entry: int, so_far: float, lengths: Floats
) -> None:
    """Walk through the child at ``low:high`` from `entry`. The path cannot end in the branch it entered."""
    if high - low == 1:
        lengths[0] = so_far
    else:
        skip_from, skip_to = branches[entry, 0], branches[entry, 1]
        _relax(lengths[: skip_from - low], so_far, paths[entry, low:skip_from])
        _relax(lengths[skip_to - low :], so_far, paths[entry, skip_to:high])


@compiled
def _cross_from_all(
    paths: Floats, branches: Ints, low: int, high: int, so_far: Floats, lengths: Floats
) -> None:
    """`_cross` from every entry, a branch at a time."""
    near = low
    while near < high:
        far = branches[near, 1] if high - low > 1 else high
        if (high - low) - (far - near) >= _FEW_ENDS or high - low == 1:
            for entry in range(near, far):
                _cross(paths, branches, low, high, entry, so_far[entry - low], lengths)
        else:
            # As in a chain. Paths are symmetric, so read a few long rows in place of many short ones.
            for other in range((high - low) - (far - near)):
                end = low + other if low + other < near else far + other - (near - low)
                shortest = lengths[end - low]
                for entry in range(near, far):
                    shortest = min(shortest, so_far[entry - low] + paths[end, entry])
                lengths[end - low] = shortest
        near = far


@compiled
def _fill_table(
    distances: Floats, paths: Floats, branches: Ints, bounds: Ints, start: int, table: Floats
) -> None:
    """Held and Karp's table over the children of one node, for paths that begin at the leaf `start`.

    Child c holds the leaves ``bounds[c]:bounds[c + 1]``, and ``branches[i]`` is the range of the
    grandchild that holds leaf i. Row S of `table` is for paths through the set S of children: at a leaf
    within S it is the shortest that ends there, and at any other leaf the shortest that steps there next.
    """
    n_children, offset = len(bounds) - 1, bounds[0]
    first = np.searchsorted(bounds, start, side="right") - 1
    for subset in range(1 << n_children):
        if not subset >> first & 1:
            continue
        row = table[subset]
        row[:] = np.inf
        for last in range(n_children):
            low, high = bounds[last], bounds[last + 1]
            ends = row[low - offset : high - offset]
            if subset == 1 << last:
                _cross(paths, branches, low, high, start, 0.0, ends)
            elif last != first and subset >> last & 1:
                entered = table[subset ^ (1 << last), low - offset : high - offset]
                _cross_from_all(paths, branches, low, high, entered, ends)
            else:
                continue
            for following in range(n_children):
                if not subset >> following & 1:
                    near, far = bounds[following], bounds[following + 1]
                    entries = row[near - offset : far - offset]
                    for end in range(low, high):
                        if row[end - offset] < np.inf:
                            _relax(entries, row[end - offset], distances[end, near:far])


@compiled
def _prepare(nodes: Nodes, node: int, branches: Ints) -> tuple[Ints, Floats]:
    """Mark the node's grandchildren in `branches`, and give its children's bounds and an empty table."""
    slots, children, starts, stops = nodes
    bounds = np.empty(slots[node + 1] - slots[node] + 1, dtype=np.int64)
    for slot in range(slots[node], slots[node + 1]):
        child = children[slot]
        bounds[slot - slots[node]] = starts[child]
        for branch in children[slots[child] : slots[child + 1]]:
            for leaf in range(starts[branch], stops[branch]):
                branches[leaf, 0], branches[leaf, 1] = starts[branch], stops[branch]
    bounds[-1] = stops[node]
    return bounds, np.empty((1 << (len(bounds) - 1), stops[node] - starts[node]))


@compiled
def fill_paths(
    distances: Floats, paths: Floats, nodes: Nodes, node: int, resume: int, budget: float
) -> tuple[int, int]:
    """Fill `paths` node by node, from the leaf `resume` of `node`, for at most about `budget` additions.

    Gives the node and the leaf to go on from; the node is one past the root when all is done.
    """
    branches = np.zeros((len(paths), 2), dtype=np.int64)
    while node < len(nodes[2]):
        bounds, table = _prepare(nodes, node, branches)
        # A path is as long backwards, so none needs to start in the largest child.
        largest = (bounds[1:] - bounds[:-1]).argmax()
        for start in range(max(resume, bounds[0]), bounds[-1]):
            if bounds[largest] <= start < bounds[largest + 1]:
                continue
            if budget < 0:
                return node, start
            budget -= table.size * table.shape[1]
            _fill_table(distances, paths, branches, bounds, start, table)
            for end in range(bounds[0], bounds[-1]):
                if table[-1, end - bounds[0]] < np.inf:
                    paths[start, end] = paths[end, start] = table[-1, end - bounds[0]]
        node, resume = node + 1, 0
    return node, 0


@compiled
def retrace(distances: Floats, paths: Floats, nodes: Nodes, first: int, last: int) -> Ints:
    """The leaves along the shortest path from `first` to `last`, which the root joins."""
    slots, children, starts, _ = nodes
    branches, order = np.zeros((len(paths), 2), dtype=np.int64), np.empty(len(paths), dtype=np.int64)
    pending, placed = [(len(starts) - 1, first, last)], 0
    while pending:
        node, first, last = pending.pop()
        if node < len(paths):
            order[placed], placed = first, placed + 1
            continue
        bounds, table = _prepare(nodes, node, branches)
        _fill_table(distances, paths, branches, bounds, first, table)
        subset, offset, barred = len(table) - 1, bounds[0], np.zeros(table.shape[1])
        while subset:  # backwards: the child that holds `last`, where the path entered it, and from where
            child = np.searchsorted(bounds, last, side="right") - 1
            low, high = bounds[child], bounds[child + 1]
            subset ^= 1 << int(child)
            if not subset:
                pending.append((children[slots[node] + child], first, last))
                break
            barred[low - offset : high - offset], through = np.inf, np.full(high - low, np.inf)
            _cross(paths, branches, low, high, last, 0.0, through)
            entry = low + (table[subset, low - offset : high - offset] + through).argmin()
            pending.append((children[slots[node] + child], entry, last))
            last = offset + (table[subset] + distances[entry, offset : bounds[-1]] + barred).argmin()
    return order

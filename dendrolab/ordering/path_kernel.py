"""The inner loops of `order_leaves`. Leaves are drawing positions, so every cluster is a range.

``paths[i, j]`` is the length of the shortest path through all leaves of the lowest node that holds both
i and j, with those two as its ends. Each pair has one such node, so one matrix serves the whole tree.
"""

import numpy as np

from ..arrays import Floats, Ints
from ..jit import compiled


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
def fill_table(
    distances: Floats, paths: Floats, branches: Ints, bounds: Ints, start: int, table: Floats
) -> None:
    """Held and Karp's table over the children of one node, for paths that begin at the leaf `start`.

    Child c holds the leaves ``bounds[c]:bounds[c + 1]``, and ``branches[i]`` is the range of the
    grandchild that holds leaf i. Row S of `table` is for paths through the set S of children: at a leaf
    within S it is the shortest that ends there, and at any other leaf the shortest that steps there next.
    """
    n_children, offset = len(bounds) - 1, bounds[0]
    first = 0
    while bounds[first + 1] <= start:
        first += 1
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
                entered = table[subset ^ (1 << last)]
                for entry in range(low, high):
                    _cross(paths, branches, low, high, entry, entered[entry - offset], ends)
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
def fill_paths(
    distances: Floats, paths: Floats, branches: Ints, bounds: Ints, starts: Ints, table: Floats
) -> None:
    """Record the shortest paths through one node from each of `starts` to the other children's leaves."""
    for start in starts:
        fill_table(distances, paths, branches, bounds, start, table)
        for end in range(bounds[0], bounds[-1]):
            if table[-1, end - bounds[0]] < np.inf:
                paths[start, end] = paths[end, start] = table[-1, end - bounds[0]]

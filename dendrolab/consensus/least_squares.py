"""A seeded search for the ultrametric closest to a matrix, which is NP-hard to find for certain.

Moving subtrees soon reaches a tree that no single move improves. Each round then gives the leaves random
masses, lets the tree drift towards what suits those, and settles it again under equal masses.

Each leaf has a mass, and a pair of leaves counts by the product of their masses. A merge at height h then
adds ``h * (h * pairs - 2 * across)`` to the error, where `pairs` is the mass of the pairs that it joins and
`across` the weighted sum of their distances. One pass up the tree and one down price every place for a
subtree, so a sweep over all subtrees takes O(n^2) time.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..jit import compiled
from ..jobs import progress_bar, run_tasks, seeded_batches

# The standard deviation of a mass's logarithm, and the sweeps made under those masses.
_SPREAD, _DRIFTING_SWEEPS = 1.5, 2
# So many batches of rounds start from the same best tree. It is fixed, so that workers change no result.
_SIDE_BY_SIDE = 2
_MOST_ROUNDS_PER_TASK = 16
# Kernels ignore interrupts, so each call and each task visits about this many cells between returns.
_CELLS_PER_SLICE = 2_000_000
# A smaller gain per pair is rounding noise, and chasing it could go round in circles.
_ROUNDING = 1e-13
# The columns of `children` and of `merged`.
_FIRST, _SECOND = 0, 1


class _Fit(NamedTuple):
    merged: Ints
    heights: Floats
    error: float


def closest_merges(
    distances: Floats, start: Ints, rounds: int, seed: int, workers: int | None, progress: bool
) -> tuple[Ints, Floats]:
    """The pairs of nodes merged, and their heights, in the best tree found from the merges `start`."""
    distances = np.ascontiguousarray(distances)
    best = _settled(distances, np.ascontiguousarray(start))
    batches = seeded_batches(rounds, min(_slice_length(distances), _MOST_ROUNDS_PER_TASK), seed)
    title = "Fitting a tree"
    for first in progress_bar(range(0, len(batches), _SIDE_BY_SIDE), title, progress):
        tasks = [(distances, best, *batch) for batch in batches[first : first + _SIDE_BY_SIDE]]
        best = min(run_tasks(_improved, tasks, title, workers, False), key=lambda fit: fit.error)
    return best.merged, best.heights


def _improved(distances: Floats, best: _Fit, rounds: int, seed: np.random.SeedSequence) -> _Fit:
    for masses in np.random.default_rng(seed).lognormal(0, _SPREAD, (rounds, len(distances))):
        drifted = descend(distances, best.merged, masses, _DRIFTING_SWEEPS)[0]
        if (tried := _settled(distances, drifted)).error <= best.error:
            best = tried
    return best


def _settled(distances: Floats, merged: Ints) -> _Fit:
    masses, sweeps = np.ones(len(distances)), _slice_length(distances)
    while True:
        merged, heights, error, has_settled = descend(distances, merged, masses, sweeps)
        if has_settled:
            return _Fit(merged, heights, error)


def _slice_length(distances: Floats) -> int:
    return max(1, _CELLS_PER_SLICE // distances.size)


@compiled
def descend(
    distances: Floats, merged: Ints, masses: Floats, most_sweeps: int
) -> tuple[Ints, Floats, float, bool]:
    """Offer each subtree its best place, until none moves or `most_sweeps` are done.

    `merged` holds the first two columns of a linkage matrix. Gives the new ones, their best heights, the
    squared error less a constant, and whether the tree has settled.
    """
    n, n_nodes = len(masses), 2 * len(masses) - 1
    # Nodes keep their numbers while they move, so `order` lists the interior ones, children first.
    children, order = np.zeros((n_nodes, 2), np.int64), np.arange(n, n_nodes)
    parents, mass, heights = np.full(n_nodes, -1), np.zeros(n_nodes), np.zeros(n_nodes)
    children[n:], mass[:n] = merged, masses
    rows, across = _block_sums(distances, children, parents, mass)
    _fit_heights(children, order, mass, across, heights)
    scratch = np.empty((4, n_nodes))
    sums, unmoved = scratch[0], 0
    for turn in range(most_sweeps * n_nodes):
        if unmoved == n_nodes:
            break
        node, unmoved = n_nodes - 1 - turn % n_nodes, unmoved + 1
        if parents[node] < 0:
            continue
        for leaf in range(n):
            summed = mass[node] * distances[node, leaf] if node < n else rows[node - n, leaf]
            sums[leaf] = masses[leaf] * summed
        target = _best_place(node, children, order, parents, mass, heights, scratch)
        if target >= 0:
            _regraft(node, target, distances, children, parents, mass, rows, across, sums)
            _list_children_first(children, parents, order)
            _fit_heights(children, order, mass, across, heights)
            unmoved = 0
    error, numbers, result = 0.0, np.arange(n_nodes), np.empty_like(merged)
    for row in range(n - 1):
        node = order[row]
        first, second = children[node, _FIRST], children[node, _SECOND]
        error += heights[node] * (heights[node] * mass[first] * mass[second] - 2 * across[node])
        numbers[node], result[row, _FIRST], result[row, _SECOND] = n + row, numbers[first], numbers[second]
    return result, heights[order], error, unmoved == n_nodes


@compiled
def _block_sums(distances: Floats, children: Ints, parents: Ints, mass: Floats) -> tuple[Floats, Floats]:
    """Each cluster's summed distance to each leaf, and each merge's `across`. Fills `parents` and `mass`."""
    n = len(distances)
    rows, across = np.zeros((n - 1, n)), np.zeros(len(mass))
    heads, tails, following = np.arange(len(mass)), np.arange(len(mass)), np.full(n, -1)
    for node in range(n, len(mass)):
        first, second = children[node, _FIRST], children[node, _SECOND]
        _add_row(rows, node, first, 1.0, distances, mass)
        leaf = heads[second]
        while leaf >= 0:
            across[node] += rows[node - n, leaf] * mass[leaf]
            leaf = following[leaf]
        _add_row(rows, node, second, 1.0, distances, mass)
        heads[node], tails[node], following[tails[first]] = heads[first], tails[second], heads[second]
        parents[first] = parents[second] = node
        mass[node] = mass[first] + mass[second]
    return rows, across


@compiled
def _add_row(rows: Floats, node: int, other: int, sign: float, distances: Floats, mass: Floats) -> None:
    n = len(distances)
    if other < n:
        factor = sign * mass[other]
        for leaf in range(n):
            rows[node - n, leaf] += factor * distances[other, leaf]
    else:
        for leaf in range(n):
            rows[node - n, leaf] += sign * rows[other - n, leaf]


@compiled
def _best_place(
    moved: int, children: Ints, order: Ints, parents: Ints, mass: Floats, heights: Floats, scratch: Floats
) -> int:
    """The node above which `moved` fits best while all other heights stay, or -1 if that is where it is.

    `sums` comes with its summed distances to each leaf, and leaves with those to the rest of each cluster.
    """
    sums, pairs, above, ceilings = scratch[0], scratch[1], scratch[2], scratch[3]
    for leaf in range(len(order) + 1):
        pairs[leaf] = mass[moved] * mass[leaf]
    sums[moved] = pairs[moved] = 0.0
    for node in order:
        if node != moved:
            first, second = children[node, _FIRST], children[node, _SECOND]
            sums[node], pairs[node] = sums[first] + sums[second], pairs[first] + pairs[second]
    root, joint, floor = order[-1], parents[moved], heights[moved]
    above[root], ceilings[root] = 0.0, np.inf
    for row in range(len(order) - 1, -1, -1):
        node = order[row]
        first, second, height = children[node, _FIRST], children[node, _SECOND], heights[node]
        above[first] = above[node] + height * (height * pairs[second] - 2 * sums[second])
        above[second] = above[node] + height * (height * pairs[first] - 2 * sums[first])
        ceilings[first] = ceilings[second] = ceilings[node] if node == joint else height
        above[moved] = np.inf
    sibling, height = children[joint, _FIRST] + children[joint, _SECOND] - moved, heights[joint]
    present = above[sibling] + height * (height * pairs[sibling] - 2 * sums[sibling])
    best, least = -1, present - _ROUNDING * pairs[root]
    for node in range(len(mass)):
        if floor <= ceilings[node] and above[node] < np.inf and node != joint:
            height = min(max(sums[node] / pairs[node], heights[node], floor), ceilings[node])
            error = above[node] + height * (height * pairs[node] - 2 * sums[node])
            if error < least:
                best, least = node, error
    return -1 if best == sibling else best


@compiled
def _regraft(
    moved: int,
    target: int,
    distances: Floats,
    children: Ints,
    parents: Ints,
    mass: Floats,
    rows: Floats,
    across: Floats,
    sums: Floats,
) -> None:
    """Cut out `moved` with its parent, and put them back above `target`."""
    joint = parents[moved]
    sibling = children[joint, _FIRST] + children[joint, _SECOND] - moved
    gained = np.zeros(len(mass))
    _count_in(joint, -1.0, children, parents, across, sums, gained)
    _replace(joint, sibling, children, parents)
    _replace(target, joint, children, parents)
    children[joint, _FIRST], children[joint, _SECOND], parents[target] = target, moved, joint
    _count_in(joint, 1.0, children, parents, across, sums, gained)
    for node in range(len(distances), len(mass)):
        if gained[node]:
            mass[node] += gained[node] * mass[moved]
            _add_row(rows, node, moved, gained[node], distances, mass)
    rows[joint - len(distances)] = 0.0
    _add_row(rows, joint, moved, 1.0, distances, mass)
    _add_row(rows, joint, target, 1.0, distances, mass)
    mass[joint], across[joint] = mass[moved] + mass[target], sums[target]


@compiled
def _count_in(
    node: int, sign: float, children: Ints, parents: Ints, across: Floats, sums: Floats, gained: Floats
) -> None:
    """Add the moved subtree to each ancestor of `node`, or take it out."""
    while parents[node] >= 0:
        parent = parents[node]
        across[parent] += sign * sums[children[parent, _FIRST] + children[parent, _SECOND] - node]
        gained[parent] += sign
        node = parent


@compiled
def _replace(old: int, new: int, children: Ints, parents: Ints) -> None:
    parent = parents[new] = parents[old]
    if parent >= 0:
        children[parent, _FIRST if children[parent, _FIRST] == old else _SECOND] = new


@compiled
def _list_children_first(children: Ints, parents: Ints, order: Ints) -> None:
    """Breadth first from the root, written from the end of `order`."""
    order[-1], free = np.argmin(parents), len(order) - 2
    for row in range(len(order) - 1, -1, -1):
        for side in range(2):
            child = children[order[row], side]
            if child > len(order):
                order[free], free = child, free - 1


@compiled
def _fit_heights(children: Ints, order: Ints, mass: Floats, across: Floats, heights: Floats) -> None:
    """Isotonic regression: each merge at the mean of its pairs, pooled with any higher one below it."""
    pooled = np.zeros(len(mass), np.bool_)
    pairs, totals = np.empty(len(mass)), across.copy()
    # The pools just below each pool, as a linked list.
    heads, following = np.full(len(mass), -1), np.full(len(mass), -1)
    for node in order:
        first, second = children[node, _FIRST], children[node, _SECOND]
        pairs[node] = mass[first] * mass[second]
        heads[node], following[first] = first, second
        while True:
            heights[node] = max(totals[node] / pairs[node], 0.0)
            highest, before, previous, pool = heads[node], -1, -1, heads[node]
            while pool >= 0:
                if heights[pool] > heights[highest]:
                    highest, before = pool, previous
                previous, pool = pool, following[pool]
            if heights[highest] <= heights[node]:
                break
            pooled[highest], following[previous] = True, heads[highest]
            if before < 0:
                heads[node] = following[highest]
            else:
                following[before] = following[highest]
            pairs[node] += pairs[highest]
            totals[node] += totals[highest]
    for node in order[::-1]:
        for side in range(2):
            if pooled[children[node, side]]:
                heights[children[node, side]] = heights[node]

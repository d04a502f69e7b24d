"""DendSer (Earle and Hurley 2015): reflect branches so that leaves that are alike stand near each other.

It lowers the banded anti-Robinson cost, in which two leaves k places apart add ``band + 1 - k`` times their
dissimilarity. Under a binary tree's own cophenetic distances every rotation costs the same, so each tree
here takes those of the other.
"""

from collections.abc import Iterator
from itertools import compress, product

import numpy as np

from ..arrays import Bools, Floats, Ints, inverse
from ..descriptors.clusters import ancestor_row
from ..errors import InputError, Option
from ..tree import Dendrogram, folds
from .problem import Layout, Problem

_MOST_LOOPS = 10
_MOST_LEAVES = 2_000
_ROUNDING = 1e-12


def seriations(problem: Problem) -> Iterator[Layout]:
    """The layout after each node that is tried, in one tree and then in the other."""
    layout = list(problem.trees)
    if (leaves := max(tree.n_leaves for tree in layout)) > _MOST_LEAVES:
        limit = f"DendSer weighs every two leaves, and takes at most {_MOST_LEAVES:,}, not {leaves:,}."
        raise InputError(limit, " Use ", Option("method", "optimal"), ".")
    for side, tree in enumerate(problem.trees):
        for order in _reflections(tree, distances_opposite(problem, side), problem.pinned[side]):
            if not np.array_equal(order, layout[side].order):
                layout[side] = tree.sort_children(tree.sum_leaves(inverse(order)) / tree.sizes)
            yield tuple(layout)


def distances_opposite(problem: Problem, side: int) -> Floats:
    """For every two leaves, the height where their first partners join; the greatest if one has none."""
    (ids,), other, count = problem.links, problem.trees[1 - side], problem.trees[side].n_leaves
    linked, first = np.unique(ids[side], return_index=True)
    partners = ids[1 - side][first]
    distances = np.full((count, count), other.heights.max())
    for leaf, partner in zip(linked.tolist(), partners.tolist(), strict=True):
        distances[leaf, linked] = other.heights[ancestor_row(other, partner)[partners]]
    return distances


def _reflections(tree: Dendrogram, distances: Floats, pinned: Bools) -> Iterator[Ints]:
    """From the root down, the best reflections of each node and its children, until nothing changes."""
    order, band = tree.order.copy(), max(2, tree.n_leaves // 5)
    is_held = folds.subtree_sums(tree.parents, pinned.astype(np.int64)) > 0
    is_held[: tree.n_leaves] = False
    for _ in range(_MOST_LOOPS):
        before = order.copy()
        for node in reversed(tree.interior):
            places, starts = inverse(order), {}
            for part in (node, *tree.children(node)):
                starts[part] = places[tree.order[tree.starts[part] :][: tree.sizes[part]]].min()
            spans = {part: slice(start, start + tree.sizes[part]) for part, start in starts.items()}
            free = [spans[part] for part in (*tree.children(node), node) if not is_held[part]]
            trials = [_reflected(order, some) for some in _choices([s for s in free if s.stop - s.start > 1])]
            costs = np.array([_cost_near(trial, spans[node], distances, band) for trial in trials])
            order = trials[np.argmax(costs <= costs.min() + _ROUNDING * abs(costs.min()))]
            yield order
        if np.array_equal(before, order):
            return


def _choices(spans: list[slice]) -> list[list[slice]]:
    """No span first; then every set of them, or at a wide polytomy each one alone."""
    if len(spans) > 3:
        return [[], *([span] for span in spans)]
    return [list(compress(spans, way)) for way in product((0, 1), repeat=len(spans))]


def _reflected(order: Ints, spans: list[slice]) -> Ints:
    order = order.copy()
    for span in spans:
        order[span] = order[span][::-1]
    return order


def _cost_near(order: Ints, span: slice, distances: Floats, band: int) -> float:
    """The cost of the pairs of leaves with one or both in the span."""
    inside = np.arange(span.start, span.stop)[:, None]
    near = np.arange(max(0, span.start - band), min(len(order), span.stop + band))
    weights = np.maximum(band + 1 - np.abs(inside - near), 0) * ((near > inside) | (near < span.start))
    return float((weights * distances[order[inside], order[near]]).sum())

"""Layouts to measure the others against: ladderized, sorted by the other tree, or the best of random ones."""

from collections.abc import Iterable, Iterator

import numpy as np

from .problem import Layout, Problem


def ladderized(problem: Problem) -> Layout:
    """Smaller children first in each tree, whatever that does to the links."""
    return _sorted(problem, (tree.sizes for tree in problem.trees))


def by_labels(problem: Problem) -> Layout:
    """The right tree sorted by the left one's order, or the left by the right's if the right cannot move.

    As in dendextend, a node ranks by the plain mean of its children's ranks. One without links stays put.
    """
    side = int((problem.free_child_counts(1) > 1).any())
    layout, (ids,) = list(problem.trees), problem.links
    tree = layout[side]
    counts = np.bincount(ids[side], minlength=tree.n_nodes).tolist()
    sums = np.bincount(ids[side], layout[1 - side].positions[ids[1 - side]], tree.n_nodes).tolist()
    for node, parent in enumerate(tree.parents[:-1].tolist()):
        if counts[node]:
            sums[parent] += sums[node] / counts[node]
            counts[parent] += 1
    ranks, child_ids = np.divide(sums, np.maximum(counts, 1)), tree.child_ids.copy()
    slots = np.flatnonzero((np.array(counts)[child_ids] > 0) & ~problem.pinned[side][tree.slot_parents])
    child_ids[slots] = child_ids[slots[np.lexsort((ranks[child_ids[slots]], tree.slot_parents[slots]))]]
    layout[side] = tree._with_child_ids(child_ids)
    return layout


def shuffled(problem: Problem, rng: np.random.Generator) -> Layout:
    """Every free node's children in a random order."""
    return _sorted(problem, (rng.random(tree.n_nodes) for tree in problem.trees))


def _sorted(problem: Problem, keys: Iterable[np.ndarray]) -> Layout:
    """`sort_children` in each tree, except at pinned nodes."""
    trees = zip(problem.trees, problem.pinned, keys, strict=True)
    return [tree.sort_children(np.where(pinned[tree.parents], 0, own)) for tree, pinned, own in trees]


def random_search(problem: Problem, p: float, tries: int, rng: np.random.Generator) -> Iterator[Layout]:
    """After each of `tries` random layouts, the least entangled so far, the start included."""
    best, lowest = problem.trees, problem.entanglement(problem.trees, p)
    for _ in range(tries):
        layout = shuffled(problem, rng)
        if (value := problem.entanglement(layout, p)) < lowest:
            best, lowest = layout, value
        yield best

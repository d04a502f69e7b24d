"""Two layouts to measure the others against: ladderized trees, and the best of some random ones."""

from collections.abc import Iterator

import numpy as np

from ..tanglegram.measures import measure_entanglement
from .problem import Layout, Problem
from .runs import sort_free_children


def ladderized(problem: Problem) -> Layout:
    """Smaller children first in each tree, whatever that does to the links."""
    trees = zip(problem.trees, problem.pinned, strict=True)
    return [sort_free_children(tree, tree.sizes, pinned) for tree, pinned in trees]


def shuffled(problem: Problem, rng: np.random.Generator) -> Layout:
    """Every free node's children in a random order."""
    trees = zip(problem.trees, problem.pinned, strict=True)
    return [sort_free_children(tree, rng.random(tree.n_nodes), pinned) for tree, pinned in trees]


def random_search(problem: Problem, p: float, tries: int, rng: np.random.Generator) -> Iterator[Layout]:
    """After each of `tries` random layouts, the least entangled so far, the start included."""
    ((left_ids, right_ids),) = problem.links

    def score(layout: Layout) -> float:
        return measure_entanglement(layout[0].positions[left_ids], layout[1].positions[right_ids], p)

    best, lowest = problem.trees, score(problem.trees)
    for _ in range(tries):
        layout = shuffled(problem, rng)
        if (value := score(layout)) < lowest:
            best, lowest = layout, value
        yield best

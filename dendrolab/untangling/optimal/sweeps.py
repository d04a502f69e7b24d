"""Improving one tree at a time against its neighbours, with no graph and in little memory."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Ints
from ...tree import Dendrogram
from ..clock import Clock
from ..problem import Layout, Problem
from ..runs import LinkRuns, later_slots


def is_solved_by_one_sweep(problem: Problem) -> bool:
    """Whether only one tree can move, and its nodes can be decided one by one."""
    most = [problem.free_child_counts(index).max(initial=0) for index in range(len(problem.trees))]
    return sum(count > 1 for count in most) <= 1 and (problem.objective == "entanglement" or max(most) <= 2)


def one_sweep(problem: Problem, clock: Clock) -> Layout:
    """The best layout, where `is_solved_by_one_sweep`."""
    layout = list(problem.trees)
    for index in _movable(problem):
        exact = _by_mean_rank if problem.objective == "entanglement" else _by_swaps
        layout[index] = exact(problem, layout, index, clock)
    return layout


def alternate(problem: Problem, start: Layout, clock: Clock) -> Iterator[tuple[Layout, int]]:
    """Better and better layouts with their costs, until no tree can be improved alone.

    Sorting by mean rank is exact for entanglement, and for crossings a quick start for the exact swaps.
    """
    layout, cost = list(start), problem.cost(start)
    yield start, cost
    for sweep in (_by_mean_rank, _by_swaps)[: 1 if problem.objective == "entanglement" else 2]:
        improved = True
        while improved and cost:
            improved = False
            for index in _movable(problem):
                clock.check()
                trial = layout.copy()
                trial[index] = sweep(problem, layout, index, clock)
                if (trial_cost := problem.cost(trial)) < cost:
                    layout, cost, improved = trial, trial_cost, True
                    yield layout, cost


def _movable(problem: Problem) -> list[int]:
    return [index for index in range(len(problem.trees)) if (problem.free_child_counts(index) > 1).any()]


def _facing(problem: Problem, layout: Layout, index: int) -> list[tuple[Ints, Ints]]:
    """For each neighbouring tree: the links' leaf ids in this tree, and their doubled ranks in that one."""
    gaps = [(gap, side) for gap, side in ((index - 1, 1), (index, 0)) if 0 <= gap < len(problem.links)]
    return [
        (problem.links[gap][side], LinkRuns(layout[gap + 1 - side], problem.links[gap][1 - side]).ranks)
        for gap, side in gaps
    ]


def _by_mean_rank(problem: Problem, layout: Layout, index: int, clock: Clock) -> Dendrogram:
    """Sort children by the mean rank of their links on the other side. Those with no link stay in place."""
    tree = layout[index]
    counts, sums = np.zeros((2, tree.n_leaves), dtype=np.int64)
    for leaf_ids, ranks in _facing(problem, layout, index):
        np.add.at(counts, leaf_ids, 1)
        np.add.at(sums, leaf_ids, ranks)
    counts, sums = tree.sum_leaves(counts)[tree.child_ids], tree.sum_leaves(sums)[tree.child_ids]
    slots = np.flatnonzero((counts > 0) & ~problem.pinned[index][tree.slot_parents])
    # Whole and fractional parts apart, so that no two different means round to the same float.
    wholes, rests = np.divmod(sums[slots], counts[slots])
    ids = tree.child_ids.copy()
    ids[slots] = ids[slots[np.lexsort((rests / counts[slots], wholes, tree.slot_parents[slots]))]]
    return tree._with_child_ids(ids)


def _by_swaps(problem: Problem, layout: Layout, index: int, clock: Clock) -> Dendrogram:
    """Swap neighbouring siblings wherever that removes crossings."""
    tree = layout[index]
    slots = later_slots(tree)
    slots = slots[~problem.pinned[index][tree.slot_parents[slots]]]
    previous, children = tree.child_ids[slots - 1], tree.child_ids[slots]
    changes = np.zeros(len(tree.child_ids) + 1, dtype=np.int64)
    for leaf_ids, ranks in _facing(problem, layout, index):
        runs = LinkRuns(tree, leaf_ids)
        spans = np.column_stack((runs.starts[previous], runs.starts[children], runs.stops[children]))
        changes[slots] += runs.crossing_changes(spans, ranks, clock)
    # In a polytomy two swaps can share a child. Every other slot goes first, and blocks its neighbours.
    wanted, is_even = changes[slots] < 0, slots % 2 == 0
    taken = np.zeros(len(changes), dtype=bool)
    taken[slots[wanted & is_even]] = True
    slots = slots[wanted & ~taken[slots - 1] & ~taken[slots + 1]]
    ids = tree.child_ids.copy()
    ids[slots], ids[slots - 1] = ids[slots - 1], ids[slots]
    return tree._with_child_ids(ids)

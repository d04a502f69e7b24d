"""The search for an agreement forest, one piece at a time.

A clade of both trees can be solved by itself, and then stands in the rest as one leaf.
If keeping any of it attached would cost a merge inside, it is left out of the rest instead.
"""

from contextlib import suppress

import numpy as np

from ..arrays import Ints
from ..descriptors.clusters import covering_nodes
from ..tree import Dendrogram, folds
from ..untangling.clock import Clock, OutOfTime
from .greedy import greedy_grouping
from .lineages import MERGE_VALUE, TooLarge, programme
from .shapes import Grouping, resolved_by, restricted
from .solving import Solver

_SEARCH_SHARE = 0.9  # of the time limit; the rest is for the pieces that only get a quick forest
_SAMPLE = 150


def search(left: Dendrogram, right: Dendrogram, clock: Clock) -> tuple[Grouping, int]:
    """A forest of two trees with the same leaf ids and no single children, and the merges it may miss."""
    left = resolved_by(left, right)
    right = resolved_by(right, left)
    is_common = left.sizes == right.sizes[covering_nodes(left, right)]
    clades = [node for node in left.interior if is_common[node]]
    # A guess at each piece's work: the cube of its number of leaves.
    owners = folds.nearest_marked(left.parents, is_common)[left.parents[:-1][is_common[:-1]]]
    efforts = (np.bincount(owners)[clades] ** 3).tolist()
    # Each leaf that is still in play stands for the leaves that have merged with it.
    members = {leaf: [leaf] for leaf in range(left.n_leaves)}
    in_play = np.ones(left.n_leaves, dtype=bool)  # by position on the left
    whole, gap, effort_left = Grouping([], []), 0, sum(efforts)
    for clade, effort in zip(clades, efforts, strict=True):
        run = slice(left.starts[clade], left.starts[clade] + left.sizes[clade])
        leaves = left.order[run][in_play[run]]
        in_play[run] = False
        if not len(leaves):
            continue
        leaves = _merge_siblings(left, right, np.sort(leaves), members)
        if 0 < clock.limit < np.inf:
            spent = clock.elapsed / clock.limit
            clock.share = spent + (_SEARCH_SHARE - spent) * max(effort / effort_left, 0.3)
        effort_left -= effort
        sizes = [len(members[leaf]) for leaf in leaves.tolist()]
        piece, own_gap = _solve(left, right, leaves, sizes, clade == left.root, clock)
        gap += own_gap
        rooted, *moved = (
            [member for leaf in leaves[part].tolist() for member in members.pop(leaf)]
            for part in (piece.rooted, *piece.moved)
        )
        whole.moved.extend(moved)
        if rooted:
            members[rooted[0]], in_play[left.positions[rooted[0]]] = rooted, True
    whole.rooted.extend(leaf for rooted in members.values() for leaf in rooted)
    return whole, gap


def _merge_siblings(left: Dendrogram, right: Dendrogram, leaves: Ints, members: dict[int, list[int]]) -> Ints:
    """Leaves that are siblings in both trees share a part in some best forest."""
    while len(leaves) > 1:
        parents = zip(restricted(left, leaves).parents, restricted(right, leaves).parents, strict=False)
        firsts: dict[tuple[int, int], int] = {}
        for leaf, both in zip(leaves.tolist(), parents, strict=False):
            if (first := firsts.setdefault(both, leaf)) != leaf:
                members[first] += members.pop(leaf)
        if len(firsts) == len(leaves):
            break
        leaves = np.array(list(firsts.values()))
    return leaves


def _solve(
    left: Dendrogram, right: Dendrogram, leaves: Ints, sizes: list[int], is_last: bool, clock: Clock
) -> tuple[Grouping, int]:
    """Reaching the piece's root settles ties; at the trees' own root, it also saves a move."""
    if len(leaves) == 1:
        return Grouping([0], []), 0
    shapes = restricted(left, leaves), restricted(right, leaves)
    root_value = MERGE_VALUE + 1 if is_last else 1
    grouping = greedy_grouping(*shapes)
    n_parts = len(grouping.moved) + bool(grouping.rooted)
    score = MERGE_VALUE * (len(leaves) - n_parts) + (root_value if grouping.rooted else 0)
    bound = MERGE_VALUE * (len(leaves) - 1) + root_value
    solver = None
    try:
        solver = Solver(programme(*shapes, root_value, clock.check), clock, score, bound)
        solver.relax()
        solver.dive(sizes)
        solver.branch(lambda score, bound: _gap(score, bound, is_last) <= 0)
    except TooLarge:
        bound -= MERGE_VALUE * _conflicts_in_samples(left, right, leaves, clock)
    except OutOfTime:
        pass
    if solver:
        score, bound = solver.score, solver.bound
        if solver.taken is not None:
            grouping = solver.programme.grouping(solver.taken.tolist())
    return grouping, _gap(score, bound, is_last)


def _gap(score: int, bound: int, is_last: bool) -> int:
    """The merges that may have been missed. A loose piece, attached, might have given one more outside."""
    is_loose = score % MERGE_VALUE == 0 and not is_last
    return (bound + is_loose) // MERGE_VALUE - score // MERGE_VALUE


def _conflicts_in_samples(left: Dendrogram, right: Dendrogram, leaves: Ints, clock: Clock) -> int:
    """Cuts that every forest needs, counted in parts of the left tree that share no node."""
    shape, conflicts = restricted(left, leaves), 0
    below = {leaf: [leaf] for leaf in range(len(leaves))}
    with suppress(OutOfTime, TooLarge):
        for node in range(len(leaves), shape.root + 1):
            below[node] = [leaf for child in shape.children[node] for leaf in below.pop(child)]
            if len(below[node]) >= _SAMPLE:
                sample, below[node] = leaves[below[node][:_SAMPLE]], []
                steps = programme(restricted(left, sample), restricted(right, sample), 0, clock.check)
                solver = Solver(steps, clock, 0, MERGE_VALUE * (len(sample) - 1))
                solver.relax()
                conflicts += len(sample) - 1 - solver.bound // MERGE_VALUE
    return conflicts

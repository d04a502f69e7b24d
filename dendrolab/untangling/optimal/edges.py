"""The edges of the signed graph. Those for crossings are found without visiting all pairs of links.

Whether two links cross depends only on the two pairs of siblings that part them, one in each tree. An edge
weighs the pairs of links that its ends part and that do not cross now, less those that do. For each pair of
siblings in one tree (the outer), only the part of the other (the inner) that their links reach is walked.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, window_maxima
from ..clock import Clock
from ..problem import Problem
from ..runs import LinkRuns, later_slots
from .graph import MAX_EDGES, REFERENCE, TooLarge, kernel
from .variables import Variables

_STEPS_PER_SLICE = 5_000_000
_MAX_STEPS = 400_000_000
_ONLY_MERGE = -1
# The columns of a task.
_FIRST, _FIRST_STOP, _SECOND, _SECOND_STOP, _VERTEX, _MERGES = range(6)
# The columns of a subtree on the stack.
_FROM_FIRST, _FROM_SECOND, _POSITION, _JOIN = range(4)
# Numba compiles a kernel once more for each literal that it is passed.
_plain: Any = np.int64
_CELLS_PER_SLICE = 2_000_000
_MAX_CELLS = 400_000_000
# Weights grow as the cube of the links, and must stay exact as floats.
_MAX_LINKS = 30_000


def crossing_edges(
    problem: Problem, gap: int, variables: Variables, clock: Clock
) -> Iterator[tuple[Ints, Floats]]:
    """The ends and weights of the edges for crossings between trees `gap` and ``gap + 1``."""
    runs = [LinkRuns(problem.trees[gap + side], problem.links[gap][side]) for side in (0, 1)]
    outer = int(_count_steps(runs[1]) < _count_steps(runs[0]))
    plan, inner = _plan(runs[outer], variables, gap + outer), runs[1 - outer].tree
    steps = (plan[:, _FIRST_STOP] - plan[:, _FIRST] + plan[:, _SECOND_STOP] - plan[:, _SECOND]).cumsum()
    total = int(steps[-1]) if len(steps) else 0
    if total > _MAX_STEPS:
        raise TooLarge
    positions = runs[1 - outer].positions
    positions = positions[np.lexsort((positions, runs[outer].positions))]
    firsts = variables.firsts_in(gap + 1 - outer)
    # Entry [k, i] is the interior node, counted from 0, that joins positions i and i + 2^k.
    joins = window_maxima(inner.gap_nodes - inner.n_leaves)
    lookups = joins, inner.child_offsets.copy(), inner.starts[inner.child_ids], firsts
    inner_vertices = 1 + int((inner.child_counts * (inner.child_counts - 1)).sum()) // 2
    found = np.empty((min(MAX_EDGES, len(plan) * inner_vertices), 3), dtype=np.int64)
    kernel.expect(30 * (total + inner_vertices))
    scratch = np.empty((len(positions) + 1, 4), dtype=np.int64), np.empty(len(positions), dtype=np.int64)
    count = 0
    slices = steps.searchsorted(np.arange(_STEPS_PER_SLICE, total, _STEPS_PER_SLICE))
    for begin, end in pairwise([0, *slices.tolist(), len(plan)]):
        clock.check()
        count = _walk(plan[begin:end], positions, *lookups, *scratch, found, count)
        if count > len(found):
            raise TooLarge
    yield found[:count, :2].copy(), found[:count, 2].astype(np.float64)


def _count_steps(runs: LinkRuns) -> int:
    """About how many links the tasks of this tree would visit."""
    return int((runs.stops - runs.starts)[runs.tree.n_leaves :] @ (runs.tree.child_counts - 1))


def _plan(runs: LinkRuns, variables: Variables, index: int) -> Ints:
    """Tasks from the leaves up: two runs of links, their vertex, and whether to leave them merged.

    Each child is merged with its earlier siblings. A free polytomy first has a task for each pair.
    """
    tree, firsts = runs.tree, variables.firsts_in(index)
    slots = later_slots(tree)
    rows = tree.slot_parents[slots] - tree.n_leaves
    has_pairs = (tree.child_counts > 2) & (firsts != REFERENCE)
    merges = np.ones((len(slots), 6), dtype=np.int64)
    merges[:, [_FIRST, _SECOND, _SECOND_STOP]] = runs.with_earlier_siblings(slots)
    merges[:, _FIRST_STOP] = merges[:, _SECOND]
    merges[:, _VERTEX] = np.where(has_pairs, _ONLY_MERGE, firsts)[rows]
    if not has_pairs.any():
        return merges
    vertices, a, b = variables.pairs_in(index)
    pair_rows = tree.parents[b] - tree.n_leaves
    pairs = np.column_stack((runs.starts[a], runs.stops[a], runs.starts[b], runs.stops[b], vertices, 0 * a))
    wanted = has_pairs[pair_rows]
    order = np.argsort(np.append(pair_rows[wanted], rows), kind="stable")
    return np.concatenate((pairs[wanted], merges))[order]


@kernel
def _walk(
    plan: Ints,
    positions: Ints,
    joins: Ints,
    offsets: Ints,
    starts: Ints,
    firsts: Ints,
    stack: Ints,
    merged: Ints,
    found: Ints,
    count: int,
) -> int:
    """Append the edges of these tasks to `found`; the count returned passes its length if they do not fit.

    The stack holds the inner subtrees seen so far: the links that each has from the first and the second
    run, one of its positions, and the node that joins it to the subtree before.
    """
    for task in range(len(plan)):
        i, i_stop, vertex = plan[task, _FIRST], plan[task, _FIRST_STOP], plan[task, _VERTEX]
        j, j_stop = plan[task, _SECOND], plan[task, _SECOND_STOP]
        if i == i_stop or j == j_stop:
            continue
        total, top, position = i_stop - i + j_stop - j, _plain(-1), -1
        for step in range(total + 1):
            last, run, join = position, 0, len(firsts)
            if step < total:
                if j == j_stop or (i < i_stop and positions[i] <= positions[j]):
                    position, i = positions[i], i + 1
                else:
                    position, j, run = positions[j], j + 1, 1
                merged[step] = position
                if position == last:
                    stack[top, run] += 1
                    continue
                if step > 0:
                    level = 0
                    while 2 << level <= position - last:
                        level += 1
                    join = max(joins[level, last], joins[level, position - (1 << level)])
            while top > 0 and stack[top, _JOIN] < join:
                row, bottom = stack[top, _JOIN], top - 1
                while bottom > 0 and stack[bottom, _JOIN] == row:
                    bottom -= 1
                if vertex != _ONLY_MERGE:
                    count = _emit(stack, bottom, top, vertex, row, offsets, starts, firsts, found, count)
                    if count > len(found):
                        return count
                for child in range(bottom + 1, top + 1):
                    stack[bottom, _FROM_FIRST] += stack[child, _FROM_FIRST]
                    stack[bottom, _FROM_SECOND] += stack[child, _FROM_SECOND]
                top = bottom
            top += 1
            stack[top, _FROM_FIRST], stack[top, _FROM_SECOND] = 1 - run, run
            stack[top, _POSITION], stack[top, _JOIN] = position, join
        for step in range(total * plan[task, _MERGES]):
            positions[plan[task, _FIRST] + step] = merged[step]
    return count


@kernel
def _emit(
    stack: Ints,
    bottom: int,
    top: int,
    vertex: int,
    row: int,
    offsets: Ints,
    starts: Ints,
    firsts: Ints,
    found: Ints,
    count: int,
) -> int:
    """The edges from `vertex` to the inner node `row`, whose children stand from `bottom` to `top`."""
    weight, from_first, from_second = _plain(0), 0, 0
    for child in range(bottom, top + 1):
        weight += from_first * stack[child, _FROM_SECOND] - from_second * stack[child, _FROM_FIRST]
        from_first += stack[child, _FROM_FIRST]
        from_second += stack[child, _FROM_SECOND]
    if firsts[row] == REFERENCE or offsets[row + 1] - offsets[row] == 2:
        return count if vertex == firsts[row] else _append(found, count, vertex, firsts[row], weight)
    # Only pairs with a link from the rarer run can weigh anything, so start from those.
    rare = 1 if from_second < from_first else 0
    for one in range(bottom, top + 1):
        if stack[one, rare] == 0 or count > len(found):
            continue
        for other in range(bottom, top + 1):
            if other > one or (other < one and stack[other, rare] == 0):
                c, d = min(one, other), max(one, other)
                a = _child_at(stack[c, _POSITION], row, offsets, starts)
                b = _child_at(stack[d, _POSITION], row, offsets, starts)
                weight = stack[c, _FROM_FIRST] * stack[d, _FROM_SECOND]
                weight -= stack[c, _FROM_SECOND] * stack[d, _FROM_FIRST]
                count = _append(found, count, vertex, firsts[row] + b * (b - 1) // 2 + a, weight)
    return count


@kernel
def _child_at(position: int, row: int, offsets: Ints, starts: Ints) -> int:
    low, high = offsets[row], offsets[row + 1]
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if starts[middle] <= position else (low, middle)
    return low - offsets[row]


@kernel
def _append(found: Ints, count: int, one: int, other: int, weight: int) -> int:
    if weight != 0 and count < len(found):
        found[count, 0], found[count, 1], found[count, 2] = one, other, weight
    return count + (weight != 0)


def entanglement_edges(
    problem: Problem, gap: int, variables: Variables, clock: Clock
) -> Iterator[tuple[Ints, Floats]]:
    """The edges for entanglement at p=2 between trees `gap` and ``gap + 1``, a slice at a time.

    Swapping two siblings moves the links of each by the number of the other's. An edge weighs the dot product
    of those two vectors of moves, one from each tree: the change in the sum of squared rank differences.
    """
    left, right = (LinkRuns(problem.trees[gap + side], problem.links[gap][side]) for side in (0, 1))
    (lefts, left_runs), (rights, right_runs) = _swaps(left, variables, gap), _swaps(right, variables, gap + 1)
    places = np.argsort(left.order)[right.order]
    width = len(places) + len(rights) + 1
    if len(lefts) * width > _MAX_CELLS or len(places) > _MAX_LINKS:
        raise TooLarge
    c_start, c_stop, d_start, d_stop = right_runs
    step = max(1, _CELLS_PER_SLICE // width)
    for begin in range(0, len(lefts), step):
        clock.check()
        a_start, a_stop, b_start, b_stop = left_runs[:, begin : begin + step, None]
        in_a, in_b = (a_start <= places) & (places < a_stop), (b_start <= places) & (places < b_stop)
        sums = np.zeros((len(in_a), len(places) + 1), dtype=np.int64)
        np.cumsum(in_a * (b_stop - b_start) - in_b * (a_stop - a_start), axis=1, out=sums[:, 1:])
        weights = (d_stop - d_start) * (sums[:, c_stop] - sums[:, c_start])
        weights -= (c_stop - c_start) * (sums[:, d_stop] - sums[:, d_start])
        rows, columns = np.nonzero(weights)
        ends = np.column_stack((lefts[begin + rows], rights[columns]))
        moving = ends[:, 0] != ends[:, 1]
        kernel.expect(30 * len(ends))
        yield ends[moving], weights[rows, columns][moving].astype(np.float64)


def _swaps(runs: LinkRuns, variables: Variables, index: int) -> tuple[Ints, Ints]:
    """Each pair of siblings' vertex and two runs. At a pinned node, earlier siblings count as one."""
    tree = runs.tree
    vertices, a, b = variables.pairs_in(index)
    slots = later_slots(tree)
    pinned = slots[variables.firsts_in(index)[tree.slot_parents[slots] - tree.n_leaves] == REFERENCE]
    free_runs = np.array([runs.starts[a], runs.stops[a], runs.starts[b], runs.stops[b]])
    pinned_runs = runs.with_earlier_siblings(pinned)[:, [0, 1, 1, 2]].T
    return np.append(vertices, np.full(len(pinned), REFERENCE)), np.hstack((free_runs, pinned_runs))

"""The edges for entanglement at p=2.

Swapping two siblings moves the links of each by the number of the other's. An edge weighs the dot product
of those two vectors of moves, one from each tree: the change in the sum of squared rank differences.
"""

from collections.abc import Iterator

import numpy as np

from ...arrays import Floats, Ints
from ..clock import Clock
from ..problem import Problem
from ..runs import LinkRuns, later_slots
from .graph import REFERENCE, TooLarge, kernel
from .variables import Variables

_CELLS_PER_SLICE = 2_000_000
_MAX_CELLS = 400_000_000
# Weights grow as the cube of the links, and must stay exact as floats.
_MAX_LINKS = 30_000


def entanglement_edges(
    problem: Problem, gap: int, variables: Variables, clock: Clock
) -> Iterator[tuple[Ints, Floats]]:
    """The ends and weights of the edges between trees `gap` and ``gap + 1``, a slice at a time."""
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

"""Passes over a `Resolution` that accept strict improvements. A rotation moves two runs by constants.

`ranks` and `turns` (+1 as at the start, -1 rotated) change in place. `powers[d]` is the cost of a rank
difference d; it is empty at p=2, where the change follows from the runs' sums. Each pass returns its moves.
"""

from typing import Any

import numpy as np

from ...arrays import Floats, Ints
from ...jit import compiled

# The row rotated on the left and on the right; NO_ROW where that side stays.
Move = tuple[int, int]
NO_ROW = -1
# NumPy integers, because numba compiles a callee anew for each literal argument.
_LEFT: Any = np.int64(0)
_RIGHT: Any = np.int64(1)


@compiled
def rotate(links: Ints, spans: Ints, ranks: Ints, turns: Ints, side: int, row: int) -> None:
    """Swap the two runs of one row."""
    low, middle, high = spans[side, row, 0], spans[side, row, 1], spans[side, row, 2]
    for place in range(low, high):
        shift = high - middle if place < middle else low - middle
        ranks[side, links[side, place]] += 2 * turns[side, row] * shift
    turns[side, row] = -turns[side, row]


@compiled
def _change(links: Ints, spans: Ints, ranks: Ints, turns: Ints, powers: Floats, side: int, row: int) -> float:
    low, middle, high = spans[side, row, 0], spans[side, row, 1], spans[side, row, 2]
    squares, total = 0, 0.0
    for place in range(low, high):
        link = links[side, place]
        shift = 2 * turns[side, row] * (high - middle if place < middle else low - middle)
        if len(powers):
            difference = ranks[side, link] - ranks[1 - side, link]
            total += powers[abs(difference + shift)] - powers[abs(difference)]
        else:
            squares -= 2 * shift * ranks[1 - side, link]
    return total + squares


@compiled
def _sum_facing(links: Ints, ranks: Ints, side: int, sums: Ints) -> None:
    for place in range(links.shape[1]):
        sums[place + 1] = sums[place] + ranks[1 - side, links[side, place]]


@compiled
def _change_from_sums(spans: Ints, turns: Ints, sums: Ints, side: int, row: int) -> float:
    low, middle, high = spans[side, row, 0], spans[side, row, 1], spans[side, row, 2]
    pull = (middle - low) * (sums[high] - sums[middle]) - (high - middle) * (sums[middle] - sums[low])
    return 4.0 * turns[side, row] * pull


@compiled
def sweep_squares(links: Ints, spans: Ints, ranks: Ints, turns: Ints, side: int) -> list[Move]:
    """One side from the root down at p=2, in linear time: its rotations do not affect each other."""
    moves = []
    sums, steps = np.zeros(links.shape[1] + 1, np.int64), np.zeros(links.shape[1] + 1, np.int64)
    _sum_facing(links, ranks, side, sums)
    for row in range(spans.shape[1]):
        if _change_from_sums(spans, turns, sums, side, row) < 0:
            low, middle, high = spans[side, row, 0], spans[side, row, 1], spans[side, row, 2]
            steps[low] += turns[side, row] * (high - middle)
            steps[middle] -= turns[side, row] * (high - low)
            steps[high] += turns[side, row] * (middle - low)
            turns[side, row] = -turns[side, row]
            moves.append((row, NO_ROW) if side == 0 else (NO_ROW, row))
    shift = 0
    for place in range(links.shape[1]):
        shift += steps[place]
        ranks[side, links[side, place]] += 2 * shift
    return moves


@compiled
def best_of_four(
    links: Ints, spans: Ints, ranks: Ints, turns: Ints, powers: Floats, noise: float, pairs: Ints
) -> list[Move]:
    """For each pair of rows, the first best of: as it is, left rotated, right rotated, both.

    With NO_ROW on one side, this is a sweep of the other. Changes within `noise` are ties.
    """
    moves = []
    for index in range(len(pairs)):
        left, right = pairs[index, 0], pairs[index, 1]
        lowest, move = 0.0, (NO_ROW, NO_ROW)
        alone = 0.0 if left == NO_ROW else _change(links, spans, ranks, turns, powers, _LEFT, left)
        if alone < lowest - noise:
            lowest, move = alone, (left, NO_ROW)
        if right != NO_ROW:
            change = _change(links, spans, ranks, turns, powers, _RIGHT, right)
            if change < lowest - noise:
                lowest, move = change, (NO_ROW, right)
            if left != NO_ROW:
                rotate(links, spans, ranks, turns, _LEFT, left)
                if alone + _change(links, spans, ranks, turns, powers, _RIGHT, right) < lowest - noise:
                    move = (left, right)
                rotate(links, spans, ranks, turns, _LEFT, left)
        for side in range(2):
            if move[side] != NO_ROW:
                rotate(links, spans, ranks, turns, side, move[side])
        if move[0] != NO_ROW or move[1] != NO_ROW:
            moves.append(move)
    return moves


@compiled
def rotate_with_each(
    links: Ints, spans: Ints, ranks: Ints, turns: Ints, powers: Floats, noise: float, left: int, rights: Ints
) -> list[Move]:
    """Try one left row together with each of the `rights` in turn."""
    moves = []
    sums, is_trying, alone = np.zeros(links.shape[1] + 1, np.int64), False, 0.0
    for right in rights:
        if not is_trying:
            alone = _change(links, spans, ranks, turns, powers, _LEFT, left)
            rotate(links, spans, ranks, turns, _LEFT, left)
            _sum_facing(links, ranks, _RIGHT, sums)
            is_trying = True
        if len(powers):
            change = _change(links, spans, ranks, turns, powers, _RIGHT, right)
        else:
            change = _change_from_sums(spans, turns, sums, _RIGHT, right)
        if alone + change < -noise:
            rotate(links, spans, ranks, turns, _RIGHT, right)
            moves.append((left, right))
            is_trying = False
    if is_trying:
        rotate(links, spans, ranks, turns, _LEFT, left)
    return moves

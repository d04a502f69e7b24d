"""Compiled loops that list each cluster's nearest others, and merge clusters by those lists.

Boxes and matrix products only rule candidates out. Every cost that is kept comes from `_offer`, so no result
depends on the threads or on the library that multiplies.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..jit import compiled

FREE, ON_CHAIN, WAITING = 0, 1, 2
_SLACK = 1.001
# Passing a dozen arrays costs more than sifting a tile. So does counting their references, which numba spares
# only a function that calls no other.
_kernel = partial(compiled, forceinline=True, error_model="numpy")


class Clusters(NamedTuple):
    """Clusters, each in the place of its first row.

    Two of them cost ``(squared distance of their centres + their spreads) / their weights`` to merge.
    """

    rows: Floats
    shifts: Floats  # from the row to the centre: kept apart, so that no digit is lost far from the origin
    sizes: Floats
    spreads: Floats
    weights: Floats
    owners: Ints  # what a row has been merged into
    listed: Ints  # a row of each of the nearest others, by cost and then by number; its own fills the list
    costs: Floats
    bounds: Floats  # the least that a cluster without a listed row can cost
    sure_since: Ints  # how many merges had been made when the first listed was known to be nearest, or -1
    changed_at: Ints


class Tiles(NamedTuple):
    """The clusters to search among, in equal groups, and one thread's room for sifting a group."""

    members: Ints
    columns: Floats  # by tile, column and member
    weights: Floats
    owners: np.ndarray  # in 32 bits, to be sifted as fast as single precision
    least: Floats
    marks: Bools
    words: Ints  # the marks, eight at a time
    others: Ints
    floors: Floats


@_kernel
def _offer(c: Clusters, i: int, others: Ints, floors: Floats, count: int) -> None:
    """Put the first `count` of `others` on the list of `i`, if they are near enough. `floors` spares work."""
    last = c.listed.shape[1] - 1
    for turn in range(count):
        j, squares, is_listed = others[turn], 0.0, False
        if floors[turn] > c.costs[i, last] * _SLACK or c.owners[i] == c.owners[j]:
            continue
        for k in range(c.rows.shape[1]):
            step = (c.rows[i, k] - c.rows[j, k]) + (c.shifts[i, k] - c.shifts[j, k])
            squares += step * step
        cost = (squares + (c.spreads[i] + c.spreads[j])) / (c.weights[i] + c.weights[j])
        for place in range(last + 1):
            is_listed |= c.listed[i, place] == j
        for place in range(last, last if is_listed else -1, -1):
            if (cost, j) > (c.costs[i, place], c.listed[i, place]):
                break
            if place < last:
                c.costs[i, place + 1], c.listed[i, place + 1] = c.costs[i, place], c.listed[i, place]
            c.costs[i, place], c.listed[i, place] = cost, j


@_kernel
def _sift(c: Clusters, i: int, row: int, t: Tiles, tile: int) -> int:
    """Gather the members of a tile that could be listed, by the least numerators in `row`, and count them."""
    real, owner, count = t.least.dtype.type, np.int32(c.owners[i]), 0
    reach, weight = real(c.costs[i, -1] * _SLACK), real(c.weights[i])
    for j in range(t.least.shape[1]):  # free of branches, so that it is vectorised
        is_near = t.least[row, j] <= reach * (weight + t.weights[tile, j])
        t.marks[j] = is_near & (t.owners[tile, j] != owner)
    for word in range(len(t.words)):
        for j in range(8 * word, 8 * word + 8 * (t.words[word] != 0)):
            t.others[count] = j
            count += t.marks[j]
    for turn in range(count):
        j = t.others[turn]
        t.others[turn] = t.members[tile, j]
        t.floors[turn] = t.least[row, j] / (weight + t.weights[tile, j])
    return count


@_kernel
def search_by_product(c: Clusters, asking: Ints, factors: Floats, home: int, t: Tiles) -> None:
    """Fill empty lists. A row of `factors` times a tile's columns must not exceed the numerators."""
    for turn in range(len(t.members)):
        tile = home ^ turn  # the nearest first: its sibling, then its cousins
        np.dot(factors, t.columns[tile], t.least)
        for row in range(len(asking)):
            _offer(c, asking[row], t.others, t.floors, _sift(c, asking[row], row, t, tile))


@_kernel
def search_by_boxes(c: Clusters, asking: Ints, points: Floats, homes: Ints, t: Tiles, boxes: Floats) -> None:
    """Fill empty lists. `boxes` are the tiles' least and greatest columns: centre, spread, weight, owner."""
    gaps, zero = np.empty(len(t.members), points.dtype), points.dtype.type(0)
    least, columns, width = t.least[0], t.columns, c.rows.shape[1]
    for row in range(len(asking)):
        i, reach = asking[row], np.inf
        spread, weight, owner = points[row, -3], points[row, -2], points[row, -1]
        for tile in range(len(gaps)):
            is_own = (boxes[0, -1, tile] == owner) & (boxes[1, -1, tile] == owner)
            gaps[tile] = np.nan if is_own else boxes[0, -3, tile] + spread
        for k in range(width):
            x = points[row, k]
            for tile in range(len(gaps)):
                gaps[tile] += max(boxes[0, k, tile] - x, x - boxes[1, k, tile], zero) ** 2
        for turn in range(len(gaps)):
            tile = homes[row] ^ turn
            if gaps[tile] <= reach * (weight + boxes[1, -2, tile]):
                for j in range(len(least)):
                    least[j] = columns[tile, width, j] + spread
                for k in range(width):
                    x = points[row, k]
                    for j in range(len(least)):
                        step = columns[tile, k, j] - x
                        least[j] += step * step
                _offer(c, i, t.others, t.floors, _sift(c, i, 0, t, tile))
                reach = c.costs[i, -1] * _SLACK


@_kernel
def _relist(c: Clusters, i: int, rows: Ints, zeros: Floats, bound: float, now: int) -> None:
    """List the clusters that hold these rows, given that any other costs at least `bound`."""
    for place in range(c.listed.shape[1]):
        c.listed[i, place], c.costs[i, place] = i, np.inf
    for turn in range(len(rows)):
        while c.owners[rows[turn]] != rows[turn]:
            rows[turn] = c.owners[rows[turn]]
    _offer(c, i, rows, zeros, len(rows))
    c.bounds[i] = min(bound, c.costs[i, -1])
    c.sure_since[i] = now if c.costs[i, 0] * _SLACK < bound else -1


@_kernel
def _merge(c: Clusters, a: int, b: int, is_ward: bool, now: int) -> float:
    """Join `b` to `a`, and give the least that a cluster on neither list can cost the whole."""
    size, squares = c.sizes[a] + c.sizes[b], 0.0
    p, q = c.sizes[a] / size, c.sizes[b] / size
    for k in range(c.rows.shape[1]):
        step = (c.rows[b, k] - c.rows[a, k]) + (c.shifts[b, k] - c.shifts[a, k])
        c.shifts[a, k] += q * step
        squares += step * step
    if is_ward:
        c.weights[a] = 0.5 / size
    else:
        c.spreads[a] = p * c.spreads[a] + q * c.spreads[b] + p * q * squares
    c.sizes[a], c.owners[b], c.changed_at[a], c.changed_at[b] = size, a, now, now
    return p * c.bounds[a] + q * c.bounds[b]  # by Lance and Williams's formulas


@_kernel
def merge_mutual(
    c: Clusters, live: Ints, states: Ints, merges: Floats, tally: Ints, is_ward: bool, work: int
) -> None:
    """Follow nearest neighbours from each free cluster and merge mutual ones, for about `work` offers.

    A chain that meets a cluster whose list has run out must wait. `tally` counts the merges made, and the
    times that the newest cluster or its nearest may still try all others instead. A row of `merges` gets the
    two clusters, their cost, and the least that any rival could have cost.
    """
    width, everyone = c.listed.shape[1], live.copy()
    chain, rows, zeros = np.empty_like(live), np.empty(2 * width, np.int64), np.zeros(len(live) + 2 * width)
    for start in live:
        chain[0], depth = start, int(states[start] == FREE and c.owners[start] == start)
        while depth and work > 0 and tally[0] < len(merges):
            i, now = chain[depth - 1], tally[0]
            states[i] = ON_CHAIN
            if c.changed_at[c.listed[i, 0]] > c.sure_since[i] >= 0:
                for place in range(width):
                    rows[place] = c.listed[i, place]
                _relist(c, i, rows[:width], zeros, c.bounds[i], now)
                work -= width
            is_growing = max(c.changed_at[i], c.changed_at[chain[max(depth - 2, 0)]]) == now
            if c.sure_since[i] < 0 and tally[1] > 0 and is_growing:
                _relist(c, i, everyone, zeros, np.inf, now)
                tally[1], work = tally[1] - 1, work - len(live)
            j = c.listed[i, 0]
            if c.sure_since[i] < 0 or states[j] == WAITING:
                break
            if states[j] == FREE:
                chain[depth], depth = j, depth + 1
                continue
            while states[j] == ON_CHAIN:  # j is just below i, unless rounding has made a ring of ties
                depth -= 1
                states[chain[depth]] = FREE
            a, b = min(i, j), max(i, j)
            merges[now, 0], merges[now, 1], merges[now, 2] = a, b, c.costs[i, 0]
            merges[now, 3] = min(c.costs[a, 1], c.costs[b, 1], c.bounds[a], c.bounds[b])
            for place in range(width):
                rows[place], rows[width + place] = c.listed[a, place], c.listed[b, place]
            _relist(c, a, rows, zeros, _merge(c, a, b, is_ward, now + 1), now + 1)
            tally[0], work = now + 1, work - 2 * width
            if not depth:
                chain[0], depth = a, 1
        for place in range(depth):
            states[chain[place]] = WAITING if work > 0 else FREE

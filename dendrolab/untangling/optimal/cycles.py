"""From a fractional cut: the odd-cycle inequalities that it breaks, and the nearest real cut.

A cut crosses every cycle an even number of times. So for a cycle with an odd set F of its edges,
``sum(x in F) - sum(x not in F) <= |F| - 1``. Give each vertex two copies, let an edge within a copy be x
long and one between copies ``1 - x``: a broken inequality is a path shorter than 1 between a vertex's copies.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...jit import compiled
from ..clock import Clock
from .graph import Graph

_BROKEN_BY = 1e-4
_EDGE_VISITS_PER_SLICE = 10_000_000


class Rows(NamedTuple):
    """Inequalities as a sparse matrix: the row, column and value of each entry, and each row's limit."""

    rows: Ints
    columns: Ints
    values: Floats
    limits: Floats


def broken_cycles(graph: Graph, cut: Floats, most: int, rng: np.random.Generator, clock: Clock) -> Rows:
    """About `most` broken inequalities, or all that are found. None means that none is broken."""
    offsets, neighbours, edges = graph.adjacency
    # Among equally short paths, prefer few and heavy edges: their cycles raise the bound most.
    tolls = 0.1 * _BROKEN_BY / graph.size * (0.05 + 0.95 / (1 + np.abs(graph.weights)))
    lengths = np.column_stack((cut + tolls, 1 - cut + tolls))
    sources = np.argsort(np.diff(offsets) * rng.uniform(1, 2, graph.size))
    entries = np.empty((2 * graph.size + 12 * most, 3), dtype=np.int64)
    is_spent, counts = np.zeros(graph.size, dtype=np.int64), np.zeros(3, dtype=np.int64)
    while counts[0] < len(sources) and counts[1] < most and counts[2] + graph.size <= len(entries):
        clock.check()
        _search(offsets, neighbours, edges, lengths, sources, is_spent, most, entries, counts)
    rows, columns, in_odd_set = entries[: counts[2]].T.copy()
    return Rows(rows, columns, 2.0 * in_odd_set - 1, np.bincount(rows, in_odd_set).astype(float) - 1)


@compiled
def _search(
    offsets: Ints,
    neighbours: Ints,
    edges: Ints,
    lengths: Floats,
    sources: Ints,
    is_spent: Ints,
    most: int,
    entries: Ints,
    counts: Ints,
) -> None:
    """One slice of shortest paths. `counts` holds the sources, rows and entries so far.

    Each edge of a source closes at most one cycle. A spent source leaves the graph, so no cycle repeats.
    """
    size = 2 * len(sources)
    distances, visits = np.zeros(size), 0
    # For each copy of a vertex: the search that reached it, the copy and edge before, its place in the heap.
    state, heap = np.zeros((size, 4), np.int64), np.empty(size, np.int64)
    marks, stamp = np.zeros(len(sources), np.int64), 0
    while counts[0] < len(sources) and counts[1] < most and visits < _EDGE_VISITS_PER_SLICE:
        source = sources[counts[0]]
        counts[0] += 1
        search, is_spent[source] = counts[0], 1
        heap[0], length, distances[2 * source] = 2 * source, 1, 0.0
        while length:
            here, length = heap[0], length - 1
            last, place = heap[length], 0
            while 2 * place + 1 < length:
                child = 2 * place + 1
                child += child + 1 < length and distances[heap[child + 1]] < distances[heap[child]]
                if distances[heap[child]] >= distances[last]:
                    break
                heap[place], state[heap[child], 3], place = heap[child], place, child
            heap[place], state[last, 3] = last, place
            visits += 10 + offsets[here // 2 + 1] - offsets[here // 2]
            for half in range(offsets[here // 2], offsets[here // 2 + 1]):
                if is_spent[neighbours[half]]:
                    continue
                for crosses in range(2):
                    there = 2 * neighbours[half] + (here % 2 ^ crosses)
                    distance = distances[here] + lengths[edges[half], crosses]
                    is_new = state[there, 0] != search
                    if distance < (1 - _BROKEN_BY if is_new else distances[there]):
                        distances[there], place = distance, length if is_new else state[there, 3]
                        state[there, 0], state[there, 1], state[there, 2] = search, here, edges[half]
                        length += is_new
                        while place and distances[heap[(place - 1) // 2]] > distance:
                            above = heap[(place - 1) // 2]
                            heap[place], state[above, 3], place = above, place, (place - 1) // 2
                        heap[place], state[there, 3] = there, place
        for option in range(2 * offsets[source], 2 * offsets[source + 1]):
            closing, crosses = edges[option // 2], option % 2
            here = 2 * neighbours[option // 2] + 1 - crosses
            if state[here, 0] != search or distances[here] + lengths[closing, crosses] >= 1 - _BROKEN_BY:
                continue
            if counts[2] + len(sources) > len(entries):
                return
            count, stamp = counts[2] + 1, stamp + 1
            entries[count - 1, 0], entries[count - 1, 1], entries[count - 1, 2] = counts[1], closing, crosses
            while here != 2 * source and marks[here // 2] != stamp:
                marks[here // 2] = stamp
                entries[count, 0], entries[count, 1] = counts[1], state[here, 2]
                entries[count, 2] = (here ^ state[here, 1]) % 2
                here, count = state[here, 1], count + 1
            # A path through both copies of a vertex holds a shorter cycle, which a later source finds.
            if here == 2 * source:
                counts[1], counts[2] = counts[1] + 1, count


def rounded(graph: Graph, cut: Floats) -> Ints:
    """Signs that follow the most decided edges, and among those the heaviest."""
    order = np.lexsort((-np.abs(graph.weights), -np.abs(cut - 0.5).round(6)))
    signs = np.ones(graph.size, dtype=np.int64)
    _follow(graph.ends[order], np.where(cut[order] > 0.5, -1, 1), np.arange(graph.size), signs.copy(), signs)
    return signs


@compiled
def _follow(ends: Ints, wishes: Ints, leaders: Ints, sizes: Ints, signs: Ints) -> None:
    """Kruskal's forest. `signs` are relative to each vertex's leader, and in the end to its root."""
    for edge in range(len(ends)):
        one, other, sign = ends[edge, 0], ends[edge, 1], wishes[edge]
        while leaders[one] != one:
            one, sign = leaders[one], sign * signs[one]
        while leaders[other] != other:
            other, sign = leaders[other], sign * signs[other]
        if one != other:
            if sizes[one] < sizes[other]:
                one, other = other, one
            leaders[other], signs[other], sizes[one] = one, sign, sizes[one] + sizes[other]
    for vertex in range(len(leaders)):
        while leaders[leaders[vertex]] != leaders[vertex]:
            signs[vertex] *= signs[leaders[vertex]]
            leaders[vertex] = leaders[leaders[vertex]]

"""The signed graph whose cheapest cut is the best layout."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...jit import Kernels

# Every loop of the optimal method. Small problems never load numba.
kernel = Kernels()

# The vertex that stands for every pinned node. Its sign is always +1.
REFERENCE = 0

# Past this many edges, a single step would no longer leave room for the time limit or an interrupt.
MAX_EDGES = 2_500_000

# In a map from edges to edges: the edge is gone.
NO_EDGE = -1


class TooLarge(Exception):
    """The graph would not fit the limits, so the layout must be improved without it."""


class Adjacency(NamedTuple):
    """Vertex ``v`` has the `neighbours` from ``offsets[v]`` to ``offsets[v + 1]``, along these `edges`."""

    offsets: Ints
    neighbours: Ints
    edges: Ints


@dataclass(frozen=True)
class Graph:
    """An edge costs its weight when its two `ends` have different signs.

    Weights are whole or half numbers, which floats hold exactly, and every cut costs a whole number.
    A positive edge is *satisfied* when it is not cut, and a negative edge when it is.
    """

    size: int
    ends: Ints
    weights: Floats

    def cut(self, signs: Ints) -> Bools:
        """Which edges join different signs."""
        return signs[self.ends[:, 0]] != signs[self.ends[:, 1]]

    def cost(self, signs: Ints) -> int:
        """The weight of the cut."""
        return round((self.weights * self.cut(signs)).sum())

    def fields(self, signs: Ints) -> Floats:
        """Each vertex's pull towards +1. Flipping a sign changes the cost by the sign times its field."""
        fields = np.zeros(self.size)
        _add_fields(self.ends, self.weights, signs, fields)
        return fields

    @cached_property
    def strengths(self) -> Floats:
        """The total size of the weights at each vertex."""
        return np.bincount(self.ends.ravel(), np.abs(self.weights).repeat(2), self.size).astype(np.float64)

    @cached_property
    def lowest_conceivable(self) -> float:
        """The cost if every edge could be satisfied."""
        return float(np.minimum(self.weights, 0).sum())

    @cached_property
    def adjacency(self) -> Adjacency:
        """Each vertex's edges, in their own order."""
        offsets = np.zeros(self.size + 2, dtype=np.int64)
        neighbours, edges = np.empty((2, self.ends.size), dtype=np.int64)
        _index(self.ends, offsets, neighbours, edges)
        return Adjacency(offsets[:-1], neighbours, edges)

    def merged(self) -> tuple["Graph", Ints]:
        """Parallel edges summed, and loops and edges that weigh nothing dropped; and where each edge went."""
        ends, weights = np.empty_like(self.ends), np.empty_like(self.weights)
        places, chain = np.empty(len(weights), np.int64), np.empty(len(weights), np.int64)
        heads, last = np.full((2, self.size), NO_EDGE)
        count = _merge(self.ends, self.weights, heads, last, chain, ends, weights, places)
        return Graph(self.size, ends[:count], weights[:count]), places


@kernel
def _add_fields(ends: Ints, weights: Floats, signs: Ints, fields: Floats) -> None:
    for edge in range(len(weights)):
        fields[ends[edge, 0]] += weights[edge] * signs[ends[edge, 1]]
        fields[ends[edge, 1]] += weights[edge] * signs[ends[edge, 0]]


@kernel
def _index(ends: Ints, offsets: Ints, neighbours: Ints, edges: Ints) -> None:
    """A counting sort, with the counts two places up so that filling leaves each offset in its place."""
    for edge in range(len(ends)):
        offsets[ends[edge, 0] + 2] += 1
        offsets[ends[edge, 1] + 2] += 1
    for vertex in range(2, len(offsets)):
        offsets[vertex] += offsets[vertex - 1]
    for edge in range(len(ends)):
        for end in range(2):
            half = offsets[ends[edge, end] + 1]
            neighbours[half], edges[half], offsets[ends[edge, end] + 1] = ends[edge, 1 - end], edge, half + 1


@kernel
def _merge(
    ends: Ints, weights: Floats, heads: Ints, last: Ints, chain: Ints, pairs: Ints, sums: Floats, places: Ints
) -> int:
    """Chain the edges by their lower end. `last` holds the latest of the new `pairs` at each higher end."""
    for edge in range(len(ends)):
        low = min(ends[edge, 0], ends[edge, 1])
        chain[edge], heads[low] = heads[low], edge
    count = 0
    for low in range(len(heads)):
        begin, edge = count, heads[low]
        while edge != NO_EDGE:
            high = ends[edge, 0] + ends[edge, 1] - low
            if last[high] < begin:
                last[high] = count
                pairs[count, 0], pairs[count, 1], sums[count] = low, high, 0.0
                count += 1
            sums[last[high]] += weights[edge]
            places[edge], edge = last[high], chain[edge]
    kept = 0
    for edge in range(count):
        chain[edge] = NO_EDGE
        if sums[edge] != 0 and pairs[edge, 0] != pairs[edge, 1]:
            pairs[kept, 0], pairs[kept, 1] = pairs[edge, 0], pairs[edge, 1]
            sums[kept], chain[edge] = sums[edge], kept
            kept += 1
    for edge in range(len(ends)):
        places[edge] = chain[places[edge]]
    return kept

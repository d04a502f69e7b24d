"""Shrinking the graph without changing its cheapest cut.

A vertex with at least half of its weight on one edge can always let that edge have its way, so it follows
that neighbour. A vertex with three edges is worth exactly a triangle on its neighbours. Both rules repeat.
"""

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...jit import compiled
from ..clock import Clock
from .graph import REFERENCE, Graph

# A round costs a pass over all edges, so on a large graph it must remove its share of them.
_EDGES_PER_REMOVAL = 20_000


class Reduction:
    """The `core` that the rules leave of a graph. The `kept` vertices stay in it, and REFERENCE stays first.

    Signs of the core cost `offset` more in the graph, once expanded.
    """

    def __init__(self, graph: Graph, kept: Bools, clock: Clock) -> None:
        self._size, kept = graph.size, kept.copy()
        kept[REFERENCE] = True
        self._rounds: list[tuple[Ints, Ints, Floats]] = []
        ends, weights = _merged(graph.ends, graph.weights, graph.size)
        while len(ends):
            clock.check()
            guides, pulls = np.zeros((graph.size, 3), dtype=np.int64), np.zeros((graph.size, 3))
            scratch = np.zeros(graph.size), np.zeros((graph.size, 8), dtype=np.int64)
            _remove_vertices(ends, weights, kept, guides, pulls, *scratch)
            removed = np.flatnonzero(pulls[:, 0])
            self._rounds.append((removed, guides[removed], pulls[removed]))
            ends, weights = _merged(ends, weights, graph.size)
            if len(removed) <= len(ends) // _EDGES_PER_REMOVAL:
                break
        kept[ends.ravel()] = True
        self.vertices, self.core_ids = np.flatnonzero(kept), np.cumsum(kept) - 1
        self.core = Graph(len(self.vertices), self.core_ids[ends], weights)
        self.offset = graph.cost(self.expand(np.ones(self.core.size, dtype=np.int64)))

    def expand(self, core_signs: Ints) -> Ints:
        """The best signs for the whole graph, given those of the core."""
        signs = np.ones(self._size, dtype=np.int64)
        signs[self.vertices] = core_signs * core_signs[REFERENCE]
        for removed, guides, pulls in reversed(self._rounds):
            signs[removed] = np.where((signs[guides] * pulls).sum(axis=1) < 0, -1, 1)
        return signs


def _merged(ends: Ints, weights: Floats, size: int) -> tuple[Ints, Floats]:
    """Parallel edges summed; loops and edges that weigh nothing dropped."""
    new_ends, new_weights = np.empty_like(ends), np.empty_like(weights)
    count = _merge(
        ends, weights, np.full((2, size), -1), np.empty(len(ends), np.int64), new_ends, new_weights
    )
    return new_ends[:count], new_weights[:count]


@compiled
def _merge(ends: Ints, weights: Floats, marks: Ints, chain: Ints, new_ends: Ints, new_weights: Floats) -> int:
    """Chain edges by their lower end. `marks` holds each chain's head, and each higher end's last edge."""
    for edge in range(len(ends)):
        low = min(ends[edge, 0], ends[edge, 1])
        chain[edge], marks[0, low] = marks[0, low], edge
    count = 0
    for low in range(marks.shape[1]):
        begin, edge = count, marks[0, low]
        while edge >= 0:
            high = ends[edge, 0] + ends[edge, 1] - low
            if marks[1, high] < begin:
                marks[1, high] = count
                new_ends[count, 0], new_ends[count, 1], new_weights[count] = low, high, 0.0
                count += 1
            new_weights[marks[1, high]] += weights[edge]
            edge = chain[edge]
    kept = 0
    for edge in range(count):
        if new_weights[edge] != 0 and new_ends[edge, 0] != new_ends[edge, 1]:
            new_ends[kept, 0], new_ends[kept, 1] = new_ends[edge, 0], new_ends[edge, 1]
            new_weights[kept] = new_weights[edge]
            kept += 1
    return kept


@compiled
def _remove_vertices(
    ends: Ints, weights: Floats, kept: Bools, guides: Ints, pulls: Floats, totals: Floats, facts: Ints
) -> None:
    """One round, which rewrites the edges. A removed vertex takes the sign of its `guides` times `pulls`."""
    size = len(kept)
    degree, heaviest, leader, flip, needed = 3, 4, 5, 6, 7  # columns; 0 to 2 hold the first three edges
    for edge in range(len(ends)):
        for end in range(2):
            vertex = ends[edge, end]
            if facts[vertex, degree] < 3:
                facts[vertex, facts[vertex, degree]] = edge
            if facts[vertex, degree] == 0 or abs(weights[edge]) > abs(weights[facts[vertex, heaviest]]):
                facts[vertex, heaviest] = edge
            facts[vertex, degree] += 1
            totals[vertex] += abs(weights[edge])

    # Ties go to the first edge at both ends, so the only cycles of followers are pairs. The lower leads.
    for vertex in range(size):
        facts[vertex, leader], facts[vertex, flip], edge = vertex, 1, facts[vertex, heaviest]
        if not kept[vertex] and 0 < totals[vertex] <= 2 * abs(weights[edge]):
            other = ends[edge, 0] + ends[edge, 1] - vertex
            facts[vertex, leader], facts[vertex, flip] = other, 1 if weights[edge] > 0 else -1
            facts[vertex, needed] = facts[other, needed] = 1
            if other < vertex and facts[other, leader] == vertex:
                facts[other, leader], facts[other, flip] = other, 1
    moved = True
    while moved:
        moved = False
        for vertex in range(size):
            other = facts[vertex, leader]
            if facts[other, leader] != other:
                facts[vertex, leader] = facts[other, leader]
                facts[vertex, flip] *= facts[other, flip]
                moved = True

    for vertex in range(size):
        if facts[vertex, leader] != vertex:
            guides[vertex, 0], pulls[vertex, 0] = facts[vertex, leader], facts[vertex, flip]
        elif facts[vertex, degree] == 3 and not kept[vertex] and not facts[vertex, needed]:
            for k in range(3):
                other = ends[facts[vertex, k], 0] + ends[facts[vertex, k], 1] - vertex
                guides[vertex, k], pulls[vertex, k], facts[other, needed] = (
                    other,
                    weights[facts[vertex, k]],
                    1,
                )
            for k in range(3):
                edge, one, other = facts[vertex, k], (k + 1) % 3, (k + 2) % 3
                ends[edge, 0], ends[edge, 1] = guides[vertex, one], guides[vertex, other]
                share = totals[vertex] / 2 - abs(pulls[vertex, k])
                weights[edge] = share if pulls[vertex, one] * pulls[vertex, other] > 0 else -share
            for k in range(3):
                pulls[vertex, k] *= facts[guides[vertex, k], flip]
                guides[vertex, k] = facts[guides[vertex, k], leader]
    for edge in range(len(ends)):
        for end in range(2):
            weights[edge] *= facts[ends[edge, end], flip]
            ends[edge, end] = facts[ends[edge, end], leader]

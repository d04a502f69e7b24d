"""Shrinking the graph without changing its cheapest cut.

A vertex with at least half of its weight on one edge can always let that edge have its way, so it follows
that neighbour. A vertex with three edges is worth exactly a triangle on its neighbours. Both rules repeat.
"""

import numpy as np

from ...arrays import Floats, Ints
from ..clock import Clock
from .graph import REFERENCE, Graph, kernel

# A round costs a pass over all edges, so on a large graph it must remove its share of them.
_EDGES_PER_REMOVAL = 20_000


class Reduction:
    """The `core` that the rules leave of a graph. REFERENCE stays in it, and stays first.

    Signs of the core cost `offset` more in the graph, once expanded.
    """

    def __init__(self, graph: Graph, clock: Clock) -> None:
        size, rest = graph.size, graph.merged()[0]
        # A removed vertex takes the sign of its guides times their pulls.
        guides, pulls = np.zeros((size, 3), dtype=np.int64), np.zeros((size, 3))
        removed, count = np.empty(size, dtype=np.int64), 0
        while len(rest.weights):
            clock.check()
            kernel.expect(30 * (len(rest.weights) + size))
            scratch = np.zeros(size), np.zeros((size, 8), dtype=np.int64)
            n_gone = _remove_vertices(rest.ends, rest.weights, guides, pulls, removed[count:], *scratch)
            rest, count = rest.merged()[0], count + n_gone
            if n_gone <= len(rest.weights) // _EDGES_PER_REMOVAL:
                break
        self._removals, kept = (removed[:count], guides, pulls), np.zeros(size, dtype=bool)
        kept[REFERENCE] = kept[rest.ends] = True
        self._kept = kept
        self.core = Graph(int(kept.sum()), (kept.cumsum() - 1)[rest.ends], rest.weights)
        self.offset = graph.cost(self.expand(np.ones(self.core.size, dtype=np.int64)))

    def expand(self, core_signs: Ints) -> Ints:
        """The best signs for the whole graph, given those of the core."""
        signs = np.ones(len(self._kept), dtype=np.int64)
        signs[self._kept] = core_signs * core_signs[REFERENCE]
        _follow_guides(*self._removals, signs)
        return signs


@kernel
def _follow_guides(removed: Ints, guides: Ints, pulls: Floats, signs: Ints) -> None:
    for place in range(len(removed) - 1, -1, -1):
        vertex, pull = removed[place], 0.0
        for k in range(3):
            pull += signs[guides[vertex, k]] * pulls[vertex, k]
        signs[vertex] = -1 if pull < 0 else 1


@kernel
def _remove_vertices(
    ends: Ints, weights: Floats, guides: Ints, pulls: Floats, removed: Ints, totals: Floats, facts: Ints
) -> int:
    """One round, which rewrites the edges and lists the vertices that it has `removed`. Gives their count."""
    size, count = len(totals), 0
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
        if vertex != REFERENCE and 0 < totals[vertex] <= 2 * abs(weights[edge]):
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
            removed[count], count = vertex, count + 1
        elif facts[vertex, degree] == 3 and vertex != REFERENCE and not facts[vertex, needed]:
            removed[count], count = vertex, count + 1
            for k in range(3):
                other = ends[facts[vertex, k], 0] + ends[facts[vertex, k], 1] - vertex
                guides[vertex, k], pulls[vertex, k] = other, weights[facts[vertex, k]]
                facts[other, needed] = 1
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
    return count

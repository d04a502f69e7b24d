"""Signs that put three siblings in a cycle are no layout: mending them, and penalising cycles."""

from math import comb

import numpy as np

from ...arrays import Floats, Ints
from ..clock import Clock
from .graph import Graph, kernel
from .variables import Variables

_MOST_PASSES = 30
_MOST_TRIPLES = 3_000
# Of the weight at a cycle's vertices. Needlessly large penalties slow the flow.
_FIRST_PENALTY = 0.1


class Penalties:
    """The `graph` with a penalty on some cycles of three. No layout pays any, so its bounds stay valid."""

    def __init__(self, graph: Graph, variables: Variables) -> None:
        self.graph = self._plain = graph
        self._variables = variables
        self._sizes: dict[tuple[int, ...], float] = {}

    def add(self, signs: Ints) -> None:
        """Penalise the cycles that these signs hold, and double the penalties that they paid."""
        triples = cycles_of_three(self._variables, signs, _MOST_TRIPLES)
        firsts = np.ceil(_FIRST_PENALTY * np.sort(self._plain.strengths[triples], axis=1)[:, 1]) + 1
        for triple, first in zip(map(tuple, triples.tolist()), firsts.tolist(), strict=True):
            self._sizes[triple] = 2 * self._sizes.get(triple, 0) or first
        # A cycle has ac against both ab and bc: it cuts those two edges, and not the third.
        ends = np.array(list(self._sizes))[:, [0, 2, 1, 2, 0, 1]].reshape(-1, 2)
        weights = np.outer(list(self._sizes.values()), [0.5, 0.5, -0.5]).ravel()
        plain = self._plain
        self.graph = Graph(plain.size, np.concatenate((plain.ends, ends)), np.append(plain.weights, weights))


def mended(graph: Graph, variables: Variables, signs: Ints, clock: Clock) -> Ints:
    """Signs of a real layout, close in cost to these.

    Each polytomy starts from what the other trees prefer. Then children move to their best places.
    """
    if not len(variables.cyclic_nodes(signs)):
        return signs
    signs, fields = signs.copy(), graph.fields(signs)
    in_polytomy = variables.degrees[np.append(0, variables.slot_nodes[variables.later])] > 2
    order = variables.slot_order(np.where(in_polytomy, fields, signs))
    order -= variables.slot_offsets[variables.slot_nodes]
    offsets, neighbours, edges = graph.adjacency
    arrays = variables.slot_offsets, variables.firsts, order, offsets, neighbours, graph.weights[edges]
    nodes = np.flatnonzero(variables.degrees > 2)
    for _ in range(_MOST_PASSES):
        kernel.expect(50 * variables.count)
        if not _insert_children(nodes, *arrays, signs, fields) or clock.has_run_out:
            break
        nodes = np.flatnonzero(variables.degrees > 1)
    return signs


@kernel
def _insert_children(
    nodes: Ints,
    slots: Ints,
    firsts: Ints,
    order: Ints,
    offsets: Ints,
    neighbours: Ints,
    weights: Floats,
    signs: Ints,
    fields: Floats,
) -> bool:
    """Move each child of each node to its best place, and make the signs agree. True if any sign changed."""
    changed = False
    for node in nodes:
        low, high = slots[node], slots[node + 1]
        for place in range(low, high):
            child, best, lowest = order[place], place, 0.0
            for direction in range(-1, 2, 2):
                change = 0.0
                for passed in range(place + direction, high if direction > 0 else low - 1, direction):
                    a, b = min(child, order[passed]), max(child, order[passed])
                    field = fields[firsts[node] + b * (b - 1) // 2 + a]
                    change += direction * (field if child == a else -field)
                    if change < lowest:
                        best, lowest = passed, change
            direction = 1 if best > place else -1
            for passed in range(place, best, direction):
                order[passed] = order[passed + direction]
            order[best] = child
        for first in range(low, high):
            for second in range(first + 1, high):
                a, b = min(order[first], order[second]), max(order[first], order[second])
                vertex, sign = firsts[node] + b * (b - 1) // 2 + a, 1 if order[first] == a else -1
                if signs[vertex] != sign:
                    signs[vertex], changed = sign, True
                    for half in range(offsets[vertex], offsets[vertex + 1]):
                        fields[neighbours[half]] += 2 * sign * weights[half]
    return changed


def cycles_of_three(variables: Variables, signs: Ints, most: int) -> Ints:
    """Up to `most` cycles, and at least one if there is any.

    Each row holds the vertices ab, bc and ac of children ``a < b < c``, with ac against the other two.
    """
    triples: set[tuple[int, int, int]] = set()
    for node in variables.cyclic_nodes(signs).tolist():
        degree, first = variables.degrees[node], variables.firsts[node]
        later, earlier = np.tril_indices(degree, -1)
        before = np.zeros((degree, degree), dtype=bool)
        before[earlier, later] = signs[first : first + len(later)] > 0
        before[later, earlier] = ~before[earlier, later]
        # Where x beats y but has no more wins, y beats some z that beats x.
        wins = before.sum(axis=1)
        for x, y in np.argwhere(before & (wins[:, None] <= wins)).tolist():
            for z in np.flatnonzero(before[y] & before[:, x]).tolist()[:3]:
                a, b, c = sorted((x, y, z))
                triples.add((first + comb(b, 2) + a, first + comb(c, 2) + b, first + comb(c, 2) + a))
            if len(triples) >= most:
                return np.array(sorted(triples))
    return np.array(sorted(triples), dtype=np.int64).reshape(-1, 3)

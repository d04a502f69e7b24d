"""A lower bound from flow round frustrated cycles.

A cycle with an odd number of negative edges is *frustrated*: every cut leaves one of its edges unsatisfied.
Send flow round such cycles, with no more on an edge than the size of its weight. Every cut then costs at
least the total flow more than if all edges were satisfied. The most flow equals the odd-cycle programme.

It is approached by an augmented Lagrangian. An overloaded edge gains a price; a cycle whose prices sum to
less than 1 gains flow, and a dearer one loses it. Floats only suggest the flows: `certify` routes them
afresh in whole numbers.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from .contraction import Contraction
from .cycles import CycleFinder, Cycles
from .graph import NO_EDGE, Graph, kernel

_PASSES = 8
# Light edges pay a toll, so that cycles form on heavy ones. It varies by round, lest it hide a cheap cycle.
_TOLLS = 0.3, 0.06, 0.012, 0.1, 0.02, 0.0001
_MOST_NEW_CYCLES = 400_000
# In a map from edges to edges: the edge lies within a group, satisfied.
_VANISHES = -2


class Certificate(NamedTuple):
    """No cut costs less than `floor` plus the `spare` capacity of the edges that it leaves unsatisfied.

    Both are whole numbers, in units of ``1 / scale``.
    """

    floor: int
    spare: Ints
    scale: int

    @property
    def bound(self) -> int:
        """`floor` in whole units, rounded up because every cut costs a whole number."""
        return -(-self.floor // self.scale)

    def must_hold(self, most: int) -> Ints:
        """The edges that every cut satisfies if it costs no more than `most`."""
        return np.flatnonzero(self.spare > min(most * self.scale - self.floor, 2**62))


class Flow(NamedTuple):
    """Frustrated `cycles` with their flows, and each edge's price: 0 if best satisfied, 1 if best not."""

    cycles: Cycles
    prices: Floats

    @staticmethod
    def none(graph: Graph) -> "Flow":
        """Where a packing starts."""
        return Flow(Cycles.room_for(0, 0), np.zeros(len(graph.weights)))

    def after(self, contraction: Contraction) -> "Flow":
        """The cycles that survive a contraction, and the mean prices of the edges that it merges."""
        weights, places, turned = contraction.graph.weights, contraction.places, contraction.turned
        agrees = turned * np.append(weights, 0)[places] > 0
        fates = np.where(agrees, places, np.where(contraction.is_inside & (turned > 0), _VANISHES, NO_EDGE))
        cycles = self.cycles.first(len(self.cycles.flows))
        count = _carry(*cycles, len(cycles.flows), fates, np.full(len(weights), -1))
        places, sizes = places[agrees], np.abs(turned[agrees])
        prices = np.bincount(places, sizes * self.prices[agrees]) / np.bincount(places, sizes)
        return Flow(cycles.first(count), prices)


class Packing:
    """Improves a `flow` in a graph that has edges, none of them parallel or without weight."""

    def __init__(self, graph: Graph, flow: Flow, rng: np.random.Generator) -> None:
        self.graph, self.flow = graph, flow
        self.sizes = np.abs(graph.weights)
        # An edge's price rises by its overload as a share of its size.
        self._rates = 1 / self.sizes
        self._finder = CycleFinder(graph, self._rates, rng)
        self._scale = 2 ** max(1, 60 - math.frexp(self.sizes.sum())[1])
        self._capacities = (self.sizes * self._scale).astype(np.int64)
        self._floor = -int(self._capacities[graph.weights < 0].sum())

    def improve(self, rounds: range) -> int:
        """In each round, find cheap cycles and balance all the flows. Gives the steps taken."""
        old, prices, count = self.flow.cycles, self.flow.prices.copy(), len(self.sizes)
        kernel.expect(400 * count * len(rounds))
        known, room, steps = len(old.flows), min(3 * count, _MOST_NEW_CYCLES), 0
        cycles = Cycles.room_for(known + room, len(old.edges) + 5 * room + self.graph.size)
        cycles.offsets[: known + 1], cycles.edges[: len(old.edges)], cycles.flows[:known] = old
        for number in rounds:
            # The price that an edge would have next, which is negative while it has room.
            pressures = prices - 1
            known, taken = self._finder.add_cheap(cycles, known, pressures, _TOLLS[number % len(_TOLLS)])
            steps += taken + _PASSES * int(cycles.offsets[known])
            _balance(*cycles, known, self._rates, pressures, prices)
            known = _carry(*cycles, known, np.arange(count), np.full(count, -1))
        self.flow = Flow(cycles.first(known), prices)
        return steps

    def certify(self) -> Certificate:
        """Route as much of the flow as fits, in whole numbers."""
        spare = self._capacities.copy()
        total = int(_route(*self.flow.cycles, float(self._scale), spare))
        return Certificate(self._floor + total, spare, self._scale)

    @property
    def estimate(self) -> float:
        """What the prices say that the bound will come to. It is no bound itself."""
        return self.graph.lowest_conceivable + float((self.flow.prices * self.sizes).sum())


@kernel
def _balance(
    offsets: Ints, edges: Ints, flows: Floats, known: int, rates: Floats, pressures: Floats, prices: Floats
) -> None:
    """Move each flow towards a price of 1 for its cycle."""
    for _ in range(_PASSES):
        for cycle in range(known):
            price, rate = 0.0, 0.0
            for entry in range(offsets[cycle], offsets[cycle + 1]):
                price, rate = price + max(pressures[edges[entry]], 0.0), rate + rates[edges[entry]]
            change = max((1 - price) / rate, -flows[cycle])
            if change:
                flows[cycle] += change
                for entry in range(offsets[cycle], offsets[cycle + 1]):
                    pressures[edges[entry]] += rates[edges[entry]] * change
        for edge in range(len(prices)):
            price = max(pressures[edge], 0.0)
            pressures[edge], prices[edge] = pressures[edge] + price - prices[edge], price


@kernel
def _route(offsets: Ints, edges: Ints, flows: Floats, scale: float, spare: Ints) -> int:
    """Give each cycle its flow, or what still fits, and then all that is left. No edge is overloaded."""
    total = 0
    for is_topping_up in range(2):
        for cycle in range(len(flows)):
            amount = 2**61 if is_topping_up else int(min(flows[cycle] * scale, 2.0**61))
            for entry in range(offsets[cycle], offsets[cycle + 1]):
                amount = min(amount, spare[edges[entry]])
            for entry in range(offsets[cycle], offsets[cycle + 1]):
                spare[edges[entry]] -= amount
            total += amount
    return total


@kernel
def _carry(offsets: Ints, edges: Ints, flows: Floats, known: int, fates: Ints, marks: Ints) -> int:
    """Rename each cycle's edges, in place. Gives how many cycles stay.

    One that is empty, loses an edge's sign, or would pass an edge twice is dropped.
    """
    count, end = 0, 0
    for cycle in range(known):
        begin, end = end, offsets[cycle + 1]
        length, stays = offsets[count], flows[cycle] > 0
        for entry in range(begin, end):
            edge = fates[edges[entry]]
            if edge == _VANISHES:
                continue
            if not stays or edge == NO_EDGE or marks[edge] == cycle:
                stays = False
                break
            edges[length], marks[edge], length = edge, cycle, length + 1
        if stays:
            flows[count], offsets[count + 1], count = flows[cycle], length, count + 1
    return count

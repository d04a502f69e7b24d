"""Good signs without a proof: simulated annealing, and plain descent."""

import math

import numpy as np

from ...arrays import Floats, Ints
from ...jit import compiled
from ..clock import Clock
from .graph import Graph

_EDGE_VISITS_PER_SLICE = 20_000_000
_MOST_DESCENT_SWEEPS = 50


def anneal(graph: Graph, sweeps: int, rng: np.random.Generator, clock: Clock) -> Ints:
    """Cool from the scale of the heaviest edges to that of the lightest, since weights span many scales."""
    sizes = np.abs(graph.weights[graph.weights != 0])
    hot, cold = sizes.max(initial=1.0), sizes.min(initial=math.inf) / 2 if len(sizes) else 1.0
    temperatures = hot * (cold / hot) ** np.linspace(0, 1, sweeps)
    return _run(graph, np.ones(graph.size, dtype=np.int64), temperatures, rng, clock)


def descend(graph: Graph, signs: Ints, rng: np.random.Generator, clock: Clock) -> Ints:
    """Flip single signs while that helps."""
    return _run(graph, signs.copy(), np.empty(0), rng, clock)


def _run(graph: Graph, signs: Ints, temperatures: Floats, rng: np.random.Generator, clock: Clock) -> Ints:
    offsets, neighbours, edges = graph.adjacency
    weights, fields = graph.weights[edges], graph.fields(signs)
    temperatures = np.append(temperatures, np.zeros(_MOST_DESCENT_SWEEPS))
    step = max(1, _EDGE_VISITS_PER_SLICE // (len(edges) + 10 * graph.size))
    for begin in range(0, len(temperatures), step):
        clock.check()
        part = temperatures[begin : begin + step]
        if _sweep(offsets, neighbours, weights, signs, fields, part, int(rng.integers(2**62))):
            break
    return signs


@compiled
def _sweep(
    offsets: Ints, neighbours: Ints, weights: Floats, signs: Ints, fields: Floats, heats: Floats, state: int
) -> bool:
    """A sweep at each temperature. True once a sweep at zero finds nothing to flip."""
    for heat in heats:
        flipped = False
        for vertex in range(len(signs)):
            change = signs[vertex] * fields[vertex]
            if change >= 0:
                if change >= 12 * heat:
                    continue
                state = state * 6364136223846793005 + 1442695040888963407  # Knuth's generator; it wraps
                if ((state >> 33) & 0x3FFFFFFF) * (1 + math.exp(change / heat)) >= 0x40000000:
                    continue
            signs[vertex], flipped = -signs[vertex], True
            for half in range(offsets[vertex], offsets[vertex + 1]):
                fields[neighbours[half]] += 2 * signs[vertex] * weights[half]
        if heat == 0 and not flipped:
            return True
    return False

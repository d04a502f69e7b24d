"""Passes up and down a tree given by its parents. Children precede parents, and the root is last."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bools, Ints
from ..jit import compiled_when_large

Values = NDArray[Any]


@compiled_when_large
def _add_up(parents: Ints, values: Values) -> None:
    for node in range(len(parents) - 1):
        values[parents[node]] += values[node]


@compiled_when_large
def _raise_up(parents: Ints, values: Values, steps: Values) -> None:
    for node in range(len(parents) - 1):
        parent, offered = parents[node], values[node] + steps[node]
        if offered > values[parent]:  # quicker than max() when interpreted
            values[parent] = offered


@compiled_when_large
def _add_down(parents: Ints, values: Values) -> None:
    for node in range(len(parents) - 2, -1, -1):
        values[node] += values[parents[node]]


def subtree_sums(parents: Ints, values: Values) -> Values:
    """For each node, the sum of `values` over it and everything below it."""
    result = np.array(values)
    _add_up(parents.copy(), result)
    return result


def subtree_maxima(parents: Ints, values: Values, steps: Values | int = 0) -> Values:
    """For each node, the largest of `values` at or below it; a value gains `steps` on each edge it climbs."""
    result = np.array(values)
    if ((result + steps)[:-1] > result[parents[:-1]]).any():
        _raise_up(parents.copy(), result, np.zeros_like(result) + steps)
    return result


def path_sums(parents: Ints, values: Values) -> Values:
    """For each node, the sum of `values` over it and its ancestors."""
    result = np.array(values)
    _add_down(parents.copy(), result)
    return result


def path_minima(parents: Ints, values: Values) -> Values:
    """For each node, the smallest of `values` over it and its ancestors."""
    result, above = np.array(values), np.append(parents[:-1], len(parents) - 1)
    # Each pass looks twice as far up, and most trees are settled by the first.
    while (result[above] < result).any():
        result, above = np.minimum(result, result[above]), above[above]
    return result


def nearest_marked(parents: Ints, marked: Bools) -> Ints:
    """For each node, itself or its lowest ancestor that is marked; ``len(parents)`` if there is none."""
    return path_minima(parents, np.where(marked, np.arange(len(parents)), len(parents)))

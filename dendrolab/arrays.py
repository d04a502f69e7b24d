"""Array types, and the small array idioms that several modules share."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]


def frozen(values: ArrayLike, dtype: type) -> NDArray[Any]:
    """A read-only copy."""
    array: NDArray[Any] = np.array(values, dtype=dtype)
    array.flags.writeable = False
    return array


def inverse(permutation: Ints) -> Ints:
    """Where each value stands in `permutation`."""
    places = np.empty(len(permutation), dtype=np.int64)
    places[permutation] = np.arange(len(permutation))
    return places


def offsets_of(counts: ArrayLike) -> Ints:
    """Running totals that start at 0, so that group ``i`` is ``offsets[i]:offsets[i + 1]``."""
    return np.concatenate(([0], np.cumsum(counts, dtype=np.int64)))


def ranges(starts: Ints, counts: Ints) -> Ints:
    """The ranges ``start .. start + count - 1``, end to end."""
    offsets = offsets_of(counts)
    return np.repeat(starts - offsets[:-1], counts) + np.arange(offsets[-1])


def window_maxima(values: Ints) -> Ints:
    """Entry ``[k, i]`` is the largest of the ``2^k`` values from ``i`` on, if there are so many."""
    table = np.zeros((max(len(values).bit_length(), 1), *values.shape), values.dtype)
    table[0] = values
    for level in range(1, len(table)):
        half = 1 << (level - 1)
        np.maximum(table[level - 1, :-half], table[level - 1, half:], out=table[level, :-half])
    return table


def range_maxima(values: Ints, starts: Ints, stops: Ints) -> Ints:
    """The largest of each non-empty ``values[start:stop]``, which two overlapping windows cover."""
    table, levels = window_maxima(values), np.frexp(stops - starts)[1] - 1
    return np.maximum(table[levels, starts], table[levels, stops - (1 << levels)])

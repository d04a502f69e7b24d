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

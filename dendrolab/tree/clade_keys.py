"""Recognising the same clade in different trees, without listing its leaves.

Each leaf gets a random 128-bit mark, and a clade's key is the sum over its leaves. Two different clades share
a key with probability 2^-128; among a billion clades, the chance of any such pair is below 10^-20.
"""

from functools import lru_cache

import numpy as np

from ..arrays import Ints, frozen
from .structure import Structure


@lru_cache(maxsize=1)
def random_marks(count: int) -> np.ndarray:
    """So many marks, always the same ones, each a row of two words. Their sums wrap around."""
    return frozen(np.random.default_rng(0).integers(2**64, size=(count, 2), dtype=np.uint64), np.uint64)


def clade_keys(
    tree: Structure, nodes: Ints | None = None, marks: np.ndarray | None = None, *, rooted: bool = True
) -> np.ndarray:
    """The key of each of these nodes, or of all, as 16 bytes. Unless `rooted`, a split's sides get one key.

    `marks` go by leaf id. They are needed where the trees number their leaves differently, or where some
    leaves, marked with zeros, are not to count.
    """
    marks = random_marks(tree.n_leaves) if marks is None else marks
    running = np.zeros((tree.n_leaves + 1, 2), dtype=np.uint64)
    np.cumsum(marks[tree.order], axis=0, out=running[1:])
    starts, sizes = (tree.starts, tree.sizes) if nodes is None else (tree.starts[nodes], tree.sizes[nodes])
    keys = running[starts + sizes] - running[starts]
    if not rooted:
        others = running[-1] - keys
        keys = np.where(keys[:, :1] < others[:, :1], keys, others)
    return keys.view("S16").ravel()


def marks_of_links(tree: Structure, leaves: Ints) -> np.ndarray:
    """Marks by which a clade is known by the links below it, where link ``i`` ends at ``leaves[i]``."""
    marks = np.zeros((tree.n_leaves, 2), dtype=np.uint64)
    np.add.at(marks, leaves, random_marks(len(leaves)))
    return marks

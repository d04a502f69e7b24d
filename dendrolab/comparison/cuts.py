"""How alike two trees' cuts into k clusters are: at one k, and at every k."""

import math
from collections import Counter
from itertools import product

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..errors import InputError, check_integer
from ..matching import aligned_trees
from ..tree import Dendrogram, TreeLike
from ..tree.alarms import warn_of_heights
from .record import Summary


class Cut(Summary):
    """One tree's cut into k clusters, and the `pairs` of leaves that are together in it."""

    fewest_clusters = 1

    def __init__(self, tree: Dendrogram, k: int, rooted: bool) -> None:
        if tree.n_leaves <= self.fewest_clusters:
            raise InputError(f"counting pairs needs at least {self.fewest_clusters + 1} leaves.")
        self.k = check_integer(k, "k", self.fewest_clusters, tree.n_leaves - 1)
        self.clusters = np.unique(tree.cut_nodes(k), return_inverse=True)[1]
        self.pairs = _pairs_together(self.clusters)

    def shared_pairs(self, other: "Cut", partners: Ints | None) -> int:
        """The pairs that are together in both. Leaf ``i`` is the other's ``partners[i]``."""
        theirs = other.clusters if partners is None else other.clusters[partners]
        return _pairs_together(self.clusters * self.k + theirs)


def _pairs_together(clusters: Ints) -> int:
    sizes = np.unique(clusters, return_counts=True)[1]
    return int(sizes @ (sizes - 1)) // 2


def fowlkes_mallows_curve(left: TreeLike, right: TreeLike) -> pd.DataFrame:
    """The Fowlkes-Mallows index for each ``k`` from 2 to n - 1, in O(n log n) time.

    Parameters
    ----------
    left, right : tree

    Returns
    -------
    DataFrame
        Beside ``fowlkes_mallows`` stand its mean (``expected``) and standard deviation (``sd``) when the
        labels of one tree are shuffled. A k that a polytomy makes impossible in either tree has no row.

    Examples
    --------
    >>> left, right = dl.datasets.lithofacies().values()
    >>> round(float(dl.comparison.fowlkes_mallows_curve(left, right).loc[3, "fowlkes_mallows"]), 3)
    0.489
    """
    named = aligned_trees({"left": left, "right": right})
    warn_of_heights(named, "every cut")
    n = named["left"].n_leaves
    (merges, is_whole), (other_merges, is_other_whole) = map(_merges, named.values())
    shared, sizes = _merged_in_turn(n, merges, other_merges)
    across = sizes.prod(axis=2)
    # By tree, after each merge: the pairs, and the triples, that lie within one cluster.
    pairs, triples = across.cumsum(axis=1), (across * (sizes.sum(axis=2) - 2) / 2).cumsum(axis=1)
    scale, all_pairs = np.sqrt(pairs.prod(axis=0)), n * (n - 1) / 2
    variance = _variance_of_shared(n, pairs, triples)
    curve = pd.DataFrame(
        {"fowlkes_mallows": shared / scale, "expected": scale / all_pairs, "sd": np.sqrt(variance) / scale},
        index=pd.Index(np.arange(n - 1, 0, -1), name="k"),
    )
    return curve[is_whole & is_other_whole & (curve.index > 1)].sort_index()


def _merges(tree: Dendrogram) -> tuple[Ints, Bools]:
    """In the order of `cut`, two neighbouring leaves whose clusters merge, and whether that ends a node."""
    turns = np.argsort(tree.merge_order)[tree.gap_nodes - tree.n_leaves]
    gaps = np.argsort(turns, kind="stable")
    return tree.order[np.column_stack((gaps, gaps + 1))], np.diff(turns[gaps], append=-1) != 0


def _merged_in_turn(n: int, *merges: Ints) -> tuple[Floats, Floats]:
    """The pairs together in both trees after each step, and by tree and step the two sizes that merged.

    The leaves of the smaller cluster move to the larger, so that none moves more than log2(n) times.
    """
    left, right = clusters = [list(range(n)) for _ in merges]
    members = [[[leaf] for leaf in range(n)] for _ in merges]
    overlaps = Counter(zip(left, right, strict=True))
    shared, sizes, together = np.zeros(n - 1), np.zeros((2, n - 1, 2)), 0
    for step, side in product(range(n - 1), range(2)):
        own, groups = clusters[side], members[side]
        small, large = sorted((groups[own[leaf]] for leaf in merges[side][step].tolist()), key=len)
        sizes[side, step] = len(small), len(large)
        for leaf in small:
            old = left[leaf], right[leaf]
            own[leaf] = own[large[0]]
            new = left[leaf], right[leaf]
            overlaps[old] -= 1
            together += overlaps[new] - overlaps[old]
            overlaps[new] += 1
        large += small
        shared[step] = together
    return shared, sizes


def _variance_of_shared(n: int, pairs: Floats, triples: Floats) -> Floats:
    """The variance of the pairs together in both cuts. Two pairs are the same, share a leaf, or are apart."""
    if n < 3:
        return np.zeros(n - 1)
    mean = pairs.prod(axis=0) / math.comb(n, 2)
    touching = 6 * triples.prod(axis=0) / float(math.comb(n, 3))
    apart = (pairs * (pairs - 1) - 6 * triples).prod(axis=0)
    return np.maximum(mean + touching + apart / max(6.0 * math.comb(n, 4), 1) - mean**2, 0)

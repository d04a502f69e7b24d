"""How alike two trees' cuts into k clusters are: at one k, and at every k."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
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
    trees = list(named.values())
    n = trees[0].n_leaves
    table = _Contingency(n)
    shared, possible = np.zeros(n - 1), np.ones(n - 1, dtype=bool)
    for step, merges in enumerate(zip(*map(_merges, trees), strict=True)):
        for side, (first, second, made, is_whole) in enumerate(merges):
            table.merge(side, first, second, made)
            possible[step] &= is_whole
        shared[step] = table.shared_pairs
    (pairs, triples), (other_pairs, other_triples) = (np.reshape(tally, (-1, 2)).T for tally in table.tallies)
    scale, all_pairs = np.sqrt(pairs * other_pairs), n * (n - 1) / 2
    variance = _variance_of_shared(n, pairs, triples, other_pairs, other_triples)
    curve = pd.DataFrame(
        {"fowlkes_mallows": shared / scale, "expected": scale / all_pairs, "sd": np.sqrt(variance) / scale},
        index=pd.Index(np.arange(n - 1, 0, -1), name="k"),
    )
    return curve[possible & (curve.index > 1)].sort_index()


def _merges(tree: Dendrogram) -> Iterator[tuple[int, int, int, bool]]:
    """Two clusters at a time, in the order of `cut`: their nodes, the node made, and whether it is whole."""
    offsets, children = tree.child_offsets.tolist(), tree.child_ids.tolist()
    stands_for = list(range(tree.n_nodes))
    for node in tree.merge_order.tolist():
        row = node - tree.n_leaves
        first, *others = (stands_for[child] for child in children[offsets[row] : offsets[row + 1]])
        for number, second in enumerate(others, 1):
            yield first, second, node, number == len(others)
            first = node
        stands_for[node] = first


class _Contingency:
    """The overlaps of two partitions as their clusters merge. The smaller row is folded into the larger."""

    def __init__(self, n: int) -> None:
        self.overlaps = [[{leaf: 1} for leaf in range(n)] for _ in range(2)]
        self.rows = [{leaf: leaf for leaf in range(n)} for _ in range(2)]
        self.sizes = [[1] * n for _ in range(2)]
        # After each merge: the pairs, and the triples, that lie within one cluster.
        self.tallies: list[list[tuple[float, float]]] = [[], []]
        self.shared_pairs = 0

    def merge(self, side: int, first: int, second: int, made: int) -> None:
        own, opposite, rows, sizes = (
            self.overlaps[side],
            self.overlaps[1 - side],
            self.rows[side],
            self.sizes[side],
        )
        small, large = sorted((rows.pop(first), rows.pop(second)), key=sizes.__getitem__)
        for column, count in own[small].items():
            present = own[large].get(column, 0)
            self.shared_pairs += count * present
            own[large][column] = opposite[column][large] = count + present
            del opposite[column][small]
        own[small].clear()
        pairs, triples = self.tallies[side][-1] if self.tallies[side] else (0.0, 0.0)
        across = sizes[small] * sizes[large]
        sizes[large] += sizes[small]
        self.tallies[side].append((pairs + across, triples + across * (sizes[large] - 2) / 2))
        rows[made] = large


def _variance_of_shared(
    n: int, pairs: Floats, triples: Floats, other_pairs: Floats, other_triples: Floats
) -> Floats:
    """The variance of the pairs together in both cuts. Two pairs are the same, share a leaf, or are apart."""
    if n < 3:
        return np.zeros_like(pairs)
    mean = pairs * other_pairs / math.comb(n, 2)
    touching = 6 * triples * other_triples / float(math.comb(n, 3))
    apart = (pairs * (pairs - 1) - 6 * triples) * (other_pairs * (other_pairs - 1) - 6 * other_triples)
    return np.maximum(mean + touching + apart / max(6.0 * math.comb(n, 4), 1) - mean**2, 0)

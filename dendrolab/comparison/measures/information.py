"""The normalised clustering information distance (Smith 2020).

The splits of two trees are paired so that their summed mutual information is greatest. The distance is the
share of both trees' entropy that this leaves unmatched.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.special import xlogy

from ... import limits
from ...arrays import Bools, Floats, Ints
from ...descriptors.clusters import informative_nodes
from ...tree import Dendrogram
from ...tree.clade_keys import clade_keys
from ..record import Measure, Summary

# Up to this many leaves, NumPy's calls cost more than their work, so many trees are taken at once.
_MOST_LEAVES_IN_BULK = 60
_TREES_IN_BULK = 50


class _Splits(Summary):
    def __init__(self, tree: Dendrogram, k: None, rooted: bool) -> None:
        self.tree, self.n = tree, tree.n_leaves
        limits.check_square(self.n, "The clustering information distance")
        nodes = informative_nodes(tree, rooted=False)
        self.keys = clade_keys(tree, nodes, rooted=False)
        self.starts, self.sizes = tree.starts[nodes], tree.sizes[nodes]
        # Entropies are counted n times over and in nats, which the ratio cancels.
        counts = np.arange(self.n + 1)
        self.x_log_x = xlogy(counts, counts)
        self.entropy_by_size = self.x_log_x[-1] - self.x_log_x - self.x_log_x[::-1]
        self.entropy = self.entropy_by_size[self.sizes].sum()

    @cached_property
    def members(self) -> Bools:
        """For each split and leaf id, whether the leaf lies below it."""
        return self._members(slice(None))

    def _members(self, splits: Bools | slice) -> Bools:
        starts, places = self.starts[splits, None], self.tree.positions
        return (places >= starts) & (places < starts + self.sizes[splits, None])

    def against(self, other: "_Splits", partners: Ints | None = None) -> float:
        if partners is not None:
            return self._distance(other, _best_pairing(self._mutual(other.members[:, partners])))
        # By the triangle inequality, some best pairing gives each shared split its twin.
        is_shared, is_theirs = np.isin(self.keys, other.keys), ~np.isin(other.keys, self.keys)
        paired = _best_pairing(self._mutual(other._members(is_theirs), ~is_shared))
        return self._distance(other, paired + self.entropy_by_size[self.sizes[is_shared]].sum())

    def against_each(self, others: Sequence["_Splits"]) -> list[float]:
        if self.n > _MOST_LEAVES_IN_BULK:
            return super().against_each(others)
        distances = []
        for first in range(0, len(others), _TREES_IN_BULK):
            some, stop = others[first : first + _TREES_IN_BULK], 0
            mutual = self._mutual(np.concatenate([other.members for other in some]))
            for other in some:
                start, stop = stop, stop + len(other.sizes)
                distances.append(self._distance(other, _best_pairing(mutual[start:stop])))
        return distances

    def _mutual(self, members: Bools, splits: Bools | slice = slice(None)) -> Floats:
        """The mutual information of each of another tree's splits with each of these."""
        running = np.zeros((len(members), self.n + 1), dtype=np.int64)
        np.cumsum(members[:, self.tree.order], axis=1, out=running[:, 1:])
        starts, mine, theirs = self.starts[splits], self.sizes[splits], running[:, -1:]
        both = running[:, starts + mine] - running[:, starts]
        mutual = self.entropy_by_size[mine] + (self.entropy_by_size[theirs] - self.x_log_x[-1])
        for cell in (both, mine - both, theirs - both, self.n - mine - theirs + both):
            mutual += self.x_log_x[cell]
        return mutual

    def _distance(self, other: "_Splits", paired: float) -> float:
        total = float(self.entropy + other.entropy)
        # Rounded, so that equal trees give exactly 0.
        return abs(round(1 - 2 * float(paired) / total, 12)) if total else 0.0


def _best_pairing(mutual: Floats) -> float:
    return mutual[linear_sum_assignment(mutual, maximize=True)].sum()


MEASURE = Measure("the clustering information distance", _Splits, root="ignored", is_distance=True)

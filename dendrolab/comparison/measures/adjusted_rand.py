"""The pairs of leaves together in both trees' cuts, scaled so that chance gives 0 and equal cuts 1."""

import math

from ...arrays import Ints
from ..cuts import Cut
from ..record import Measure


class _AdjustedRand(Cut):
    fewest_clusters = 2  # with one, chance agrees as fully as the trees do

    def against(self, other: Cut, partners: Ints | None = None) -> float:
        by_chance = self.pairs * other.pairs / math.comb(len(self.clusters), 2)
        return (self.shared_pairs(other, partners) - by_chance) / ((self.pairs + other.pairs) / 2 - by_chance)


MEASURE = Measure("the adjusted Rand index", _AdjustedRand, root="needed", reads="heights", takes_k=True)

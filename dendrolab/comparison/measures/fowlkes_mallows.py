"""The pairs of leaves together in both trees' cuts, over the geometric mean of those together in each."""

import math

from ...arrays import Ints
from ..cuts import Cut
from ..record import Measure


class _FowlkesMallows(Cut):
    def against(self, other: Cut, partners: Ints | None = None) -> float:
        return self.shared_pairs(other, partners) / math.sqrt(self.pairs * other.pairs)


MEASURE = Measure("the Fowlkes-Mallows index", _FowlkesMallows, root="needed", reads="heights", takes_k=True)

"""The signed graph whose cheapest cut is the best layout."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints, offsets_of

# The vertex that stands for every pinned node. Its sign is always +1.
REFERENCE = 0

# Past this many edges, a single step would no longer leave room for the time limit or an interrupt.
MAX_EDGES = 2_500_000


class TooLarge(Exception):
    """The graph would not fit the limits, so the layout must be improved without it."""


@dataclass(frozen=True)
class Graph:
    """An edge costs its weight when its two `ends` have different signs.

    Weights are whole or half numbers, which floats hold exactly, and every cut costs a whole number.
    """

    size: int
    ends: Ints
    weights: Floats

    def cut(self, signs: Ints) -> np.ndarray:
        """Which edges join different signs."""
        return signs[self.ends[:, 0]] != signs[self.ends[:, 1]]

    def cost(self, signs: Ints) -> int:
        """The weight of the cut."""
        return round(self.weights[self.cut(signs)].sum())

    def fields(self, signs: Ints) -> Floats:
        """Each vertex's pull towards +1. Flipping a sign changes the cost by the sign times its field."""
        pulls = self.weights[:, None] * signs[self.ends[:, ::-1]]
        return np.bincount(self.ends.ravel(), pulls.ravel(), self.size).astype(np.float64, copy=False)

    @property
    def lowest_conceivable(self) -> float:
        """The cost if every edge could have its way."""
        return float(np.minimum(self.weights, 0).sum())

    @cached_property
    def adjacency(self) -> tuple[Ints, Ints, Ints]:
        """Offsets by vertex, and within them each neighbour and the edge that leads to it."""
        tails = self.ends.ravel()
        halves = np.argsort(tails, kind="stable")
        return offsets_of(np.bincount(tails, minlength=self.size)), tails[halves ^ 1], halves >> 1

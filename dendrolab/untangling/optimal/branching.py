"""Branch and cut: the cheapest cut of a graph, with a bound that holds whenever the search is stopped."""

import heapq
import math
from collections.abc import Callable

import numpy as np

from ...arrays import Floats, Ints
from ..clock import Clock
from .annealing import anneal, descend
from .cycles import Rows, broken_cycles, rounded
from .graph import Graph
from .relaxation import Relaxation

_FIRST_SWEEPS = 60
# Past this, one slice of HiGHS outlasts an interrupt.
_MAX_COLUMNS = 400_000
_MOST_ROWS_PER_ROUND = 20_000
_FRACTIONAL = 1e-7
_STALLED_ROUNDS = 6


class CutSearch:
    """Looks for a cut that costs less than `ceiling` and has none of the cycles that `find_cycles` names.

    `offer` receives each promising cut, and answers with the cost of the best real layout so far.
    `best` is the cheapest allowed cut found, and no allowed cut costs less than `bound`.
    """

    def __init__(
        self,
        graph: Graph,
        ceiling: int,
        offer: Callable[[Ints], int],
        find_cycles: Callable[[Ints], Ints],
        rng: np.random.Generator,
        clock: Clock,
    ) -> None:
        self.ceiling = ceiling
        self.best: Ints | None = None
        self._graph, self._offer, self._find_cycles, self._rng, self._clock = (
            graph,
            offer,
            find_cycles,
            rng,
            clock,
        )
        self._open: list[tuple[float, int, dict[int, int]]] = []
        self._local_bound, self._rounds = graph.lowest_conceivable, 0
        self._relaxation: Relaxation | None = None

    @property
    def bound(self) -> int:
        """The lowest bound of any branch, rounded up because every cut costs a whole number."""
        return math.ceil(min(self.ceiling, self._branch_bound(), *(branch[0] for branch in self._open[:1])))

    def _branch_bound(self) -> float:
        return max(self._local_bound, self._relaxation.bound) if self._relaxation else self._local_bound

    def run(self) -> None:
        """Search until `bound` meets `ceiling`, or the clock runs out."""
        sweeps = _FIRST_SWEEPS
        self._try(anneal(self._graph, sweeps, self._rng, self._clock))
        while len(self._graph.weights) > _MAX_COLUMNS and self.bound < self.ceiling:
            sweeps *= 2
            self._try(anneal(self._graph, sweeps, self._rng, self._clock))
        if self.bound >= self.ceiling:
            return
        relaxation = self._relaxation = Relaxation(self._graph)
        fixed: dict[int, int] = {}
        while True:
            if (column := self._tighten(relaxation)) is not None:
                for value in (0, 1):
                    branch = self._branch_bound(), -2 * self._rounds - value, fixed | {column: value}
                    heapq.heappush(self._open, branch)
            if not self._open or self._open[0][0] > self.ceiling - 1:
                self._local_bound = self.ceiling
                return
            self._local_bound, _, fixed = heapq.heappop(self._open)
            relaxation.fix(fixed)
            relaxation.solve(self._clock)

    def _tighten(self, relaxation: Relaxation) -> int | None:
        """Add rows until this branch cannot beat `ceiling`; failing that, give a column to branch on."""
        bounds: list[float] = []
        while not self._is_beaten():
            self._rounds += 1
            graph, cut = relaxation.graph, relaxation.cut
            signs = rounded(graph, cut)
            triples = self._try(signs)
            self._try(descend(self._graph, signs, self._rng, self._clock))
            if self._rounds >= 4 and self._rounds.bit_count() == 1:
                self._try(anneal(self._graph, _FIRST_SWEEPS * self._rounds, self._rng, self._clock))
            if self._is_beaten():
                break
            triples = relaxation.unknown(triples)
            cycles = self._separate(graph, cut)
            bounds.append(relaxation.bound)
            is_stalled = len(bounds) > _STALLED_ROUNDS and (
                bounds[-1] - bounds[-_STALLED_ROUNDS] < 0.01 * (self.ceiling - bounds[-1])
            )
            doubt = np.minimum(cut, 1 - cut)
            is_exhausted = not len(cycles.limits) and not len(triples)
            if is_exhausted or (is_stalled and not len(triples) and doubt.max() > 0.1):
                stakes = (doubt + _FRACTIONAL) * (1 + np.abs(graph.weights))
                stakes[list(relaxation.fixed)] = 0
                return int(stakes.argmax()) if stakes.any() else None
            if len(bounds) > 1 and bounds[-1] > bounds[-2] + 1e-3:
                relaxation.drop_slack_rows()
            relaxation.add_cycles(cycles)
            if len(triples):
                relaxation.add_orders(triples)
            relaxation.solve(self._clock)
        return None

    def _separate(self, graph: Graph, cut: Floats) -> Rows:
        """Look first between `cut` and the best cut, where only the rows that its proof needs are broken."""
        points = [cut] if self.best is None else [0.3 * cut + 0.7 * graph.cut(self.best), cut]
        for point in points:
            cycles = broken_cycles(graph, point, _MOST_ROWS_PER_ROUND, self._rng, self._clock)
            if len(cycles.limits):
                break
        return cycles

    def _is_beaten(self) -> bool:
        return self._branch_bound() > self.ceiling - 1

    def _try(self, signs: Ints) -> Ints:
        """Take note of a cut, and give its cycles."""
        cost, triples = self._graph.cost(signs), self._find_cycles(signs)
        if cost < self.ceiling:
            if not len(triples):
                self.ceiling, self.best = cost, signs
            self.ceiling = min(self.ceiling, self._offer(signs))
        return triples

"""One branch of the search: some of the graph's cuts, and what to do next to bound them."""

from dataclasses import dataclass, field

import numpy as np

from ...arrays import Ints
from .contraction import Contraction, Ties, heaviest_edges, satisfying, tied
from .graph import NO_EDGE, Graph
from .multilevel import descend
from .packing import Certificate, Flow, Packing

# The bound has stalled when some rounds close less than a share of the gap, and the prices promise no more.
_STALLED_ROUNDS, _STALLED_SHARE, _PROMISED_SHARE = 3, 0.07, 0.3
# Whatever they promise.
_PATIENT_ROUNDS = 30
_ROUNDS_PER_ROUNDING = 3
_FEW_EDGES, _ROUNDS_WHEN_SMALL = 300, 5
_SHARE_WORTH_CONTRACTING = 0.03
_SHARE_WORTH_FOLLOWING = 0.02


@dataclass(eq=False)
class Branch:
    """The cuts that keep the `ties`: those of `graph`, at `offset` more. None costs less than `bound`.

    Cuts that cannot beat the best one known are left out as the work goes on. A new branch shares its
    parent's graph until it starts, and holds its own `choice`: edges, and the relations of their ends.
    """

    graph: Graph
    offset: int
    ties: Ties
    flow: Flow
    bound: int
    depth: int = 0
    choice: tuple[Ints, Ints] | None = None
    history: list[float] = field(default_factory=list)
    _packing: Packing | None = None
    _certificate: Certificate | None = None

    @staticmethod
    def whole(graph: Graph) -> "Branch":
        """All the cuts of a graph."""
        ties = Ties(np.arange(graph.size), np.ones(graph.size, dtype=np.int64))
        return Branch(graph, 0, ties, Flow.none(graph), -int(-graph.lowest_conceivable))

    @property
    def is_small(self) -> bool:
        """Whether a round is so quick that the interpreter's work between rounds would outweigh it."""
        return len(self.graph.weights) < _FEW_EDGES

    @property
    def is_worth_rounding(self) -> bool:
        """Whether the prices have moved enough since they were last rounded."""
        return self.is_small or len(self.history) % _ROUNDS_PER_ROUNDING == 0

    def tighten(self, ceiling: int, rng: np.random.Generator) -> int:
        """One round of raising `bound`, for the cuts that cost less than `ceiling`. Gives the steps taken."""
        if self.choice is not None:
            self._contract(*self.choice)
        elif not self.is_small:
            edges = self._held(ceiling)
            if len(edges) > _SHARE_WORTH_CONTRACTING * self.graph.size:
                self._contract(edges, satisfying(self.graph, edges))
        if not len(self.graph.weights):
            self.bound = max(self.bound, self.offset)
            return 0
        packing = self._packing = self._packing or Packing(self.graph, self.flow, rng)
        rounds = _ROUNDS_WHEN_SMALL if self.is_small else 1
        steps = packing.improve(range(rounds * len(self.history), rounds * (len(self.history) + 1)))
        self.flow, self._certificate = packing.flow, packing.certify()
        self.bound = max(self.bound, self.offset + self._certificate.bound)
        reached = self.offset + self._certificate.floor / self._certificate.scale
        self.history.append(max([reached, *self.history[-1:]]))
        return steps

    def rounded(self) -> Ints:
        """Signs for the whole graph that follow the most decided prices, and then the roomiest edges."""
        if self._packing is None or self._certificate is None:
            return self.ties.flips
        prices, sizes = self.flow.prices, self._packing.sizes
        room = self._certificate.spare / self._certificate.scale + 0.1 * sizes
        certainty = np.rint(20 * np.abs(np.minimum(prices, 1) - 0.5))
        edges = np.argsort(-certainty - room / (2 * sizes.max()), kind="stable")
        relations = np.where((self.graph.weights < 0) == (prices > 0.5), 1, -1)[edges]
        return self.ties.expand(descend(self.graph, tied(self.graph, edges, relations).flips))

    def has_stalled(self, ceiling: int) -> bool:
        """Whether to split the branch."""
        history, window = self.history, 1 if self.is_small else _STALLED_ROUNDS
        if self._packing is None or len(history) <= window:
            return False
        gap = ceiling - history[-1]
        if history[-1] - history[-1 - window] >= _STALLED_SHARE * gap:
            return False
        if len(history) > _PATIENT_ROUNDS and history[-1] - history[-_PATIENT_ROUNDS] < _STALLED_SHARE * gap:
            return True
        return abs(self.offset + self._packing.estimate - history[-1]) < _PROMISED_SHARE * gap

    def split(self, ceiling: int) -> list["Branch"]:
        """Two branches, which differ on an undecided edge between two strong vertices."""
        graph, prices = self.graph, self.flow.prices
        doubts = np.maximum(np.minimum(prices, 1 - prices), 1e-6)
        edge = np.argmax(doubts * graph.strengths[graph.ends].min(axis=1))
        shared = Graph(graph.size, graph.ends, graph.weights), self.offset, self.ties, self.flow, self.bound
        held = self._held(ceiling)
        choices = [(np.append(edge, held), np.append(sign, satisfying(graph, held))) for sign in (1, -1)]
        return [Branch(*shared, self.depth + 1, choice) for choice in choices]

    def _held(self, ceiling: int) -> Ints:
        """The edges that every cut below `ceiling` satisfies, as far as is known."""
        if self._certificate is None:
            return np.empty(0, dtype=np.int64)
        return self._certificate.must_hold(ceiling - 1 - self.offset)

    def _contract(self, edges: Ints, relations: Ints) -> None:
        """Tie these edges, and then those that hold half of a vertex's weight."""
        step = Contraction(self.graph, tied(self.graph, edges, relations))
        while True:
            self.graph, self.offset = step.graph, self.offset + step.offset
            self.ties, self.flow = self.ties.then(step.ties), self.flow.after(step)
            sizes = np.abs(self.graph.weights)
            edges = heaviest_edges(self.graph, sizes)
            edges = edges[(edges != NO_EDGE) & (2 * np.append(sizes, 0)[edges] >= self.graph.strengths)]
            if len(edges) <= _SHARE_WORTH_FOLLOWING * self.graph.size:
                break
            step = Contraction(self.graph, tied(self.graph, edges, satisfying(self.graph, edges)))
        self.choice = self._packing = self._certificate = None

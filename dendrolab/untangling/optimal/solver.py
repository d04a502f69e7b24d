"""The stages of the optimal method, in order, around one record of the best layout and bound."""

import math
from itertools import islice

import numpy as np

from ...arrays import Ints
from .. import baselines
from ..clock import Clock, OutOfTime
from ..problem import Layout, Problem
from . import sweeps
from .cut_search import CutSearch
from .edges import crossing_edges, entanglement_edges
from .graph import MAX_EDGES, REFERENCE, Graph, TooLarge, kernel
from .polytomies import Penalties, mended
from .reduction import Reduction
from .variables import Variables

# From here on the graph takes long enough that a quick layout should be in hand first.
_MANY_VARIABLES = 20_000
_FEW_NODES = 5_000
_QUICK_SWEEPS, _SWEEPS_BEFORE_GRAPH = 4, 2
_RESTARTS = 32
_SHARE_BEFORE_PUBLISHED = 0.75


class Best:
    """The best `layout` so far and its `cost`; no layout costs less than `bound`."""

    def __init__(self, problem: Problem, clock: Clock, cutoff: int | None = None) -> None:
        self._problem, self._clock = problem, clock
        self.layout = problem.trees
        self.start = self.cost = problem.cost(problem.trees)
        self.bound, self._cutoff = 0, self.start if cutoff is None else cutoff

    @property
    def is_proved(self) -> bool:
        """Whether the layout meets the bound."""
        return self.cost == self.bound

    @property
    def ceiling(self) -> int:
        """What a layout must cost less than, to be of any use."""
        return min(self.cost, self._cutoff)

    @property
    def is_settled(self) -> bool:
        """Whether no layout of any use is left to find."""
        return self.bound >= self.ceiling

    def offer(self, layout: Layout, cost: int) -> None:
        """Keep `layout` if it is strictly better."""
        if cost < self.cost:
            self.layout, self.cost = layout, cost
            self._clock.status = f"best {self._problem.value(cost):,.8g}"


def solve(problem: Problem, seed: int, clock: Clock, cutoff: int | None = None) -> Best:
    """The best layout that can be found in time, and the best bound.

    With a `cutoff`, only layouts that cost less are sought: the search ends once the bound reaches it.
    """
    best = Best(problem, clock, cutoff)
    has_rivals = problem.objective == "entanglement"
    clock.share = _SHARE_BEFORE_PUBLISHED if has_rivals else 1.0
    try:
        if not best.is_settled:
            _prove(problem, best, np.random.default_rng(seed), clock)
    except OutOfTime:
        # Loading numba can use up a short limit; a small problem still deserves its few milliseconds.
        if clock.limit and best.cost == best.start and sum(tree.n_nodes for tree in best.layout) < _FEW_NODES:
            _sweep_quickly(problem, best, Clock(math.inf, progress=False))
    if has_rivals and not best.is_settled:
        clock.share = 1.0
        _try_published(problem, best, clock)
    # The proof is about the trees returned, so they are counted afresh.
    counted = best.start if best.layout is problem.trees else problem.cost(best.layout)
    if not best.bound <= counted == best.cost:
        raise RuntimeError(f"The layout costs {counted}, against {best.cost} and a bound of {best.bound}.")
    return best


def _prove(problem: Problem, best: Best, rng: np.random.Generator, clock: Clock) -> None:
    if sweeps.is_solved_by_one_sweep(problem):
        layout = sweeps.one_sweep(problem, clock)
        best.offer(layout, problem.cost(layout))
        best.bound = best.cost
        return
    try:
        _solve_as_cut(problem, best, rng, clock)
    except TooLarge:
        _sweep_from_many_starts(problem, best, rng, clock)


def _try_published(problem: Problem, best: Best, clock: Clock) -> None:
    """Without a proof, at least be no worse than any published method that finishes in the time left."""
    from ..published import Search

    for method in ("shuf_s2s", "shuntan", "step_both_sides"):
        if not clock.has_run_out:
            search = Search(problem, 2, clock)
            search.run(method)
            layout = search.layout()
            best.offer(layout, problem.cost(layout))


def _sweep_quickly(problem: Problem, best: Best, clock: Clock, count: int = _QUICK_SWEEPS) -> None:
    for layout, cost in islice(sweeps.alternate(problem, problem.trees, clock), count + 1):
        best.offer(layout, cost)


def _sweep_from_many_starts(problem: Problem, best: Best, rng: np.random.Generator, clock: Clock) -> None:
    for restart in range(_RESTARTS):
        start = baselines.shuffled(problem, rng) if restart else best.layout
        for layout, cost in sweeps.alternate(problem, start, clock):
            best.offer(layout, cost)
        if best.is_settled:
            return


def _solve_as_cut(problem: Problem, best: Best, rng: np.random.Generator, clock: Clock) -> None:
    """Solve with cycles in polytomies allowed. Penalise only those that an optimum turns out to hold."""
    clock.check()
    variables = Variables(problem)
    if variables.count > _MANY_VARIABLES:
        _sweep_quickly(problem, best, clock, _SWEEPS_BEFORE_GRAPH)
        if best.is_settled:
            return
    graph = signed_graph(problem, variables, clock)
    best.bound = max(0, best.start + problem.unit * math.ceil(graph.lowest_conceivable))
    penalties = Penalties(graph, variables)
    while not best.is_settled:
        reduction = Reduction(penalties.graph, clock)
        if len(reduction.core.weights) and penalties.graph is graph:
            kernel.expect_many_if_repeated()
        base = best.start + problem.unit * reduction.offset
        search = CutSearch(reduction.core, -((base - best.ceiling) // problem.unit), rng, clock)
        try:
            for _ in search.run():
                clock.status = f"best {problem.value(base + problem.unit * search.ceiling):,.8g}"
        finally:
            best.bound = max(best.bound, base + problem.unit * search.bound)
            if search.best is not None:
                signs = reduction.expand(search.best)
                ordered = mended(graph, variables, signs, clock)
                if (cost := best.start + problem.unit * graph.cost(ordered)) < best.cost:
                    best.offer(variables.layout(_nearer_mirror(graph, ordered)), cost)
        if not best.is_settled:
            penalties.add(signs)


def signed_graph(problem: Problem, variables: Variables, clock: Clock) -> Graph:
    """The graph whose cuts cost what their layouts cost more than the start, in units of `Problem.unit`."""
    find_edges = crossing_edges if problem.objective == "crossings" else entanglement_edges
    ends, weights, count = [np.empty((0, 2), dtype=np.int64)], [np.empty(0)], 0
    for gap in range(len(problem.links)):
        for more_ends, more_weights in find_edges(problem, gap, variables, clock):
            ends.append(more_ends)
            weights.append(more_weights)
            if (count := count + len(more_ends)) > MAX_EDGES:
                raise TooLarge
    return Graph(variables.count, np.concatenate(ends), np.concatenate(weights))


def _nearer_mirror(graph: Graph, signs: Ints) -> Ints:
    """Where no pin matters, a layout and its mirror image cost the same: take the one that rotates less."""
    return -signs if signs[1:].sum() < 0 and not (graph.ends == REFERENCE).any() else signs

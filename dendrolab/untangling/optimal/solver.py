"""The stages of the optimal method, in order, around one record of the best layout and bound."""

import math
from itertools import islice

import numpy as np

from ...arrays import Ints
from .. import baselines
from ..clock import Clock, OutOfTime
from ..problem import Layout, Problem
from . import sweeps
from .graph import MAX_EDGES, REFERENCE, Graph, TooLarge
from .variables import Variables

# From here on the graph takes long enough that a quick layout should be in hand first.
_MANY_VARIABLES = 20_000
_FEW_NODES = 5_000
_QUICK_SWEEPS = 4
_RESTARTS = 32
_SHARE_BEFORE_PUBLISHED = 0.75
_MOST_TRIPLES = 3_000


class Best:
    """The best `layout` so far and its `cost`; no layout costs less than `bound`."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self._problem, self._clock = problem, clock
        self.layout = problem.trees
        self.start = self.cost = problem.cost(problem.trees)
        self.bound = 0

    @property
    def is_proved(self) -> bool:
        """Whether the layout meets the bound."""
        return self.cost == self.bound

    def offer(self, layout: Layout, cost: int) -> None:
        """Keep `layout` if it is strictly better."""
        if cost < self.cost:
            self.layout, self.cost = layout, cost
            self._clock.status = f"best {self._problem.value(cost):,.8g}"


def solve(problem: Problem, seed: int, clock: Clock) -> Best:
    """The best layout that can be found in time, and the best bound."""
    best = Best(problem, clock)
    has_rivals = problem.objective == "entanglement"
    clock.share = _SHARE_BEFORE_PUBLISHED if has_rivals else 1.0
    try:
        if not best.is_proved:
            _prove(problem, best, np.random.default_rng(seed), clock)
    except OutOfTime:
        # Loading numba can use up a short limit; a small problem still deserves its few milliseconds.
        if clock.limit and best.cost == best.start and sum(tree.n_nodes for tree in best.layout) < _FEW_NODES:
            _sweep_quickly(problem, best, Clock(math.inf, progress=False))
    if has_rivals and not best.is_proved:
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


def _sweep_quickly(problem: Problem, best: Best, clock: Clock) -> None:
    for layout, cost in islice(sweeps.alternate(problem, problem.trees, clock), _QUICK_SWEEPS + 1):
        best.offer(layout, cost)


def _sweep_from_many_starts(problem: Problem, best: Best, rng: np.random.Generator, clock: Clock) -> None:
    for restart in range(_RESTARTS):
        start = baselines.shuffled(problem, rng) if restart else best.layout
        for layout, cost in sweeps.alternate(problem, start, clock):
            best.offer(layout, cost)
        if best.is_proved:
            return


def _solve_as_cut(problem: Problem, best: Best, rng: np.random.Generator, clock: Clock) -> None:
    """Solve with cycles in polytomies allowed. Forbid them only at the nodes where the optimum has one."""
    clock.check()
    variables = Variables(problem)
    if variables.count > _MANY_VARIABLES:
        _sweep_quickly(problem, best, clock)
        if best.is_proved:
            return
    graph = signed_graph(problem, variables, clock)
    ordered = np.empty(0, dtype=np.int64)
    while not best.is_proved:
        signs = _search(problem, graph, variables, ordered, best, rng, clock)
        ordered = np.union1d(ordered, variables.cyclic_nodes(signs)) if signs is not None else ordered


def signed_graph(problem: Problem, variables: Variables, clock: Clock) -> Graph:
    """The graph whose cuts cost what their layouts cost more than the start, in units of `Problem.unit`."""
    from .crossing_edges import crossing_edges
    from .entanglement_edges import entanglement_edges

    find_edges = crossing_edges if problem.objective == "crossings" else entanglement_edges
    ends, weights = [np.empty((0, 2), dtype=np.int64)], [np.empty(0)]
    for gap in range(len(problem.links)):
        for more_ends, more_weights in find_edges(problem, gap, variables, clock):
            ends.append(more_ends)
            weights.append(more_weights)
            if sum(map(len, ends)) > MAX_EDGES:
                raise TooLarge
    return Graph(variables.count, np.concatenate(ends), np.concatenate(weights))


def _search(
    problem: Problem,
    graph: Graph,
    variables: Variables,
    ordered: Ints,
    best: Best,
    rng: np.random.Generator,
    clock: Clock,
) -> Ints | None:
    """The cheapest signs with no cycle at the `ordered` nodes, if they beat `best`. It updates `best`."""
    from .branching import CutSearch
    from .polytomies import cycles_of_three, mended
    from .reduction import Reduction

    kept = np.zeros(variables.count, dtype=bool)
    if len(ordered):
        kept[1:] = np.isin(variables.nodes, ordered)
    reduction = Reduction(graph, kept, clock)
    base = best.start + problem.unit * reduction.offset

    def offer(core_signs: Ints) -> int:
        signs = mended(graph, variables, reduction.expand(core_signs), clock)
        if (cost := best.start + problem.unit * graph.cost(signs)) < best.cost:
            best.offer(variables.layout(_nearer_mirror(graph, signs)), cost)
        return (best.cost - base) // problem.unit

    def find_cycles(core_signs: Ints) -> Ints:
        if not len(ordered):
            return np.empty((0, 3), dtype=np.int64)
        return reduction.core_ids[
            cycles_of_three(variables, reduction.expand(core_signs), ordered, _MOST_TRIPLES)
        ]

    search = CutSearch(reduction.core, (best.cost - base) // problem.unit, offer, find_cycles, rng, clock)
    try:
        search.run()
    finally:
        best.bound = max(best.bound, base + problem.unit * search.bound)
    return None if search.best is None else reduction.expand(search.best)


def _nearer_mirror(graph: Graph, signs: Ints) -> Ints:
    """Where no pin matters, a layout and its mirror image cost the same: take the one that rotates less."""
    return -signs if signs[1:].sum() < 0 and not (graph.ends == REFERENCE).any() else signs

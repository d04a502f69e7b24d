"""Each stage of the optimal method against its definition, on cases hard enough to need it."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dendrolab as dl
from dendrolab.untangling import OBJECTIVES
from dendrolab.untangling.clock import Clock
from dendrolab.untangling.optimal import branching, relaxation, solver, variables
from dendrolab.untangling.optimal.cycles import broken_cycles
from dendrolab.untangling.optimal.graph import Graph
from dendrolab.untangling.optimal.reduction import Reduction
from dendrolab.untangling.problem import Problem

from support import chain, shuffled
from support.layouts import all_costs, all_positions, random_pair

SEEDS = st.integers(0, 10**6)


def endless():
    return Clock(float("inf"), progress=False)


def random_graph(rng, size, density, heaviest, negative=0.5):
    ends = np.array([pair for pair in combinations(range(size), 2) if rng.random() < density], dtype=np.int64)
    weights = rng.integers(1, heaviest + 1, len(ends)) * np.where(rng.random(len(ends)) < negative, -1.0, 1.0)
    return Graph(size, ends.reshape(-1, 2), weights)


def all_cuts(graph):
    """For each way to sign the vertices, with the first kept at +1: which edges are cut."""
    bits = (2 * np.arange(2 ** (graph.size - 1))[:, None] >> np.arange(graph.size) & 1).astype(bool)
    return bits[:, graph.ends[:, 0]] != bits[:, graph.ends[:, 1]]


def cheapest_cut(graph):
    return (all_cuts(graph) @ graph.weights).min()


@pytest.fixture
def calls(monkeypatch):
    """Counts of the LPs solved, the branches entered and the orders enforced."""
    counts = dict.fromkeys(["solve", "fix", "add_orders"], 0)
    for name in counts:

        def counting(self, *arguments, name=name, real=getattr(relaxation.Relaxation, name)):  # noqa: B008
            counts[name] += 1
            return real(self, *arguments)

        monkeypatch.setattr(relaxation.Relaxation, name, counting)
    return counts


@pytest.fixture
def no_heuristics(monkeypatch):
    """Leave the finding of layouts, too, to the LP and the branching."""
    monkeypatch.setattr(branching, "anneal", lambda graph, *_: np.ones(graph.size, dtype=np.int64))
    monkeypatch.setattr(branching, "descend", lambda graph, signs, *_: signs)


@pytest.mark.parametrize("objective", OBJECTIVES)
@given(seed=SEEDS, links=st.booleans(), pins=st.booleans())
def test_a_cut_costs_what_its_layout_costs(objective, seed, links, pins):
    rng = np.random.default_rng(seed)
    start = random_pair(rng, 30, most_children=int(rng.integers(2, 7)), links=links, pins=pins)
    problem = Problem.of_pair(start, objective)
    signed = variables.Variables(problem)
    graph = solver.signed_graph(problem, signed, endless())
    keys = rng.random(len(signed.slot_nodes))
    signs = np.append(1, np.where(keys[signed.earlier] < keys[signed.later], 1, -1))
    change = problem.cost(signed.layout(signs)) - problem.cost(problem.trees)
    assert change == problem.unit * graph.cost(signs)


@given(seed=SEEDS, density=st.floats(0.1, 0.6), heaviest=st.sampled_from([1, 3, 20]))
def test_reduction_keeps_the_cheapest_cut(seed, density, heaviest):
    rng = np.random.default_rng(seed)
    graph, kept = random_graph(rng, 13, density, heaviest), rng.random(13) < 0.1
    reduction = Reduction(graph, kept, endless())
    assert cheapest_cut(reduction.core) + reduction.offset == cheapest_cut(graph)
    assert set(np.flatnonzero(kept)) <= set(reduction.vertices)
    signs = rng.choice([-1, 1], reduction.core.size)
    assert graph.cost(reduction.expand(signs)) == reduction.core.cost(signs) + reduction.offset


@given(SEEDS)
def test_cycle_rows_cut_off_the_point_and_no_real_cut(seed):
    rng = np.random.default_rng(seed)
    graph = random_graph(rng, 9, 0.6, 3)
    point = rng.choice([0, 0.1, 0.5, 0.95, 1], len(graph.weights))
    rows = broken_cycles(graph, point, 1000, rng, endless())
    matrix = np.zeros((len(rows.limits), len(point)))
    matrix[rows.rows, rows.columns] = rows.values
    assert (matrix @ point > rows.limits).all()
    assert (all_cuts(graph) @ matrix.T <= rows.limits).all()


@pytest.mark.parametrize("heuristics", [True, False])
def test_branch_and_cut_on_dense_graphs(calls, heuristics, request):
    if not heuristics:
        request.getfixturevalue("no_heuristics")
    rng = np.random.default_rng(0)
    for _ in range(20):
        graph = random_graph(rng, int(rng.integers(7, 12)), 1, 4, negative=0.9)
        search = branching.CutSearch(graph, 1, graph.cost, lambda _: np.empty((0, 3), int), rng, endless())
        search.run()
        assert search.bound == graph.cost(search.best) == cheapest_cut(graph)
    assert calls["fix"] >= 6


def fewest_by_one_side(start, objective):
    """Every order of the left tree, with each binary node on the right then decided on its own."""
    left, right = (
        positions[..., ids]
        for positions, ids in zip(
            (all_positions(start.left), start.right.positions), start.link_ids, strict=True
        )
    )
    before = np.sign(left[:, None, :] - left[:, :, None]).astype(np.int8)
    ranks, total = -before.sum(axis=2) / 2, 0
    own = np.sign(right[:, None] - right).sum(axis=1) / 2
    for node in start.right.interior:
        a, b = (
            np.isin(right, start.right.starts[c] + np.arange(start.right.sizes[c]))
            for c in start.right.children(node)
        )
        if objective == "crossings":
            block = before[:, a][:, :, b]
            total += np.minimum((block > 0).sum(axis=(1, 2)), (block < 0).sum(axis=(1, 2)))
        else:
            total -= np.abs(b.sum() * ranks[:, a].sum(axis=1) - a.sum() * ranks[:, b].sum(axis=1))
    if objective == "crossings":
        return total.min()
    worst = len(right) * (len(right) ** 2 - 1) / 3
    return np.sqrt(((ranks**2).sum(axis=1) + (own**2).sum() + total).min() / worst)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_trees_that_reach_the_lp(calls, no_heuristics, objective):
    rng, n = np.random.default_rng(1), 12
    for _ in range(15):
        links = np.argwhere(rng.random((n, 2 * n)) < 0.13).tolist()
        start = dl.Tanglegram(chain(n), chain(2 * n), links)
        result = dl.untangle(start, objective=objective, time_limit=None)
        assert result.is_optimal
        assert getattr(result, objective) == pytest.approx(fewest_by_one_side(start, objective))
    assert calls["solve"] >= 10


def test_trees_that_reach_the_branching(calls):
    """Two links between every left and right pair of sister leaves make a dense, frustrated graph."""
    rng, k = np.random.default_rng(0), 8
    tree = dl.Dendrogram.from_newick("(" + ",".join(f"({2 * i},{2 * i + 1})" for i in range(k)) + ");")
    for _ in range(12):
        twists = rng.integers(2, size=(k, k))
        links = [(2 * u + end, 2 * v + (end ^ twists[u, v])) for u, v, end in np.ndindex(k, k, 2)]
        start = dl.Tanglegram(tree, tree, links, pinned=[("left", tree.root), ("right", tree.root)])
        result = dl.untangle(start, time_limit=None)
        assert result.is_optimal and result.crossings == all_costs(start).min()
    assert calls["fix"] > 0


@pytest.mark.parametrize("fixed", [None, "right"])
def test_polytomies_whose_preferences_form_cycles(calls, no_heuristics, fixed):
    """Three links a leaf make children like non-transitive dice."""
    rng = np.random.default_rng(2)
    left = dl.Dendrogram.from_newick("(0,1,2,3,4,5);")
    right = dl.Dendrogram.from_newick("((0,1,2,3,4,5),(6,7,8,9,10,11),(12,13,14,15,16,17));")
    for _ in range(150):
        links = [
            (leaf, 6 * part + other) for part in range(3) for leaf, other in enumerate(rng.permutation(6))
        ]
        start = dl.Tanglegram(left, right, links, pinned=[("right", node) for node in right.interior[:-1]])
        result = dl.untangle(start, fixed=fixed, time_limit=None)
        assert result.is_optimal and result.crossings == all_costs(start, fixed=fixed).min()
    assert calls["add_orders"] > 10


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("shape", ["chains", "polytomies"])
def test_a_bound_cut_short_at_any_point_is_valid(monkeypatch, shape, objective):
    rng = np.random.default_rng(3)
    if shape == "chains":
        start = dl.Tanglegram(chain(26), chain(26, rng.permutation(26)))
    else:
        start = random_pair(rng, 20, most_children=6, links=True)
    # A clock that ticks once each time it is read stops the search at one check after another.
    ticks = iter(range(10**9))
    monkeypatch.setattr("dendrolab.untangling.clock.perf_counter", lambda: next(ticks))
    minimum = getattr(dl.untangle(start, objective=objective, time_limit=None, progress=False), objective)
    bounds = set()
    for limit in [*range(20), *(1.3**power for power in range(12, 40))]:
        result = dl.untangle(start, objective=objective, time_limit=limit, progress=False)
        value = getattr(result, objective)
        assert result.lower_bound <= minimum + 1e-12 and minimum <= value <= getattr(start, objective)
        assert result.is_optimal == ("gap" not in result.summary()) == (result.lower_bound == value)
        bounds.add(result.lower_bound)
        if result.is_optimal:
            break
    assert result.is_optimal and len(bounds) > 2


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_without_room_for_the_graph_sweeps_still_help(monkeypatch, objective):
    start = random_pair(np.random.default_rng(4), 60)
    minimum = getattr(dl.untangle(start, objective=objective, time_limit=None), objective)
    monkeypatch.setattr(solver, "MAX_EDGES", 10)
    result = dl.untangle(start, objective=objective, time_limit=None)
    assert (result.lower_bound, result.is_optimal) == (0, False)
    assert minimum <= getattr(result, objective) < 1.05 * minimum
    assert dl.best_rotation(result, objective=objective) is None


def test_unproved_entanglement_is_no_worse_than_the_published_methods(monkeypatch):
    monkeypatch.setattr(solver, "_prove", lambda *_: None)
    rng = np.random.default_rng(5)
    for _ in range(10):
        pair = chain(20), shuffled(rng, chain(20, rng.permutation(20)))
        result = dl.untangle(*pair, objective="entanglement", time_limit=None)
        for method in ("step1side", "step2side", "step_both_sides", "shuf_s2s", "shuntan"):
            assert result.entanglement <= dl.untangle(*pair, method, time_limit=None).entanglement + 1e-12

"""Checks of the optimal method's proofs that share no code with it, and ways to make it work harder."""

from collections import defaultdict
from contextlib import ExitStack, contextmanager
from itertools import combinations, product
from unittest.mock import patch

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import lil_array

import dendrolab as dl
from dendrolab.untangling.clock import Clock
from dendrolab.untangling.optimal import branching, cut_search, cycles, reduction, sweeps
from dendrolab.untangling.optimal.graph import Graph
from dendrolab.untangling.optimal.solver import solve
from dendrolab.untangling.problem import Problem

from . import random_tree

_NO_REDUCTIONS = [
    (reduction, "_remove_vertices", lambda *_: 0),
    (branching, "_SHARE_WORTH_FOLLOWING", np.inf),
    (cut_search, "by_elimination", lambda _: None),
    (sweeps, "is_solved_by_one_sweep", lambda _: False),
]
HANDICAPS = {
    "as shipped": [],
    "no reductions": _NO_REDUCTIONS,
    # A cut is then found only at the end of a branch, so a bound that is too high loses the optimum.
    "no reductions or heuristics": [
        *_NO_REDUCTIONS,
        (branching.Branch, "is_worth_rounding", False),
        (cut_search, "descend", lambda _, signs: signs),
    ],
    "no reductions, two workers, early splits": [
        *_NO_REDUCTIONS,
        (cut_search, "_MANY_EDGES", 1),
        (branching, "_FEW_EDGES", 0),
        (cut_search, "_STEPS_PER_MEETING", 1),
        (cycles, "_VERTICES_PER_REVISIT", 1),
        (branching.Branch, "has_stalled", lambda self, _: len(self.history) >= 2),
    ],
}


@contextmanager
def handicapped(name):
    with ExitStack() as stack:
        for change in HANDICAPS[name]:
            stack.enter_context(patch.object(*change))
        yield


def endless():
    return Clock(float("inf"), progress=False)


def random_graph(rng, size, density, heaviest, negative=0.5):
    """Its weights are spread evenly over the scales from 1 to `heaviest`."""
    ends = np.array([pair for pair in combinations(range(size), 2) if rng.random() < density], dtype=np.int64)
    sizes = np.rint(float(heaviest) ** rng.random(len(ends)))
    return Graph(size, ends.reshape(-1, 2), np.where(rng.random(len(ends)) < negative, -sizes, sizes))


def disputed_polytomy(rng):
    """A star against a mostly pinned tree, linked so that its preferences often run in circles."""
    n = int(rng.integers(4, 7))
    star = dl.Dendrogram.from_newick(f"({','.join(map(str, range(n)))});")
    other = random_tree(rng, 3 * n)
    # Like dice that beat each other in turn: every leaf has a partner in each third of the other tree.
    thirds = rng.permuted(other.order.reshape(3, n), axis=1)
    links = [(leaf, other.labels[partner]) for third in thirds for leaf, partner in enumerate(third)]
    pinned = [("right", node) for node in other.interior if rng.random() < 0.9]
    return dl.Tanglegram(star, other, links, pinned=pinned)


def all_cuts(graph):
    """For each way to sign the vertices, with the first kept at +1: which edges are cut."""
    bits = (2 * np.arange(2 ** (graph.size - 1))[:, None] >> np.arange(graph.size) & 1).astype(bool)
    return bits[:, graph.ends[:, 0]] != bits[:, graph.ends[:, 1]]


def cheapest_cut(graph):
    return round((all_cuts(graph) @ graph.weights).min())


def check_search(graph, rng):
    """The search must find the cheapest cut under the tightest ceiling, with a true bound at every pause."""
    minimum = cheapest_cut(graph)
    for ceiling in (minimum + 1, 1):
        cuts = cut_search.CutSearch(graph, ceiling, rng, endless())
        assert all(cuts.bound <= minimum for _ in cuts.run())
        assert cuts.bound == graph.cost(cuts.best) == minimum


def check_solve(start, objective, minimum):
    """The same for trees, where `minimum` is the objective's least value."""
    problem = Problem.of_pair(start, objective)
    best = solve(problem, 0, endless())
    assert best.is_proved and np.isclose(problem.value(best.cost), minimum, rtol=1e-9, atol=1e-9)
    tight = solve(problem, 1, endless(), cutoff=best.cost + 1)
    assert tight.is_proved and tight.cost == best.cost


def _partings(pair, side, leaves):
    """For each two links: the (side, node, child, child) that parts them, and +1 if the first leads."""
    tree, paths = pair.tree(side), []
    for leaf in leaves.tolist():
        path = [leaf]
        while path[-1] != tree.root:
            path.append(int(tree.parents[path[-1]]))
        paths.append(path[::-1])
    found = {}
    for i, j in product(range(len(paths)), repeat=2):
        for node, a, b in zip(paths[i], paths[i][1:], paths[j][1:], strict=False):
            if a != b:
                a, b = tree.children(node).index(a), tree.children(node).index(b)
                found[i, j] = (side, node, min(a, b), max(a, b)), 1 if a < b else -1
                break
    return found


def minimum_by_integer_program(pair, objective):
    """A binary for each pair of siblings, and one for each product of two, solved by SciPy's `milp`."""
    left, right = (_partings(pair, *side) for side in zip(("left", "right"), pair.link_ids, strict=True))
    count, products = len(pair.link_ids[0]), defaultdict(int)
    # With s = +1 for a kept pair of siblings and -1 for a swapped one, the cost falls with these s s'.
    for (i, j), (u, one) in left.items():
        for k in [j] if objective == "crossings" else range(count):
            if (i, k) in right:
                products[u, right[i, k][0]] += one * right[i, k][1]
    products = {ends: weight for ends, weight in products.items() if weight}
    nodes = [(side, node) for side in ("left", "right") for node in pair.tree(side).interior]
    children = {key: range(len(pair.tree(key[0]).children(key[1]))) for key in nodes}
    swaps = [(*key, *two) for key in nodes for two in combinations(children[key], 2)]
    column = {name: place for place, name in enumerate([*swaps, *products, "spare"])}
    rows = [({swap: 1}, 0, 0) for swap in swaps if swap[:2] in pair.pinned] + [({"spare": 1}, 0, 0)]
    for key in nodes:
        for a, b, c in combinations(children[key], 3):
            rows.append(({(*key, a, b): 1, (*key, b, c): 1, (*key, a, c): -1}, 0, 1))
    for (u, v), weight in products.items():
        if weight > 0:
            rows += [({(u, v): 1, u: sign, v: -sign}, 0, np.inf) for sign in (1, -1)]
        else:
            rows += [({(u, v): 1, u: -1, v: -1}, -np.inf, 0), ({(u, v): 1, u: 1, v: 1}, -np.inf, 2)]
    matrix = lil_array((len(rows), len(column)))
    for row, (entries, _, _) in enumerate(rows):
        for name, value in entries.items():
            matrix[row, column[name]] = value
    result = milp(
        [0] * len(swaps) + list(products.values()) + [0],
        constraints=LinearConstraint(matrix.tocsr(), [row[1] for row in rows], [row[2] for row in rows]),
        integrality=1,
        bounds=(0, 1),
        options={"mip_rel_gap": 0},
    )
    assert result.status == 0
    change = round(result.fun) / 2
    if objective == "crossings":
        return pair.crossings + change
    worst = max(1, count * (count**2 - 1) / 3)
    return np.sqrt(max(0, round(4 * (pair.entanglement**2 * worst + 2 * change))) / 4 / worst)

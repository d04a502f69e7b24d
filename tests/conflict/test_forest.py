import math

import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import LinearConstraint, milp
from sklearn.datasets import load_iris

import dendrolab as dl
from dendrolab.conflict import lineages, pieces, solving
from dendrolab.conflict.shapes import restricted
from dendrolab.untangling.clock import Clock, OutOfTime

from support import chain, random_tree, shuffled, trees
from support.forests import branches, check_forest, fewest_moves, is_forest, with_moves

newick = dl.Dendrogram.from_newick


def unrelated(seed, n, most_children=2):
    rng = np.random.default_rng(seed)
    return [random_tree(rng, n, most_children=most_children) for _ in range(2)]


def test_the_check_of_forests_refuses_conflicts_and_overlaps():
    left, right = branches(newick("((a,b),(c,d));")), branches(newick("((a,c),(b,d));"))
    assert is_forest([("a", "b"), ("c",), ("d",)], left, right)
    assert not is_forest([("a", "b", "c"), ("d",)], left, right)
    assert not is_forest([("a", "b"), ("c", "d")], left, right)


@given(trees(max_leaves=6, count=2))
@pytest.mark.slow
def test_the_moves_are_the_fewest_and_any_bound_holds(pair):
    fewest = fewest_moves(*pair)
    forest, hasty = dl.agreement_forest(*pair), dl.agreement_forest(*pair, time_limit=0)
    check_forest(forest, *pair)
    check_forest(hasty, *pair)
    assert forest.is_optimal and hasty.lower_bound <= forest.moves == fewest <= hasty.moves


@pytest.mark.slow
@pytest.mark.parametrize("most_children", [2, 3, 5])
def test_the_programme_alone_gives_the_fewest_moves(most_children):
    """Without the splitting into pieces, which solves most small pairs by itself."""
    for seed in range(25):
        left, right = unrelated(seed, 8, most_children)
        piece, gap = pieces._solve(left, right, np.arange(8), [1] * 8, True, Clock(math.inf, False))
        parts = [[left.labels[leaf] for leaf in part] for part in (piece.rooted, *piece.moved)]
        assert is_forest(parts, branches(left), branches(right))
        assert (len(parts) - 1, gap) == (fewest_moves(left, right), 0)
        assert dl.agreement_forest(left, right).moves == len(parts) - 1


@pytest.mark.slow
def test_branching_agrees_with_another_solver():
    branched = 0
    for seed in range(12):
        shapes = [restricted(tree, np.arange(24)) for tree in unrelated(seed, 24, 2 + seed % 3)]
        solver = solving.Solver(lineages.programme(*shapes, 1, lambda: None), Clock(math.inf, False), 0, 99)
        solver.relax()
        relaxed = solver.bound
        solver.branch(lambda score, bound: score == bound)
        limits = LinearConstraint(solver.matrix, ub=solver.limits)
        assert solver.score == round(
            -milp(-solver.values, integrality=1, bounds=(0, 1), constraints=limits).fun
        )
        branched += relaxed > solver.score
    assert branched


def test_a_search_that_is_stopped_at_any_moment_gives_a_forest_and_a_true_bound(monkeypatch):
    rng = np.random.default_rng(3)
    left = random_tree(rng, 40)
    right = with_moves(rng, left, 9)
    fewest, outcomes = dl.agreement_forest(left, right).moves, set()
    for allowed in (0, 300, 500, 700, 1000, 10**6):
        checks = iter(range(allowed))

        def check(_, checks=checks):
            if next(checks, None) is None:
                raise OutOfTime

        monkeypatch.setattr(Clock, "check", check)
        forest = dl.agreement_forest(left, right)
        check_forest(forest, left, right)
        assert forest.lower_bound <= fewest
        outcomes.add("not proved" in forest.summary())
    assert outcomes == {True, False}


def test_a_piece_too_large_to_solve_is_bounded_by_samples(monkeypatch):
    pair = chain(40), chain(40, np.random.default_rng(0).permutation(40))
    fewest = dl.agreement_forest(*pair).moves
    monkeypatch.setattr(lineages, "_MOST_LEAVES", 20)
    monkeypatch.setattr(pieces, "_SAMPLE", 12)
    forest = dl.agreement_forest(*pair)
    check_forest(forest, *pair)
    assert 5 < forest.lower_bound < fewest <= forest.moves


def test_a_polytomy_is_no_conflict():
    forest = dl.agreement_forest(newick("((a,b,c),d,e);"), newick("((a,b),c,(d,e));"))
    assert (forest.parts, forest.is_optimal) == ((tuple("abcde"),), True)


def test_the_smaller_clade_is_the_one_that_moves():
    forest = dl.agreement_forest(newick("((((a,b),c),z),(d,e));"), newick("(((a,b),c),(z,(d,e)));"))
    assert forest.moved == (("z",),)


def test_rotation_and_numbering_change_nothing():
    rng, pair = np.random.default_rng(1), unrelated(1, 25, 3)
    others = [shuffled(rng, tree).renumber(rng.permutation(tree.labels)) for tree in pair]
    assert dl.agreement_forest(*others) == dl.agreement_forest(*pair)
    assert dl.agreement_subtree(*others) == dl.agreement_subtree(*pair)


@pytest.mark.slow
def test_reference_values():
    iris = [dl.cluster(load_iris().data, method) for method in ("single", "complete")]
    for pair, moves in ((list(dl.datasets.lithofacies().values()), 7), (iris, 50)):
        forest = dl.agreement_forest(*pair, time_limit=None)
        check_forest(forest, *pair)
        assert (forest.moves, forest.is_optimal) == (moves, True)


@pytest.mark.filterwarnings("ignore::dendrolab.InputWarning")
@pytest.mark.parametrize(
    ("folder", "files", "moves"),
    [("orchids", ("nuclear", "plastid"), 11), ("flu_h3n2_newyork", ("HA", "NA"), 6)],
)
def test_real_pairs(corpus, folder, files, moves):
    pair = [dl.read_tree(corpus / "pairs" / folder / f"{name}.nwk") for name in files]
    forest = dl.agreement_forest(*pair, time_limit=None)
    check_forest(forest, *pair)
    assert (forest.moves, forest.is_optimal) == (moves, True)


@pytest.mark.parametrize("find", [dl.agreement_forest, dl.agreement_subtree])
def test_leaves_links_and_roots_that_do_not_fit_are_named(find):
    left, right = newick("(((a,b),c),d);"), newick("(((a,c),b),e);")
    with pytest.raises(dl.InputError, match=r"leaf sets differ.*keep_shared"):
        find(left, right)
    with pytest.warns(dl.InputWarning, match="without a partner: 'd', 'e'"):
        find(left, right, links="shared")
    with pytest.raises(dl.InputError, match=r"several links meet at 'a'.*congruence"):
        find(left, right, links=[("a", "a"), ("a", "b"), ("c", "c")])
    assert find(dl.Tanglegram(left, right, zip("abcd", "acbe", strict=True))) == find(left, left)
    with pytest.warns(dl.InputWarning, match="unrooted.*reroot") as said:
        find(newick("((a:1,b:1):1,c:1,d:1);"), left)
    assert len(said) == 1


@pytest.mark.parametrize("find", [dl.agreement_forest, dl.agreement_subtree])
@pytest.mark.filterwarnings("error")
def test_conflicts_between_arbitrary_resolutions_are_pointed_out(find):
    left, right = (newick(f"((({x}:1,{y}:1):0,{z}:1):1,(d:1,e:1):1);") for x, y, z in ("abc", "acb"))
    with pytest.warns(dl.InputWarning, match=r"2 of the 2 clades in conflict.*collapse"):
        find(left, right)
    find(left, right.collapse())


def test_a_clade_left_loose_by_a_stopped_search_proves_nothing(monkeypatch):
    """Its greedy forest has the most merges, but another with as many stays attached and saves a move."""
    pair = newick("(((c,e),(a,(b,d))),z);"), newick("(((b,e),(c,(a,d))),z);")
    for stage in ("dive", "branch"):
        monkeypatch.setattr(solving.Solver, stage, lambda *_: None)
    forest = dl.agreement_forest(*pair)
    assert forest.lower_bound == fewest_moves(*pair) < forest.moves

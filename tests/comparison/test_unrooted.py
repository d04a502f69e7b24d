"""Comparing and combining trees whose roots mean nothing, or whose leaves differ."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

import dendrolab as dl
from tests.tree.test_roots import by_split, paths, split

from support import trees

newick = dl.Dendrogram.from_newick
pytestmark = pytest.mark.filterwarnings("error::dendrolab.InputWarning")

RUNS = [newick("(a:3,b:2,((c:1,d:4):2,e:5):7);"), newick("(c:1,d:4,(e:5,(a:3,b:2):7):2);")]


def splits(tree):
    return {split(tree, node) for node in tree.interior if 1 < tree.sizes[node] < tree.n_leaves - 1}


@settings(max_examples=20)
@given(trees(1, 9, count=2))
@pytest.mark.slow
def test_the_unrooted_distance_counts_splits(pair):
    assert dl.compare(pair, "robinson_foulds", rooted=False).iat[0, 1] == len(
        splits(pair[0]) ^ splits(pair[1])
    )


@pytest.mark.parametrize(
    "call",
    [
        dl.compare,
        dl.combine,
        dl.untangle_row,
        lambda runs: dl.compare(runs * 3, "robinson_foulds"),
        lambda runs: dl.combine(runs, "majority"),
        lambda runs: dl.untangle(*runs),
        lambda runs: dl.comparison.permutation_test(*runs, permutations=3),
        lambda runs: dl.comparison.disagreement(*runs),
        lambda runs: dl.comparison.fowlkes_mallows_curve(*runs),
        lambda runs: dl.comparison.fit_table(runs[0].reroot("a"), runs),
        lambda runs: dl.describe(runs[0]),
    ],
)
def test_what_depends_on_an_arbitrary_root_says_so_once(call):
    with pytest.warns(dl.InputWarning, match="unrooted.*reroot") as said:
        call(RUNS)
    assert len(said) == 1
    call([tree.reroot("a") for tree in RUNS])


def test_one_tree_from_two_starting_points_does_not_conflict():
    runs = [*RUNS, RUNS[0].reroot("e")]
    for measure, same in (("robinson_foulds", 0), ("cophenetic", 1), ("patristic", 1), ("kinship", 1)):
        np.testing.assert_allclose(dl.compare(runs, measure, rooted=False), same)
    consensus = dl.combine(runs, "majority", rooted=False)
    assert paths(consensus) == pytest.approx(paths(RUNS[0])) and consensus.rooted is False
    assert dl.comparison.fit_table(consensus, runs)["robinson_foulds"].tolist() == [0, 0, 0]
    with pytest.warns(dl.InputWarning, match="counts splits"):
        assert dl.consensus.with_support(RUNS[0], RUNS[1:]).support[5:].tolist() == [1, 1, 1]
    with pytest.raises(dl.InputError, match="needs a rooted tree"):
        dl.compare(runs, "bakers_gamma", rooted=False)


@pytest.mark.slow
def test_values_equal_those_of_ape_and_phangorn(run_r):
    printed = run_r(
        """
        set.seed(1)
        base <- rtree(14)
        trees <- lapply(1:7, function(i) {
          tree <- unroot(root(rNNI(base, 2), sample(14, 1)))
          tree$edge.length <- runif(nrow(tree$edge))
          if (i %% 2) di2multi(tree, 0.15) else tree
        })
        class(trees) <- "multiPhylo"
        cat(write.tree(c(trees, consensus(trees, p = 0.5, rooted = FALSE))), sep = "\\n")
        tips <- sapply(trees, function(tree) as.dist(cophenetic(tree)[base$tip.label, base$tip.label]))
        pair <- function(i, j) RF.dist(trees[[i]], trees[[j]])
        cat(suppressMessages(outer(1:7, 1:7, Vectorize(pair))), "\\n")
        cat(sprintf("%.12f", cor(tips)), "\\n")
        """,
        "ape",
        "phangorn",
    ).splitlines()
    *forest, theirs = map(newick, printed[:8])
    distances, correlations = (np.array(line.split(), dtype=float).reshape(7, 7) for line in printed[8:])
    assert distances.any() and (dl.compare(forest, "robinson_foulds", rooted=False) == distances).all(
        axis=None
    )
    np.testing.assert_allclose(dl.compare(forest, "patristic"), correlations, atol=1e-8)
    ours = dl.combine(forest, "majority", rooted=False)
    assert splits(ours) == splits(theirs) and len(splits(ours)) > 3
    for own, share in by_split(ours, "support"):
        assert share == pytest.approx(np.mean([own in splits(tree) for tree in forest]))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::dendrolab.InputWarning")
@settings(max_examples=15)
@given(trees(8, 10, count=3))
def test_pairwise_values_are_those_of_the_pruned_pair(forest):
    forest = [tree.prune(tree.leaves[2:]) for tree in forest]
    for measure, rooted in (("robinson_foulds", True), ("robinson_foulds", False), ("kinship", True)):
        table = dl.compare(forest, measure, rooted=rooted, leaves="pairwise")
        for i, j in combinations(range(3), 2):
            pair = dl.keep_shared([forest[i], forest[j]])
            assert table.iat[i, j] == pytest.approx(
                dl.compare(pair, measure, rooted=rooted).iat[0, 1], nan_ok=True
            )


def test_too_few_shared_leaves_give_nan():
    forest = list(map(newick, ["(((a,b),c),d);", "(((a,c),b),e);", "(((a,d),e),f);"]))
    with pytest.warns(dl.InputWarning, match="NaN for 2 pairs"):
        table = dl.compare(forest, "robinson_foulds", leaves="pairwise")
    np.testing.assert_array_equal(table.iloc[0], [0, 2, np.nan])
    assert pd.DataFrame(pd.concat([table, table]).attrs["shared_leaves"]).iloc[0].tolist() == [4, 3, 2]
    with pytest.raises(dl.InputError, match='leaves="pairwise"'):
        dl.compare(forest)


def test_trees_with_gaps_vote_only_where_they_can_tell():
    whole = newick("(((a,b),c),(d,e));")
    parts = list(map(newick, ["((a,b),d);", "((a,c),b);", "((a,d),c);"]))
    support = dl.consensus.with_support(whole, parts, leaves="pairwise").support
    found = [support[whole.common_ancestor(list(labels))] for labels in ("ab", "abc", "de")]
    np.testing.assert_array_equal(found, [0.5, 0.5, np.nan])
    assert dl.comparison.fit_table(whole, parts, leaves="pairwise")["robinson_foulds"].tolist() == [0, 2, 2]


@pytest.mark.parametrize(("length", "call"), [("0", "collapse()"), ("0.000001", "collapse(3e-06)")])
def test_branches_of_zero_length_behind_a_conflict_are_named(length, call):
    text = "(((({}:0,{}:0):L,{}:0):L,{}:0):0.02,(e:0.01,f:0.02):0.01);".replace("L", length)
    pair = [newick(text.format(*labels)) for labels in ("abcd", "adcb")]
    with pytest.warns(dl.InputWarning, match="4 of the 4 clades") as said:
        dl.compare(pair, "robinson_foulds")
    assert call in str(said[0].message)
    with pytest.warns(dl.InputWarning, match="zero length"):
        dl.untangle(*pair, pinned=[(side, node) for side in ("left", "right") for node in (6, 7, 8, 9)])
    assert dl.compare([tree.collapse(3e-6) for tree in pair], "robinson_foulds").iat[0, 1] == 0
    dl.compare([pair[0], pair[0]], "robinson_foulds")


def test_near_misses_are_reported_and_matched_on_request():
    pair = [newick("((A_b,Cd),(e,1_12));"), newick("(('a b',e),(CD,11_2));")]
    with pytest.warns(dl.InputWarning, match='2 labels differ.*links="loose"'):
        assert dl.Tanglegram(*pair, "shared").links == (("e", "e"),)
    assert dl.Tanglegram(*pair, "loose").links == (("A_b", "a b"), ("Cd", "CD"), ("e", "e"))
    with pytest.warns(dl.InputWarning, match="loose=True"):
        dl.keep_shared(pair)
    assert dl.keep_shared(pair, loose=True)[1].leaves == ("A_b", "e", "Cd")


@pytest.mark.parametrize(
    "option", [{"tries": 5}, {"fine": False}, {"max_depth": 2}, {"reroot": "left", "method": "ladderize"}]
)
def test_an_option_of_another_method_warns(option):
    pair = dl.Tanglegram(newick("((a,b),c);"), newick("((b,a),c);"))
    with pytest.warns(dl.InputWarning, match=f"{next(iter(option))}=.* does not apply"):
        dl.untangle(pair, **option)
    assert (dl.crossings(pair), dl.entanglement(pair, p=1, root=False)) == (1, 0.5)

from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dendrolab as dl
from dendrolab.consensus import reroot

from support import chain, clades, trees, walk
from support.pairwise import as_if_reread, awkward_trees, rotated, splits

newick = dl.Dendrogram.from_newick


@st.composite
def related_trees(draw):
    """Copies of one tree with two leaves swapped in each, and an unrelated tree."""
    model, other = draw(awkward_trees(count=2))
    forest = [other]
    for _ in range(draw(st.integers(1, 5))):
        labels = list(model.labels)
        i, j = (draw(st.integers(0, len(labels) - 1)) for _ in range(2))
        labels[i], labels[j] = labels[j], labels[i]
        forest.append(model.replace(labels=labels))
    return forest


def supports(tree):
    return {frozenset(walk(tree, node)): tree.support[node] for node in tree.interior}


def slow_majority(forest, weights, threshold):
    votes = Counter()
    for tree, weight in zip(forest, weights, strict=True):
        votes.update(dict.fromkeys(clades(tree), Fraction(weight, sum(weights))))
    return {own: float(share) for own, share in votes.items() if share > 0.5 and share >= threshold}


@given(related_trees(), st.sampled_from([Fraction(1, 2), Fraction(2, 3), 1]), st.data())
@pytest.mark.slow
def test_majority_equals_a_count_of_sets(forest, threshold, data):
    weights = [1] + [data.draw(st.integers(0, 3)) for _ in forest[1:]]
    combined = dl.combine(forest, "majority", weights=weights, threshold=float(threshold))
    assert supports(combined) == pytest.approx(slow_majority(forest, weights, threshold))
    assert dl.is_ultrametric(combined) and combined.heights.max() <= 1


@pytest.mark.slow
@given(related_trees())
def test_neither_rotation_nor_order_has_a_say(forest):
    weights = np.linspace(0.1, 0.7, len(forest))
    combined = dl.combine(forest, "majority", weights=weights)
    assert dl.combine(rotated(forest), "majority", weights=weights) == combined
    backwards = dl.combine(as_if_reread(forest)[::-1], "majority", weights=weights[::-1])
    assert (clades(backwards), supports(backwards)) == (clades(combined), supports(combined))


def test_a_height_is_the_mean_level_at_which_each_tree_gathers_the_cluster():
    ab, bc = newick("((a:1,b:1):3,c:4);"), newick("(a:2,(b:1,c:1):1);")
    assert clades(dl.combine([ab, ab, bc], "majority")) == {frozenset("ab"): 0.5, frozenset("abc"): 1}


def test_an_exact_half_is_no_majority_whatever_the_rounding():
    ab, bc = newick("((a,b),c);"), newick("(a,(b,c));")
    assert len(dl.combine([ab, ab, bc], "majority", weights=[0.1, 0.2, 0.3]).interior) == 1


@pytest.mark.slow
def test_deep_chains():
    n = 40_000
    combined = dl.combine([chain(n), chain(n, np.arange(n)[::-1]), chain(n)], "majority")
    assert np.array_equal(combined.sizes[n:], np.arange(2, n + 1))
    assert np.allclose(combined.support[n:-1], 2 / 3)


def test_the_250_cetacean_bootstrap_trees(corpus):
    forest = list(dl.read_trees(corpus / "trees/cetaceans.raxml.bootstraps.trees"))
    outgroup = forest[0].labels[0]
    assert len(forest) == 250
    assert supports(dl.combine(forest, "majority")) == pytest.approx(slow_majority(forest, [1] * 250, 0.5))
    votes = Counter(split for tree in forest for split in splits(tree))
    rooted = dl.combine(forest, "majority", outgroup=outgroup)
    assert splits(rooted) == {split for split, count in votes.items() if count > 125}


def test_unrooted_trees_draw_a_warning_and_agree_once_rerooted():
    forest = [newick("(a,b,(c,(d,e)));"), newick("(d,e,(c,(a,b)));")]
    with pytest.warns(dl.InputWarning, match="outgroup="):
        assert len(dl.combine(forest, "majority").interior) == 1
    assert set(clades(dl.combine(forest, "majority", outgroup="a"))) == set(
        map(frozenset, ["de", "cde", "bcde", "abcde"])
    )


def path_lengths(tree):
    labels, leaves = sorted(tree.labels), tree.heights[: tree.n_leaves]
    lengths = 2 * dl.describe(tree) - leaves - leaves[:, None]
    return lengths.loc[labels, labels].to_numpy()[np.triu_indices(len(labels), 1)]


@given(trees(min_leaves=2))
@pytest.mark.slow
def test_rerooting_keeps_the_unrooted_tree(tree):
    rooted = reroot(tree, 0)
    assert rooted.labels == tree.labels
    assert rooted.children(rooted.root)[0] == rooted.leaf_ids["0"] and rooted.child_counts[-1] == 2
    assert splits(rooted) == splits(tree)
    np.testing.assert_allclose(path_lengths(rooted), path_lengths(tree), atol=1e-9)
    assert clades(reroot(rotated([tree])[0], 0)) == clades(rooted)


def test_support_and_names_stay_with_their_branches():
    rooted = reroot(newick("(((a:1,b:1)90:1,c:1)70:1,(d:1,e:1)x:1,f:1);"), "a")
    found = {"".join(sorted(own)): value for own, value in supports(rooted).items() if not np.isnan(value)}
    assert found == {"cdef": 90, "def": 70}
    assert rooted.node_labels[rooted.common_ancestor(["d", "e"])] == "x"
    assert reroot(newick("a;"), "a").labels == ("a",)


@pytest.mark.parametrize(
    ("text", "order"), [("((a,(b,c,d)),(e,f));", "cbdaef"), ("((e,f),((b,c,d),a),g);", "cbdaefg")]
)
def test_rerooting_keeps_the_order_of_children_and_draws_the_former_parent_last(text, order):
    assert dl.consensus.reroot(dl.Dendrogram.from_newick(text), "c").leaves == tuple(order)

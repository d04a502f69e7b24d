import itertools
import warnings
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster.hierarchy import cophenet
from scipy.stats import rankdata
from sklearn.metrics import fowlkes_mallows_score

import dendrolab as dl
from dendrolab.comparison import correlation, disagreement, fit_table, fowlkes_mallows_curve

from support import chain, clades, iris_pair, random_tree
from support.pairwise import as_if_reread, awkward_trees, label_pairs, pairs_of, scaled_pairs, slow_describe

LITHOFACIES = dl.datasets.lithofacies()
ignoring_undefined = pytest.mark.filterwarnings("ignore::dendrolab.InputWarning")
correlations = st.sampled_from(("cophenetic", "bakers_gamma", "kinship", "patristic"))


def between(pair, measure="cophenetic", **options):
    return dl.compare(pair, measure, **options).iloc[0, 1]


def slow_scores(tree, measure):
    """What is correlated, centred and of length 1; NaN if it is constant."""
    descriptor = {"cophenetic": "cophenetic", "kinship": "path", "bakers_gamma": "partition_membership"}
    if measure == "patristic":
        tips = tree.heights[[tree.leaf_ids[label] for label in sorted(tree.labels)]]
        values = (
            pairs_of(2 * slow_describe(tree, "cophenetic"))
            - np.add.outer(tips, tips)[np.triu_indices(len(tips), 1)]
        )
    else:
        values = pairs_of(slow_describe(tree, descriptor[measure]))
    if len(set(values)) < 2:
        return np.array([np.nan])
    values = rankdata(values) if measure == "bakers_gamma" else values
    return (values - values.mean()) / np.linalg.norm(values - values.mean())


@pytest.mark.parametrize(
    ("measure", "k", "lithofacies", "iris"),
    [
        ("cophenetic", None, 0.4738, 0.8122),
        ("bakers_gamma", None, 0.4966, 0.5716),
        ("robinson_foulds", None, 30, 4),
        ("fowlkes_mallows", 3, 0.4890, 1),
        ("fowlkes_mallows", 5, 0.4523, 1),
    ],
)
def test_reference_values(measure, k, lithofacies, iris):
    assert round(between(LITHOFACIES, measure, k=k), 4) == lithofacies
    assert round(between(iris_pair(), measure, k=k), 4) == iris


def test_the_table_is_labelled_and_symmetric():
    table = dl.compare(LITHOFACIES | {"combined": dl.combine(LITHOFACIES)})
    assert list(table.index) == list(table.columns) == ["numerical", "geologist", "combined"]
    assert table["combined"].round(4).tolist() == [0.6052, 0.8303, 1]
    assert table.equals(table.T)


@ignoring_undefined
@pytest.mark.parametrize("most_for_matrix", [0, 150])
@given(awkward_trees(count=2, max_leaves=14), correlations)
@pytest.mark.slow
def test_correlations_equal_their_definitions_with_or_without_a_matrix(most_for_matrix, pair, measure):
    expected = pytest.approx(
        (slow_scores(pair[0], measure) * slow_scores(pair[1], measure)).sum(), nan_ok=True
    )
    with mock.patch.object(correlation, "_MOST_LEAVES_FOR_MATRIX", most_for_matrix):
        assert between(pair, measure) == expected
        assert between(as_if_reread(pair)[::-1], measure) == expected


def test_larger_trees_equal_scipy_even_far_from_zero():
    rng = np.random.default_rng(0)
    pair = [random_tree(rng, 700, most_children=3), chain(700, rng.permutation(700))]
    expected = np.corrcoef([cophenet(tree.to_linkage()) for tree in pair])[0, 1]
    assert between(pair) == pytest.approx(expected)
    assert between([tree.replace(heights=tree.heights + 1e8) for tree in pair]) == pytest.approx(expected)


@pytest.mark.slow
def test_opposite_chains_of_100_000_leaves():
    # The larger of two uniform numbers, against one minus the smaller: the correlation is -1/2.
    n = 100_000
    assert between([chain(n), chain(n, np.arange(n)[::-1])]) == pytest.approx(-0.5, abs=1e-4)


@given(awkward_trees(count=2))
@pytest.mark.slow
def test_robinson_foulds_counts_the_clusters_of_just_one_tree(pair):
    expected = len(clades(pair[0]).keys() ^ clades(pair[1]).keys())
    assert between(pair, "robinson_foulds") == between(as_if_reread(pair), "robinson_foulds") == expected


def test_more_trees_than_tasks():
    rng = np.random.default_rng(0)
    forest = [random_tree(rng, 6) for _ in range(70)]
    expected = np.corrcoef([cophenet(tree.to_linkage()) for tree in forest])
    np.testing.assert_allclose(dl.compare(forest, workers=2), expected, atol=1e-12)


@pytest.mark.slow
@given(awkward_trees(count=2, min_leaves=2))
def test_fowlkes_mallows_and_its_curve_equal_scikit_learn(pair):
    expected, labels = {}, list(pair[0].labels)
    for k in range(2, len(labels)):
        try:
            expected[k] = fowlkes_mallows_score(*(tree.cut(k)[labels] for tree in pair))
        except dl.InputError:
            with pytest.raises(dl.InputError, match=r"In 'tree .*polytomy"):
                between(pair, "fowlkes_mallows", k=k)
        else:
            assert between(pair, "fowlkes_mallows", k=k) == pytest.approx(expected[k])
    assert fowlkes_mallows_curve(*as_if_reread(pair))["fowlkes_mallows"].to_dict() == pytest.approx(expected)


def test_the_curves_mean_and_deviation_are_those_of_all_relabellings():
    rng = np.random.default_rng(2)
    pair = [random_tree(rng, 6) for _ in range(2)]
    for k, row in fowlkes_mallows_curve(*pair).iterrows():
        first, second = (
            np.equal.outer(cut, cut) ^ np.eye(6, dtype=bool) for cut in (t.cut(k).values for t in pair)
        )
        shared = np.array([(first & second[np.ix_(p, p)]).sum() for p in itertools.permutations(range(6))])
        indices = shared / np.sqrt(first.sum() * second.sum())
        assert (row["expected"], row["sd"]) == pytest.approx((indices.mean(), indices.std()))


@pytest.mark.slow
@given(awkward_trees(count=2, min_leaves=3), correlations)
def test_disagreement_shares_out_one_minus_the_correlation(pair, measure):
    terms = (slow_scores(pair[0], measure) - slow_scores(pair[1], measure)) ** 2 / 2
    if np.isnan(terms).any():
        with pytest.raises(dl.InputError, match="undefined"):
            disagreement(*pair, measure)
        return
    parts = disagreement(*pair, measure)["disagreement"]
    for label, part in parts.items():
        assert part == pytest.approx(
            terms[[label in two for two in label_pairs(pair[0])]].sum() / 2, abs=1e-12
        )
    assert parts.is_monotonic_decreasing
    assert parts.sum() == pytest.approx(1 - between(pair, measure), abs=1e-12)


def test_two_swapped_leaves_disagree_most():
    tree = iris_pair()[1]
    swapped = tree.replace(labels=[tree.labels[-1], *tree.labels[1:-1], tree.labels[0]])
    assert set(disagreement(tree, swapped).index[:2]) == {tree.labels[0], tree.labels[-1]}
    assert not disagreement(tree, tree).to_numpy().any()


@pytest.mark.slow
@ignoring_undefined
@given(awkward_trees(count=3), st.sampled_from(dl.descriptors.DESCRIPTORS))
def test_the_fit_table_equals_sums_over_pairs(forest, descriptor):
    consensus, *inputs = forest
    table, heights = fit_table(consensus, inputs, descriptor=descriptor), pairs_of(slow_describe(consensus))
    errors = np.array([((heights - scaled_pairs(tree, descriptor)) ** 2).sum() for tree in inputs])
    np.testing.assert_allclose(table["squared_error"], errors, atol=1e-9)
    np.testing.assert_allclose(table["rms_error"], np.sqrt(errors / max(len(heights), 1)), atol=1e-6)
    for measure in ("cophenetic", "bakers_gamma", "robinson_foulds"):
        np.testing.assert_allclose(table[measure], dl.compare(forest, measure).iloc[0, 1:], atol=1e-9)


def test_an_undefined_correlation_is_nan_with_a_warning_that_names_the_tree():
    forest = {"a": chain(4), "flat": chain(4).replace(heights=np.zeros(7)), "b": chain(4)}
    with pytest.warns(dl.InputWarning, match="undefined for 'flat'"):
        table = dl.compare(forest)
    assert table["flat"].isna().all() and table.loc["a", "b"] == pytest.approx(1)
    with pytest.warns(dl.InputWarning, match="undefined for 'flat'"):
        assert fit_table(chain(4), forest)["cophenetic"].isna().tolist() == [False, True, False]
    with warnings.catch_warnings(action="error"):
        assert not dl.compare(forest, "robinson_foulds").to_numpy().any()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measure": "baker_gamma"}, "Did you mean 'bakers_gamma'"),
        ({"measure": "fowlkes_mallows"}, "needs k="),
        ({"measure": "fowlkes_mallows", "k": 20}, "from 1 to 19, not 20"),
        ({"k": 3}, "belongs to measure=.fowlkes_mallows"),
        ({"workers": 0}, "workers must be"),
    ],
)
def test_bad_options_name_their_cause(options, message):
    with pytest.raises(dl.InputError, match=message):
        dl.compare(LITHOFACIES, **options)

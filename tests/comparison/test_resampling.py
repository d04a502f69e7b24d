import itertools

import numpy as np
import pandas as pd
import pytest

import dendrolab as dl
from dendrolab.comparison import MEASURES, bootstrap_support, correlation, permutation_test
from dendrolab.comparison.measures import RECORDS

from support import chain, clades, random_tree, walk
from support.pairwise import as_if_reread

PAIR = list(dl.datasets.lithofacies().values())


def k_for(measure):
    return 3 if RECORDS[measure].takes_k else None


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.slow
def test_the_null_values_and_p_are_those_of_all_relabellings(measure, monkeypatch):
    rng, k = np.random.default_rng(5), k_for(measure)
    left, right = (random_tree(rng, 5) for _ in range(2))
    relabelled = [right.replace(labels=labels) for labels in itertools.permutations(right.labels)]
    exact = dl.compare([left, *relabelled], measure, k=k).iloc[0, 1:].to_numpy()
    test = permutation_test(left, right, measure, k=k, permutations=2000)
    assert test.observed == pytest.approx(exact[0])
    assert set(test.null.round(9)) == set(exact.round(9))
    as_alike = exact <= exact[0] + 1e-9 if RECORDS[measure].is_distance else exact >= exact[0] - 1e-9
    assert test.p_value == pytest.approx(as_alike.mean(), abs=0.04)
    monkeypatch.setattr(correlation, "_MOST_LEAVES_FOR_MATRIX", 0)
    without_matrix = permutation_test(left, right, measure, k=k, permutations=50)
    np.testing.assert_allclose(without_matrix.null, test.null[:50], atol=1e-12)


@pytest.mark.parametrize("measure", MEASURES)
def test_a_tree_is_more_like_itself_than_any_shuffle(measure):
    test = permutation_test(PAIR[1], PAIR[1], measure, k=k_for(measure), permutations=99)
    assert test.p_value == 0.01
    assert "p = 0.01 from 99 permutations" in repr(test)


def test_the_seed_alone_decides_the_shuffles():
    null = permutation_test(*PAIR, permutations=60, seed=1).null
    again = permutation_test(*as_if_reread(PAIR), permutations=60, seed=1, workers=2).null
    assert np.array_equal(null, again)
    assert not np.array_equal(null, permutation_test(*PAIR, permutations=60, seed=2).null)


def test_bootstrap_support_approaches_that_of_all_resamples():
    table = np.random.default_rng(3).normal(size=(7, 3))
    draws = [clades(dl.cluster(table[:, columns])) for columns in itertools.product(range(3), repeat=3)]
    tree = bootstrap_support(table, replicates=400)
    assert tree.replace(support=None) == dl.cluster(table)
    exact = [np.mean([frozenset(walk(tree, node)) in draw for draw in draws]) for node in tree.interior]
    assert min(exact) < 0.7
    np.testing.assert_allclose(tree.support[7:], exact, atol=0.08)
    assert np.isnan(tree.support[:7]).all()


def test_the_seed_alone_decides_the_bootstrap():
    iris = dl.datasets.iris16()
    tree = bootstrap_support(iris, "ward", standardize=True, replicates=30)
    assert tree == bootstrap_support(iris, "ward", standardize=True, replicates=30, workers=2)
    assert tree != bootstrap_support(iris, "ward", standardize=True, replicates=30, seed=1)


def test_a_broken_tie_earns_no_support():
    table = pd.DataFrame([[0, 0], [0, 0], [0, 0], [5, 6]])
    assert bootstrap_support(table, replicates=10).support[4:].tolist() == [0, 1, 1]


def test_replicates_without_a_distance_are_counted_in_a_warning():
    table = np.random.default_rng(0).integers(1, 50, size=(5, 3))
    with pytest.warns(dl.InputWarning, match="correlation distance is undefined in . of 40"):
        assert bootstrap_support(table, metric="correlation", replicates=40).support[-1] == 1


def test_bad_input_names_its_cause():
    with pytest.raises(dl.InputError, match="nothing to test"):
        permutation_test(chain(2), chain(2))
    with pytest.raises(dl.InputError, match="permutations must be"):
        permutation_test(*PAIR, permutations=0)
    with pytest.raises(dl.InputError, match="at least 2 of numbers"):
        bootstrap_support([[1], [2], [4]])


@pytest.mark.parametrize("unbiased", [False, True])
def test_gowers_bootstrap_takes_categories_and_truth_values_as_cluster_does(unbiased):
    kinds = pd.DataFrame({f"kind {i}": list("xxyyz") for i in range(3)}, list("abcde"))
    table = kinds.assign(wet=[True, True, False, False, False], size=[1, 9, 2, 8, 5])
    tree = dl.comparison.bootstrap_support(table, metric="gower", unbiased=unbiased, replicates=20)
    assert dl.describe(tree).equals(dl.describe(dl.cluster(table, metric="gower")))
    assert tree.data["bp" if unbiased else "support"][tree.common_ancestor(["a", "b"])] > 0.7

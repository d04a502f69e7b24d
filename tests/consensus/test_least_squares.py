import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.cluster.hierarchy import cophenet, linkage
from scipy.optimize import nnls
from scipy.spatial.distance import squareform

import dendrolab as dl
from dendrolab.consensus import least_squares
from dendrolab.consensus.least_squares import descend
from dendrolab.descriptors import DESCRIPTORS

from support import clades, random_tree
from support.pairwise import as_if_reread, awkward_trees, label_pairs, pairs_of, rotated, scaled_pairs

forests = awkward_trees(count=st.integers(1, 3))


def error(consensus, forest, descriptor="cophenetic"):
    heights = pairs_of(dl.describe(consensus))
    return sum(((heights - scaled_pairs(tree, descriptor)) ** 2).sum() for tree in forest)


def best_heights(clusters, pairs, target, weights):
    """A pair's height is the root's, less a drop that is not negative for each cluster that holds it."""
    drops = np.array([[1.0] + [-({*pair} <= own) for own in clusters] for pair in pairs])
    scale = np.sqrt(weights)
    return drops @ nnls(drops * scale[:, None], target * scale)[0]


def binary_trees(labels):
    """Every binary tree, as a list of clusters."""
    if len(labels) == 1:
        yield []
        return
    for size in range(len(labels) - 1):
        for others in itertools.combinations(labels[1:], size):
            first = [labels[0], *others]
            second = [label for label in labels if label not in first]
            for one, two in itertools.product(binary_trees(first), binary_trees(second)):
                yield [*one, *two, set(labels)]


@pytest.mark.slow
def test_the_lithofacies_errors():
    forest = list(dl.datasets.lithofacies().values())
    assert error(dl.combine(forest, "average"), forest) == pytest.approx(4.7847, abs=5e-5)
    for seed in range(5):
        # The best of ten runs of R's clue.
        assert error(dl.combine(forest, "least_squares", seed=seed), forest) <= 4.66646


@pytest.mark.slow
@given(forests, st.sampled_from(DESCRIPTORS))
def test_average_is_average_linkage_on_the_weighted_mean(forest, descriptor):
    weights = np.arange(1, len(forest) + 1)
    mean = np.average([scaled_pairs(tree, descriptor) for tree in forest], axis=0, weights=weights)
    combined = dl.combine(forest, "average", descriptor, weights=weights)
    heights = pairs_of(dl.describe(combined))
    for height in np.unique(heights):
        assert mean[heights == height].mean() == pytest.approx(height)
    if len(np.unique(mean.round(9))) == len(mean) > 0:
        np.testing.assert_allclose(heights, cophenet(linkage(mean, "average")))


def test_average_equals_scipy_on_the_lithofacies_trees():
    forest = dl.datasets.lithofacies()
    mean = (scaled_pairs(forest["numerical"]) + 2 * scaled_pairs(forest["geologist"])) / 3
    combined = dl.combine(forest, "average", weights={"geologist": 2, "numerical": 1})
    np.testing.assert_allclose(pairs_of(dl.describe(combined)), cophenet(linkage(mean, "average")))


@pytest.mark.slow
@given(forests, st.sampled_from(DESCRIPTORS))
def test_least_squares_is_an_ultrametric_no_worse_than_average(forest, descriptor):
    fitted, average = (dl.combine(forest, method, descriptor) for method in ("least_squares", "average"))
    assert dl.is_ultrametric(fitted) and fitted.labels == forest[0].labels
    assert error(fitted, forest, descriptor) <= error(average, forest, descriptor) + 1e-12


@given(forests, st.sampled_from(["average", "least_squares"]))
@pytest.mark.slow
def test_rotation_has_no_say(forest, method):
    combined = dl.combine(forest, method)
    assert dl.combine(rotated(forest), method) == combined
    assert clades(dl.combine(as_if_reread(forest), method)) == clades(combined)


@settings(max_examples=15)
@given(awkward_trees(min_leaves=5, max_leaves=6, count=3))
@pytest.mark.slow
def test_the_search_finds_the_best_of_all_small_trees(forest):
    mean, pairs = np.mean([scaled_pairs(tree) for tree in forest], axis=0), label_pairs(forest[0])
    least = min(
        ((best_heights(clusters[:-1], pairs, mean, np.ones(len(pairs))) - mean) ** 2).sum()
        for clusters in binary_trees(forest[0].labels)
    )
    found = pairs_of(dl.describe(dl.combine(forest, "least_squares")))
    assert ((found - mean) ** 2).sum() == pytest.approx(least, abs=1e-9)


@given(st.integers(0, 2**32), st.integers(3, 12), st.sampled_from([0, 1, 50]))
@pytest.mark.slow
def test_the_kernels_heights_and_error_equal_a_fit_from_scratch(seed, n, sweeps):
    rng = np.random.default_rng(seed)
    distances, masses = rng.random(n * (n - 1) // 2), rng.lognormal(size=n)
    start = random_tree(rng, n).child_ids.reshape(-1, 2).copy()
    merged, heights, reported, _ = descend(squareform(distances), start, masses, sweeps)
    tree = dl.Dendrogram.from_linkage(np.column_stack((merged, heights)))
    pairs, weights = (
        list(itertools.combinations(tree.labels, 2)),
        np.outer(masses, masses)[np.triu_indices(n, 1)],
    )
    fitted = best_heights([own for own in clades(tree) if len(own) < n], pairs, distances, weights)
    np.testing.assert_allclose(squareform(dl.describe(tree)), fitted, atol=1e-9)
    assert reported == pytest.approx(weights @ ((fitted - distances) ** 2 - distances**2))
    assert reported <= descend(squareform(distances), start, masses, 0)[2] + 1e-12


@pytest.mark.slow
def test_rounds_help_and_the_seed_alone_decides_the_result(monkeypatch):
    rng = np.random.default_rng(1)
    forest = [random_tree(rng, 40) for _ in range(2)]
    # Slices as short as those of large trees.
    monkeypatch.setattr(least_squares, "_CELLS_PER_SLICE", 1)
    searched = dl.combine(forest, "least_squares", seed=3)
    assert searched == dl.combine(forest, "least_squares", seed=3, workers=2)
    settled, average = dl.combine(forest, "least_squares", rounds=0), dl.combine(forest, "average")
    assert error(searched, forest) < error(settled, forest) < error(average, forest)

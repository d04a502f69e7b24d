import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy.cluster.hierarchy import cophenet
from scipy.spatial.distance import squareform

import dendrolab as dl
from dendrolab.arrays import range_maxima
from dendrolab.descriptors import DESCRIPTORS

from support import chain, iris_pair
from support.pairwise import awkward_trees, pairs_of, rotated, scaled_pairs, slow_describe

EXAMPLE = dl.Dendrogram.from_linkage([[0, 1, 1], [6, 2, 2], [3, 4, 4], [7, 8, 5], [9, 5, 7]], list("abcdef"))
# The upper triangles of the thesis's Table 2.3, diagonal included.
TABLE_2_3 = {
    "cophenetic": "012557 02557 0557 047 07 0",
    "partition_membership": "012445 02445 0445 035 05 0",
    "cluster_membership": "123556 13556 1556 126 16 1",
    "subtree_membership": "112334 12334 2334 224 24 4",
    "path": "012444 02444 0333 013 03 0",
    "edge_distance": "012334 02334 0334 014 04 0",
}


@pytest.mark.parametrize("descriptor", DESCRIPTORS)
def test_the_thesis_example(descriptor):
    matrix = dl.describe(EXAMPLE, descriptor)
    assert list(matrix.index) == list(matrix.columns) == list("abcdef")
    assert matrix.equals(matrix.T)
    printed = [int(digit) for digit in TABLE_2_3[descriptor].replace(" ", "")]
    assert matrix.to_numpy()[np.triu_indices(6)].tolist() == printed


@pytest.mark.slow
@given(awkward_trees())
def test_each_descriptor_equals_its_definition_however_rotated(tree):
    for descriptor in DESCRIPTORS:
        matrix, slow = dl.describe(tree, descriptor), slow_describe(tree, descriptor)
        assert np.array_equal(matrix.loc[slow.index, slow.index], slow), descriptor
        assert matrix.equals(dl.describe(rotated([tree])[0], descriptor))
        scaled = dl.describe(tree, descriptor, scale=True)
        np.testing.assert_allclose(pairs_of(scaled), scaled_pairs(tree, descriptor), atol=1e-12)


def test_a_linkage_matrix_gives_scipys_cophenetic_distances():
    Z = iris_pair()[1].to_linkage()
    assert np.array_equal(dl.describe(Z), squareform(cophenet(Z)))


def test_a_chain_deeper_than_the_stack():
    assert dl.describe(chain(1500), "path").loc["0", "1499"] == 1499


def test_bad_input_names_its_cause():
    with pytest.raises(dl.InputError, match="Did you mean 'cophenetic'"):
        dl.describe(EXAMPLE, "cofenetic")
    with pytest.raises(dl.InputError, match="30,000 x 30,000"):
        dl.describe(chain(30_000))
    with pytest.raises(dl.InputError, match="negative height -1"):
        dl.describe(EXAMPLE.replace(heights=EXAMPLE.heights - 2), scale=True)


def test_which_descriptors_are_ultrametric():
    passing = {name for name in DESCRIPTORS if dl.is_ultrametric(dl.describe(EXAMPLE, name))}
    assert passing == {"cophenetic", "partition_membership", "cluster_membership", "edge_distance"}


@pytest.mark.slow
@given(awkward_trees(min_leaves=2))
def test_the_ultrametric_test_equals_a_look_at_every_triple(tree):
    for descriptor in ("cophenetic", "path"):
        d = dl.describe(tree, descriptor).to_numpy()
        holds = (d[:, None, :] <= np.maximum(d[:, :, None], d[None, :, :])).all()
        assert dl.is_ultrametric(d) == dl.is_ultrametric(squareform(d)) == holds


def test_ultrametric_tolerance_symmetry_and_sign():
    nearly = pd.DataFrame([[0, 1, 2], [1, 0, 2.001], [2, 2.001, 0]])
    assert not dl.is_ultrametric(nearly)
    assert dl.is_ultrametric(nearly, tolerance=1e-3)
    assert not dl.is_ultrametric([[0, 1], [2, 0]])
    assert not dl.is_ultrametric([[0, -1], [-1, 0]])
    with pytest.raises(dl.InputError, match="must be square"):
        dl.is_ultrametric(dl.datasets.iris16())


def test_a_tree_is_ultrametric_if_its_leaves_are_level_and_nothing_is_inverted():
    assert dl.is_ultrametric(EXAMPLE) and dl.is_ultrametric(EXAMPLE.to_linkage())
    assert not dl.is_ultrametric(dl.Dendrogram.from_newick("((a:1,b:2):1,c:3);"))
    assert not dl.is_ultrametric(dl.Dendrogram.from_linkage([[0, 1, 2], [2, 3, 1]]))


def test_an_inverted_merge_joins_the_partition_of_the_merge_beneath_it():
    tree = dl.Dendrogram.from_linkage([[0, 1, 2], [4, 2, 1], [5, 3, 3]], list("abcd"))
    assert dl.describe(tree, "partition_membership").loc["a"].tolist() == [0, 1, 1, 2]


@pytest.mark.parametrize("shape", [(1,), (8,), (13,), (9, 3)])
def test_range_maxima_are_those_of_the_slices(shape):
    values = np.random.default_rng(0).integers(-50, 50, shape)
    starts, stops = np.triu_indices(len(values) + 1, 1)
    slices = [values[start:stop].max(axis=0) for start, stop in zip(starts, stops, strict=True)]
    assert np.array_equal(range_maxima(values, starts, stops), slices)

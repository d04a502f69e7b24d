import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster import hierarchy

import dendrolab as dl
from dendrolab.clustering import LINKAGES

from support import chain, clades, random_tree, shuffled, trees, walk


def partition(cut):
    return {frozenset(group.index) for _, group in cut.groupby(cut)}


@given(trees())
def test_derived_arrays_equal_their_definitions(tree):
    assert list(tree.leaves) == walk(tree, tree.root)
    for node in range(tree.n_nodes):
        under = walk(tree, node)
        assert (tree.sizes[node], tree.starts[node]) == (len(under), tree.leaves.index(under[0]))
        assert list(tree.leaves_under(node)) == under == walk(tree, tree.common_ancestor(under))
        for child in tree.children(node):
            assert (tree.parents[child], tree.depths[child]) == (node, tree.depths[node] + 1)


@given(trees())
def test_to_linkage_is_valid_and_keeps_order_and_heights(tree):
    matrix = tree.to_linkage()
    back = dl.Dendrogram.from_linkage(matrix, tree.labels)
    assert back.leaves == tree.leaves and clades(tree).items() <= clades(back).items()
    if tree.n_leaves > 1:
        assert hierarchy.is_valid_linkage(matrix)
        assert hierarchy.leaves_list(matrix).tolist() == tree.order.tolist()


@pytest.mark.parametrize("method", LINKAGES)
def test_linkage_matrices_survive_and_cut_into_exactly_k(method):
    # Points on a small grid tie; centroid and median linkage also invert.
    matrix = hierarchy.linkage(np.random.default_rng(0).integers(4, size=(40, 3)), method)
    tree = dl.Dendrogram.from_linkage(matrix)
    assert np.array_equal(tree.to_linkage(), matrix) and tree == dl.Dendrogram.from_linkage(matrix[:, :3])
    assert (np.diff(matrix[:, 2]) < 0).any() or method not in ("centroid", "median")
    allowed = set(clades(tree)) | {frozenset([label]) for label in tree.labels}
    for k in range(1, 41):
        assert tree.cut(k=k).nunique() == k and partition(tree.cut(k=k)) <= allowed


def test_cut_by_height_equals_scipy():
    matrix = hierarchy.linkage(np.random.default_rng(1).normal(size=(30, 2)), "average")
    tree = dl.Dendrogram.from_linkage(matrix)
    for height in [0, *matrix[:, 2]]:
        ours = tree.cut(height=height)
        assert partition(ours) == partition(0 * ours + hierarchy.fcluster(matrix, height, "distance"))


def test_a_polytomy_that_skips_k_is_named():
    tree = dl.Dendrogram.from_newick("((a,b,c),d);")
    with pytest.raises(dl.InputError, match=r"k=3 is impossible.*from 2 to 4"):
        tree.cut(k=3)


@given(trees(min_leaves=2), st.data())
def test_rotate_reverses_one_node_and_changes_nothing_else(tree, data):
    node, before = data.draw(st.sampled_from(tree.interior)), tree.leaves
    rotated = tree.rotate(node)
    for other in tree.interior:
        assert rotated.children(other) == tree.children(other)[:: -1 if other == node else 1]
    assert list(rotated.leaves) == walk(rotated, rotated.root) and tree.leaves == before
    assert rotated.rotate(node) == tree and rotated.cut(height=1).equals(tree.cut(height=1))


@given(trees(), st.data())
@pytest.mark.slow
def test_prune_keeps_order_clusters_and_heights(tree, data):
    keep = data.draw(st.sets(st.sampled_from(tree.labels), min_size=1))
    pruned = tree.prune(keep)
    assert list(pruned.leaves) == [label for label in tree.leaves if label in keep]
    assert set(clades(pruned)) == {clade & keep for clade in clades(tree) if len(clade & keep) > 1}
    assert all(tree.heights[tree.common_ancestor(clade)] == h for clade, h in clades(pruned).items())


def test_collapse_joins_close_merges():
    tree = dl.Dendrogram.from_linkage([[0, 1, 1], [5, 2, 1], [6, 3, 1.1], [7, 4, 3]], list("abcde"))
    assert tree.collapse().child_counts.tolist() == [3, 2, 2]
    assert tree.collapse(0.2).child_counts.tolist() == [4, 2]
    assert tree.collapse(0.2).leaves == tree.leaves


def test_a_tree_is_immutable_and_pickles():
    tree = random_tree(np.random.default_rng(0), 9, most_children=4)
    with pytest.raises(AttributeError, match="immutable"):
        tree.heights = None
    with pytest.raises(ValueError, match="read-only"):
        tree.rotate(tree.root).child_ids[0] = 0
    assert pickle.loads(pickle.dumps(tree)) == tree != tree.rotate(tree.root)


def test_the_smallest_and_flattest_trees():
    one = dl.Dendrogram.from_linkage(np.empty((0, 4)), ["a"])
    assert (one.leaves, one.cut(k=1).tolist(), one.to_linkage().shape) == (("a",), [1], (0, 4))
    flat = dl.Dendrogram.from_linkage([[0, 1, 0], [2, 3, 0]])
    assert [flat.cut(k=k).nunique() for k in (1, 2, 3)] == [1, 2, 3]
    assert "\n" not in repr(flat) and "3 leaves" in repr(flat)


@pytest.mark.slow
def test_a_chain_of_100_000():
    tree = shuffled(np.random.default_rng(0), chain(100_000))
    assert tree.cut(k=7).nunique() == 7 and tree.prune(range(0, 100_000, 2)).depths.max() == 49_999
    assert dl.Dendrogram.from_newick(tree.to_newick()).leaves == tree.leaves
    assert dl.Dendrogram.from_linkage(tree.to_linkage()) == tree


def test_the_misprint_in_the_thesis_is_caught():
    matrix = dl.datasets.lithofacies()["numerical"].to_linkage()[:, :3]
    matrix[(matrix[:, 0] == 2) & (matrix[:, 1] == 9), 1] = 8
    with pytest.raises(dl.InputError, match=r"uses node 8 more than once.*never uses node 9"):
        dl.Dendrogram.from_linkage(matrix)


@pytest.mark.parametrize(
    ("matrix", "labels", "message"),
    [
        ([[0, 1, np.nan]], None, "row 0, column 2"),
        ([[1, 2, 1.0]], None, "subtract 1"),
        ([[0, 0.5, 1.0]], None, "not a node number"),
        ([[0, 1, -1.0]], None, "negative"),
        ([[0, 1, 1.0, 3]], None, "the size is 3"),
        ([[0, 1]], None, "3 or 4 columns"),
        ([[0, 1, 1.0]], [1, "1"], "duplicate labels: '1'"),
        ([[0, 1, 1.0]], ["a"], "2 leaves, but labels has 1"),
    ],
)
def test_broken_linkage_matrices(matrix, labels, message):
    with pytest.raises(dl.InputError, match=message):
        dl.Dendrogram.from_linkage(matrix, labels)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda tree: tree.rotate(0), "is the leaf"),
        (lambda tree: tree.rotate(99), "from 0 to 38"),
        (lambda tree: tree.cut(), "either k="),
        (lambda tree: tree.cut(k=21), "from 1 to 20"),
        (lambda tree: tree.prune(["marl"]), "Did you mean 'Marl'"),
        (lambda tree: tree.prune("Marl"), "list of labels"),
        (lambda tree: tree.reorder(tree.root, [0, 1]), "own"),
        (lambda tree: dl.crossings(tree, "tree.nwk"), "read_tree"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(dl.InputError, match=message):
        call(dl.datasets.lithofacies()["geologist"])


def test_a_height_that_rounding_put_below_zero_is_zero():
    assert dl.Dendrogram.from_linkage([[0, 1, -1.2e-7], [2, 3, 3]]).heights.tolist() == [0, 0, 0, 0, 3]
    with pytest.raises(dl.InputError, match="negative"):
        dl.Dendrogram.from_linkage([[0, 1, -0.01], [2, 3, 3]])

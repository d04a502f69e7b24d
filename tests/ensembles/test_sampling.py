import pickle

import joblib
import numpy as np
import pandas as pd
import pytest

import dendrolab as dl

from support import clades

pytestmark = pytest.mark.filterwarnings("error")
IRIS = dl.datasets.iris16()
IRIS = IRIS.set_axis(IRIS.index.astype(str))


def test_each_tree_of_rows_is_the_clustering_of_its_rows():
    scores = (IRIS - IRIS.mean()) / IRIS.std(ddof=0)
    trees = dl.ensemble(IRIS, n_trees=6, method=["ward", "single"], standardize=True)
    for tree, method in zip(trees, ["ward", "single"] * 3, strict=True):
        assert 5 < tree.n_leaves < 16 and tree.name.startswith(method)
        assert clades(tree) == pytest.approx(clades(dl.cluster(scores.loc[list(tree.labels)], method)))


@pytest.mark.parametrize("n_trees", [1, 2, 3])
def test_no_row_is_left_out_of_all_trees(n_trees):
    table = np.random.default_rng(0).random((60, 2))
    assert len({label for tree in dl.ensemble(table, n_trees=n_trees) for label in tree.labels}) == 60


@pytest.mark.parametrize("method", ["match", "average", "aggregate"])
def test_samples_combine_quietly_in_the_order_of_the_table(method):
    trees = dl.ensemble(IRIS.iloc[::-1])
    tree = dl.combine(trees, method)
    assert tree.labels == tuple(IRIS.index[::-1])
    assert dl.combine(pickle.loads(pickle.dumps(trees[::-1])), method) == tree


@pytest.mark.parametrize("resample", ["rows", "columns"])
def test_the_seed_alone_decides(resample):
    trees = dl.ensemble(IRIS, n_trees=4, resample=resample, seed=3)
    assert trees == dl.ensemble(IRIS, n_trees=4, resample=resample, seed=3, workers=2)
    assert trees != dl.ensemble(IRIS, n_trees=4, resample=resample, seed=4)


def test_columns_are_drawn_with_replacement():
    table = IRIS.to_numpy()[:, :2]
    possible = [dl.cluster(table[:, columns]) for columns in ([0, 0], [0, 1], [1, 1])]
    assert {possible.index(tree) for tree in dl.ensemble(table, n_trees=12, resample="columns")} == {0, 1, 2}


def test_linkages_give_one_tree_each():
    trees = dl.ensemble(IRIS, resample="linkage")
    assert len(trees) == 5 and all(tree == dl.cluster(IRIS, tree.name) for tree in trees)
    with pytest.warns(dl.InputWarning, match="n_trees=9 has no effect"):
        assert len(dl.ensemble(IRIS, n_trees=9, resample="linkage", metric="cityblock")) == 4


def test_distances_are_sampled_by_row_and_column():
    points = np.random.default_rng(0).random((9, 3))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    for ours, theirs in zip(
        dl.ensemble(distances, 3, metric="precomputed"), dl.ensemble(points, 3), strict=True
    ):
        assert clades(ours) == pytest.approx(clades(theirs))
    with pytest.raises(dl.InputError, match="precomputed"):
        dl.ensemble(distances)
    with pytest.raises(dl.InputError, match="no columns to draw"):
        dl.ensemble(distances, resample="columns", metric="precomputed")


def test_a_text_column_is_mentioned_once():
    with pytest.warns(dl.InputWarning) as caught:
        dl.ensemble(IRIS.assign(species="iris"), n_trees=3)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_trees": 0}, "n_trees"),
        ({"resample": "row"}, "'rows'"),
        ({"method": []}, "empty"),
        ({"method": "wards"}, "'ward'"),
    ],
)
def test_bad_options_name_their_cause(options, message):
    with pytest.raises(dl.InputError, match=message):
        dl.ensemble(pd.DataFrame(IRIS), **options)


@pytest.mark.parametrize("resample", ["rows", "columns", "linkage"])
def test_categories_and_gaps_are_taken_as_cluster_takes_them(resample):
    mixed = IRIS.assign(side=["left", "right"] * 8)
    trees = dl.ensemble(mixed, 4, resample, metric="gower")
    if resample == "linkage":
        assert trees[2] == dl.cluster(mixed, "average", "gower")
    assert not any(np.isnan(tree.heights).any() for tree in trees)
    with pytest.warns(dl.InputWarning) as caught:
        trees = dl.ensemble(
            IRIS.mask(IRIS.max().max() == IRIS), 4, resample, metric="manhattan", missing="drop_rows"
        )
    assert len(caught) == 1 and len({label for tree in trees for label in tree.labels}) == 15
    with pytest.raises(dl.InputError, match="euclidean"):
        dl.ensemble(IRIS, resample=resample, method="ward", metric="manhattan")


def test_an_outgroup_that_some_samples_lack_is_not_called_a_misspelling():
    with pytest.raises(dl.InputError, match="is missing from 'average"):
        dl.combine(dl.ensemble(IRIS, 8), outgroup=IRIS.index[0])


def test_a_text_column_is_none_to_draw():
    with pytest.raises(dl.InputError, match="only 1 usable column"), pytest.warns(match="species"):
        dl.ensemble(IRIS.iloc[:, :1].assign(species="iris"), resample="columns")


@pytest.mark.parametrize("backend", ["threading", pytest.param("loky", marks=pytest.mark.slow)])
def test_a_draw_that_empties_two_rows_is_made_anew(backend):
    rare = pd.DataFrame([[1, 0, 0, 0], [0, 2, 0, 0], [1, 1, 3, 0], [2, 1, 1, 4]], list("abcd"))
    with (
        joblib.parallel_config(backend, n_jobs=2),
        pytest.warns(dl.InputWarning, match="drawn anew for [1-9] of 40 trees"),
    ):
        trees = dl.ensemble(rare, 40, "columns", metric="bray")
    assert [tree.n_leaves for tree in trees] == [4] * 40

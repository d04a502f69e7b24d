import numpy as np
import pandas as pd
import pytest
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist, squareform
from scipy.stats import zscore

import dendrolab as dl
from dendrolab.clustering import LINKAGES

IRIS = dl.datasets.iris16()
DISTANCES = pd.DataFrame(squareform(pdist(IRIS)), IRIS.index, IRIS.index)


@pytest.mark.parametrize("method", LINKAGES)
def test_every_route_gives_scipys_tree(method):
    expected = dl.Dendrogram.from_linkage(linkage(pdist(IRIS), method), IRIS.index)
    assert dl.cluster(IRIS, method) == expected
    assert dl.cluster_distances(DISTANCES.iloc[:, ::-1], method) == expected
    assert dl.cluster_distances(pdist(IRIS), method, labels=IRIS.index) == expected


def test_standardize_and_metric():
    tree = dl.cluster(IRIS, "complete", "cityblock", standardize=True)
    assert np.allclose(tree.to_linkage(), linkage(zscore(IRIS), "complete", "cityblock"))


def test_confusion_rows_are_normalised_and_an_empty_one_stays():
    counts = pd.DataFrame([[8, 2, 0], [700, 300, 0], [0, 0, 0]], list("abc"), list("abc"))
    with pytest.warns(dl.InputWarning, match="'c'"):
        tree = dl.cluster_confusion(counts)
    assert np.allclose(tree.to_linkage(), [[0, 1, 0.02**0.5, 2], [3, 2, 0.02**0.5, 3]])


def test_text_and_constant_columns_are_named():
    with pytest.warns(dl.InputWarning, match="'species'"):
        assert dl.cluster(IRIS.assign(species="iris")) == dl.cluster(IRIS)
    with pytest.warns(dl.InputWarning, match="'year'"):
        tree = dl.cluster(IRIS.assign(year=1936), standardize=True)
    assert np.allclose(tree.heights, dl.cluster(IRIS, standardize=True).heights)


def test_one_and_two_rows():
    assert [dl.cluster(IRIS.head(n)).n_leaves for n in (1, 2)] == [1, 2]


def changed(table, row, column, value):
    table = table.astype(object) if isinstance(value, str) else table.copy()
    table.iloc[row, column] = value
    return table


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: dl.cluster(changed(IRIS, 2, 1, np.nan)),
            f"row '{IRIS.index[2]}', column '{IRIS.columns[1]}'",
        ),
        (lambda: dl.cluster(changed(IRIS, 2, 1, "n/a")), "'n/a'"),
        (lambda: dl.cluster(IRIS.iloc[[0, 0, 1]]), "duplicate labels"),
        (lambda: dl.cluster(changed(IRIS, 2, 1, 1e308)), "too large to square"),
        (lambda: dl.cluster(DISTANCES), "cluster_distances"),
        (lambda: dl.cluster(IRIS, "avarage"), "Did you mean 'average'"),
        (lambda: dl.cluster(IRIS, "ward", "cosine"), "euclidean"),
        (lambda: dl.cluster([[0, 0], [1, 2], [2, 1]], metric="cosine"), "undefined for the rows '0'"),
        (lambda: dl.cluster("iris.csv"), "read_table"),
        (lambda: dl.cluster_distances(changed(DISTANCES, 0, 1, 9.0)), "not symmetric"),
        (lambda: dl.cluster_distances(1 - DISTANCES / 10), "zero on its diagonal"),
        (lambda: dl.cluster_distances(IRIS), "must be square"),
        (lambda: dl.cluster_distances([1, 2]), "condensed"),
        (lambda: dl.cluster_distances(DISTANCES, "log_ward"), "needs the observations"),
        (lambda: dl.cluster_confusion([[1, -1], [0, 1]]), "negative"),
    ],
)
def test_bad_tables(call, message):
    with pytest.raises(dl.InputError, match=message):
        call()


def test_the_recipe_says_how_the_tree_was_made():
    assert dl.cluster(IRIS.reset_index(drop=True), "ward", standardize=True).recipe == {
        "by": "cluster",
        "method": "ward",
        "metric": "euclidean",
        "standardize": True,
        "ordered": False,
        "missing": None,
        "columns": list(IRIS.columns),
        "text_index": False,
    }
    assert "text_index" not in dl.cluster(IRIS.to_numpy()).recipe
    assert dl.cluster_distances(DISTANCES).recipe["metric"] == "precomputed"


def test_a_tree_of_a_long_table_remembers_the_column_of_objects():
    long = IRIS.reset_index(drop=True).rename_axis("site").reset_index().melt("site")
    assert dl.cluster(long, columns={"object": 1, "variable": 2, "value": 3}).recipe["object"] == "site"
    assert "object" not in dl.cluster(IRIS).recipe


def test_numbered_objects_are_not_taken_for_the_row_numbers_of_their_long_table():
    wide = IRIS.reset_index(drop=True).rename_axis("site")
    long = wide.reset_index().melt("site")
    tree = dl.cluster(long, columns={"object": 1, "variable": 2, "value": 3})
    assert tree.cut(3, like=long).tolist() == tree.cut(3, like=wide)[long["site"]].tolist()
    for judge in (dl.choose_k, lambda *given: dl.profile(*given, k=3)):
        with pytest.raises(dl.InputError, match="one row for each 'site'"):
            judge(tree, long)

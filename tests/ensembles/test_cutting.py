import numpy as np
import pandas as pd
import pytest

import dendrolab as dl
from dendrolab.errors import withheld

from support import random_tree

IRIS = dl.datasets.iris16()


@pytest.mark.slow
def test_each_column_is_what_its_definition_gives():
    from sklearn.metrics import adjusted_rand_score, silhouette_score

    tree, trees = (
        dl.cluster(IRIS, "complete", "cityblock"),
        dl.ensemble(IRIS, n_trees=4, method="complete", metric="manhattan"),
    )
    table = dl.choose_k(tree, table=IRIS.iloc[::-1], trees=trees, metric="cityblock", max_k=6)
    assert table.index.tolist() == [2, 3, 4, 5, 6]
    heights = np.sort(tree.heights)
    for k, row in table.iterrows():
        cut = tree.cut(k)
        agreements = [adjusted_rand_score(cut[list(each.labels)], each.cut(k)) for each in trees]
        expected = (
            heights[1 - k] - heights[-k],
            silhouette_score(IRIS, cut, metric="cityblock"),
            np.mean(agreements),
            cut.value_counts().min(),
        )
        assert row.tolist() == pytest.approx(expected)


@pytest.mark.slow
def test_all_three_find_planted_clusters():
    points = np.random.default_rng(0).normal(size=(60, 4)) + 12 * np.eye(4).repeat(15, axis=0)
    assert dl.choose_k(dl.cluster(points), points, dl.ensemble(points)).idxmax().tolist()[:3] == [4, 4, 4]
    distances = pd.DataFrame(np.linalg.norm(points[:, None] - points, axis=2))
    by_distance = dl.choose_k(dl.cluster(points), distances, metric="precomputed")
    pd.testing.assert_frame_equal(by_distance, dl.choose_k(dl.cluster(points), points))


@pytest.mark.parametrize("seed", range(5))
def test_the_rows_are_the_cuts_that_exist_and_the_gap_is_where_they_hold(seed):
    tree = random_tree(np.random.default_rng(seed), 14, most_children=4, single_children=True)
    table = dl.choose_k(tree, trees=[tree])
    levels = np.unique(tree.heights)
    spans = pd.Series(np.diff(levels), [tree.cut(height=level).max() for level in levels[:-1]])
    assert table["gap"].to_dict() == pytest.approx(spans.groupby(level=0).sum().loc[2:13].to_dict())
    assert table["silhouette"].isna().all() and (table["stability"] == 1).all()


@pytest.mark.slow
def test_bad_input_names_its_cause():
    tree = dl.cluster(IRIS)
    with pytest.raises(dl.InputError, match="no k to choose"):
        dl.choose_k(dl.Dendrogram.from_newick("(a,b,c);"))
    with pytest.raises(dl.InputError, match="max_k=3"):
        dl.choose_k(dl.Dendrogram.from_newick("(a,b,(c,d));"), max_k=2)
    with pytest.raises(dl.InputError, match="no leaf in common"):
        dl.choose_k(tree, trees=dl.datasets.lithofacies())
    with pytest.raises(dl.InputError, match="index of table lacks"):
        dl.choose_k(tree, IRIS.iloc[1:])
    with pytest.raises(dl.InputError, match="Index it by label"):
        dl.choose_k(tree, IRIS.to_numpy())
    with pytest.raises(dl.InputError, match="Pass them as trees="):
        dl.choose_k(tree, [tree])
    with pytest.warns(dl.InputWarning, match="unrooted"):
        dl.choose_k(tree.replace(rooted=False))
    with pytest.warns(dl.InputWarning, match="no effect without table="):
        dl.choose_k(tree, standardize=True)


def test_where_a_polytomy_skips_k_the_next_finer_cut_stands_in():
    tree, other = map(dl.Dendrogram.from_newick, ["(((a,b),(c,d)),((e,f),g));", "((a,b),(c,d),(e,f,g));"])
    # 5 pairs are together in both cuts, of 9 and 5 in each and 21 in all.
    assert dl.choose_k(tree, trees=[other]).at[2, "stability"] == pytest.approx((5 - 45 / 21) / (7 - 45 / 21))


def test_it_goes_by_the_trees_own_recipe():
    table = IRIS.assign(weight=np.arange(16.0) ** 3)
    tree = dl.cluster(IRIS, "average", "manhattan", standardize=True)
    scores = (IRIS - IRIS.mean()) / IRIS.std(ddof=0)
    expected = dl.choose_k(tree.replace(recipe={}), scores, metric="cityblock")
    with withheld() as held:
        pd.testing.assert_frame_equal(dl.choose_k(tree, table), expected)
    assert held == []


@pytest.mark.slow
def test_a_consensus_goes_by_its_ensembles_recipe():
    trees = dl.ensemble(IRIS, 12, standardize=True)
    tree = dl.combine(trees, "average")
    expected = dl.choose_k(tree, IRIS, standardize=True)["silhouette"]
    for scores in (dl.choose_k(tree, IRIS), dl.choose_k(tree.replace(recipe={}), IRIS, trees)):
        pd.testing.assert_series_equal(scores["silhouette"], expected)


@pytest.mark.parametrize(
    ("options", "codes"),
    [
        ({"method": "complete"}, []),
        ({"resample": "linkage"}, []),
        ({}, ["recipe_mismatch"]),
        ({"method": "complete", "metric": "cosine"}, ["recipe_mismatch"]),
        ({"method": "complete", "standardize": True}, ["recipe_mismatch"]),
        ({"method": "complete", "columns": [1, 2], "resample": "columns"}, ["recipe_mismatch"]),
    ],
)
def test_an_ensemble_that_was_made_otherwise_is_warned_of(options, codes):
    tree, trees = dl.cluster(IRIS, "complete"), dl.ensemble(IRIS, 5, **options)
    with withheld() as held:
        scores = dl.choose_k(tree, IRIS, trees)
    assert [each.code for each in held] == codes
    assert all(dl.reports.text(each.finding) in dl.reports.finding(scores) for each in held)


def test_options_and_tables_that_are_not_the_trees_are_warned_of():
    tree = dl.cluster(IRIS, "ward")
    by_distances = dl.cluster_distances(dl.clustering.row_distances(IRIS, "cosine"))
    for call in (
        lambda: dl.choose_k(tree, IRIS, standardize=True),
        lambda: dl.choose_k(tree, IRIS.iloc[:, :2]),
        lambda: dl.choose_k(tree, IRIS.set_axis(list("wxyz"), axis=1)),
        lambda: dl.choose_k(by_distances, IRIS),
        lambda: dl.choose_k(tree.replace(recipe={}), IRIS, method="ward", standardize=True, simulations=3),
    ):
        with withheld() as held:
            call()
        assert [each.code for each in held] == ["recipe_mismatch"]


def test_a_zone_is_set_against_its_neighbours_only():
    log = np.random.default_rng(0).normal(size=(45, 2)) + np.repeat([0, 9, 0], 15)[:, None]
    zones = dl.cluster(log, "ward", ordered=True)
    scores = dl.choose_k(zones.rotate(zones.root), log, dl.ensemble(log, 5, ordered=True), max_k=5)
    assert scores.idxmax()[["silhouette", "stability"]].tolist() == [3, 3]
    apart, zone = np.linalg.norm(log[:, None] - log, axis=2), np.arange(45) // 15
    widths = []
    for row, own in enumerate(zone):
        within = apart[row, zone == own].sum() / 14
        beside = min(apart[row, zone == other].mean() for other in range(3) if abs(other - own) == 1)
        widths.append((beside - within) / max(beside, within))
    assert scores.at[3, "silhouette"] == pytest.approx(np.mean(widths))


def test_past_the_limit_a_sample_stands_in_and_is_told(monkeypatch):
    points = np.random.default_rng(0).normal(size=(300, 2)) + np.repeat([0, 6, 12], 100)[:, None]
    tree = dl.cluster(points, "ward")
    exact = dl.choose_k(tree, points, max_k=4)["silhouette"], dl.cophenetic_correlation(tree, points)
    monkeypatch.setattr(dl.limits, "MAX_SQUARE", 150)
    with withheld() as held:
        scores, fit = dl.choose_k(tree, points, max_k=4), dl.cophenetic_correlation(tree, points)
    assert [each.code for each in held] == ["sampled_rows"] * 2
    assert np.allclose(scores["silhouette"], exact[0], atol=0.03) and fit == pytest.approx(exact[1], abs=0.02)
    assert "150 of the 300 rows" in dl.reports.finding(scores)


@pytest.mark.parametrize("method", ["single", "average", "centroid", "ward"])
def test_the_cophenetic_correlation_is_scipys(method):
    from scipy.cluster.hierarchy import cophenet, linkage
    from scipy.spatial.distance import pdist

    table = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 3)) * [1, 5, 25] + 1e6)
    apart = pdist(table / table.std(ddof=0))
    tree = dl.cluster(table, method, standardize=True)
    expected = cophenet(linkage(apart, method), apart)[0]
    assert dl.cophenetic_correlation(tree, table.iloc[::-1]) == pytest.approx(expected)
    with pytest.raises(dl.InputError, match="no correlation"):
        dl.cophenetic_correlation(dl.cluster(table[:2]), table[:2])


def test_a_default_that_is_spelt_out_overrules_the_recipe():
    tree = dl.cluster(IRIS, metric="cityblock", standardize=True)
    with withheld("recipe_mismatch"):
        said = dl.choose_k(tree, IRIS, metric="euclidean", standardize=False)
    pd.testing.assert_frame_equal(said, dl.choose_k(tree.replace(recipe={}), IRIS))
    assert not said.equals(dl.choose_k(tree, IRIS))

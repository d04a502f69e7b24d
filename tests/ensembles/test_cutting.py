import numpy as np
import pandas as pd
import pytest

import dendrolab as dl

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

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist
from sklearn.datasets import load_wine
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

import dendrolab as dl
from dendrolab import projections
from dendrolab.errors import withheld

WINE, CULTIVAR = load_wine(return_X_y=True, as_frame=True)
Z = (WINE - WINE.mean()) / WINE.std(ddof=0)


def assert_same_axes(ours, theirs):
    """An axis may point either way."""
    ours = np.asarray(ours)
    assert ours * np.sign((ours * theirs).sum(axis=0)) == pytest.approx(theirs, abs=1e-7)


def test_principal_components_are_scikit_learns():
    ours = projections.principal_components(WINE, n_axes=3, standardize=True)
    assert list(ours) == ["PC1", "PC2", "PC3"]
    assert_same_axes(ours, PCA(3).fit_transform(Z))


def test_discriminant_axes_are_scikit_learns():
    theirs = LinearDiscriminantAnalysis().fit_transform(WINE, CULTIVAR)
    ours = projections.discriminant_analysis(WINE, CULTIVAR.iloc[::-1], n_axes=5)
    assert_same_axes(ours, theirs / theirs.std(axis=0))


def test_scaling_euclidean_distances_gives_principal_components():
    assert_same_axes(projections.multidimensional_scaling(pdist(Z)), PCA(2).fit_transform(Z))


def test_scaling_invents_no_axis_for_points_on_a_line():
    line = np.random.default_rng(0).normal(size=(30, 1))
    assert list(projections.multidimensional_scaling(pdist(line))) == ["MDS1"]


def test_scaling_equidistant_objects():
    axes = projections.multidimensional_scaling(1 - np.eye(60))
    assert (axes**2).sum().tolist() == pytest.approx([0.5, 0.5])


def test_correspondence_analysis_keeps_chi_squared_distances():
    counts = np.random.default_rng(0).integers(0, 30, (8, 5))
    profiles = counts / counts.sum(axis=1, keepdims=True)
    axes = projections.correspondence_analysis(counts, n_axes=9)
    assert pdist(axes) == pytest.approx(pdist(profiles / np.sqrt(counts.sum(axis=0) / counts.sum())))
    inertia = np.cov(axes.T, aweights=counts.sum(axis=1))
    assert inertia == pytest.approx(np.diag(sorted(np.diag(inertia), reverse=True)))


def test_local_components_are_each_groups_own_end_to_end():
    axis = projections.local_components(Z, CULTIVAR).set_axis(Z.index)
    for _, scores in axis.groupby(CULTIVAR):
        assert_same_axes((scores - scores.mean()).to_frame(), PCA(1).fit_transform(Z.loc[scores.index]))
    spans = axis.groupby(CULTIVAR).agg(["min", "max"]).sort_values("min")
    assert (np.diff(spans.to_numpy().ravel()) > 0).all()


def test_local_components_of_a_cut_agree_with_the_tree_that_far():
    tree = dl.cluster(Z, "ward")
    assert dl.cluster_order(tree, projections.principal_components(Z)["PC1"]) == 1
    for k in range(2, 12):
        assert dl.cluster_order(tree, projections.local_components(Z, tree.cut(k, like=Z), tree=tree)) >= k


def test_candidates_hold_every_projection_that_the_table_allows():
    axes = projections.candidate_axes(WINE, CULTIVAR, standardize=True)
    assert list(axes) == ["PC1", "PC2", "MDS1", "MDS2", "CA1", "CA2", "LD1", "LD2", "local PC1", *WINE]
    assert list(projections.candidate_axes(Z)) == ["PC1", "PC2", "MDS1", "MDS2", *WINE]


def test_constant_columns_and_identical_rows_give_numbers():
    table = pd.concat([WINE.iloc[:20], WINE.iloc[:20]], ignore_index=True).assign(same=0.1, zero=0)
    with pytest.warns(dl.InputWarning, match="'same', 'zero'"):
        axes = projections.candidate_axes(table, np.arange(40) % 2, standardize=True).to_numpy()
    assert np.isfinite(axes).all()
    assert (axes[:20] == axes[20:]).all()


def test_a_table_of_one_repeated_row_is_flagged():
    with pytest.warns(dl.InputWarning, match="Nothing sets '0', '1', '2' apart"):
        axes = projections.candidate_axes(np.full((3, 2), 0.1), [1, 1, 2])
    assert np.isfinite(axes.to_numpy()).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: projections.principal_components([[1, np.nan], [2, 3]]), "row '0', column '1'"),
        (lambda: projections.principal_components(WINE, n_axes=0), "n_axes"),
        (lambda: projections.correspondence_analysis([[1, -1], [2, 3]]), "negative at row '0', column '1'"),
        (lambda: projections.correspondence_analysis([[0, 0], [2, 3]]), "rows '0' of table are all zero"),
        (lambda: projections.discriminant_analysis(WINE, CULTIVAR * 0), "one group"),
        (lambda: projections.local_components(WINE, CULTIVAR.iloc[1:]), "groups lacks 1 .*'0'"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(dl.InputError, match=message):
        call()


def test_roman_amphorae(corpus):
    sherds = pd.read_csv(corpus / "tables" / "roman_amphorae.csv", index_col=0).select_dtypes("number")
    with pytest.raises(dl.InputError, match=r"90 missing .*'LOI'"):
        projections.candidate_axes(sherds)
    chemistry = sherds.drop(columns="LOI")
    tree = dl.cluster(chemistry, "log_ward", standardize=True)
    axes = projections.candidate_axes(chemistry, tree.cut(4), standardize=True, tree=tree)
    ranked = dl.ordering.rank_axes(tree, axes)
    assert ranked.index[0] == "local PC1" and ranked["q"].iloc[0] >= 4
    assert ranked["out_of_order"].between(0, 0.5).all()


def test_a_projection_reads_a_table_as_cluster_does():
    iris = dl.datasets.iris16()
    table = iris.assign(sample_id=range(1, 17))
    table.loc["Total"] = table.sum()
    with withheld() as by_cluster:
        dl.cluster(table)
    with withheld() as held:
        axes = projections.candidate_axes(table)
    assert [doubt.code for doubt in held] == [doubt.code for doubt in by_cluster] != []
    assert type(axes) is pd.DataFrame
    chosen = projections.principal_components(iris.assign(sample_id=range(16)), columns=list(iris))
    pd.testing.assert_frame_equal(chosen, projections.principal_components(iris))

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import cdist

import dendrolab as dl
from dendrolab.ensembles import profiles
from dendrolab.errors import withheld
from dendrolab.reports import finding

from support.figures import text_faults, words

pytestmark = pytest.mark.filterwarnings("error::dendrolab.InputWarning")


def blobs(seed=0, n=36, apart=4):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(n, 3)) + apart * np.eye(3)[rng.integers(3, size=n)]
    return pd.DataFrame(values * [1, 10, 100], rng.permutation(n) * 10, ["a", "b", "c_*"])


def scaled(rows, table):
    return (rows - table.mean()) / table.std(ddof=0)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.integers(1, 6))
def test_each_part_is_what_pandas_gives(seed, k):
    table = blobs(seed)
    tree = dl.cluster(table, "average", "manhattan", standardize=True)
    whole = table.assign(extra=table["a"].where(table["b"] > 0), kind=["x", "y", None] * 12).iloc[::-1]
    found, groups = dl.profile(tree, whole, k=k), tree.cut(k, like=whole)
    pd.testing.assert_series_equal(found.groups, groups)
    assert found.sizes.to_dict() == groups.value_counts().to_dict()
    numbers = scaled(whole.drop(columns="kind"), whole.drop(columns="kind"))
    np.testing.assert_allclose(found.effects, numbers.groupby(groups).mean(), atol=1e-12)
    shares = pd.crosstab(groups, whole["kind"], normalize="index").reindex(found.sizes.index)
    np.testing.assert_allclose(found.shares["kind"], shares)
    for number, members in numbers[table.columns].groupby(groups):
        sums = pd.Series(cdist(members, members, "cityblock").sum(axis=1), members.index)
        assert sums[found.medoids[number]] == pytest.approx(sums.min())


def test_a_large_cluster_is_searched_for_its_medoid(monkeypatch):
    table = blobs(n=200)
    tree = dl.cluster(table, "ward")
    exact = dl.profile(tree, table, k=2)
    monkeypatch.setattr(profiles, "_MOST_EXACT", 50)
    monkeypatch.setattr(profiles, "_SEARCHED", 30)
    with withheld() as held:
        searched = dl.profile(tree, table, k=2)
    assert searched.medoids.equals(exact.medoids) and {each.code for each in held} == {"sampled_rows"}


@pytest.mark.parametrize(
    "method", ["single", "complete", "average", "weighted", "centroid", "median", "ward"]
)
def test_a_new_row_joins_the_cluster_that_scipys_update_finds_nearest(method):
    table, new = blobs(apart=1.5), blobs(1, 25, apart=1.5)
    tree = dl.cluster(table, method, standardize=True)
    old = scaled(table, table).to_numpy()
    apart, sizes = list(cdist(old, scaled(new, table))), [1] * len(old)
    for first, second, height, _ in linkage(old, method):
        (a, n), (b, m) = ((apart[int(each)], sizes[int(each)]) for each in (first, second))
        updates = {
            "single": np.minimum(a, b),
            "complete": np.maximum(a, b),
            "average": (n * a + m * b) / (n + m),
            "weighted": (a + b) / 2,
            "centroid": np.abs((n * a**2 + m * b**2) / (n + m) - n * m * height**2 / (n + m) ** 2) ** 0.5,
            "median": np.abs((a**2 + b**2) / 2 - height**2 / 4) ** 0.5,
            "ward": np.abs(((n + 1) * a**2 + (m + 1) * b**2 - height**2) / (n + m + 1)) ** 0.5,
        }
        apart.append(updates[method])
        sizes.append(n + m)
    tops = pd.unique(tree.cut_nodes(5))
    with withheld("far_rows"):
        found = dl.profile(tree, table, k=5).assign(new.iloc[:, ::-1].assign(note="new"))
    assert found.index.equals(new.index)
    assert found.tolist() == (np.array(apart)[tops].argmin(axis=0) + 1).tolist()


def test_under_log_ward_a_new_row_adds_least_to_the_criterion():
    table, new = blobs(apart=2).to_numpy(), blobs(1, 12, apart=2).to_numpy()
    found = dl.profile(dl.cluster(table, "log_ward"), table, k=4)

    def term(rows):
        return len(rows) * np.log(rows.var(axis=0).sum() + table.var(axis=0).mean() / len(rows))

    members = [table[found.groups == number] for number in found.sizes.index]
    costs = [[term(np.vstack((own, row))) - term(own) for own in members] for row in new]
    with withheld("far_rows"):
        assert found.assign(new).tolist() == (np.argmin(costs, axis=1) + 1).tolist()


@pytest.mark.parametrize(
    "metric", ["gower", "bray", "jaccard", "mahalanobis", "seuclidean", "cosine", "gaps"]
)
def test_under_single_linkage_the_clustered_rows_find_their_own_clusters(metric):
    table, options = blobs().abs(), {"metric": metric}
    if metric == "gower":
        table = table.assign(kind=["x", "y"] * 18, flag=table["a"] > 1)
    elif metric == "jaccard":
        table = table.gt(table.median()).assign(always=True)
    elif metric == "gaps":
        table, options = table.assign(a=table["a"].where(table["b"] > 5)), {"missing": "pairwise"}
    with withheld():
        tree = dl.cluster(table, "single", standardize=True, **options)
    found = dl.profile(tree, table, k=3)
    pd.testing.assert_series_equal(found.assign(table.iloc[:9]), found.groups.iloc[:9])


@pytest.mark.parametrize("metric", ["euclidean", "gower"])
def test_a_far_row_is_flagged_and_ordinary_ones_are_not(metric):
    table, new = blobs(n=120, apart=12), blobs(1, 60, apart=12)
    found = dl.profile(dl.cluster(table, "average", metric, metric != "gower"), table, k=3)
    new.iloc[7] = [60, 0, 0]
    with withheld() as held:
        kept, dropped = found.assign(new), found.assign(new, keep_far=False)
    assert [each.code for each in held] == ["far_rows"] * 2
    assert kept.notna().all() and np.flatnonzero(dropped.isna()).tolist() == [7]


def test_rows_come_in_any_form_and_bad_ones_name_their_cause():
    table = blobs()
    found = dl.profile(dl.cluster(table, "ward"), table, k=3)
    first = found.groups.iloc[0]
    assert found.assign(table.iloc[0]).to_dict() == {table.index[0]: first}
    assert found.assign(table.to_numpy()[:1]).tolist() == [first]
    assert found.assign(table.iloc[[0, 0]]).tolist() == [first] * 2
    with withheld() as held:
        assert found.assign(table[:2].assign(a=[np.nan, 0])).isna().tolist() == [True, False]
        dl.profile(dl.cluster(table).replace(recipe={}), table, k=3).assign(table)
        dl.profile(dl.cluster(table[:30]), table.assign(name=list(map(str, table.index))), k=3)
    codes = ["rows_with_gaps", "unknown_linkage", "rows_without_leaf", "many_categories"]
    assert [each.code for each in held] == codes
    with pytest.raises(dl.InputError, match="lacks the clustered columns 'a'"):
        found.assign(table.rename(columns={"a": "A"}))
    with pytest.raises(dl.InputError, match="not distances"):
        dl.profile(dl.cluster_distances(1 - np.eye(3)), 1 - np.eye(3), k=2)


def test_the_finding_names_each_clusters_marks_and_no_p_value():
    table = pd.DataFrame({"a_1": [0, 0.1, 9, 9.1], "b": [1, 2, 2, 1.0], "kind": list("xxyy")})
    told = finding(dl.profile(dl.cluster(table[["a_1", "b"]]), table, k=2))
    assert "Cluster 1 (2 rows) is marked most by low a&#95;1 (−1.0 SD), kind x (100% of its rows" in told
    assert "tests nothing" in told and " b " not in told


@pytest.mark.slow
def test_the_figure_prints_effects_and_shares():
    table = blobs()
    found = dl.profile(dl.cluster(table), table.assign(kind=["x", "y"] * 18), k=2)
    figure = dl.plot.profile(found, style=dl.plot.Style(width_cm=15))
    assert words(figure, "row label") == ["a", "b", "c_*", "kind: x", "kind: y"]
    printed = [float(word.replace("−", "-").strip("%")) for word in words(figure, "value")]
    assert printed[:6] == pytest.approx(found.effects.T.to_numpy().ravel(), abs=0.05)
    assert printed[6:] == pytest.approx(100 * found.shares.T.to_numpy().ravel(), abs=0.5)
    assert text_faults(figure) == [] and "image/png" in found._repr_mimebundle_()[0]


def test_wards_centres_pass_over_gaps():
    table = blobs(apart=20)
    table.iloc[[0, 1, 2], 0] = np.nan
    with withheld():
        tree = dl.cluster(table, "ward", standardize=True, missing="pairwise")
    found = dl.profile(tree, table, k=3)
    pd.testing.assert_series_equal(found.assign(table[3:]), found.groups[3:])
    assert found.assign(table[:3]).notna().all()


@pytest.mark.slow
def test_a_consensus_measures_as_its_inputs_did():
    table = blobs(apart=1)
    trees = [dl.cluster(table, method, "manhattan", standardize=True) for method in ("average", "complete")]
    extended, told = table.assign(extra=np.arange(36.0) ** 3), {"metric": "manhattan", "standardize": True}
    for tree in (dl.combine(trees), dl.combine([dl.combine(trees), trees[0]])):
        bare = tree.replace(recipe={"text_index": False})
        assert dl.profile(tree, extended, k=2).medoids.equals(dl.profile(bare, table, k=2, **told).medoids)
        assert dl.cophenetic_correlation(tree, extended) == dl.cophenetic_correlation(bare, table, **told)
    mixed = dl.combine([trees[0], dl.cluster(table, metric="manhattan")])
    with withheld() as held:
        dl.profile(mixed, table, k=2)
        dl.profile(mixed, table, k=2, standardize=True)
    assert [each.code for each in held] == ["recipe_mismatch"]


def test_a_category_is_set_against_the_rows_that_have_a_value():
    table = pd.DataFrame({"a": np.arange(20) + 99 * (np.arange(20) >= 10)})
    kinds = ["rare", *[None] * 9, *["usual"] * 10]
    told = finding(dl.profile(dl.cluster(table, columns=["a"]), table.assign(kind=kinds), k=2))
    assert "kind rare (100% of its rows with a value)" in told and "usual" not in told


def test_under_gowers_distance_a_date_far_outside_the_table_is_far():
    table = blobs().assign(day=pd.date_range("2024-01-01", periods=36))
    with withheld():
        found = dl.profile(dl.cluster(table, metric="gower"), table, k=3)
        new = table[:2].assign(day=pd.to_datetime(["2024-01-01", "2090-01-01"]))
        assert found.assign(new, keep_far=False).isna().tolist() == [False, True]

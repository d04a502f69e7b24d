"""Tables in memory: other libraries', stated columns, ordinary data, and confusion matrices."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

import dendrolab as dl
from dendrolab.errors import withheld
from dendrolab.table_checks import admitted, confusion_table

pytestmark = pytest.mark.filterwarnings("error")

TABLE = pd.DataFrame(np.random.default_rng(1).uniform(1, 60, (12, 3)).round(2), columns=["Ca", "Mg", "Fe"])
COUNTS = pd.DataFrame(
    [[30, 6, 1], [9, 40, 3], [0, 2, 25]], ["sand", "silt", "clay"], ["sand", "silt", "clay"]
)


def codes(function, *arguments, **options):
    with withheld() as said:
        function(*arguments, **options)
    return [warning.code for warning in said]


@pytest.mark.slow
def test_polars_and_arrow_keep_their_names():
    polars, arrow = pytest.importorskip("polars"), pytest.importorskip("pyarrow")
    columns = TABLE.to_dict("list")
    for table in (polars.DataFrame(columns), polars.LazyFrame(columns), arrow.table(columns)):
        tree = dl.cluster(table, columns=["Fe", "Ca"])
        assert tree == dl.cluster(TABLE[["Fe", "Ca"]]) and tree.recipe["columns"] == ["Fe", "Ca"]
    counts = polars.DataFrame(COUNTS.reset_index().to_dict("list"))
    assert dl.cluster_confusion(counts) == dl.cluster_confusion(COUNTS)


def test_a_sparse_matrix_is_taken_but_not_for_distances_that_it_lacks(monkeypatch):
    assert dl.cluster(sparse.csr_array(TABLE.to_numpy())) == dl.cluster(TABLE)
    far = squareform(pdist(TABLE))
    assert dl.cluster_distances(sparse.coo_matrix(far)) == dl.cluster(TABLE)
    with pytest.raises(dl.InputError, match="would count as distance 0"):
        dl.cluster_distances(sparse.csr_array(far * (far < 40)))
    monkeypatch.setattr(dl.limits, "MAX_SQUARE", 5)
    with pytest.raises(dl.InputError, match="too large to hold"):
        dl.cluster(sparse.csr_array(TABLE.to_numpy()))


def test_distances_are_not_taken_for_observations():
    single = squareform(pdist(TABLE)).astype("float32") + np.diag(np.full(12, -2e-5, "float32"))
    with pytest.raises(dl.InputError, match="cluster_distances"):
        dl.cluster(single)
    assert codes(dl.cluster, pdist(TABLE)) == codes(dl.cluster, list(pdist(TABLE))) == ["condensed"]
    assert codes(dl.cluster, np.cov(TABLE.T)) == codes(dl.cluster, COUNTS) == ["square"]
    assert codes(dl.cluster, pdist(TABLE), allow_square=True) == codes(dl.cluster, TABLE["Ca"][:10]) == []


def test_a_doubtful_column_stays_and_margins_go():
    table = TABLE.assign(sample_id=range(1000, 1012))
    with withheld() as said:
        tree = dl.cluster(table)
    assert tree.recipe["columns"] == list(table) and dl.Option("columns", list(TABLE)) in said[0].remedies
    cells = TABLE.rename(lambda row: f"S{row}").stack().rename("v").rename_axis(["a", "b"]).reset_index()
    for statistic in ("sum", "mean"):
        with withheld("margins"):
            kept = admitted(cells.pivot_table("v", "a", "b", statistic, margins=True))
        assert kept.shape == TABLE.shape


@pytest.mark.parametrize("n", range(5, 12))
def test_a_dose_that_counts_up_is_doubted_at_any_length_and_in_any_order(n):
    for dose in (np.arange(1, n + 1), np.roll(np.arange(1, n + 1), 2)):
        assert codes(dl.cluster, TABLE[:n].assign(dose=dose)) == ["numbering"]


@pytest.mark.parametrize("heading", ["facies", "target", "Klasse"])
def test_a_class_code_is_doubted_under_any_heading(heading):
    assert codes(dl.cluster, TABLE.assign(**{heading: [0, 1, 2] * 4})) == ["code"]


def test_a_column_that_follows_the_index_of_depths():
    depths = pd.Index(np.random.default_rng(0).uniform(100, 900, 12).round(1))
    assert codes(dl.cluster, TABLE.set_axis(depths).assign(z=31 - depths / 0.3048)) == ["follows_depth"]


def test_a_code_for_gaps_is_named_even_in_a_stated_column():
    table = TABLE.mask(TABLE.eq(TABLE.iloc[3, 1]), -999.25)
    assert codes(dl.cluster, table) == codes(dl.cluster, table, columns=["Mg"]) == ["missing_code"]


@pytest.mark.slow
def test_ordinary_data_stays_quiet():
    from sklearn import datasets

    tables = [getattr(datasets, f"load_{name}")(as_frame=True).data for name in ("iris", "wine", "digits")]
    tables += [datasets.load_breast_cancer(as_frame=True).data, datasets.load_linnerud(as_frame=True).frame]
    tables += [datasets.load_diabetes(as_frame=True, scaled=False).data, np.eye(6)]
    for seed in range(15):
        random = np.random.default_rng(seed)
        shape = random.integers(10, 60), random.integers(2, 12)
        tables += [random.normal(size=shape), random.poisson(6, shape), random.integers(1, 6, shape)]
        tables += [random.random(shape) < 0.5, random.random(shape).argsort(axis=0) + 1]
    assert [number for number, table in enumerate(tables) if codes(admitted, table)] == []


def test_columns_go_by_name_or_by_number_from_1():
    expected = dl.cluster(TABLE[["Ca", "Fe"]])
    assert dl.cluster(TABLE, columns=[1, "Fe"]) == dl.cluster(TABLE.to_numpy(), columns=[1, 3]) == expected
    assert dl.cluster(TABLE.set_axis([3, 1, 2], axis=1), columns=[3, 2]) == expected


@pytest.mark.parametrize(
    ("table", "columns", "cause"),
    [
        (TABLE, ["ca"], "Did you mean 'Ca'"),
        (TABLE, ["Ca", 1], "none twice"),
        (TABLE, [], "at least one"),
        (TABLE.to_numpy(), [0, 1], "from 1 to 3"),
        (TABLE.set_axis(list("aab"), axis=1), ["a"], "Give a number"),
        (TABLE.assign(rock="marl"), ["Ca", "rock"], "has text"),
        (TABLE, {"object": 1, "value": 3}, "needs the roles"),
        (TABLE.assign(a=1, b=2), {"object": "a", "variable": "b", "value": "Ca"}, "several rows"),
    ],
)
def test_columns_that_cannot_be_meant(table, columns, cause):
    with pytest.raises(dl.InputError, match=cause):
        dl.cluster(table, columns=columns)


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "correlation"])
def test_inspect_gives_the_rule_and_the_shares(metric):
    table = TABLE.assign(dose=range(12))
    found = dl.inspect(table, metric=metric)
    assert found.facts["rule numbering"].startswith("'dose'") and found.warnings[0].code == "numbering"
    values = table.to_numpy()
    if metric == "correlation":
        values = (values - values.mean(axis=1, keepdims=True)) / values.std(axis=1, keepdims=True)
    parts = (np.abs(values[:, None] - values) ** (1 if metric == "manhattan" else 2)).sum(axis=(0, 1))
    for name, share in zip(table, parts / parts.sum(), strict=True):
        assert f"{name!r} {share:.0%}" in found.facts["shares"]
    assert "12 rows by 4 columns" in found.line and "dose" in found._repr_html_()


def test_a_constant_row_has_no_correlation():
    table = pd.DataFrame(np.random.default_rng(0).random((4, 7)), list("abcd"))
    table.loc["c"] = 0.1
    with pytest.raises(dl.InputError, match="rows 'c'"):
        dl.cluster(table, metric="pearson")


def test_classes_are_matched_by_name_and_may_be_named():
    crossed = pd.crosstab(pd.Series([1, 1, 2, 3]), pd.Series([1.0, 4, 2, 2]))
    counts, rows, columns = confusion_table(crossed, square=True)
    assert rows == columns == tuple("1234")
    assert counts.tolist() == [[1, 0, 0, 1], [0, 1, 0, 0], [0, 1, 0, 0], [0, 0, 0, 0]]
    assert dl.cluster_confusion(COUNTS.to_numpy(), labels=COUNTS.index) == dl.cluster_confusion(COUNTS)
    with pytest.raises(dl.InputError, match="2 names for 3 classes"):
        dl.cluster_confusion(COUNTS.to_numpy(), labels=["a", "b"])
    with pytest.raises(dl.InputError, match="names its classes"):
        dl.cluster_confusion(COUNTS, labels=list("abc"))


def test_margins_of_any_name_and_columns_that_are_no_counts():
    table = COUNTS.assign(Summe=COUNTS.sum(axis=1))
    table.loc["Summe"] = table.sum()
    with withheld("margins"):
        assert dl.cluster_confusion(table) == dl.cluster_confusion(COUNTS)
    assert codes(dl.cluster_confusion, COUNTS.assign(size=[90, 80, 70])) == ["extra_columns"]
    assert codes(dl.cluster_confusion, COUNTS.assign(rejected=[3, 0, 8])) == []


@pytest.mark.parametrize("metric", ["euclidean", "correlation"])
def test_classes_that_never_occur_join_at_the_root_and_move_no_other(metric):
    classes = ["none", "sand", "silt", "void", "clay"]
    with withheld("empty_class") as said:
        tree = dl.cluster_confusion(COUNTS.reindex(classes, columns=classes, fill_value=0), metric=metric)
    expected = dl.cluster_confusion(COUNTS, metric=metric)
    heights = dl.describe(tree)
    assert len(said) == 1 and np.allclose(heights.loc[COUNTS.index, COUNTS.index], dl.describe(expected))
    assert np.allclose(heights.loc[["none", "void"], COUNTS.index], expected.heights.max())


def test_numbers_in_columns_are_all_headings_or_all_places():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 3)))
    assert list(admitted(table, [1, 2])) == [1, 2]
    for mixed in ([1, 3], [2, 3]):
        with pytest.raises(dl.InputError, match="mixes a heading"):
            admitted(table, mixed)


def test_the_margins_of_pandas_at_any_level_and_as_weighted_means():
    rng = np.random.default_rng(0)
    cases = pd.DataFrame({"s": rng.integers(7, size=200), "v": rng.choice(list("wxyz"), 200)})
    cases["x"] = rng.random(200)
    pivot = cases.pivot_table(["x"], "s", "v", margins=True)
    for table in (pivot, pd.crosstab(cases.s, cases.v, margins=True, normalize="index")):
        with pytest.warns(dl.InputWarning) as said:
            assert admitted(table).shape == (7, 4)
        assert {warning.message.code for warning in said} == {"margins"}

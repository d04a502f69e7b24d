"""A cut can be assigned to the table that it came from."""

import warnings

import numpy as np
import pandas as pd
import pytest

import dendrolab as dl
from dendrolab.errors import withheld

VALUES = np.array([[0, 0.1], [9, 9.2], [0.2, 0], [9.1, 9], [0.1, 0.3], [9.3, 9.1]])
CLUSTERS = [1, 2, 1, 2, 1, 2]
INDEXES = {
    "default": pd.RangeIndex(6),
    "shuffled": pd.Index([3, 0, 5, 1, 4, 2]),
    "depths": pd.Index(np.arange(6) * 0.152 + 456.2, name="depth"),
    "single precision": pd.Index((np.arange(6) * 0.152 + 456.2).astype("float32")),
    "dates": pd.date_range("2024-01-30", periods=6),
    "zoned": pd.date_range("2024-01-30", periods=6, freq="h", tz="UTC"),
    "levels": pd.MultiIndex.from_product([["A", "B"], [1.5, 2.5, 3.5]], names=["well", "depth"]),
    "text": pd.Index(list("abcdef")),
}


@pytest.mark.parametrize("kind", INDEXES)
def test_a_cut_takes_the_index_of_the_table_in_any_order(kind):
    table = pd.DataFrame(VALUES, INDEXES[kind], ["x", "y"])
    tree = dl.cluster(table)
    with warnings.catch_warnings(action="error"):
        found, backwards = tree.cut(2, like=table), tree.cut(2, like=table[::-1])
    pd.testing.assert_index_equal(found.index, table.index)
    assert table.assign(cluster=found)["cluster"].tolist() == backwards.tolist()[::-1] == CLUSTERS


@pytest.mark.parametrize("kind", INDEXES)
def test_a_plain_cut_keeps_its_text_and_says_once_that_it_will_not_align(kind):
    tree = dl.cluster(pd.DataFrame(VALUES, INDEXES[kind]))
    with withheld() as said:
        assert tuple(tree.cut(2).index) == tuple(tree.cut(3).index) == tree.labels
    assert [warning.code for warning in said] == ["text_index"] * (kind != "text")
    assert all(dl.Option("like") in warning.remedies for warning in said)


def test_an_array_and_renamed_leaves_raise_no_doubt():
    with warnings.catch_warnings(action="error"):
        dl.cluster(VALUES).cut(2)
        dl.cluster(pd.DataFrame(VALUES)).rename(lambda label: f"row {label}").cut(2)


def test_the_tree_of_an_array_goes_by_position_unless_that_is_in_doubt():
    tree = dl.cluster(VALUES)
    for index in (INDEXES["dates"], pd.Index([1, 2, 4, 5, 7, 9])):
        assert tree.cut(2, like=pd.DataFrame(VALUES, index)).tolist() == CLUSTERS
    with pytest.raises(dl.InputError, match="out of order"):
        tree.cut(2, like=pd.DataFrame(VALUES, INDEXES["shuffled"]))


def test_labels_as_a_file_spells_them_find_their_rows():
    depths = dl.Dendrogram.from_newick("((10.50,11.00),12);")
    assert depths.cut(2, like=pd.Index([12.0, 10.5, 11.0])).tolist() == [2, 1, 1]
    dates = depths.replace(labels=["2024-01-30", "2024-01-31", "2024-02-01"])
    assert dates.cut(2, like=pd.date_range("2024-01-30", periods=3)).tolist() == [1, 1, 2]


def test_rows_and_leaves_without_a_partner_are_named():
    table = pd.DataFrame(VALUES)
    with withheld() as said:
        found = dl.cluster(table[:5]).cut(2, like=table[1:])
    assert found.tolist() == [2, 1, 2, 1, pd.NA]
    assert [warning.code for warning in said] == ["rows_without_leaf", "leaves_without_row"]
    with pytest.raises(dl.InputError, match="no leaf"):
        dl.cluster(table).cut(2, like=table.set_axis(list("abcdef")))


@pytest.mark.filterwarnings("error")
def test_part_of_a_table_without_an_index_is_refused():
    for whole, part in ((VALUES, VALUES[3:]), (VALUES[3:], VALUES)):
        with pytest.raises(dl.InputError, match="has no index"):
            dl.cluster(whole).cut(2, like=part)
    with withheld():
        gappy = np.vstack(([[np.nan, 0]], VALUES))
        assert dl.cluster(gappy, missing="drop_rows").cut(2, like=gappy).tolist() == [pd.NA, *CLUSTERS]
    table = pytest.importorskip("polars").DataFrame(VALUES)
    assert dl.cluster(table).cut(2, like=table.lazy()).tolist() == CLUSTERS
    with pytest.raises(dl.InputError, match="has no index"):
        dl.cluster(table).cut(2, like=table.tail(3))

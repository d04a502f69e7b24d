"""Values may be indexed by the labels as text, or as the table is."""

import pandas as pd
import pytest

import dendrolab as dl
from dendrolab.errors import withheld

IRIS = dl.datasets.iris16()
DAYS = pd.date_range("2024-01-01", periods=16)
DEPTHS = pd.Index([100 + row / 2 for row in range(16)])


def results(tree, table):
    distances = dl.clustering.row_distances(table).set_axis(table.index).set_axis(table.index, axis=1)
    return (
        dl.align(tree, table["petal_length"]).order.tolist(),
        dl.cluster_order(tree, table["sepal_length"]),
        dl.ordering.rank_axes(tree, table).to_dict(),
        dl.ordering.path_length(tree, distances),
        dl.embedding.goodness(tree, table.iloc[:, :2]).to_dict(),
    )


@pytest.mark.parametrize(
    ("index", "labels"),
    [
        (pd.RangeIndex(16, 32), range(16, 32)),
        (DAYS, DAYS.strftime("%Y-%m-%d")),
        (DEPTHS, [f"{depth:.2f}" for depth in DEPTHS]),
    ],
)
def test_a_tables_own_index_names_the_leaves(index, labels):
    tree = dl.cluster(IRIS)
    with withheld() as held:
        assert results(tree.replace(labels=list(labels)), IRIS.set_axis(index)[::-1]) == results(tree, IRIS)
    assert not held


def test_groups_by_text_or_like_the_table_give_the_same_axes():
    table = IRIS.set_axis(DEPTHS)
    tree = dl.cluster(table)
    groups = (tree.cut(3, like=like) for like in (table, tree.labels))
    pd.testing.assert_frame_equal(*(dl.projections.candidate_axes(table, each, tree=tree) for each in groups))

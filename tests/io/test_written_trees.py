"""Tables that hold a tree as it is: merges and outlines. Also card sorts."""

import io

import numpy as np
import pandas as pd
import pytest
from sklearn.cluster import AgglomerativeClustering

import dendrolab as dl

from support import chain, clades

pytestmark = pytest.mark.filterwarnings("error::dendrolab.InputWarning")

Z = np.array([[0, 3, 0.5, 2], [1, 4, 0.75, 2], [2, 5, 1.25, 3], [6, 7, 2.5, 5]])
R = '"","X1","X2","height"\n"1",-1,-4,0.5\n"2",-2,-5,0.75\n"3",-3,1,1.25\n"4",2,3,2.5\n'


def savetxt(rows):
    text = io.StringIO()
    np.savetxt(text, rows)
    return text.getvalue()


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        (savetxt(Z), "01234"),
        (pd.DataFrame(Z).to_csv(), "01234"),
        (pd.DataFrame(Z).to_csv(index=False), "01234"),
        (pd.DataFrame(Z[:, :3]).to_csv(index=False), "01234"),
        (pd.DataFrame(Z, columns=["a", "b", "distance", "size"]).to_csv(index_label="step"), "01234"),
        (savetxt(Z[:, :3] + [1, 1, 0]), "12345"),
        (R, "12345"),
        ("height,merge.1,merge.2\n0.5,-1,-4\n0.75,-2,-5\n1.25,-3,1\n2.5,2,3", "12345"),
        ("m1,m2,height,labels\n-1,-4,0.5,a\n-2,-5,0.75,b\n-3,1,1.25,c\n2,3,2.5,d\nNA,NA,NA,e", "abcde"),
    ],
)
def test_merges_of_scipy_matlab_and_r(file, text, labels):
    assert dl.read_tree(file(text)) == dl.Dendrogram.from_linkage(Z, list(labels))
    assert dl.read_tree(file(text), labels=list("vwxyz")).labels == tuple("vwxyz")


def test_a_first_column_that_counts_up_may_be_nodes(file):
    rows = chain(6).to_linkage()
    rows[:, :2] = np.sort(rows[:, :2], axis=1)
    rows[0, :2] = 1, 0
    text = "\n".join(",".join(f"{value:g}" for value in row) for row in rows)
    assert dl.read_tree(file(text)) == dl.Dendrogram.from_linkage(rows)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (savetxt(np.where(Z == 4, 3, Z)), "uses node 3 more than once"),
        (R.replace("-5", "-4"), "fails for '-4'"),
        (R.replace("1.25", ""), "Line 4, column 4"),
    ],
)
def test_a_misprinted_merge_is_not_clustered_as_observations(file, text, cause):
    with pytest.raises(dl.InputError, match=cause):
        dl.read_tree(file(text))


@pytest.mark.parametrize(
    "text",
    [
        "007\nNA\nSmith, J.\n",
        'name\n007\nNA\n"Smith, J."',
        '"","x"\n"1","007"\n"2","NA"\n"3","Smith, J."',
        "0;007\n1;NA\n2;Smith, J.",
    ],
)
def test_labels_from_a_file(file, text):
    assert dl.io.read_labels(file(text)) == ["007", "NA", "Smith, J."]


def test_the_shipped_trees_read_from_their_files():
    labels = dl.io.read_labels(dl.datasets.path("lithofacies_names"))
    for name, tree in dl.datasets.lithofacies().items():
        assert dl.read_tree(dl.datasets.path(f"lithofacies_{name}"), labels=labels) == tree


def test_a_fitted_model_is_a_tree():
    table = dl.datasets.iris16()
    model = AgglomerativeClustering(linkage="average", compute_distances=True).fit(table)
    assert clades(dl.Dendrogram.from_sklearn(model, table.index)) == pytest.approx(clades(dl.cluster(table)))


def test_trees_of_one_name_are_told_apart(file):
    iris = dl.datasets.path("iris16")
    single, complete = dl.read_trees([iris, iris], method=["single", "complete"])
    assert (single.name, complete.name) == ("iris16 single", "iris16 complete")
    assert complete == dl.cluster(dl.datasets.iris16(), "complete")
    paths = [file("(a,b);", "old/tree.nwk"), file("(a,b);", "new/tree.nwk")]
    assert [tree.name for tree in dl.read_trees(paths)] == ["old tree", "new tree"]
    assert [tree.name for tree in dl.read_trees([paths[0]] * 2)] == ["tree", "tree_2"]


OUTLINE = [
    ["class", "group", "rock"],
    ["Clastic", "Coarse", "Sand"],
    ["Clastic", "Coarse", "Gravel"],
    ["Clastic", "Fine", "Shale"],
    ["Carbonate", "Pure", "Chalk"],
    ["Carbonate", "Pure", "007"],
]
OUTLINED = "(((Sand:1,Gravel:1)Coarse:1,Shale:2)Clastic:1,(Chalk:1,007:1)Pure:2);"


@pytest.mark.parametrize("columns", [(0, 1, 2), (2, 1, 0), (2, 0, 1)])
@pytest.mark.parametrize("first_row", [0, 1])
def test_an_outline_in_any_direction_with_or_without_a_header(workbook, columns, first_row):
    path = workbook(rocks=[[row[column] for column in columns] for row in OUTLINE[first_row:]])
    assert dl.read_tree(path).to_newick() == OUTLINED


@pytest.mark.parametrize(
    "text",
    [
        "class,group,rock\nClastic,Coarse,Sand\n,,Gravel\n,Fine,Shale\nCarbonate,Pure,Chalk\n,,007",
        "Clastic,Coarse,Sand\n,,Gravel\n,Fine,Shale\nCarbonate,Pure,Chalk\n,,007",
        "class,group,rock\nClastic\n,Coarse\n,,Sand\n,,Gravel\n,Shale\nCarbonate\n,Pure\n,,Chalk\n,,007",
    ],
)
def test_an_outline_that_names_each_group_once(file, text):
    with pytest.warns(dl.InputWarning, match="the same as above"):
        assert dl.read_tree(file(text), "outline").to_newick() == OUTLINED


@pytest.mark.parametrize("short", ["Clastic,,Shale", "Clastic,Shale,"])
def test_an_object_may_skip_a_level(file, short):
    text = "\n".join(map(",".join, OUTLINE)).replace("Clastic,Fine,Shale", short)
    assert dl.read_tree(file(text)).to_newick() == OUTLINED


def test_a_groups_name_counts_only_within_its_parent(file):
    path = file("class,size,name\nA,big,a\nA,big,b\nB,big,c\nB,big,d\nb,small,e")
    with pytest.raises(dl.InputError, match='kind="outline"'):
        dl.read_tree(path)
    with pytest.warns(dl.InputWarning, match="almost alike.*'B', 'b'"):
        assert set(map(frozenset, ["ab", "cd", "abcde"])) == set(clades(dl.read_tree(path, "outline")))


def test_an_outline_with_remarks(file):
    path = file("\n".join(",".join([*row, "seen"]) for row in OUTLINE).replace("seen", "remark", 1))
    with pytest.raises(dl.InputError, match="text_columns="):
        dl.read_tree(path, "outline")
    assert dl.read_tree(path, text_columns="remark").to_newick() == OUTLINED


SORTS = pd.DataFrame(
    [[1, 1, 2, 2], [1, 1, 1, 2], [1, 2, None, 2]],
    index=pd.Index(["P1", "P2", "P3"], name="participant"),
    columns=["tea", "NA", "beer", "wine"],
)
PLACEMENTS = SORTS.reset_index().melt("participant", var_name="card", value_name="pile")


@pytest.mark.parametrize(
    "text",
    [
        SORTS.to_csv(na_rep="NA"),
        SORTS.to_csv(index=False),
        SORTS.replace({1: "hot", 2: "cold"}).to_csv(),
        PLACEMENTS.to_csv(index=False, na_rep="NA"),
        PLACEMENTS.iloc[:, ::-1].to_csv(),
        PLACEMENTS.to_csv(index=False, header=False),
    ],
)
def test_card_sorts_wide_or_long(file, text):
    assert dl.read_tree(file(text), "sorts") == dl.cluster_sorts(SORTS)
    assert dl.cluster_sorts(dl.read_table(file(text), "sorts")) == dl.cluster_sorts(SORTS)


def test_only_a_long_sort_is_recognised(file):
    assert dl.read_tree(file(PLACEMENTS.to_csv(index=False))) == dl.cluster_sorts(SORTS)
    with pytest.raises(dl.InputError, match='kind="sorts"'):
        dl.read_tree(file(SORTS.to_csv(float_format="%g")))
    with pytest.warns(dl.InputWarning, match="rows were read as cards"):
        assert dl.read_tree(file(SORTS.T.to_csv(index_label="card")), "sorts") == dl.cluster_sorts(SORTS)

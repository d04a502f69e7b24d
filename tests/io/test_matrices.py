import numpy as np
import pandas as pd
import pytest

import dendrolab as dl

pytestmark = pytest.mark.filterwarnings("error::dendrolab.InputWarning")

VALUES = np.array([[0, 2, 6, 9], [2, 0, 5, 8], [6, 5, 0, 4], [9, 8, 4, 0]], dtype=float)
FULL = ",a,b,c,d\na,0,2,6,9\nb,2,0,5,8\nc,6,5,0,4\nd,9,8,4,0"
WITH_DIAGONAL = {
    "full": FULL,
    "named corner": "rock" + FULL,
    "title": "Distances in km\n" + FULL,
    "columns in another order": ",d,c,b,a\na,9,6,2,0\nb,8,5,0,2\nc,4,0,5,6\nd,0,4,8,9",
    "header only": "a,b,c,d\n0,2,6,9\n2,0,5,8\n6,5,0,4\n9,8,4,0",
    "labels only": "a,0,2,6,9\nb,2,0,5,8\nc,6,5,0,4\nd,9,8,4,0",
    "labels last": "0,2,6,9,a\n2,0,5,8,b\n6,5,0,4,c\n9,8,4,0,d",
    "lower": ",a,b,c,d\na,0,,,\nb,2,0,,\nc,6,5,0,\nd,9,8,4,0",
    "lower, ragged": ",a,b,c,d\na,0\nb,2,0\nc,6,5,0\nd,9,8,4,0",
    "lower, labels only": "a,0\nb,2,0\nc,6,5,0\nd,9,8,4,0",
    "lower, with NA": ",a,b,c,d\na,0,NA,NA,NA\nb,2,0,NA,NA\nc,6,5,0,NA\nd,9,8,4,0",
    "upper": ",a,b,c,d\na,0,2,6,9\nb,,0,5,8\nc,,,0,4\nd,,,,0",
    "upper, flush left": "a,0,2,6,9\nb,0,5,8\nc,0,4\nd,0",
    "phylip": "   4\na    0 2 6 9\nb    2 0 5 8\nc    6 5 0 4\nd    9 8 4 0",
}
WITHOUT_DIAGONAL = {
    "dashes": FULL.replace("0", "-"),
    "lower": ",a,b,c,d\na,,,,\nb,2,,,\nc,6,5,,\nd,9,8,4,",
    "lower, labels only": "a\nb,2\nc,6,5\nd,9,8,4",
    "as R prints it": "  a b c\nb 2\nc 6 5\nd 9 8 4",
    "as R's, in a sheet": ",a,b,c\nb,2,,\nc,6,5,\nd,9,8,4",
    "upper": ",b,c,d\na,2,6,9\nb,,5,8\nc,,,4",
    "upper, labels only": "a,,2,6,9\nb,,,5,8\nc,,,,4\nd,,,,",
    "phylip": "4\na\nb 2\nc 6 5\nd 9 8 4",
}


def tree_of(labels="abcd"):
    return dl.cluster_distances(VALUES, labels=list(labels))


@pytest.mark.parametrize("form", WITH_DIAGONAL)
def test_a_zero_diagonal_marks_distances(file, form):
    path = file(WITH_DIAGONAL[form])
    assert dl.read_tree(path) == tree_of()
    pd.testing.assert_frame_equal(dl.read_table(path), pd.DataFrame(VALUES, list("abcd"), list("abcd")))


@pytest.mark.parametrize("form", WITHOUT_DIAGONAL)
def test_without_a_diagonal_the_kind_must_be_given(file, form):
    path = file(WITHOUT_DIAGONAL[form])
    with pytest.raises(dl.InputError, match='kind="distances" or kind="similarities"'):
        dl.read_tree(path)
    assert dl.read_tree(path, "distances") == tree_of()


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("0,2,6,9\n2,0,5,8\n6,5,0,4\n9,8,4,0", "0123"),
        ("0\n2,0\n6,5,0\n9,8,4,0", "0123"),
        ("2\n6,5\n9,8,4", "0123"),
        ("2,6,9\n,5,8\n,,4", "0123"),
        ("-,2,6,9\n2,-,5,8\n6,5,-,4\n9,8,4,-", "0123"),
        ("0,1,2,3\n0,2,6,9\n2,0,5,8\n6,5,0,4\n9,8,4,0", "0123"),
        (",7,3,5,1\n7,0,2,6,9\n3,2,0,5,8\n5,6,5,0,4\n1,9,8,4,0", "7351"),
        (",1,2,3\n2,2,,\n3,6,5,\n4,9,8,4", "1234"),
    ],
)
def test_labels_that_are_numbers_or_absent(file, text, labels):
    assert dl.read_tree(file(text), "distances") == tree_of(labels)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (",a,b,c,d\na,0,0,0,0\nb,2,0,0,0\nc,6,5,0,0\nd,9,8,4,0", "only zeros"),
        (FULL.replace(",a,b,c,d", ",A.,B.,C.,D."), "'A.' is 'a'"),
        (FULL.replace("\n", ",ok\n") + ",ok", "set aside: 'ok'"),
    ],
)
def test_mended_with_a_word(file, text, said):
    with pytest.warns(dl.InputWarning, match=said):
        assert dl.read_tree(file(text)) == tree_of()


@pytest.mark.parametrize("top", [1, 100])
def test_similarities_are_subtracted_from_the_largest(file, top):
    table = pd.DataFrame(top * (1 - VALUES / 16), list("abcd"), list("abcd"))
    expected = dl.cluster_distances(top * VALUES / 16, labels=list("abcd"))
    assert dl.read_tree(file(table.to_csv())) == expected
    assert dl.read_tree(file(table.where(np.tri(4, dtype=bool)).to_csv())) == expected


def test_similarities_without_a_diagonal_are_subtracted_from_one(file):
    tree = dl.read_tree(file("a\nb,0.75\nc,0.25,0.25"), "similarities")
    assert tree.to_newick() == "(c:0.75,(a:0.25,b:0.25):0.5);"


def test_a_gap_is_named_and_its_object_can_be_dropped(file):
    path = file(FULL.replace("9", "").replace("8", "NA"))
    with pytest.raises(dl.InputError, match=r"row 'a', column 'd'; row 'b', column 'd'.*drop_missing"):
        dl.read_tree(path)
    with pytest.warns(dl.InputWarning, match="missing values were set aside: 'd'"):
        assert dl.read_tree(path, drop_missing="rows").labels == ("a", "b", "c")


def test_a_misprint_is_not_taken_for_observations(file):
    path = file(FULL.replace("d,9", "d,7"))
    with pytest.raises(dl.InputError, match="not symmetric, so it could be read in more than one way"):
        dl.read_tree(path)
    with pytest.raises(dl.InputError, match="'a' to 'd' is 9, but the way back is 7"):
        dl.read_tree(path, "distances")


COUNTS = pd.DataFrame([[8, 2, 0], [30, 60, 10], [0, 1, 4]], list("abc"), list("abc"))


def test_confusion_is_recognised_only_by_its_corner(file):
    expected = dl.cluster_confusion(COUNTS)
    assert dl.read_tree(file(COUNTS.to_csv(index_label="true\\predicted"))) == expected
    with pytest.raises(dl.InputError, match='kind="confusion" or kind="observations"'):
        dl.read_tree(file(COUNTS.to_csv()))
    assert dl.read_tree(file(COUNTS.to_csv()), "confusion") == expected
    assert dl.read_tree(file(COUNTS.to_csv(index=False)), "confusion") == expected
    assert dl.read_tree(file(COUNTS.to_csv()), "observations") == dl.cluster(COUNTS, allow_square=True)


def test_confusion_with_numbered_classes(file):
    numbered = pd.DataFrame(COUNTS.to_numpy())
    for text in (numbered.to_csv(), numbered.to_csv(index=False), numbered.to_csv(index=False, header=False)):
        assert dl.read_tree(file(text), "confusion") == dl.cluster_confusion(numbered)


def test_the_margins_of_a_cross_table_are_left_out(file):
    margins = COUNTS.assign(All=COUNTS.sum(axis=1))
    margins.loc["All"] = margins.sum()
    with pytest.warns(dl.InputWarning, match="'All' sums the others"):
        assert dl.read_tree(file(margins.to_csv()), "confusion") == dl.cluster_confusion(COUNTS)

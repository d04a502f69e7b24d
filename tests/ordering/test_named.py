import pytest
from hypothesis import given
from hypothesis import strategies as st

import dendrolab as dl
from dendrolab.ordering import ORDERINGS, arrange

from support import clades, trees


def test_centerspace_gives_its_printed_order():
    Z = [[3, 4, 2.11], [1, 5, 2.51], [2, 6, 2.60], [7, 8, 3.62], [0, 9, 4.37]]
    assert arrange(Z, "centerspace").leaves == tuple("153420")
    assert arrange([[b, a, height] for a, b, height in Z], "centerspace").leaves == tuple("153420")


def test_labels_sort_as_people_sort_them():
    tree = dl.Dendrogram.from_newick("((s10,T),(s2,(s02b,S1)));")
    assert arrange(tree, "label").leaves == ("S1", "s02b", "s2", "s10", "T")


@given(trees())
def test_ladderize_puts_small_clusters_first(tree):
    ladder = arrange(tree)
    for node in ladder.interior:
        sizes = ladder.sizes[list(ladder.children(node))].tolist()
        assert sizes == sorted(sizes)
    assert clades(ladder) == clades(tree)


@given(trees(), st.sampled_from(ORDERINGS))
def test_reverse_is_the_mirror_image(tree, by):
    assert arrange(tree, by, reverse=True).leaves == arrange(tree, by).leaves[::-1]


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(dl.InputError, match="Did you mean 'ladderize'"):
        arrange([[0, 1, 1]], "ladderise")
